"""Reading Excel 97-2003 workbooks as sheets of text."""

import io
from collections.abc import Iterator
from functools import partial
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from rcsp_sat.formats.tables.sheet import Hidden, Row, Sheet, date_cell, number_cell
from rcsp_sat.formats.tables.workbook import Merges, error_cell
from rcsp_sat.model.errors import InputError


def sheets(data: bytes) -> list[Sheet]:
    try:
        _require_no_circle(CompDoc(data, logfile=io.StringIO()))
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except Exception as error:  # it raises anything on a damaged file
        raise InputError(
            f"this is a workbook with a password, or an old .xls that is damaged ({error!s:.100}); "
            "save it as .xlsx or .csv without a password"
        ) from None
    return [
        Sheet(it.name, partial(_rows, it), it.visibility != 0, hidden_cells=partial(_hidden, it))
        for it in book.sheets()
    ]


def _require_no_circle(container: Any) -> None:
    """xlrd follows the sectors of a small workbook without end, where damage has made a circle."""
    following = dict(enumerate(container.SSAT))
    for part in container.dirlist:
        is_small = part.tot_size < container.min_size_std_stream
        sector = part.first_SID if is_small and part.name.lower() in ("workbook", "book") else -1
        while sector >= 0:
            if sector not in following:
                raise ValueError("its sectors do not form a chain")
            sector = following.pop(sector)


def _hidden(sheet: Any) -> Hidden:
    rows = {at + 1 for at, row in sheet.rowinfo_map.items() if row.hidden}
    return Hidden(rows, {at for at, column in sheet.colinfo_map.items() if column.hidden})


def _rows(sheet: Any) -> Iterator[Row]:
    areas = sheet.merged_cells  # from 0, and with their ends left out
    merges = Merges((top + 1, bottom, left, right - 1) for top, bottom, left, right in areas)
    for number, cells in enumerate(sheet.get_rows(), 1):
        yield Row(number, merges.apply([_text(cell, sheet.book) for cell in cells], number))


def _text(cell: Any, book: Any) -> str:
    match cell.ctype:
        case xlrd.XL_CELL_NUMBER:
            shown_as = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return number_cell(cell.value, (shown_as and shown_as.format_str) or "")
        case xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return date_cell(moment.time() if cell.value < 1 else moment)
        case xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value)).upper()
        case xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code.get(cell.value, "#ERROR"))
    return str(cell.value).strip()
