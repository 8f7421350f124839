"""Step 2: which columns are options, and their ratios.

A ratio comes from a flag, from the header, from a row of the table, or from another sheet.
"""

import itertools
from collections.abc import Iterable

from rcsp_sat.formats.instances.sheet import hints as roles
from rcsp_sat.formats.instances.sheet.columns import OPTION, Columns
from rcsp_sat.formats.instances.sheet.evidence import Column, is_total
from rcsp_sat.formats.instances.sheet.hints import Hints, Ratio, column_flags, ratio_flags
from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.names import folded, from_cell, is_literal, says_total
from rcsp_sat.formats.tables.sheet import Date, Row, Sheet
from rcsp_sat.formats.tables.values import as_number, is_mark, looks_like_date
from rcsp_sat.model.entities import Option
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.limits import require_size
from rcsp_sat.text import listing

OPTION_EXAMPLE = "an option's header ends in its ratio, as in `sunroof (1/3)`"

_FIRST_YEAR = 1900
_SAMPLE = 100  # rows
_NEAR = 3  # rows at either end of the table, where ratios may stand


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


def assign_options(
    columns: Columns, above: list[Row], below: list[Row], hints: Hints, listed: ListedRatios
) -> list[Row]:
    """Give the options their role, and return the rows that only state ratios."""
    near = [*below[:_NEAR], *above[-_NEAR:], *below[_NEAR:][-_NEAR:]]
    body = [row for row in below if not is_total(row)]
    marked = [it.at for it in columns.unassigned(body[:_SAMPLE]) if _is_mostly_marks(it)]
    in_rows, stating = _ratio_rows(columns.header, near, marked)
    unhinted = [at for at in in_rows if not hints.ratio(columns.header[at])]
    candidates = columns.unassigned([row for row in body if row not in stating])
    for column in candidates:
        title, in_row = column.header, in_rows.get(column.at)
        own = None if is_literal(title) else words.split_any_ratio(title)
        name = from_cell(own[0] if own else title)
        if ratio := hints.ratio(title):
            columns.stated.add(column.at)
        elif isinstance(in_row, str):
            raise stating[0].fault(
                column.at,
                f"the spreadsheet turned this ratio into the date {in_row}; type it again after "
                f"a ', or add {ratio_flags(columns.header[at] for at in unhinted)}",
            )
        elif in_row:
            ratio = in_row
            if own and own[1:] != in_row:
                raise columns.unsure(
                    column.at,
                    f"{title!r:.60} has another ratio in {stating[0].address(column.at)}",
                    the_first=ratio_flags([title], "{}/{}".format(*own[1:])),
                    the_second=ratio_flags([title], "{}/{}".format(*in_row)),
                )
        elif own:
            ratio = own[1:] if _is_option(columns, column, own[1:], candidates) else None
        elif column.at in marked or not column.filled:
            ratio = None if words.plain(title) in words.FLEET | words.TYPE else listed.find(title)
        if ratio:
            columns.assign(column.at, OPTION)
            columns.options[column.at] = Option(name, *ratio)
    if len(stating) == 2:  # bare numbers, which might have been meant as counts
        ratios = listing(f"{it.name} {it.p}/{it.q}" for it in columns.options.values())
        columns.notices.append(f"{stating[0].place} and the next are read as ratios: {ratios}")
    require_size(options=len(columns.options))
    columns.distinct_names(list(columns.options), "option")
    return stating


def refuse_marks(columns: Columns, marked: list[int], otherwise: str) -> InputError:
    """For columns of marks that have no ratio. `otherwise` is the role of one that is no option."""
    header, first = columns.header, columns.header[marked[0]]
    if looks_like_date(first) and not first[0].isalpha():
        cause = f"the header {first!r} looks like a ratio that the spreadsheet turned into a date"
    elif len(marked) == 1:
        cause = f"{first!r:.60} holds only yes-or-no marks but has no ratio"
    else:
        cause = f"{listing(header[at] for at in marked)} hold yes-or-no marks but have no ratio"
    return header.fault(
        marked[0],
        f"{cause}; {OPTION_EXAMPLE}. Or add {ratio_flags(header[at] for at in marked)}, "
        "for at most P in any Q cars; for one that is no option, add "
        + column_flags([first], otherwise),
    )


def _is_mostly_marks(column: Column) -> bool:
    marks = [cell for cell in column.cells if is_mark(cell)]
    return any(marks) and len(column.cells) - len(marks) <= min(_NEAR, len(marks))


def _is_option(columns: Columns, column: Column, ratio: Ratio, candidates: list[Column]) -> bool:
    """Whether a header's two numbers are a ratio, and not part of a plan's name, as a date is."""
    is_usual = words.split_ratio(column.header) is not None
    is_date = ratio[0] > ratio[1] or ratio[1] >= _FIRST_YEAR
    counts = sum(number > 1 for number in column.numbers)
    if is_usual and column.header.endswith((")", "]", "\uff09")):
        return counts < 2 or not is_date
    others = [it for it in candidates if it is not column and not it.is_headed_as_types]
    plans = [it for it in others if it.is_whole and not _may_be_option(it)]
    adds_up = any(it.total == column.total for it in plans)
    if counts:
        # One such number among marks is a slip, which reading the marks will point at.
        return counts == 1 and is_usual and not (is_date or adds_up)
    if column.filled and not any(map(is_mark, column.filled)):
        return False
    if not column.is_whole or (not adds_up and any(it.may_be_demands for it in plans)):
        return True
    if not is_usual:  # such as `Scenario 1 of 3`, where the options spell their ratios otherwise
        return not any(words.split_ratio(it.header) for it in others)
    if adds_up and _has_names(candidates):
        raise columns.unsure(
            column.at,
            f"{column.header!r:.60} could be an option, or a plan with a date: it adds up as one",
            a_plan=columns.flag(column.at, roles.PLAN),
            an_option=ratio_flags([column.header], "{}/{}".format(*ratio)),
        )
    return True


def _may_be_option(column: Column) -> bool:
    return max(column.numbers) <= 1 and words.split_any_ratio(column.header) is not None


def _has_names(candidates: list[Column]) -> bool:
    """Whether the rows are types. In an order list, marks add up alike only by chance."""
    return any(it.is_headed_as_types and it.is_unique for it in candidates)


def _ratio_rows(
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
