"""Numbers and yes-or-no marks, as people type them and spreadsheets save them."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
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
_BLANK = ""
_FALSE = "f"  # beside T, V or W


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
    return 0 if is_empty(row.known(column)) else read_whole(row, column, "the demand")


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
    if not 1 <= (cycle := read_whole(row, column, "the cycle")) <= most:
        raise row.fault(column, f"the cycle must be from 1 to {most:,}, not {cycle}")
    return cycle


def read_whole(row: Row, column: int, what: str) -> int:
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


def is_mark(cell: str) -> bool:
    """Whether the cell could be a mark in some column."""
    return as_flag(cell) is not None or _is_sign(words.plain(cell))


class Marks:
    """What each spelling means in each column: `x` is yes beside blanks, and no beside ticks.

    A spelling that the column's other marks leave ambiguous has no meaning.
    """

    def __init__(self, cells: Mapping[int, Iterable[str]], titles: Mapping[int, str]) -> None:
        used = {at: set(map(_spelling, set(column))) for at, column in cells.items()}
        # Where a column has both, a circle is yes and a cross is no, as in Japan and Korea.
        is_circled = any(it & words.CIRCLES and it & words.CROSSES for it in used.values())
        self._ticks = words.TICKS | words.CIRCLES if is_circled else words.TICKS
        ticked = [column for column in used.values() if column & self._ticks]
        self._has_ticks = bool(ticked)
        self._ticks_meet_crosses = any(column & words.CROSSES for column in ticked)
        self._meanings = {
            at: {word: self._meaning(word, column, words.plain(titles[at])) for word in column}
            for at, column in used.items()
        }

    def meanings(self, column: int) -> set[bool | None]:
        return set(self._meanings[column].values())

    def get(self, row: Row, column: int) -> bool | None:
        return self._meanings[column].get(_spelling(row[column]), as_flag(row[column]))

    def read(self, row: Row, column: int, what: str) -> bool:
        cell = row.known(column)
        if (mark := self.get(row, column)) is not None:
            return mark
        if _spelling(cell) not in words.CROSSES:
            raise row.fault(column, not_a_flag(what, cell))
        raise row.fault(
            column,
            f"beside this sheet's other marks, {cell!r} could mean yes or no; "
            "write 1 or 0 in its place",
        )

    def _meaning(self, word: str, column: set[str], title: str) -> bool | None:
        if word in words.CROSSES:
            return self._cross(column - words.CROSSES)
        if (flag := word in self._ticks or as_flag(word)) is not None:
            return flag
        others = column - {word}
        if word == _FALSE:
            return False if others - {_BLANK} else None
        # S, J or O is yes where N is no. But an O among noughts is a slip.
        is_yes = word == title or (_is_sign(word) and not (word.isalpha() and "0" in others))
        return (is_yes and all(it == _FALSE or as_flag(it) is False for it in others)) or None

    def _cross(self, others: set[str]) -> bool | None:
        flags = {it in self._ticks or as_flag(it) for it in others}
        if others & self._ticks:
            return False if flags == {True} else None
        if not others and self._has_ticks:
            return False if self._ticks_meet_crosses else None
        if others == {_BLANK} and self._ticks_meet_crosses:
            return None
        # Beside another yes and no way to say no, or beside an O, it could be either.
        return True if not others or False in flags else None


def _spelling(cell: str) -> str:
    return _BLANK if is_empty(cell) else words.plain(cell.removeprefix("'"))


def _is_sign(word: str) -> bool:
    """One letter or symbol, such as S or a dot."""
    return len(word) == 1 and (
        word.isalpha()
        or word in "*+•\N{IDEOGRAPHIC NUMBER ZERO}"
        or unicodedata.category(word) == "So"
    )
