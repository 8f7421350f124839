"""Reading OpenDocument spreadsheets as sheets of text.

The libraries for this format give an error value as an empty cell, which would read as `no`.
"""

import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from xml.etree.ElementTree import Element, iterparse

from rcsp_sat.formats.limits import MAX_CELL_CHARACTERS, MAX_SHEET_CELLS, MAX_SHEET_COLUMNS
from rcsp_sat.formats.tables.sheet import Date, Hidden, Row, Sheet, number_cell
from rcsp_sat.formats.tables.workbook import LAST_ROW, NOT_CALCULATED, Merges, error_cell, read_part
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.limits import require_at_most

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}"
    for part in ("office", "table", "text", "style")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_CELLS = (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell")


@dataclass
class _Table:
    """The file gives like rows and like cells once, with a count. They stay so until read."""

    rows: list[tuple[range, list[tuple[int, int, str]]]] = field(default_factory=list)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    height: int = 0
    width: int = 0

    def add_column(self, node: Element) -> None:
        first, self.width = self.width, self.width + _count(node, "columns-repeated")
        if _is_hidden(node):
            self.hidden_columns.update(range(first, min(self.width, MAX_SHEET_COLUMNS)))

    def add_row(self, node: Element) -> None:
        numbers = range(self.height + 1, self.height + 1 + _count(node, "rows-repeated"))
        self.height, column, runs = numbers[-1], 0, []
        for cell in (it for it in node if it.tag in _CELLS):
            first, column = column, column + _count(cell, "columns-repeated")
            if text := _text(cell):
                runs.append((first, column, text))
            down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
            if down * across > 1:
                self.merged.append((numbers[0], numbers[0] + down - 1, first, first + across - 1))
        if runs:
            require_at_most(self.height, LAST_ROW, "rows in a sheet")
            self.rows.append((numbers, runs))
            self.hidden_rows.update(numbers if _is_hidden(node) else ())

    def expanded(self) -> Iterator[Row]:
        merges, cells = Merges(self.merged), 0
        for numbers, runs in self.rows:
            require_at_most(width := runs[-1][1], MAX_SHEET_COLUMNS, "columns in a sheet")
            require_at_most(cells := cells + width * len(numbers), MAX_SHEET_CELLS, "cells")
            texts = [""] * width
            for first, stop, text in runs:
                texts[first:stop] = [text] * (stop - first)
            yield from (Row(number, merges.apply(list(texts), number)) for number in numbers)

    def sheet(self, name: str, hidden: bool) -> Sheet:
        hidden_cells = partial(Hidden, self.hidden_rows, self.hidden_columns)
        return Sheet(name, self.expanded, hidden, hidden_cells=hidden_cells)


def sheets(archive: zipfile.ZipFile) -> list[Sheet]:
    if b"encryption-data" in read_part(archive, "META-INF/manifest.xml"):
        raise InputError("the workbook has a password; save it without one")
    found, hidden_styles, table = [], set(), _Table()
    with archive.open("content.xml") as xml:
        for _, node in iterparse(xml):
            if node.tag == f"{_TABLE}table-row":
                table.add_row(node)
                node.clear()
            elif node.tag == f"{_TABLE}table-column":
                table.add_column(node)
            elif node.tag == f"{_TABLE}table":
                hidden = node.get(f"{_TABLE}style-name") in hidden_styles
                found.append(table.sheet(node.get(f"{_TABLE}name", ""), hidden))
                table = _Table()
            elif any(it.get(f"{_TABLE}display") == "false" for it in node):
                hidden_styles.add(node.get(f"{_STYLE}name", ""))
    return found


def _count(node: Element, what: str) -> int:
    return max(1, int(node.get(f"{_TABLE}number-{what}", 1)))


def _is_hidden(node: Element) -> bool:
    return node.get(f"{_TABLE}visibility", "visible") != "visible"


def _text(cell: Element) -> str:
    shown = "\n".join("".join(_pieces(it)) for it in cell.findall(f"{_TEXT}p")).strip()
    if cell.get(_CALC_TYPE) == "error":
        return error_cell(shown)
    match cell.get(f"{_OFFICE}value-type"):
        case "float" | "percentage" | "currency":
            padded = shown.startswith("0") and shown.isdecimal()
            value = float(cell.get(f"{_OFFICE}value", ""))
            return number_cell(value, "0" * len(shown) * padded)
        case "date":
            moment = cell.get(f"{_OFFICE}date-value", shown)
            return Date(moment.removesuffix("T00:00:00").replace("T", " "))
        case "time":
            return Date(shown)
        case "boolean":
            return cell.get(f"{_OFFICE}boolean-value", shown).upper()
        case None if f"{_TABLE}formula" in cell.attrib and cell.find(f"{_TEXT}p") is None:
            return NOT_CALCULATED
    return cell.get(f"{_OFFICE}string-value") or shown


def _pieces(node: Element) -> Iterator[str]:
    """The text of a paragraph, in which runs of spaces, tabs and line breaks are elements."""
    yield node.text or ""
    for child in node:
        if child.tag == f"{_TEXT}s":
            spaces = int(child.get(f"{_TEXT}c", 1))
            require_at_most(spaces, MAX_CELL_CHARACTERS, "characters in a cell")
            yield " " * spaces
        else:
            yield {f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}.get(child.tag, "")
            yield from _pieces(child)
        yield child.tail or ""
