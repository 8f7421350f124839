"""The columns that say what a row is: a type's name, an order number, and fleet or regular."""

from rcsp_sat.formats.instances.sheet import hints as roles
from rcsp_sat.formats.instances.sheet.columns import Columns
from rcsp_sat.formats.instances.sheet.evidence import Column
from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.sheet import Row
from rcsp_sat.formats.tables.values import as_flag

_CATEGORIES = words.FLEET | words.REGULAR
_FIRST_ROW_NUMBER = 100  # a count of rows starts no higher


def is_headed_type(column: Column) -> bool:
    return words.plain(column.header) in words.TYPE


def is_headed_as_types(column: Column) -> bool:
    """Whether its header says that it names types, as `Type` and `Model` do."""
    return is_headed_type(column) or words.plain(column.header) in words.MODEL


def is_headed_as_orders(column: Column) -> bool:
    """`Order no.` is, where its cells tell the rows apart; `Order type` is not."""
    if not words.says(column.header, words.ORDER) or words.says_quantity(column.header):
        return False
    is_plain = words.plain(column.header) in words.ORDER and not column.may_be_demands
    if column.repeats and len(column.filled) > 1:
        return is_plain and column.is_code
    return is_plain or column.is_code or (column.is_unique and column.is_whole)


def may_name_cars(names: Column) -> bool:
    """Whether names that differ could be those of single cars: numbers or codes, and no words."""
    has_digits = not names.has_dates and all(
        any(map(str.isdigit, it)) and it.count(" ") <= 1 for it in names.filled
    )
    stems = {words.plain(it).rstrip("0123456789 -") for it in names.filled}
    return has_digits and not is_headed_as_types(names) and not stems <= words.TYPE | words.MODEL


def settle_fleet(columns: Columns, rows: list[Row]) -> None:
    """It says yes and no under its own header, or `fleet` and `regular` under any."""
    if columns.one(roles.FLEET) is not None:
        return
    free = columns.open(rows)
    for column in list(filter(_is_headed_fleet, free)) or list(filter(_says_fleet, free))[:1]:
        columns.assign(column.at, roles.FLEET)


def type_names(columns: Columns, rows: list[Row]) -> Column | None:
    """The column that would name the types."""
    if (at := columns.one(roles.TYPE)) is not None:
        return columns.cells(at, rows)
    free = columns.open(rows)
    typed, models = (list(filter(it, free)) for it in (is_headed_type, is_headed_as_types))
    if len(typed) > 1:
        raise columns.unsure(
            typed[1].at,
            f"a second `type` column, after {columns.header.address(typed[0].at)}",
            the_one_that_names_the_types=columns.flag(typed[1].at, roles.TYPE),
            not_needed=columns.flag(typed[1].at, roles.IGNORE),
        )
    if typed:  # one that repeats may be a category, beside the models' names
        return _most_distinct([*typed, *models])
    # Under another word or language, the names still come before the options.
    leading = [it for it in free if it.at < min(columns.options)]
    titled = [it for it in leading if not words.is_aside(it.header) and not it.has_dates]
    likely = [it for it in titled if not it.is_whole or is_headed_as_types(it)]
    if likely and is_headed_as_types(likely[0]):
        return likely[0]
    codes = [it for it in titled if it.is_code and not it.is_running]
    return _most_distinct([*likely, *codes, *models, *titled, *leading])


def order_numbers(columns: Columns, rows: list[Row], names: Column | None) -> Column | None:
    """The column that would name the cars: the one that is most like an order number."""
    if (at := columns.one(roles.ID)) is not None:
        return columns.cells(at, rows)
    free = columns.open(rows)
    fit = list(filter(_may_number_orders, free))
    if names and names.is_unique:
        # Small numbers after the names count cars, even under `Orders`.
        fit = [it for it in fit if it.at <= names.at or it.is_code or not it.may_count_cars]
        fit += [names] * (not is_headed_as_types(names))
    elif names:
        fit += [it for it in free if it.at < names.at and it.is_unique and may_name_cars(it)]
    return max(fit, key=_likeness_to_orders, default=None)


def _is_headed_fleet(column: Column) -> bool:
    """An order list may give the customer's name under this header."""
    marks = (as_flag(it) is not None or words.plain(it) in _CATEGORIES for it in column.filled)
    return words.plain(column.header) in words.FLEET and (not column.filled or any(marks))


def _says_fleet(column: Column) -> bool:
    said = set(map(words.plain, column.filled))
    are_names = is_headed_type(column) and column.is_unique
    return said <= _CATEGORIES and not said.isdisjoint(words.FLEET) and not are_names


def _most_distinct(ranked: list[Column]) -> Column | None:
    return max(ranked, key=lambda it: it.is_unique, default=None)


def _may_number_orders(column: Column) -> bool:
    if not column.filled or column.has_dates or column.holds_marks:
        return False
    return is_headed_as_orders(column) or (column.is_unique and column.is_code)


def _likeness_to_orders(column: Column) -> tuple[int, ...]:
    is_headed = is_headed_as_orders(column)
    counts_rows = column.is_running and min(column.numbers) <= _FIRST_ROW_NUMBER
    return is_headed and column.is_unique, is_headed, len(column.filled), not counts_rows
