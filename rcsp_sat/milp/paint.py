"""Paint in the MILP: a flag for each position's colour, the batch limit and the colour changes."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from rcsp_sat.milp.matrix import Indices, Matrix
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.paint_shop import NO_COLOUR


def add_colours(
    matrix: Matrix, instance: Instance, placed: Indices, colours: NDArray[np.integer]
) -> Indices:
    """[plan, colour, position], from the columns `placed[plan, kind, position]` of these colours.

    With them come the rows `r_batch`, by plan, colour and the position at which a run would end.
    """
    shop = instance.paint_shop
    labels = [range(1, n + 1) for n in (*shop.demand.shape, instance.cars)]

    def painted(solution: MultiSequence) -> NDArray[np.bool_]:
        return shop.of_type[solution.assignment][:, None] == np.arange(len(shop.names))[:, None]

    has = matrix.add_columns("colour", labels, painted)
    rows = matrix.add_rows("r_colour", labels, "=", 0)
    matrix.add_terms(rows, has)
    matrix.add_terms(rows[:, colours], placed, -1)

    can_end = shop.can_overrun[..., None] & (np.arange(instance.cars) >= shop.limit)
    rows = matrix.add_rows("r_batch", labels, "<=", shop.limit, can_end)
    if shop.binds:
        runs = sliding_window_view(has[shop.can_overrun], shop.limit + 1, axis=1)
        matrix.add_terms(rows[shop.can_overrun][:, shop.limit :, None], runs)
    return has


def add_changes(matrix: Matrix, instance: Instance, has: Indices) -> Indices:
    """[plan, position]: 1 where a batch of some colour begins, unless it is the line's first."""
    shop = instance.paint_shop
    plans, colours, cycles = labels = [range(1, n + 1) for n in has.shape]
    has_car_before = (np.arange(instance.cars) > 0) | (shop.before != NO_COLOUR)
    changes = matrix.add_columns(
        "repaint", [plans, cycles], lambda it: shop.changes(it.assignment), where=has_car_before
    )
    was_before = np.zeros((len(colours), len(cycles)), dtype=np.int64)
    was_before[:, 0] = np.arange(len(colours)) == shop.before
    rows = matrix.add_rows("r_repaint", labels, "<=", was_before, has_car_before)
    matrix.add_terms(rows, has)
    matrix.add_terms(rows[..., 1:], has[..., :-1], -1)
    matrix.add_terms(rows, changes[:, None], -1)
    return changes
