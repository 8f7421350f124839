"""A sheet as rows of text, whichever kind of file it came from."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, takewhile

from rcsp_sat.formats.limits import MAX_SHEET_CELLS, MAX_SHEET_COLUMNS
from rcsp_sat.formats.sheets import vocabulary as words
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.limits import require_at_most

_SPARE_ROWS = 500  # for headings and subtotals
_CONDITION_ROWS = 80_000
HEADER_ROWS = 50
"""A header is looked for in this many rows that hold something."""


class Number(str):
    """A cell that a workbook stores as a number: its point is a decimal point."""


class Date(str):
    """A cell that a workbook stores as a date or a time, in ISO form."""


class Unreadable(str):
    """A cell whose value cannot be known. That is a fault only where the value is needed."""

    cause: str

    def __new__(cls, text: str, cause: str) -> "Unreadable":
        cell = super().__new__(cls, text)
        cell.cause = cause
        return cell


class Merged(Unreadable):
    """A cell hidden by a merged one. Its text is that of the merged cell if that lies above."""


@dataclass(frozen=True)
class Row:
    """`number` counts from 1, as a spreadsheet does; columns count from 0."""

    number: int
    cells: list[str]

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def address(self, column: int) -> str:
        return f"{column_letters(column)}{self.number}"

    def fault(self, column: int, cause: str) -> InputError:
        return InputError(f"cell {self.address(column)}: {cause}")

    @property
    def filled(self) -> list[int]:
        """The columns that hold something."""
        return [at for at, cell in enumerate(self.cells) if cell]

    @property
    def heads_conditions(self) -> bool:
        """Whether the rows below it are the line's conditions, which `sheets.conditions` reads."""
        first = next(filter(None, self.cells), "")
        return words.plain(first) == words.CONDITIONS and len(self.filled) == 1

    def known(self, column: int) -> str:
        """A cell whose value is needed."""
        if isinstance(cell := self[column], Unreadable):
            raise self.fault(column, cell.cause)
        return cell


@dataclass(frozen=True)
class Sheet:
    """Rows are read on demand: a workbook may hold huge sheets beside the one that we need.

    `least_rows` quickly gives a number of rows that the sheet is sure to have.
    """

    name: str
    source: Callable[[], Iterable[Row]]
    hidden: bool = False
    least_rows: Callable[[], int] = lambda: 0

    def rows(self) -> Iterator[Row]:
        """The rows that hold something, with cells trimmed."""
        cells = 0
        for row in self.source():
            while row.cells and not row.cells[-1] and not isinstance(row.cells[-1], Merged):
                row.cells.pop()
            if not any(row.cells):
                continue
            cells += len(row.cells)
            require_at_most(len(row.cells), MAX_SHEET_COLUMNS, "columns in a sheet")
            require_at_most(cells, MAX_SHEET_CELLS, "cells in a sheet")
            yield row

    @cached_property
    def head(self) -> list[Row]:
        return list(islice(self.rows(), HEADER_ROWS))


@dataclass(frozen=True)
class Table:
    """A sheet, and the row of it that is the header.

    `passed_over` names the workbook's sheets that had a lesser claim to be the one wanted.
    """

    sheet: Sheet
    header: Row
    score: int
    passed_over: tuple[str, ...] = ()

    def above(self) -> list[Row]:
        return [row for row in self.sheet.head if row.number < self.header.number]

    def below(self, limit: int, what: str) -> tuple[list[Row], list[Row]]:
        """Its rows, unless far too many for a `limit` on `what`, and the conditions' rows."""
        for row in self.above():
            if row.heads_conditions:
                raise row.fault(row.filled[0], f"move `{words.CONDITIONS}` below the table")
        rows = (row for row in self.sheet.rows() if row.number > self.header.number)
        most = limit + _SPARE_ROWS
        if self.sheet.least_rows() <= most + _CONDITION_ROWS:
            own = list(islice(takewhile(lambda row: not row.heads_conditions, rows), most + 1))
            if len(own) <= most:
                conditions = list(islice(rows, _CONDITION_ROWS + 1))
                require_at_most(len(conditions), _CONDITION_ROWS, "rows of line conditions")
                return own, conditions
        raise InputError(f"too many {what}: the limit is {limit:,}")


HeaderScore = Callable[[Row], int]
"""How much a row looks like the header that is wanted; 0 for not at all."""


def find_table(sheet: Sheet, score: HeaderScore) -> Table | None:
    """The table under the first of the best-scoring rows, so that title rows are passed over."""
    scores = [score(row) for row in sheet.head]
    if not any(scores):
        return None
    at = scores.index(max(scores))
    # A header of two rows has cells merged downwards, and the lower row is the complete one.
    for row in sheet.head[at + 1 :]:
        if not any(isinstance(cell, Merged) and cell for cell in row.cells):
            break
        at += 1
    return Table(sheet, sheet.head[at], max(scores))


def column_letters(column: int) -> str:
    letters = chr(ord("A") + column % 26)
    return letters if column < 26 else column_letters(column // 26 - 1) + letters
