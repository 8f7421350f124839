"""What every workbook that we write shares: text that stays text, and a table that prints well."""

import datetime
import io
import re
from collections.abc import Sequence
from typing import Any

from rcsp_sat.formats.limits import MAX_CELL_CHARACTERS
from rcsp_sat.model.errors import InputError

WIDEST_COLUMN = 60

# In characters; a wider table would shrink too far to fit across one page.
_PORTRAIT_WIDTH, _LANDSCAPE_WIDTH = 130, 230
_CONTROL = "[\x00-\x08\x0b-\x1f\ufffe\uffff]"  # what xlsx writes as an escape, such as _x0001_
# XlsxWriter copies the first kind into the file as markup, and fails to protect a look-alike of an
# escape that shares an underscore with the next one. Cut into pieces, both stay text.
_MISWRITTEN = re.compile(
    rf"\A<r>.*</r>\Z|_x[0-9A-Fa-f]{{4}}(?:_x[0-9A-Fa-f]{{4}}|{_CONTROL})", re.S
)
_GRID = {"border": 1, "border_color": "#D0D5DD", "valign": "vcenter"}
_HEADING = {"bold": True, "font_color": "white", "bg_color": "#1F3A5F"}


class Book:
    """A workbook in memory, so that no temporary file can be left behind."""

    def __init__(self) -> None:
        import xlsxwriter  # slow to import, and a CSV file does not need it

        self._buffer = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._buffer, {"in_memory": True})
        # With a fixed date, the same content gives the same bytes.
        self._book.set_properties({"created": datetime.datetime(2000, 1, 1)})
        self.plain = self.style()
        self.centred = self.style(align="center")
        self.heading = self.style(**_HEADING)

    def style(self, **properties: Any) -> Any:
        return self._book.add_format(_GRID | properties)

    def sheet(self, name: str, widths: Sequence[float]) -> Any:
        sheet = self._book.add_worksheet(name)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.hide_gridlines(2)
        sheet.set_paper(9)  # A4
        sheet.set_margins(left=0.5, right=0.5)
        sheet.set_footer("&L&A&C&P / &N")  # the sheet's name, and the page
        if sum(widths) > _PORTRAIT_WIDTH:
            sheet.set_landscape()
        if sum(widths) <= _LANDSCAPE_WIDTH:
            sheet.fit_to_pages(1, 0)
        return sheet

    def table(self, name: str, rows: Sequence[Sequence[Any]], upright: range = range(0)) -> Any:
        """A sheet as wide as its rows need, with their header written and kept in view.

        The `upright` columns hold only marks, so their headers stand on end.
        """
        lengths = [max(len(str(cell)) for cell in column) for column in zip(*rows, strict=True)]
        widths = [min(max(1.15 * length + 3, 7), WIDEST_COLUMN) for length in lengths]
        sheet = self.sheet(name, [4 if at in upright else it for at, it in enumerate(widths)])
        sheet.freeze_panes(1, 1)
        sheet.repeat_rows(0)
        sheet.repeat_columns(0)
        sheet.set_row(0, max([21, *(5.5 * widths[at] for at in upright)]))
        on_end = self.style(**_HEADING, rotation=90, align="center", valign="bottom")
        for column, cell in enumerate(rows[0]):
            put(sheet, 0, column, cell, on_end if column in upright else self.heading)
        return sheet

    def rule(self, sheet: Any, rows: int, columns: int) -> None:
        """Draw the grid under a header in one go, where writing each empty cell would be slow."""
        grid = self._book.add_format({key: _GRID[key] for key in ("border", "border_color")})
        always = {"type": "formula", "criteria": "TRUE", "format": grid}
        sheet.conditional_format(1, 0, rows, columns - 1, always)

    def footnotes(self, sheet: Any, top: int, rows: Sequence[Sequence[Any]]) -> None:
        """Write rows from row `top` on, set off from the table above them."""
        style = self._book.add_format({"font_color": "#566170", "num_format": "@"})
        for number, row in enumerate(rows, top):
            for column, cell in enumerate(row):
                put(sheet, number, column, cell, style)

    def close(self) -> bytes:
        self._book.close()
        return self._buffer.getvalue()


def put(sheet: Any, row: int, column: int, value: str | float, style: Any) -> None:
    """Write a cell. Text is never taken for a formula, a number or a link."""
    if not isinstance(value, str):
        sheet.write_number(row, column, value, style)
    elif not value:
        sheet.write_blank(row, column, None, style)
    elif len(value) > MAX_CELL_CHARACTERS:
        raise InputError(f"a text would be cut: a cell holds {MAX_CELL_CHARACTERS:,} characters")
    elif not _MISWRITTEN.search(value):
        sheet.write_string(row, column, value, style)
    elif re.search(_CONTROL, value):
        raise InputError(f"xlsx would change the text {value!r:.60}; save as .csv or .json")
    else:
        pieces = re.split("(?<=[<_])|(?=>)", value)
        sheet.write_rich_string(row, column, *filter(None, pieces), style)
