"""Numbers and yes-or-no marks, as people type them and spreadsheets save them."""

import re
from decimal import Decimal

from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.sheet import Date, Number, Row
from rcsp_sat.model.limits import MAX_RATIO

_DECIMAL = re.compile(
    r"[+-]?(?:[0-9]{1,30}(?:[.,][0-9]{0,30})?|[.,][0-9]{1,30})(?:[eE][+-]?[0-9]{1,3})?"
)
_GROUPED = re.compile(r"([1-9][0-9]{0,2})([.,' \u00a0\u202f\u2019])([0-9]{3})([.,]0{1,9})?")
# How a spreadsheet saves as text the date that it made of 1/3.
_SHORT_DATE = re.compile(r"[0-9]{1,2}[-. ]+[^\W\d]{3,4}\.?|[^\W\d]{3,4}[-. ]+[0-9]{1,2}")


def looks_like_date(cell: str) -> bool:
    return isinstance(cell, Date) or _SHORT_DATE.fullmatch(cell) is not None


def as_number(cell: str) -> Decimal | None:
    """The number in a cell, with a point or a comma as the decimal mark."""
    if len(cell) < 10 and cell.isdecimal():
        return Decimal(cell)
    text = cell.removeprefix("'").replace("\N{MINUS SIGN}", "-")
    # Demands are whole, so 1,250 can only be a thousand and more. 1,000 stays in doubt.
    grouped = None if isinstance(cell, Number) else _GROUPED.fullmatch(text)
    if grouped and not _is_in_doubt(text):
        return Decimal(grouped[1] + grouped[3])
    return Decimal(text.replace(",", ".")) if _DECIMAL.fullmatch(text) else None


def amount(cell: str) -> Decimal:
    """What a cell adds to a sum."""
    return as_number(cell) or Decimal()


def as_flag(cell: str) -> bool | None:
    """Yes or no; an empty cell is no."""
    if cell in ("1", "0", ""):
        return cell == "1"
    word = words.plain(cell.removeprefix("'"))
    if word in words.YES or word in words.CROSSES:
        return True
    if word in words.NO or word in words.DASHES:
        return False
    number = as_number(cell)
    return number == 1 if number in (0, 1) else None


def is_empty(cell: str) -> bool:
    """Empty, or the dash that accounting formats show for zero."""
    return not cell or cell in words.DASHES


def read_flag(row: Row, column: int, what: str) -> bool:
    flag = as_flag(row.known(column))
    if flag is None:
        raise row.fault(column, not_a_flag(what, row[column]))
    return flag


def not_a_flag(what: str, cell: str) -> str:
    return f"{what} must be 1 or 0, yes or no, or x or empty, not {cell!r:.60}"


def read_demand(row: Row, column: int) -> int:
    """A number of cars; an empty cell counts as 0."""
    return 0 if is_empty(row.known(column)) else _read_whole(row, column, "the demand")


def read_range(row: Row, first: int | None, last: int | None, cars: int) -> tuple[int, int] | None:
    """The cycles in two columns. An end that is absent or empty is that of the shift."""
    start, end = (
        None if at is None or is_empty(row.known(at)) else read_cycle(row, at, most)
        for at, most in ((first, cars), (last, MAX_RATIO))
    )
    if start and end and end < start:
        raise row.fault(last or 0, f"the last cycle, {end}, comes before the first, {start}")
    return (start or 1, end or cars) if start or end else None


def read_cycle(row: Row, column: int, most: int) -> int:
    if not 1 <= (cycle := _read_whole(row, column, "the cycle")) <= most:
        raise row.fault(column, f"the cycle must be from 1 to {most:,}, not {cycle}")
    return cycle


def _read_whole(row: Row, column: int, what: str) -> int:
    cell = row.known(column)
    if isinstance(cell, Date):
        raise row.fault(column, f"{what} is the date {cell}; format the cell as a number")
    number = as_number(cell)
    if number is None or number != number.to_integral_value():
        raise row.fault(column, f"{what} must be a whole number, not {cell!r:.60}")
    if number < 0:
        raise row.fault(column, f"{what} must not be negative, but is {cell}")
    if not isinstance(cell, Number) and _is_in_doubt(cell):
        raise row.fault(
            column, f"{cell!r} could be {number:.0f} or {number * 1000:.0f}; write digits only"
        )
    return int(number)


def _is_in_doubt(text: str) -> bool:
    return re.fullmatch("[1-9][0-9]?[.,]000", text) is not None
