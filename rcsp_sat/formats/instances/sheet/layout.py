"""Whether a table's rows are types or orders, and which columns name them."""

from rcsp_sat.formats.instances.sheet import hints as roles
from rcsp_sat.formats.instances.sheet.columns import Columns
from rcsp_sat.formats.instances.sheet.evidence import Column, commonly_repeat
from rcsp_sat.formats.instances.sheet.options import OPTION_EXAMPLE, refuse_marks
from rcsp_sat.formats.sheets import vocabulary as words
from rcsp_sat.formats.sheets.marks import is_mark
from rcsp_sat.formats.sheets.names import is_literal
from rcsp_sat.formats.sheets.sheet import Row
from rcsp_sat.formats.sheets.values import as_flag

_CATEGORIES = words.FLEET | words.REGULAR


def typical_rows(columns: Columns, rows: list[Row]) -> list[Row]:
    """The rows that are surely cars or types, so that totals and footers are no evidence."""
    marked = [row for row in rows if columns.has_marks(row) and not _is_total(row)]
    if not marked:
        return [row for row in rows if len(row.filled) > 1 and not _is_total(row)] or rows
    always = set.intersection(*(set(row.filled) for row in marked))
    usual = [
        row
        for row in rows
        if all(row[at] for at in always - set(columns.options))
        and all(is_mark(row[at]) for at in columns.options)
        and not _is_total(row)
    ]
    return usual or marked


def settle_layout(columns: Columns, rows: list[Row]) -> bool:
    """Find the columns of names, order numbers and fleet marks. True for an order list."""
    _settle_fleet(columns, rows)
    free = columns.open(rows)
    if not columns.options:
        marked = [it.at for it in free if it.holds_marks and not _is_named(it)]
        if marked:
            raise refuse_marks(columns, marked, roles.IGNORE)
        first = columns.header.filled[0]
        raise columns.header.fault(first, f"this header row has no option; {OPTION_EXAMPLE}")
    names = _names(columns, free, rows)
    numbers = _order_numbers(columns, free, names)
    is_order_list = _is_order_list(columns, free, names, numbers, rows)
    if is_order_list and numbers:
        columns.assign(numbers.at, roles.ID)
    if names and (not is_order_list or (names is not numbers and _is_type(names))):
        columns.assign(names.at, roles.TYPE)
    if not is_order_list and not names:
        first = columns.header.filled[0]
        raise columns.header.fault(
            first, "no column is headed `type`; name the one with --column HEADER=type"
        )
    if names and not is_order_list and not _is_type(names) and names.at not in columns.stated:
        columns.notices.append(f"no column is headed `type`, so {names.header!r:.60} names them")
    return is_order_list


def _is_total(row: Row) -> bool:
    label = row[row.filled[0]]
    return words.mentions(label, words.TOTAL) and not is_literal(label)


def _is_type(column: Column) -> bool:
    return words.plain(column.header) in words.TYPE


def _is_named(column: Column) -> bool:
    """Whether its header says that it names types."""
    return _is_type(column) or words.plain(column.header) in words.MODEL


def _settle_fleet(columns: Columns, rows: list[Row]) -> None:
    """It says `fleet` or `regular` under any header, or yes and no under its own."""
    if columns.one(roles.FLEET) is not None:
        return
    free = columns.open(rows)
    for column in free:
        # An order list may give the customer's name under this header.
        is_marked = any(
            as_flag(it) is not None or words.plain(it) in _CATEGORIES for it in column.filled
        )
        if words.plain(column.header) in words.FLEET and (is_marked or not column.filled):
            columns.assign(column.at, roles.FLEET)
    for column in free if columns.one(roles.FLEET) is None else ():
        said = set(map(words.plain, column.filled))
        if (
            said <= _CATEGORIES
            and said & words.FLEET
            and not (_is_type(column) and column.is_unique)
        ):
            columns.assign(column.at, roles.FLEET)
            return


