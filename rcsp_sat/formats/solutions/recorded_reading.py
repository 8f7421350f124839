"""How a solution's instance was read: `reading` in JSON, and rows under a plan's table.

It must be read before the instance is, so nothing here looks at the solution itself.
"""

import contextlib
from itertools import dropwhile
from pathlib import Path
from typing import Any

from rcsp_sat.formats import strict_json
from rcsp_sat.formats.instances.sheet.hints import KEYWORDS, NO_HINTS, RECORD, Hints
from rcsp_sat.formats.output import PathLike
from rcsp_sat.formats.source import read_bytes
from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.conditions import READING
from rcsp_sat.formats.tables.finding import find_tables, sheet_content
from rcsp_sat.formats.tables.names import from_cell
from rcsp_sat.formats.tables.sheet import Row, find_table
from rcsp_sat.formats.tables.values import read_whole
from rcsp_sat.model.errors import InputError, naming
from rcsp_sat.model.json_values import as_object

_CELLS = {"name": 1, "rules": 1, "column": 2, "ratio": 3, "skip": 2}  # after a row's first word


def recorded_hints(path: PathLike) -> Hints:
    """None are found in a pipe, which can be read only once, or in a file that is no solution."""
    stated = None
    with contextlib.suppress(InputError, OSError, ValueError):  # its own reader will say why
        stated = _stated(path) if Path(path).is_file() else None
    if stated is None:
        return NO_HINTS
    with naming(path):
        keywords = _from_rows(stated) if isinstance(stated, tuple) else stated
        return Hints.of(RECORD, **as_object(keywords, '"reading"', (), KEYWORDS))


def reading_rows(keywords: dict[str, Any]) -> list[list[Any]]:
    """A ratio takes two cells, since a spreadsheet would make a date of 1/3."""
    hints = Hints.of(**keywords)
    rows: list[list[Any]] = [[key, keywords[key]] for key in ("name", "rules") if key in keywords]
    rows += [["column", *it] for it in hints.columns.items()]
    rows += [["ratio", name, *ratio] for name, ratio in hints.ratios.items()]
    rows += [["skip", header, it] for header, values in hints.skip.items() for it in values]
    return [[f"{READING} {word}", *cells] for word, *cells in rows]


def _stated(path: PathLike) -> Any:
    """The JSON value, or the rows."""
    content = sheet_content(read_bytes(path))
    if isinstance(content, str) and strict_json.looks_like_json(content):
        document = strict_json.loads(content, exact=False) if '"reading"' in content else {}
        return document.get("reading") if isinstance(document, dict) else None
    for part in [content] if isinstance(content, str) else ([it] for it in content):
        for table in find_tables(part, lambda sheet: find_table(sheet, _heads_all_plans)):
            below = dropwhile(lambda row: not row.heads_conditions, table.sheet.rows())
            return tuple(row for row in below if _word(row).startswith(f"{READING} "))
    return None


def _heads_all_plans(row: Row, below: list[Row]) -> int:
    return len({words.CYCLE, words.SLOT, words.OVERLOADS} & set(map(words.plain, row.cells))) > 1


def _word(row: Row) -> str:
    return words.plain(row[row.filled[0]])


def _from_rows(rows: tuple[Row, ...]) -> dict[str, Any]:
    keywords: dict[str, Any] = {"columns": {}, "ratios": {}, "skip": {}}
    for row in rows:
        word, (first, *others) = _word(row).removeprefix(f"{READING} "), row.filled
        cells = [from_cell(row.known(at)) for at in others]
        cells += [""] * (word == "skip" and len(cells) == 1)
        if len(cells) != _CELLS.get(word):
            raise row.fault(first, "this row says how the orders were read; restore or delete it")
        if word == "ratio":
            keywords["ratios"][cells[0]] = [read_whole(row, at, "a ratio") for at in others[1:]]
        elif word == "column":
            keywords["columns"][cells[0]] = cells[1]
        elif word == "skip":
            keywords["skip"].setdefault(cells[0], []).append(cells[1])
        else:
            keywords[word] = cells[0]
    return keywords
