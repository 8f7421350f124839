"""From a file's bytes to its tables, be it a workbook or text."""

from rcsp_sat.formats.source import decode
from rcsp_sat.formats.tables import delimited
from rcsp_sat.formats.tables.sheet import HeaderScore, Table
from rcsp_sat.formats.tables.xlsx_archive import is_workbook


def find_tables(data: bytes, score: HeaderScore) -> list[Table]:
    """The tables whose header scores best: several only when sheets of a workbook tie."""
    if is_workbook(data):
        from rcsp_sat.formats.tables import xlsx_reader  # openpyxl is slow to import

        tables = xlsx_reader.find_tables(data, score)
    else:
        tables = delimited.find_tables(decode(data), score)
    return [table for table in tables if table.score == max(it.score for it in tables)]
