"""A sheet as rows of text, whichever kind of file it came from."""

import datetime
from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import dropwhile, islice, takewhile

from rcsp_sat.formats.limits import MAX_SHEET_CELLS, MAX_SHEET_COLUMNS
from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.limits import MAX_CARS, require_at_most
from rcsp_sat.text import column_letters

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


def number_cell(value: float, number_format: str) -> Number:
    """Spreadsheets show 15 digits, and a format such as 000 shows 7 as 007."""
    digits = f"{value:.0f}" if 1e15 <= value < 1e18 else f"{value:.15g}"
    return Number(digits.zfill(0 if number_format.strip("0") else len(number_format)))


def date_cell(value: object) -> Date:
    is_midnight = isinstance(value, datetime.datetime) and value.time() == datetime.time()
    return Date(str(value)[:10] if is_midnight else value)


@dataclass(frozen=True)
class Row:
    """`number` counts from 1, as a spreadsheet does; columns count from 0.

    A `turned` row is a column of the file, and its addresses say so.
    """

    number: int
    cells: list[str]
    turned: bool = False

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def address(self, column: int) -> str:
        if self.turned:
            return f"{column_letters(self.number - 1)}{column + 1}"
        return f"{column_letters(column)}{self.number}"

    @property
    def place(self) -> str:
        return f"column {column_letters(self.number - 1)}" if self.turned else f"row {self.number}"

    def column_place(self, column: int) -> str:
        return f"row {column + 1}" if self.turned else f"column {column_letters(column)}"

    def fault(self, column: int, cause: str) -> InputError:
        return InputError(f"cell {self.address(column)}: {cause}")

    @property
    def filled(self) -> list[int]:
        """The columns that hold something."""
        return [at for at, cell in enumerate(self.cells) if cell]

    @property
    def heads_conditions(self) -> bool:
        """Whether the rows below it are the line's conditions, which `tables.conditions` reads."""
        first = next(filter(None, self.cells), "")
        return words.plain(first) == words.CONDITIONS and len(self.filled) == 1

    def known(self, column: int) -> str:
        """A cell whose value is needed."""
        if isinstance(cell := self[column], Unreadable):
            raise self.fault(column, cell.cause)
        return cell


@dataclass(frozen=True)
class Hidden:
    """The rows, from 1, and the columns, from 0, that a spreadsheet program does not show."""

    rows: Container[int] = ()
    columns: Container[int] = ()


@dataclass(frozen=True)
class Sheet:
    """Rows are read on demand: a workbook may hold huge sheets beside the one that we need.

    `least_rows` quickly gives a number of rows that the sheet is sure to have.
    """

    name: str
    source: Callable[[], Iterable[Row]]
    hidden: bool = False
    least_rows: Callable[[], int] = lambda: 0
    hidden_cells: Callable[[], Hidden] = Hidden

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

    def turned(self) -> "Sheet":
        """The sheet with its table's columns as rows. Line conditions follow as they stand."""

        def source() -> Iterator[Row]:
            rows = list(takewhile(lambda row: row.number <= MAX_SHEET_COLUMNS, self.rows()))
            table = {it.number: it for it in takewhile(lambda it: not it.heads_conditions, rows)}
            numbers = range(1, max(table, default=0) + 1)
            for at in range(max((len(row.cells) for row in table.values()), default=0)):
                yield Row(at + 1, [table[it][at] if it in table else "" for it in numbers], True)
            for row in dropwhile(lambda row: row.number in table, self.rows()):
                if len(table) == len(rows):
                    require_at_most(row.number, MAX_SHEET_COLUMNS, "rows in a turned table")
                yield row

        return Sheet(self.name, source, self.hidden, hidden_cells=self.hidden_cells)


@dataclass(frozen=True)
class Table:
    """A sheet, and the row of it that is the header."""

    sheet: Sheet
    header: Row
    score: int

    def above(self) -> list[Row]:
        return list(takewhile(lambda row: row.number < self.header.number, self.sheet.head))

    def below(
        self, too_many: str, keeps: Callable[[Row], bool] | None = None
    ) -> tuple[list[Row], list[Row]]:
        """The rows that it `keeps`, unless far more than there can be cars; and the conditions'."""
        for row in self.above():
            if row.heads_conditions:
                raise row.fault(row.filled[0], f"move `{words.CONDITIONS}` below the table")
        rows = islice(self.sheet.rows(), len(self.above()) + 1, None)
        most = MAX_CARS + _SPARE_ROWS
        if self.sheet.least_rows() <= most + _CONDITION_ROWS:
            table = takewhile(lambda row: not row.heads_conditions, rows)
            own = list(islice(filter(keeps, table), most + 1))
            if len(own) <= most:
                conditions = list(islice(rows, _CONDITION_ROWS + 1))
                require_at_most(len(conditions), _CONDITION_ROWS, "rows of line conditions")
                return own, conditions
        raise InputError(too_many)


HeaderScore = Callable[[Row, list[Row]], int]
"""How much a row, above these rows, looks like the header that is wanted; 0 for not at all."""

Finder = Callable[[Sheet], Table | None]


def find_table(sheet: Sheet, score: HeaderScore) -> Table | None:
    """The table under the first of the best-scoring rows, so that title rows are passed over."""
    scores = [score(row, sheet.head[at:]) for at, row in enumerate(sheet.head, 1)]
    if not any(scores):
        return None
    at = scores.index(max(scores))
    # A header of two rows has cells merged downwards, and the lower row is the complete one.
    for row in sheet.head[at + 1 :]:
        if not any(isinstance(cell, Merged) and cell for cell in row.cells):
            break
        at += 1
    return Table(sheet, sheet.head[at], max(scores))
