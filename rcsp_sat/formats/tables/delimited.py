"""CSV and TSV files."""

import codecs
import csv
import io
import re
from collections.abc import Iterator, Sequence
from functools import partial

from rcsp_sat.formats.limits import MAX_LINES, MAX_SHEET_CELLS
from rcsp_sat.formats.tables.sheet import Finder, Row, Sheet, Table
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.limits import require_at_most

SEPARATORS = {".csv": ",", ".tsv": "\t"}

_CANDIDATES = ",;\t|"
_DECLARATION = re.compile(r'\s*"?sep=([^"\r\n])"?[,;\t ]*(?:\r\n|\r|\n)', re.IGNORECASE)
# Exports wrap a value as ="007" so that a spreadsheet keeps it as text.
_WRAPPED = re.compile(r'="([^"]*)"')


def choose_table(text: str, find: Finder) -> Table | None:
    """The file's table, under the separator that shows its header best."""
    separators = _CANDIDATES
    if declared := _DECLARATION.match(text[:1000]):
        # Spreadsheets do not show this line, so it is not counted in the cells' addresses.
        separators, text = declared[1], text[declared.end() :]
    # Sheets are sometimes saved down to their last possible row.
    text = text.rstrip(separators + " \r\n")
    require_at_most(text.count("\n") or text.count("\r"), MAX_LINES, "lines")
    tables, faults = [], []
    # A file of one column has no separator at all.
    for separator in [it for it in separators if it in text[:100_000]] or separators[0]:
        try:
            if table := find(Sheet("", partial(_rows, text, separator))):
                tables.append(table)
        except InputError as fault:
            faults.append((text.count(separator), fault))
    if faults and not tables:
        raise max(faults, key=lambda it: it[0])[1]
    return max(tables, key=lambda it: (it.score, len(it.header.cells)), default=None)


def render(rows: Sequence[Sequence[object]], separator: str) -> bytes:
    buffer, width = io.StringIO(), max(map(len, rows))
    padded = ([*row, *[""] * (width - len(row))] for row in rows)
    csv.writer(buffer, delimiter=separator).writerows(padded)
    text = buffer.getvalue()
    if "\x00" in text:
        raise InputError("a name holds a NUL character, which CSV and TSV would lose")
    # Without the mark, Excel shows UTF-8 in the local code page.
    return text.encode() if text.isascii() else codecs.BOM_UTF8 + text.encode()


def _rows(text: str, separator: str) -> Iterator[Row]:
    require_at_most(text.count(separator), MAX_SHEET_CELLS, "cells in a sheet")
    # The repair is slow, and only files typed by hand need it; those are never huge.
    if 0 < text.count('" ') <= MAX_LINES and separator != " ":
        text = _without_space_after_quotes(text, separator)
    # In lax mode a quote that is never closed would silently swallow the rows after it.
    records = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True
    )
    number = 0
    try:
        for number, record in enumerate(records, 1):
            yield Row(number, [_unwrapped(it) if it[:1] == "=" else it.strip() for it in record])
    except csv.Error as error:
        cause = (
            f"a cell is past the limit of {csv.field_size_limit():,} characters"
            if "field limit" in str(error)
            else 'a quote (") that opens a cell does not close at its end'
        )
        raise InputError(f"row {number + 1}: {cause}") from None


def _without_space_after_quotes(text: str, separator: str) -> str:
    """Turn `"van" ,` into `"van",`, which is all that strict mode would hold against it."""
    ends = re.escape(separator) + r"\r\n"
    quoted_cell = rf'(?<![^{ends}]) *+("(?:[^"]++|"")*+") *'
    return re.sub(quoted_cell, r"\1", text)


def _unwrapped(cell: str) -> str:
    wrapped = _WRAPPED.fullmatch(cell.strip())
    return (wrapped[1] if wrapped else cell).strip()
