"""Reading xlsx workbooks as sheets of text."""

import contextlib
import datetime
import io
import re
import warnings
from collections.abc import Iterator
from functools import cached_property, partial
from itertools import repeat
from typing import Any

from openpyxl.cell.text import Text
from openpyxl.reader.excel import ExcelReader
from openpyxl.utils import range_boundaries
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS
from openpyxl.xml.functions import iterparse

from rcsp_sat.formats.limits import MAX_MERGED_CELLS, MAX_SHEET_COLUMNS
from rcsp_sat.formats.sheets.sheet import (
    Date,
    HeaderScore,
    Merged,
    Number,
    Row,
    Sheet,
    Table,
    Unreadable,
    column_letters,
    find_table,
)
from rcsp_sat.formats.sheets.xlsx_archive import open_archive, read_part
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.limits import MAX_CARS, require_at_most

_LAST_ROW = 1_048_576
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_VALUE = re.compile(rb"<v>[^<]|<t>[^<]")
_MERGE = re.compile(rb'mergeCell ref="([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})"')
# XML cannot hold control characters, so they are escaped; and so is the `_` of a look-alike.
_ESCAPE = re.compile("_x(00[01][0-9A-Fa-f]|005[Ff]|FFF[EF])_")
_NOT_CALCULATED = (
    "its formula has no saved result; open the workbook in a spreadsheet program and save it, "
    "or type the value"
)


def find_tables(data: bytes, score: HeaderScore) -> list[Table]:
    """A table for each sheet that has a header."""
    with _explained():
        sheets = _Workbook(data).sheets()
    tables, faults = [], []
    for sheet in sheets:
        try:
            if table := find_table(sheet, score):
                tables.append(table)
        except InputError as fault:
            faults.append(InputError(f"sheet {sheet.name!r}: {fault}"))
    if faults and not tables:
        raise faults[0]
    return tables


@contextlib.contextmanager
def _explained() -> Iterator[None]:
    """openpyxl warns about features that we do not need, and raises anything on a damaged file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"the workbook is damaged or cut short ({error!s:.100})") from None


class _Unescaped(str):
    """A text whose escapes have been undone."""


class _Reader(ExcelReader):
    """openpyxl undoes only the escape of `_`, after which a tab and `_x0009_` look the same."""

    def read_strings(self) -> None:
        if part := self.package.find(SHARED_STRINGS):
            with self.archive.open(part.PartName[1:]) as xml:
                for _, node in iterparse(xml):
                    if node.tag == f"{{{SHEET_MAIN_NS}}}si":
                        text = Text.from_tree(node)
                        pieces = filter(None, [text.plain, *(run.t for run in text.formatted)])
                        self.shared_strings.append(_Unescaped("".join(map(_unescaped, pieces))))
                        node.clear()


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)


class _Workbook:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._archive = open_archive(data)
        self._values = self._load(data_only=True)

    def sheets(self) -> list[Sheet]:
        return [
            Sheet(
                sheet.title,
                partial(self._guarded_rows, at),
                sheet.sheet_state != "visible",
                partial(self._filled_rows, at),
            )
            for at, sheet in enumerate(self._values.worksheets)
        ]

    def _load(self, *, data_only: bool) -> Any:
        # openpyxl prints a line of its own when a style is missing.
        with contextlib.redirect_stdout(io.StringIO()):
            reader = _Reader(
                io.BytesIO(self._data), read_only=True, data_only=data_only, keep_links=False
            )
            reader.read()
        return reader.wb

    @cached_property
    def _formulas(self) -> Any:
        """openpyxl gives a cell's formula or its saved result, so both take two readings."""
        return self._load(data_only=False)

    @cached_property
    def _never_calculated(self) -> bool:
        """Libraries save 0 as every formula's result, and ask for a calculation on opening."""
        books = (it for it in self._archive.namelist() if it.startswith("xl/workbook"))
        return any(b'fullCalcOnLoad="1"' in read_part(self._archive, it) for it in books)

    def _xml(self, index: int) -> bytes:
        """A streamed sheet does not tell its length, its merges, or whether it has formulas."""
        return read_part(self._archive, self._values.worksheets[index]._worksheet_path)

    def _filled_rows(self, index: int) -> int:
        rows = self._xml(index).split(b"</row>", 2 * MAX_CARS)
        return sum(_VALUE.search(row) is not None for row in rows)

    def _guarded_rows(self, index: int) -> Iterator[Row]:
        # The guard changes the warning filters, so it must not stay open across a yield.
        rows = self._rows(index)
        while True:
            with _explained():
                row = next(rows, None)
            if row is None:
                return
            yield row

    def _rows(self, index: int) -> Iterator[Row]:
        sheet = self._values.worksheets[index]
        xml = self._xml(index)
        merges = _merges(xml)
        formulas = _stream(self._formulas.worksheets[index]) if _FORMULA.search(xml) else repeat(())
        anchors: dict[tuple[int, int], str] = {}
        for number, (cells, sources) in enumerate(zip(_stream(sheet), formulas, strict=False), 1):
            require_at_most(number, _LAST_ROW, "rows in an xlsx sheet")
            if not cells and number not in merges:
                continue
            texts = ["" if cell.value is None else _text(cell) for cell in cells]
            for at, source in enumerate(sources):
                if source.data_type == "f" and self._lacks_result(cells[at]):
                    texts[at] = Unreadable("=", _NOT_CALCULATED)
            _apply_merges(texts, number, merges.get(number, []), anchors)
            yield Row(number, texts)

    def _lacks_result(self, cell: Any) -> bool:
        if cell.value is None:
            return bool(cell.data_type != "str")  # an empty text is a result
        return cell.value == 0 and self._never_calculated


