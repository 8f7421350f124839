"""The cells of any workbook as text: numbers, dates, errors and merged cells."""

import datetime
from collections.abc import Iterable

from rcsp_sat.formats.limits import MAX_MERGED_CELLS, MAX_SHEET_COLUMNS
from rcsp_sat.formats.tables.sheet import Date, Merged, Number, Unreadable, column_letters
from rcsp_sat.model.limits import require_at_most

LAST_ROW = 1_048_576
NOT_CALCULATED = Unreadable(
    "=",
    "its formula has no saved result; open the workbook in a spreadsheet program and save it, "
    "or type the value",
)


def number_cell(value: float, number_format: str) -> Number:
    """Spreadsheets show 15 digits, and a format such as 000 shows 7 as 007."""
    digits = f"{value:.0f}" if 1e15 <= value < 1e18 else f"{value:.15g}"
    return Number(digits.zfill(0 if number_format.strip("0") else len(number_format)))


def date_cell(value: object) -> Date:
    is_midnight = isinstance(value, datetime.datetime) and value.time() == datetime.time()
    return Date(str(value)[:10] if is_midnight else value)


def error_cell(shown: str) -> Unreadable:
    return Unreadable(shown, f"it shows the error {shown}")


class Merges:
    """A number merged across columns holds for each; what any other merge means is unclear."""

    def __init__(self, areas: Iterable[tuple[int, int, int, int]] = ()) -> None:
        self._by_row: dict[int, list[tuple[int, int, int]]] = {}
        self._anchors: dict[tuple[int, int], str] = {}
        self._covered = 0
        for area in areas:
            self.add(*area)

    def add(self, top: int, bottom: int, left: int, right: int) -> None:
        """The first and last row, from 1, and the first and last column, from 0."""
        self._covered += (abs(right - left) + 1) * (abs(bottom - top) + 1)
        require_at_most(self._covered, MAX_MERGED_CELLS, "merged cells in a sheet")
        for number in range(top, bottom + 1):
            self._by_row.setdefault(number, []).append((top, left, right))

    def cover(self, number: int) -> bool:
        return number in self._by_row

    def apply(self, texts: list[str], number: int) -> list[str]:
        """The cells of a row with its merged ones marked. Rows must come in order."""
        for top, left, right in self._by_row.get(number, ()):
            texts += [""] * (left + 1 - len(texts))
            anchor = self._anchors.setdefault((top, left), texts[left])
            if not anchor:
                continue
            spreads = top == number and isinstance(anchor, Number)
            cause = f"it is merged with {column_letters(left)}{top}; unmerge it and fill it in"
            # A title merged across a whole row says nothing about the columns far to the right.
            for column in range(left + (top == number), min(right + 1, MAX_SHEET_COLUMNS)):
                texts += [""] * (column + 1 - len(texts))
                hidden = Merged(anchor if column == left else "", cause)
                texts[column] = anchor if spreads else hidden
        return texts