def _names(columns: Columns, free: list[Column], rows: list[Row]) -> Column | None:
    """The column that would name the types."""
    if (at := columns.one(roles.TYPE)) is not None:
        return columns.cells(at, rows)
    typed = [it for it in free if _is_type(it)]
    if len(typed) > 1:
        raise columns.unsure(
            typed[1].at,
            f"a second `type` column, after {columns.header.address(typed[0].at)}",
            the_one_that_names_the_types=columns.flag(typed[1].at, roles.TYPE),
            not_needed=columns.flag(typed[1].at, roles.IGNORE),
        )
    # Under another word or language, the names still come before the options.
    leading = [it for it in free if it.at < min(columns.options)]
    others = [it for it in leading if not words.is_aside(it.header) and not it.is_running]
    models = [it for it in free if _is_named(it)]
    if typed and (typed[0].is_unique or not any(it.is_unique for it in models)):
        return typed[0]
    ranked = [*(models if typed else ()), *others, *models, *leading]
    is_first_fit = bool(others) and not others[0].is_unique and _is_named(others[0])
    return (
        others[0]
        if is_first_fit
        else next((it for it in ranked if it.is_unique), None) or next(iter(ranked), None)
    )


def _order_numbers(columns: Columns, free: list[Column], names: Column | None) -> Column | None:
    """The column that would name the cars: the one that is most like an order number."""
    if (at := columns.one(roles.ID)) is not None:
        return Column(at, columns.header[at], [])
    fit = [it for it in free if it.filled and not it.has_dates and not it.holds_marks]
    fit = [it for it in fit if _is_headed_as_orders(it) or (it.is_unique and it.is_code)]
    if names and names.is_unique and not _is_named(names) and names not in fit:
        fit.append(names)
    return max(
        fit,
        key=lambda it: (
            _is_headed_as_orders(it) and it.is_unique,
            _is_headed_as_orders(it),
            len(it.filled),
            not (it.is_running and min(it.numbers) <= 100),
        ),
        default=None,
    )


def _is_headed_as_orders(column: Column) -> bool:
    """`Order no.` is, where its cells tell the rows apart; `Order type` is not."""
    if not words.says(column.header, words.ORDER) or words.says_quantity(column.header):
        return False
    is_plain = words.plain(column.header) in words.ORDER and not column.may_be_demands
    if column.repeats and len(column.filled) > 1:
        return is_plain and column.is_code
    return is_plain or column.is_code or (column.is_unique and column.is_whole)


def _is_order_list(
    columns: Columns,
    free: list[Column],
    names: Column | None,
    numbers: Column | None,
    rows: list[Row],
) -> bool:
    if columns.one(roles.ID) is not None:
        return True
    is_stated = names is not None and names.at in columns.stated
    is_table = names is not None and names.is_unique and (_is_named(names) or is_stated)
    if is_table and (is_stated or columns.every(roles.PLAN, roles.QUANTITY)):
        return False
    counts = [it for it in free if it is not names and it.may_be_demands]
    demands = [it for it in counts if not words.says(it.header, words.MEASURE)]
    if numbers and _is_headed_as_orders(numbers):
        return not (is_table and (demands or not numbers.is_code)) or _leads(numbers, columns)
    if is_table or len({it.total for it in counts}) < len(counts):  # several plans
        return False
    if names is None or not names.is_unique:
        return numbers is not None or not (demands or columns.every(roles.PLAN, roles.QUANTITY))
    like_cars = commonly_repeat([tuple(row[at] for at in columns.options) for row in rows])
    like_cars |= any(_is_named(it) and it.repeats for it in free)
    if not any(it.is_whole for it in free if it is not names) and not columns.every(
        roles.PLAN, roles.QUANTITY
    ):
        return like_cars or names.is_code
    is_counted = any(
        words.says_quantity(it.header) and max(it.numbers, default=0) > 1 for it in free
    )
    return like_cars and names.is_code and not is_counted and not columns.every(roles.PLAN)


def _leads(numbers: Column, columns: Columns) -> bool:
    """Whether the header begins as that of the order lists that we write."""
    begins = [words.plain(cell) for cell in columns.header.cells[:3]]
    return numbers.at == 0 and begins == [words.ORDER_NUMBER, roles.TYPE, roles.FLEET]
