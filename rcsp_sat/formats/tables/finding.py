"""From a file's bytes to its tables, be it a workbook or text."""

from dataclasses import replace

from rcsp_sat.formats.source import decode
from rcsp_sat.formats.tables import delimited
from rcsp_sat.formats.tables.sheet import HeaderScore, Table
from rcsp_sat.formats.tables.xlsx_archive import is_workbook


def find_tables(data: bytes, score: HeaderScore) -> list[Table]:
    """The tables whose header scores best: several only when sheets of a workbook tie.

    Hidden sheets count only when no other has a header.
    """
    if is_workbook(data):
        from rcsp_sat.formats.tables import xlsx_reader  # openpyxl is slow to import

        tables = xlsx_reader.find_tables(data, score)
    else:
        tables = delimited.find_tables(decode(data), score)
    shown = [table for table in tables if not table.sheet.hidden] or tables
    best = [table for table in shown if table.score == max(it.score for it in shown)]
    others = tuple(table.sheet.name for table in tables if table not in best)
    return [replace(table, passed_over=others) for table in best]
