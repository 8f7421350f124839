"""What each column of an instance sheet is: type, fleet mark, option, range or plan."""

import re
from dataclasses import dataclass, field
from decimal import Decimal

from rcsp_sat.formats.sheets import vocabulary as words
from rcsp_sat.formats.sheets.names import from_cell, is_literal
from rcsp_sat.formats.sheets.sheet import Date, Row, Unreadable, column_letters
from rcsp_sat.formats.sheets.values import amount, as_flag, as_number, is_empty
from rcsp_sat.model.limits import require_size
from rcsp_sat.model.parts import Option

OPTION_EXAMPLE = "an option's header ends in its ratio, as in `sunroof (1/3)`"
COMPLETE_HEADER = 3  # the score of a header with both `type` and a ratio
# How a spreadsheet saves as text the date that it made of 1/3.
_SHORT_DATE = re.compile(r"[0-9]{1,2}[-. ]+[^\W\d]{3,4}\.?|[^\W\d]{3,4}[-. ]+[0-9]{1,2}")


@dataclass
class Columns:
    """Columns by their index. `plans` starts with every candidate, and the cells then decide."""

    header: Row
    type: int
    fleet: int | None = None
    first_cycle: int | None = None
    last_cycle: int | None = None
    options: dict[int, Option] = field(default_factory=dict)
    plans: dict[int, str] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)

    def ignore(self, column: int, reason: str) -> None:
        self.plans.pop(column, None)
        title = f" ({self.header[column]!r:.60})" if self.header[column] else ""
        self.notices.append(f"column {column_letters(column)}{title} is not a plan: {reason}")


def header_score(row: Row) -> int:
    """A header has a `type` cell and ratios. One of the two is enough to explain what is amiss."""
    if row.heads_conditions:
        return 1  # so that a sheet with nothing else is not passed over in silence
    filled = [cell for cell in row.cells if cell]
    has_type = any(words.plain(cell) in words.TYPE for cell in filled)
    # Ratios with no names, in a row with no `type`, are a second header line and not the header.
    has_ratio = any(
        (ratio := words.split_ratio(cell)) and (has_type or ratio[0] != cell) for cell in filled
    )
    return 2 * has_ratio + has_type if len(filled) >= 3 - has_type else 0


def read_header(header: Row) -> Columns:
    filled = header.filled
    for at in filled:
        if header[at] == "=":
            header.known(at)
    ratios = {at: ratio for at in filled if (ratio := words.split_ratio(header[at]))}
    fleet = _only(header, words.FLEET, "fleet")
    others = [at for at in filled if at not in ratios and at != fleet]
    named = _only(header, words.TYPE, "type")
    if named is None:
        # Under another word or language, the names still come before the options.
        leading = [at for at in others if at < min(ratios, default=0)]
        if not leading:
            raise header.fault(filled[0], "no column is headed `type`")
        named = next((at for at in leading if not words.is_aside(header[at])), leading[0])
    columns = Columns(header, named, fleet)
    if words.plain(header[named]) not in words.TYPE:
        columns.notices.append(f"no column is headed `type`, so {header[named]!r:.60} names them")
    columns.options = {at: Option(from_cell(name), p, q) for at, (name, p, q) in ratios.items()}
    require_size(options=len(ratios))
    _require_distinct(header, {at: it.name for at, it in columns.options.items()}, "option")
    if not ratios:
        dates = [at for at in others if at != named and _looks_like_date(header[at])]
        if dates:
            raise header.fault(dates[0], _date_cause(header[dates[0]]))
        raise header.fault(named, f"this header row has no option; {OPTION_EXAMPLE}")
    columns.plans = {at: from_cell(header[at]) for at in others if at != named}
    require_size(plans=sum(not words.is_aside(header[at]) for at in columns.plans))
    return columns


def settle_plans(columns: Columns, rows: list[Row]) -> None:
    """Keep as plans the candidates whose cells are demands."""
    header = columns.header
    _settle_range(columns, rows)
    _settle_asides(columns, rows)
    for column in range(max(len(row.cells) for row in rows)):
        if not header[column]:
            _check_unheaded(columns, column, rows)
        elif column in columns.plans:
            _check_candidate(columns, column, rows)
    for column in [at for at in columns.plans if not any(row[at] for row in rows)]:
        columns.ignore(column, "it is empty")
    if len(columns.plans) > 2 and _sums_the_plans(columns, last := max(columns.plans), rows):
        columns.ignore(last, "it is the sum of the plans")
    if not columns.plans:
        raise header.fault(
            columns.type,
            "; ".join(["this table has no plan: a column of demands", *columns.notices]),
        )
    require_size(plans=len(columns.plans))
    _require_distinct(header, columns.plans, "plan")


def _require_distinct(header: Row, names: dict[int, str], kind: str) -> None:
    first: dict[str, int] = {}
    for column, name in names.items():
        if first.setdefault(name, column) != column:
            other = header.address(first[name])
            raise header.fault(column, f"duplicate {kind} name {name!r:.60}, also in {other}")


def doubt_about(columns: Columns, column: int, rows: list[Row]) -> str | None:
    """Why a column that was taken for a plan may be meant as an option."""
    title = columns.header[column]
    if any(as_flag(row[column]) is None for row in rows):
        return None
    if _looks_like_date(title):
        return _date_cause(title)
    return f"{title!r:.60} holds only yes-or-no marks but has no ratio; {OPTION_EXAMPLE}"