def _stream(sheet: Any) -> Iterator[Any]:
    # Some programs state a wrong size, which would cut the rows short or pad them.
    sheet.reset_dimensions()
    return iter(sheet.rows)


def _text(cell: Any) -> str:
    value = cell.value
    if cell.data_type == "e":
        return Unreadable(str(value), f"it shows the error {value}")
    if isinstance(value, str):
        return (str(value) if isinstance(value, _Unescaped) else _unescaped(value)).strip()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        # Spreadsheets show 15 digits, and a format such as 000 shows 7 as 007.
        digits = cell.number_format
        return Number(f"{value:.15g}".zfill(0 if digits.strip("0") else len(digits)))
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return Date(value)


def _merges(xml: bytes) -> dict[int, list[tuple[int, int, int]]]:
    """By row number: the first row, and the first and last column, of each merge that covers it."""
    merges: dict[int, list[tuple[int, int, int]]] = {}
    covered = 0
    for match in _MERGE.finditer(xml):
        left, top, right, bottom = range_boundaries(match[1].decode())
        covered += (abs(right - left) + 1) * (abs(bottom - top) + 1)
        require_at_most(covered, MAX_MERGED_CELLS, "merged cells in a sheet")
        for number in range(top, bottom + 1):
            merges.setdefault(number, []).append((top, left - 1, right - 1))
    return merges


def _apply_merges(
    texts: list[str],
    number: int,
    merges: list[tuple[int, int, int]],
    anchors: dict[tuple[int, int], str],
) -> None:
    """A number merged across columns holds for each; what any other merge means is unclear."""
    for top, left, right in merges:
        texts += [""] * (left + 1 - len(texts))
        anchor = anchors.setdefault((top, left), texts[left])
        if not anchor:
            continue
        spreads = top == number and isinstance(anchor, Number)
        cause = f"it is merged with {column_letters(left)}{top}; unmerge it and fill it in"
        # A title merged across a whole row says nothing about the columns far to the right.
        for column in range(left + (top == number), min(right + 1, MAX_SHEET_COLUMNS)):
            texts += [""] * (column + 1 - len(texts))
            texts[column] = anchor if spreads else Merged(anchor if column == left else "", cause)
