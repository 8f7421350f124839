"""Finding the tables in a workbook's bytes, or in the text of a CSV or TSV file."""

from dataclasses import replace
from functools import partial

from rcsp_sat.formats.source import decode
from rcsp_sat.formats.tables import delimited, workbook
from rcsp_sat.formats.tables.sheet import Finder, Sheet, Table
from rcsp_sat.model.errors import InputError


def sheet_content(data: bytes) -> list[Sheet] | str:
    """A workbook's sheets, or else the file's text."""
    return open_sheets(data) if workbook.is_workbook(data) else decode(data)


def open_sheets(data: bytes) -> list[Sheet]:
    """The sheets of an xlsx, xls or ods workbook. Each reader's library is slow to import."""
    with workbook.as_input_errors():
        if workbook.is_compound_file(data):
            from rcsp_sat.formats.tables import xls_reader

            sheets = xls_reader.sheets(data)
        elif workbook.is_open_document(archive := workbook.open_archive(data)):
            from rcsp_sat.formats.tables import ods_reader

            sheets = ods_reader.sheets(archive)
        else:
            from rcsp_sat.formats.tables import xlsx_reader

            sheets = xlsx_reader.Workbook(data, archive).sheets()
    return [replace(it, source=partial(workbook.rows_or_error, it.source)) for it in sheets]


def find_tables(content: list[Sheet] | str, find: Finder) -> list[Table]:
    """A table for each sheet that has a header."""
    if isinstance(content, str):
        return [table] if (table := delimited.choose_table(content, find)) else []
    tables, faults = [], []
    for sheet in content:
        try:
            if table := find(sheet):
                tables.append(table)
        except InputError as fault:
            faults.append(InputError(f"sheet {sheet.name!r}: {fault}"))
    if faults and not tables:
        raise faults[0]
    return tables


def shown_tables(tables: list[Table]) -> list[Table]:
    """Hidden sheets count only when no other has a header."""
    return [table for table in tables if not table.sheet.hidden] or tables


def best_tables(tables: list[Table]) -> list[Table]:
    """Those whose header scores best: several only when sheets of a workbook tie."""
    shown = shown_tables(tables)
    return [table for table in shown if table.score == max(it.score for it in shown)]
