"""Which rows of an instance sheet are types, and which are totals, headings or notes."""

from decimal import Decimal

from rcsp_sat.formats.instances.sheet_columns import Columns
from rcsp_sat.formats.sheets import vocabulary as words
from rcsp_sat.formats.sheets.conditions import refuse_stray_condition
from rcsp_sat.formats.sheets.names import is_literal
from rcsp_sat.formats.sheets.sheet import Row, Table, Unreadable
from rcsp_sat.formats.sheets.values import amount, as_flag, as_number
from rcsp_sat.model.limits import require_size


def data_rows(table: Table, below: list[Row], columns: Columns) -> list[Row]:
    """Of the rows below the header, those that hold a type or a total."""
    for row in table.above():
        if _has_marks(row, columns) and _stated(row, columns) and not _may_be_total(row, columns):
            raise row.fault(
                columns.type,
                f"this row looks like a type, but the header is below it, in row "
                f"{table.header.number}; move the header to the top",
            )
    rows = []
    for row in below:
        if row.cells == table.header.cells or _is_unused(row, columns):
            continue
        if not _stated(row, columns):
            refuse_stray_condition(row)
        if _is_remark(row, columns):
            _leave_out(row, columns, "it has no demand")
        else:
            rows.append(row)
    if not rows:
        raise table.header.fault(columns.type, "there are no types under this header")
    require_size(types=len(plain_types(rows, columns)))
    return rows


def plain_types(rows: list[Row], columns: Columns) -> list[Row]:
    """The rows that nothing marks as a possible total."""
    return [row for row in rows if not _may_be_total(row, columns)] or rows


def type_rows(rows: list[Row], columns: Columns) -> list[Row]:
    """Leave out totals and subtotals, after checking them against the types."""
    kept: list[Row] = []
    doubted: list[Row] = []
    above = section = [Decimal()] * len(columns.plans)
    for row in rows:
        demands = [amount(row[at]) for at in columns.plans]
        adds_up = any(demands) and demands in (above, section)
        if _may_be_total(row, columns) and not _is_type_after_all(row, columns, adds_up):
            if adds_up:
                _leave_out(row, columns, "it is a total")
            else:
                doubted.append(row)
            section = [Decimal()] * len(demands)
        elif (
            row is rows[-1] and adds_up and len(kept) > 1 and _is_unnamed_total(row, kept, columns)
        ):
            _leave_out(row, columns, "it is the sum of the rows above")
        else:
            kept.append(row)
            above, section = (
                [total + demand for total, demand in zip(totals, demands, strict=True)]
                for totals in (above, section)
            )
    for row in doubted:
        _settle_doubt(row, columns, dict(zip(columns.plans, above, strict=True)))
    return kept


def _may_be_total(row: Row, columns: Columns) -> bool:
    name = row[columns.type]
    summary = words.mentions(name, words.TOTAL) or words.plain(name) in words.STATISTIC
    return not name or (summary and not is_literal(name))


def _is_type_after_all(row: Row, columns: Columns, adds_up: bool) -> bool:
    """Such as `Total Care van`, or a type whose name was forgotten."""
    if words.plain(row[columns.type]) in words.TOTAL or not _has_marks(row, columns):
        return False
    return not adds_up or (columns.fleet is not None and bool(row[columns.fleet]))


def _settle_doubt(row: Row, columns: Columns, totals: dict[int, Decimal]) -> None:
    """Leave out a row that looks like a total but is not the sum of those above, or refuse it."""
    name = row.known(columns.type)
    wrong = [at for at, number in _stated(row, columns).items() if number != totals[at]]
    if not wrong or words.plain(name) in words.STATISTIC:
        _leave_out(row, columns, "it is a total or a summary")
    elif not name:
        raise row.fault(columns.type, "this row has demands but no type name")
    else:
        raise row.fault(
            wrong[0],
            f"the row {name!r:.60} says {row[wrong[0]]}, but the types add up to "
            f"{totals[wrong[0]]:f}; correct or delete it. If it is a type, put ' before its name",
        )


def _is_unnamed_total(row: Row, others: list[Row], columns: Columns) -> bool:
    """The last row equals the sum of the rest: a total under another word, or half of all cars?"""
    if _has_marks(row, columns) or is_literal(row[columns.type]):
        return False
    if any(amount(row[at]) > 1 for at in columns.options):
        return True
    doubt = f"{row[columns.type]!r:.60} has no option marks and equals the sum of the rows above"
    if any(all(other[at] for other in others) for at in _mark_columns(columns)):
        raise row.fault(
            columns.type, f"{doubt}; if it is a total, call it `total`; if a type, fill in its row"
        )
    columns.notices.append(
        f"row {row.number}: {doubt}; it is read as a type. If it is a total, call it `total`"
    )
    return False


def _is_unused(row: Row, columns: Columns) -> bool:
    """A spare row of a template: no name, and only zeros and noes."""
    return not row[columns.type] and all(as_flag(cell) is False for cell in row.cells)


def _is_remark(row: Row, columns: Columns) -> bool:
    """A heading or a footnote: text with neither demands nor option marks."""
    demands = [row[at] for at in columns.plans if row[at]]
    if any(isinstance(cell, Unreadable) or cell[0] in "0123456789+-'" for cell in demands):
        return False
    if any(row[at] and as_flag(row[at]) is not None for at in _mark_columns(columns)):
        return False
    # A name with a word for every plan is a type whose demand needs mending.
    return not (row[columns.type] and demands and len(demands) == len(columns.plans))


def _has_marks(row: Row, columns: Columns) -> bool:
    """Whether the row is marked as a type is: something is filled in, and all of it is valid."""
    filled = any(row[at] for at in _mark_columns(columns))
    return filled and all(as_flag(row[at]) is not None for at in columns.options)


def _mark_columns(columns: Columns) -> list[int]:
    return [*columns.options] if columns.fleet is None else [*columns.options, columns.fleet]


def _stated(row: Row, columns: Columns) -> dict[int, Decimal]:
    return {at: number for at in columns.plans if (number := as_number(row[at])) is not None}


def _leave_out(row: Row, columns: Columns, reason: str) -> None:
    text = row[columns.type] or next(filter(None, row.cells))
    columns.notices.append(f"row {row.number} ({text!r:.60}) is not a type: {reason}")
