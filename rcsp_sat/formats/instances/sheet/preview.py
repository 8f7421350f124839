"""What the columns of a sheet hold, for a user who has yet to say how to read them."""

from collections import Counter
from dataclasses import dataclass
from functools import partial

from rcsp_sat.formats import strict_json
from rcsp_sat.formats.instances.sheet.evidence import Column
from rcsp_sat.formats.instances.sheet.hints import CODES, Hints
from rcsp_sat.formats.instances.sheet.step1_header import OVER_CODES, find_instance_table
from rcsp_sat.formats.output import PathLike
from rcsp_sat.formats.source import read_bytes
from rcsp_sat.formats.tables.codes import CodeLists
from rcsp_sat.formats.tables.finding import best_tables, find_tables, sheet_content, shown_tables
from rcsp_sat.formats.tables.sheet import Table
from rcsp_sat.model.errors import InputError

_EXAMPLES, _MOST_VALUES, _MOST_CODES = 3, 40, 500


@dataclass(frozen=True)
class ColumnPreview:
    """`values` and `codes` are the commonest, with their rows. Mostly different values are none."""

    header: str
    examples: list[str]
    holds_marks: bool
    values: list[tuple[str, int]]
    codes: list[tuple[str, int]]


def preview_columns(path: PathLike, hints: Hints) -> list[ColumnPreview]:
    """One for each header, as flags name columns by that. None where there is no table."""
    found: dict[str, ColumnPreview] = {}
    try:
        for table in _tables(path, hints):
            rows, _ = table.below("too many rows")
            for at in table.header.filled:
                column = Column(at, str(table.header[at]), [row[at] for row in rows])
                found.setdefault(column.header, _preview(column, hints))
    except InputError:  # reading the file says what is wrong
        return []
    return list(found.values())


def fits_headers(path: PathLike, hints: Hints) -> bool:
    """Whether the file is a sheet with every column that the hints name."""
    try:
        tables = _tables(path, hints)
        hints.require_met([table.header for table in tables])
    except InputError:
        return False
    return bool(tables)


def _tables(path: PathLike, hints: Hints) -> list[Table]:
    content = sheet_content(read_bytes(path))
    if isinstance(content, str) and strict_json.looks_like_json(content):
        return []
    tables = find_tables(content, partial(find_instance_table, hints=hints))
    likely = [it for it in shown_tables(tables) if it.score >= OVER_CODES] or best_tables(tables)
    return sorted(likely, key=lambda it: it.sheet.name != hints.name)


def _preview(column: Column, hints: Hints) -> ColumnPreview:
    values = Counter(map(str, column.cells))
    lists_codes = hints.role(column.header) == CODES or column.lists_codes
    return ColumnPreview(
        column.header,
        [it for it in values if it][:_EXAMPLES],
        column.holds_marks,
        values.most_common() if len(values) <= _MOST_VALUES and column.repeats else [],
        CodeLists(column.filled).counts.most_common(_MOST_CODES) if lists_codes else [],
    )
