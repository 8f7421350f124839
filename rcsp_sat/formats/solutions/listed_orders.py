"""A sequence made elsewhere as a bare list of order numbers, such as a Renault day's vehicles.

They stand on a line each, or all in a row; or in one column of a table, such as `rank;identifier`.
"""

import re
from collections.abc import Callable
from itertools import islice

from rcsp_sat.formats.solutions.solution_json import StoredSolution
from rcsp_sat.formats.source import split_lines
from rcsp_sat.formats.tables.names import Names, from_cell
from rcsp_sat.formats.tables.sheet import Sheet
from rcsp_sat.model.errors import InputError, SequenceError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.limits import MAX_CARS
from rcsp_sat.text import counted, listing

_Rows = list[tuple[str, list[str]]]  # a row's place, and its cells
_SEPARATORS = r"[;,\t]", r"[;,\s]+"  # an order number may hold a space
_UNKNOWN = "(unknown)"  # the type of an order that the instance lacks
_MOST_COLUMNS = 8
_MOST_ROWS = 2 * MAX_CARS + 100  # the previous cars may be listed too


def parse(
    content: list[Sheet] | str, instance: Instance, *, headed: bool, strict: bool = True
) -> StoredSolution | None:
    """None unless some column is mostly the instance's orders. With `headed`, a header may lead.

    Unless `strict`, it may be out of date: it can lack orders, and have others.
    """
    if len(instance.plans) > 1 or len(instance.order_types) < instance.cars:
        return None
    orders = Names(instance.order_types)
    earlier = Names(car.type for car in instance.previous or () if car.type)

    def is_known(cell: str) -> bool:
        return bool(orders.find(cell) or earlier.find(cell))

    for rows in _readings(content):
        if headed and rows and not any(is_known(it) or it.isdigit() for it in rows[0][1]):
            rows = rows[1:]
        one_by_one = [(place, [cell]) for place, cells in rows for cell in cells if cell]
        for listed in (one_by_one, rows):
            column = _column_of(listed, orders, is_known) if listed else None
            if column is not None and (headed or any(map(is_known, listed[0][1]))):
                return _solution(listed, column, instance, orders, earlier, strict)
    return None


def _readings(content: list[Sheet] | str) -> list[_Rows]:
    if not isinstance(content, str):
        shown = [sheet for sheet in content if not sheet.hidden]
        rows = islice(shown[0].rows(), _MOST_ROWS) if len(shown) == 1 else ()
        return [[(row.place, list(row.cells)) for row in rows]]
    lines = islice(enumerate(split_lines(content), 1), _MOST_ROWS)
    bare = ((at, line.strip(" \t[];,")) for at, line in lines)
    kept = [(f"line {at}", line) for at, line in bare if line and not line.startswith("#")]
    return [
        [(at, [cell.strip(' "') for cell in re.split(separator, line)]) for at, line in kept]
        for separator in _SEPARATORS
    ]


def _column_of(rows: _Rows, orders: Names, is_known: Callable[[str], bool]) -> int | None:
    """The one with most different orders. A running number that may be one comes last."""
    scores = {}
    for at in range(min(_MOST_COLUMNS, len(rows[0][1]))):
        cells = [cells[at] for _, cells in rows if at < len(cells)]
        known = {cell for cell in cells if is_known(cell)}
        if 2 * len(known) > len(rows) and any(map(orders.find, known)):
            scores[at] = not _rises(cells), len(known)
    return max(scores, key=scores.__getitem__, default=None)


def _rises(cells: list[str]) -> bool:
    numbers = _numbers(cells)
    return bool(numbers) and numbers == sorted(numbers)


def _numbers(cells: list[str]) -> list[int]:
    return [int(it) for it in cells] if all(re.fullmatch("[0-9]{1,18}", it) for it in cells) else []


def _solution(
    rows: _Rows, column: int, instance: Instance, orders: Names, earlier: Names, strict: bool
) -> StoredSolution:
    places: dict[str, str] = {}
    skipped = 0
    for place, cells in rows:
        cell = cells[column] if column < len(cells) else ""
        order = orders.find(cell) or from_cell(cell)
        if order not in instance.order_types and not places and earlier.find(cell):
            skipped += 1
        elif order not in instance.order_types and (strict or not order):
            raise SequenceError(f"{place}: {cell!r:.60} is no order of this shift")
        elif order in places:
            raise SequenceError(f"{place}: the order {order!r:.60} is also in {places[order]}")
        else:
            places[order] = place
    if strict and (missing := [order for order in instance.order_types if order not in places]):
        raise SequenceError(f"the list lacks {counted(len(missing), 'order')}: {listing(missing)}")
    _require_ranks_in_order(rows[skipped:], column)
    notice = f"the first {counted(skipped, 'row')} hold previous cars, and are not scored"
    return StoredSolution(
        {instance.plans[0]: [instance.order_types.get(it, _UNKNOWN) for it in places]},
        orders=list(places),
        notices=(notice,) * bool(skipped),
    )


def _require_ranks_in_order(rows: _Rows, column: int) -> None:
    """Beside the numbers 1 to n in another order, it is open which order is meant."""
    ranks = _numbers([cells[1 - column] for _, cells in rows if len(cells) == 2])
    in_order = list(range(min(ranks, default=0), min(ranks, default=0) + len(rows)))
    if ranks != in_order and sorted(ranks) == in_order:
        at = next(at for at, rank in enumerate(ranks) if rank != in_order[at])
        raise InputError(
            f"{rows[at][0]}: rank {ranks[at]} is out of turn. To keep the order of the rows, "
            "delete the ranks; to keep the ranks, sort the rows by them"
        )
