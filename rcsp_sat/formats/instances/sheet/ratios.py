"""Ratios that stand apart from the headers: in a row of the table, or on a sheet of their own."""

import itertools
from collections.abc import Iterable

from rcsp_sat.formats.instances.sheet.hints import Ratio
from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.names import folded, from_cell, says_total
from rcsp_sat.formats.tables.sheet import Date, Row, Sheet
from rcsp_sat.formats.tables.values import as_number, looks_like_date
from rcsp_sat.model.errors import InputError


def ratio_rows(
    header: Row, rows: list[Row], marked: list[int]
) -> tuple[dict[int, str | Ratio], list[Row]]:
    """The ratios by column, and the rows that state them: one row of `1/3`, or one each of p and q.

    `marked` are the columns of marks. A ratio that a spreadsheet turned into a date stays a cell.
    """
    for row in rows:
        cells = {at: row[at] for at in marked if row[at]}
        if cells and all(words.lone_ratio(it) or looks_like_date(it) for it in cells.values()):
            return {at: words.lone_ratio(it) or it for at, it in cells.items()}, [row]
    if any(map(words.split_any_ratio, header.cells)):
        return {}, []
    for first, second in itertools.pairwise(rows):
        pairs = {at: _pair(first[at], second[at]) for at in marked if first[at] or second[at]}
        # A car and the totals below it would fill other columns too.
        is_bare = all(len(set(it.filled) - set(pairs)) <= 1 for it in (first, second))
        is_total = any(map(says_total, [*first.cells, *second.cells]))
        are_ratios = all(it and 0 < it[0] < it[1] for it in pairs.values())
        if pairs and is_bare and are_ratios and not is_total:
            return {at: it for at, it in pairs.items() if it}, [first, second]
    return {}, []


class ListedRatios:
    """The ratios that the other sheets of a workbook give; `sources` names those that gave one."""

    def __init__(self, sheets: Iterable[Sheet]) -> None:
        self._sheets = list(sheets)
        self.sources: set[str] = set()

    def find(self, name: str) -> Ratio | None:
        found: dict[Ratio, str] = {}
        for sheet in self._sheets:
            for ratio in _stated_for(folded(name), sheet):
                found.setdefault(ratio, sheet.name)
        if len(found) > 1:
            both = " and ".join(f"{p}/{q} on sheet {it!r}" for (p, q), it in found.items())
            raise InputError(f"the ratio of {name!r:.60} is given as {both}; keep one")
        self.sources.update(found.values())
        return next(iter(found), None)


def _stated_for(name: str, sheet: Sheet) -> Iterable[Ratio]:
    """In a header such as `sunroof (1/3)`, or in the cells beside or below the bare name."""
    try:
        head = sheet.head
    except InputError:
        return  # a sheet that cannot be read gives no ratio
    for number, row in enumerate(head):
        for at in row.filled:
            if (ratio := words.split_any_ratio(row[at])) and folded(from_cell(ratio[0])) == name:
                yield ratio[1:]
            elif folded(row[at]) == name:
                beside = [row[it] for it in row.filled if it > at]
                below = [it[at] for it in head[number + 1 : number + 4] if it[at]]
                if stated := _in_cells(beside) or _in_cells(below):
                    yield stated


def _in_cells(cells: list[str]) -> Ratio | None:
    """One ratio, or two numbers that can only be p and q; words beside them are descriptions."""
    if any(isinstance(cell, Date) for cell in cells):
        return None
    if ratios := [ratio for cell in cells if (ratio := words.lone_ratio(cell))]:
        return ratios[0] if len(ratios) == 1 else None
    numbers = [cell for cell in cells if as_number(cell) is not None]
    pair = _pair(*numbers) if len(numbers) == 2 else None
    return pair if pair and min(pair) > 0 and max(pair) > 1 else None


def _pair(first: str, second: str) -> Ratio | None:
    p, q = as_number(first), as_number(second)
    if p is None or q is None or not all(0 <= it < 10**9 and it % 1 == 0 for it in (p, q)):
        return None
    return int(p), int(q)
