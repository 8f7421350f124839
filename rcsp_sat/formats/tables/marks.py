"""Yes-or-no marks, read by what stands beside them: `x` is yes beside blanks, no beside ticks."""

import unicodedata
from collections.abc import Iterable, Mapping

from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.sheet import Row
from rcsp_sat.formats.tables.values import as_flag, is_empty, not_a_flag

_BLANK = ""
_FALSE = "f"  # beside T, V or W


def is_mark(cell: str) -> bool:
    """Whether the cell could be a mark in some column."""
    return as_flag(cell) is not None or _is_sign(words.plain(cell))


class Marks:
    """What each spelling means in each column. One that its company leaves open has no meaning."""

    def __init__(self, cells: Mapping[int, Iterable[str]], titles: Mapping[int, str]) -> None:
        used = {at: set(map(_spelling, set(column))) for at, column in cells.items()}
        ticked = [column for column in used.values() if column & words.TICKS]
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
        if (flag := as_flag(word)) is not None:
            return flag
        others = column - {word}
        if word == _FALSE:
            return False if others - {_BLANK} else None
        # S, J or O is yes where N is no. But an O among noughts is a slip.
        is_yes = word == title or (_is_sign(word) and not (word.isalpha() and "0" in others))
        return (is_yes and all(it == _FALSE or as_flag(it) is False for it in others)) or None

    def _cross(self, others: set[str]) -> bool | None:
        flags = set(map(as_flag, others))
        if others & words.TICKS:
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
        word.isalpha() or word in "*+•" or unicodedata.category(word) == "So"
    )