def _only(header: Row, spellings: frozenset[str], word: str) -> int | None:
    found = [at for at, cell in enumerate(header.cells) if words.plain(cell) in spellings]
    if len(found) > 1:
        raise header.fault(found[1], f"a second `{word}` column, after {header.address(found[0])}")
    return found[0] if found else None


def _settle_range(columns: Columns, rows: list[Row]) -> None:
    """A plan may be called `first cycle`: it is then filled in, and adds up as another does."""
    header = columns.header
    first, last = (
        _only(header, spellings, word)
        for spellings, word in (
            (words.FIRST_CYCLE, "first cycle"),
            (words.LAST_CYCLE, "last cycle"),
        )
    )
    ends = [at for at in (first, last) if at in columns.plans]
    totals = {_total(at, rows) for at in columns.plans if at not in ends}
    if all(
        all(row[at] for row in rows) and (not totals or _total(at, rows) in totals) for at in ends
    ):
        columns.notices += [
            f"column {column_letters(at)} ({header[at]!r}) is read as a plan, as it adds up like "
            "one; for a range, leave a cell empty where a type has no limit"
            for at in ends
        ]
        return
    columns.first_cycle, columns.last_cycle = (at if at in ends else None for at in (first, last))
    for at in ends:
        del columns.plans[at]


def _settle_asides(columns: Columns, rows: list[Row]) -> None:
    """Judge the columns whose header suggests notes, a total, an average or a label."""
    header = columns.header
    asides = [
        at for at in columns.plans if words.is_aside(header[at]) and not is_literal(header[at])
    ]
    if not asides:
        return
    sure = [at for at in columns.plans if at not in asides and _total(at, rows)]
    totals = [at for at in asides if words.mentions(header[at], words.TOTAL)]
    if not sure:
        # `Total` alone is the demand; so are `Total quiet` and `Total busy`, beside their sum.
        sure = [at for at in totals if words.plain(header[at]) not in words.TOTAL] or totals
    for column in asides:
        if column in sure or _passes_for_plan(header, column, sure, rows):
            columns.notices.append(
                f"column {column_letters(column)} ({header[column]!r}) is read as a plan; "
                "if it is not one, head it `notes`"
            )
        else:
            columns.ignore(column, "its header suggests another use")


def _passes_for_plan(header: Row, column: int, plans: list[int], rows: list[Row]) -> bool:
    """A plan may well be called `reference` or `average`: its cars then add up as the others'."""
    if not plans or words.mentions(header[column], words.NOTE):
        return False
    values = [amount(row[column]) for row in rows]
    if sum(values) != _total(plans[0], rows) or any(it != it.to_integral_value() for it in values):
        return False
    sums = [sum(amount(row[at]) for at in plans) for row in rows]
    if words.mentions(header[column], words.TOTAL):
        return values != sums
    if words.mentions(header[column], words.STATISTIC) and sums == [
        value * len(plans) for value in values
    ]:
        raise header.fault(
            column,
            f"{header[column]!r} could be a plan, or the average of the plans; "
            "put ' before its name if it is a plan, else head it `notes`",
        )
    return True


def _total(column: int, rows: list[Row]) -> Decimal:
    return sum((amount(row[column]) for row in rows), Decimal())


def _check_unheaded(columns: Columns, column: int, rows: list[Row]) -> None:
    filled = [row for row in rows if row[column]]
    if not filled:
        return
    data = [row for row in filled if _is_data(row[column])]
    if data and column > columns.type and not _sums_the_plans(columns, column, rows):
        raise data[0].fault(
            column,
            f"{data[0][column]!r:.60} has no header in {columns.header.address(column)}; "
            "name the column (`notes`, if it is not a plan), or look for a stray separator",
        )
    columns.ignore(column, "it has no header")


def _check_candidate(columns: Columns, column: int, rows: list[Row]) -> None:
    cells = [row[column] for row in rows if not is_empty(row[column])]
    if not cells or any(as_number(it) is not None or isinstance(it, Unreadable) for it in cells):
        return
    if doubt := doubt_about(columns, column, rows):
        raise columns.header.fault(column, doubt + ". If it holds notes, head it `notes`")
    # Cells such as `3 cars` are demands that need mending, not notes.
    if not all(cell[0].isdigit() and not isinstance(cell, Date) for cell in cells):
        columns.ignore(column, "it holds no numbers")


def _is_data(cell: str) -> bool:
    return as_number(cell) is not None or (as_flag(cell) is not None and not is_empty(cell))


def _sums_the_plans(columns: Columns, column: int, rows: list[Row]) -> bool:
    parts = [at for at in columns.plans if at != column]
    return len(parts) > 1 and all(
        amount(row[column]) == sum(amount(row[at]) for at in parts) for row in rows
    )


def _looks_like_date(cell: str) -> bool:
    return isinstance(cell, Date) or _SHORT_DATE.fullmatch(cell) is not None


def _date_cause(cell: str) -> str:
    return (
        f"the header {cell!r} looks like a ratio that the spreadsheet turned into a date; "
        + OPTION_EXAMPLE
    )
