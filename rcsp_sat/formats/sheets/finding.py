"""Finding the tables in a workbook's bytes, or in the text of a CSV or TSV file."""

from dataclasses import replace

from rcsp_sat.formats.sheets import delimited
from rcsp_sat.formats.sheets.sheet import HeaderScore, Table


def find_tables(content: bytes | str, score: HeaderScore) -> list[Table]:
    """The tables whose header scores best: several only when sheets of a workbook tie.

    Hidden sheets count only when no other has a header.
    """
    if isinstance(content, bytes):
        from rcsp_sat.formats.sheets import xlsx_reader  # openpyxl is slow to import

        tables = xlsx_reader.find_tables(content, score)
    else:
        tables = delimited.find_tables(content, score)
    shown = [table for table in tables if not table.sheet.hidden] or tables
    best = [table for table in shown if table.score == max(it.score for it in shown)]
    others = tuple(table.sheet.name for table in tables if table not in best)
    return [replace(table, passed_over=others) for table in best]
