"""Reading xlsx workbooks as sheets of text."""

import contextlib
import io
import re
import zipfile
from collections.abc import Iterator
from functools import cached_property, partial
from itertools import repeat
from typing import Any

from openpyxl.cell.text import Text
from openpyxl.reader.excel import ExcelReader
from openpyxl.utils import range_boundaries
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS
from openpyxl.xml.functions import iterparse

from rcsp_sat.formats.limits import MAX_SHEET_COLUMNS
from rcsp_sat.formats.tables.sheet import Hidden, Row, Sheet, date_cell, number_cell
from rcsp_sat.formats.tables.workbook import LAST_ROW, NOT_CALCULATED, Merges, error_cell, read_part
from rcsp_sat.model.limits import MAX_CARS, require_at_most

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_VALUE = re.compile(rb"<v>[^<]|<t>[^<]")
_MERGE = re.compile(rb'mergeCell ref="([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})"')
# XML cannot hold control characters, so they are escaped; and so is the `_` of a look-alike.
_ESCAPE = re.compile("_x(00[01][0-9A-Fa-f]|005[Ff]|FFF[EF])_")
_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col) ([^>]*?\bhidden="(?:1|true)"[^>]*)>')
_PLACE = re.compile(rb'\b(r|min|max)="([0-9]{1,7})"')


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


class Workbook:
    def __init__(self, data: bytes, archive: zipfile.ZipFile) -> None:
        self._data, self._archive = data, archive
        self._values = self._load(data_only=True)

    def sheets(self) -> list[Sheet]:
        return [
            Sheet(
                sheet.title,
                partial(self._rows, at),
                sheet.sheet_state != "visible",
                partial(self._filled_rows, at),
                partial(self._hidden_cells, at),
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

    def _hidden_cells(self, index: int) -> Hidden:
        rows, columns = set(), set()
        for kind, attributes in _HIDDEN.findall(self._xml(index)):
            place = {key: int(number) for key, number in _PLACE.findall(attributes)}
            if kind == b"row":
                rows.add(place.get(b"r", 0))
            else:
                last = min(place.get(b"max", 0), MAX_SHEET_COLUMNS)
                columns |= set(range(place.get(b"min", 1) - 1, last))
        return Hidden(rows, columns)

    def _rows(self, index: int) -> Iterator[Row]:
        sheet = self._values.worksheets[index]
        xml = self._xml(index)
        merges = _merges(xml)
        formulas = _stream(self._formulas.worksheets[index]) if _FORMULA.search(xml) else repeat(())
        for number, (cells, sources) in enumerate(zip(_stream(sheet), formulas, strict=False), 1):
            require_at_most(number, LAST_ROW, "rows in an xlsx sheet")
            if not cells and not merges.cover(number):
                continue
            texts = ["" if cell.value is None else _text(cell) for cell in cells]
            for at, source in enumerate(sources):
                if source.data_type == "f" and self._lacks_result(cells[at]):
                    texts[at] = NOT_CALCULATED
            yield Row(number, merges.apply(texts, number))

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
        return error_cell(str(value))
    if isinstance(value, str):
        return (str(value) if isinstance(value, _Unescaped) else _unescaped(value)).strip()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return number_cell(value, cell.number_format)
    return date_cell(value)


def _merges(xml: bytes) -> Merges:
    areas = (range_boundaries(match[1].decode()) for match in _MERGE.finditer(xml))
    return Merges((top, bottom, left - 1, right - 1) for left, top, right, bottom in areas)
