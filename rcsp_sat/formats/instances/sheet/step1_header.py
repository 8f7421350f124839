"""Step 1: the header row of an instance's table, and which way round the table lies."""

from functools import partial

from rcsp_sat.formats.instances.sheet.evidence import Column
from rcsp_sat.formats.instances.sheet.hints import CODES, Hints
from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.sheet import Row, Sheet, Table, Unreadable, find_table
from rcsp_sat.formats.tables.values import as_flag, as_number, is_mark

HEADER = "a header such as `type, sunroof (1/3), plan A` or `order, sunroof (1/3)`"

# The scores of a header. Any of them is enough to explain what is amiss.
WEAK, OVER_ORDERS, OVER_CODES, OVER_MARKS, WITH_RATIOS, COMPLETE = range(1, 7)

_SAMPLE = 30  # rows under a header
_MOST_OTHER_CELLS = 3  # ratios and totals among them


def find_instance_table(sheet: Sheet, hints: Hints) -> Table | None:
    score = partial(_score, hints)
    table = find_table(sheet, score)
    if table and table.score >= WITH_RATIOS:
        return table
    starts = [[row[at] for at in row.filled[:2]] for row in sheet.head]
    ratios_down = sum(any(map(words.lone_ratio, cells)) for cells in starts)
    if not ratios_down and not any(_names_option(it, hints) for cells in starts for it in cells):
        return table
    turned = find_table(sheet.turned(), score)
    # Marks look alike both ways round, but a column of ratios is a sign of its own.
    to_beat = table.score - (ratios_down > 1) if table else WEAK
    return turned if turned and turned.score > max(to_beat, WEAK * (ratios_down > 1)) else table


def _score(hints: Hints, row: Row, below: list[Row]) -> int:
    if row.heads_conditions:
        return WEAK  # so that a sheet with nothing else is not passed over in silence
    filled = row.filled
    if len(filled) < 2:
        return 0
    has_type = any(words.plain(row[at]) in words.TYPE for at in filled)
    # Ratios with no names, in a row with no `type`, are a second header line and not the header.
    if has_type and any(words.split_ratio(row[at]) for at in filled):
        return COMPLETE
    below = [it for it in below[:_SAMPLE] if it.cells != row.cells]
    options = [at for at in filled if _names_option(row[at], hints)]
    if any(_heads_marks(at, below) for at in options) or _has_rules(row, hints):
        return COMPLETE if has_type else WITH_RATIOS
    titles = [at for at in filled if _is_title(row[at])]
    if any(_heads_marks(at, below) for at in titles) and 2 * len(titles) > len(filled):
        return OVER_MARKS
    if len(titles) == len(filled) and len(below) > 1:
        cells = [Column(at, row[at], [it[at] for it in below]) for at in filled]
        if numbers := [it for it in cells if it.is_unique and it.is_code and not it.has_dates]:
            has_codes = any(it.lists_codes for it in cells if it is not numbers[0])
            return OVER_CODES if has_codes else OVER_ORDERS
    has_order = any(words.plain(row[at]) in words.ORDER for at in filled)
    return WEAK if has_type or has_order or (options and len(filled) > 2) else 0


def _has_rules(row: Row, hints: Hints) -> bool:
    return any(hints.role(row[at]) == CODES for at in row.filled) or bool(hints.rules_for(row))


def _names_option(cell: str, hints: Hints) -> bool:
    ratio = words.split_any_ratio(cell)
    return bool(hints.ratio(cell) or (ratio and ratio[0] != cell))


def _is_title(cell: str) -> bool:
    return as_flag(cell) is None and as_number(cell) is None and not words.lone_ratio(cell)


def _heads_marks(column: int, below: list[Row]) -> bool:
    cells = [row[column] for row in below if row[column]]
    others = [cell for cell in cells if not is_mark(cell)]
    if len(others) > _MOST_OTHER_CELLS or len(others) == len(cells):
        return False
    # Words right below would be the real header, under a title.
    first = cells[0]
    return (
        is_mark(first)
        or not _is_title(first)
        or isinstance(first, Unreadable)
        or first[0].isdigit()
    )
