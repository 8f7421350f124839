"""A cost taken apart by price: how many of each thing it pays for, and how few there could be."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from rcsp_sat.model.certificate import PAINT, LowerBound
from rcsp_sat.model.multisequence import MultiSequence

_MOST_LEVELS = 8  # more prices are a scale, and no levels


@dataclass(frozen=True)
class CostLevel:
    """`counts` is `violations`, `excess` or `colour_changes`, and `cost` is the price of one.

    `lower_bound` holds for the count of every multi-sequence, whatever its other levels.
    """

    counts: str
    options: tuple[str, ...]
    cost: Fraction
    count: int
    lower_bound: int


def cost_levels(
    solution: MultiSequence, lower_bounds: Iterable[LowerBound]
) -> tuple[CostLevel, ...]:
    """Dearest first; none where there is only one price. `lower_bounds` are those of the cost."""
    instance, costs = solution.instance, solution.instance.window_costs
    if len(set(costs.weights)) > 2 + _MOST_LEVELS:
        return ()
    weights = sorted(set(costs.weights))
    rank = np.array([weights.index(it) for it in costs.weights], dtype=np.int8)[costs.index]
    priced = [(rank == at) & instance.line.is_window for at in range(len(weights))]
    lanes = [{(e, j) for e, j in np.argwhere(it.any(axis=2)).tolist()} for it in priced]
    lower_bounds, levels = list(lower_bounds), []

    def least(own: set[tuple[int, int]], weight: int) -> int:
        return sum(it.amount // weight for it in lower_bounds if it.lanes and it.lanes <= own)

    for at, weight in enumerate(weights):
        if weight and lanes[at]:
            # A bound on windows of several prices says nothing of one of them.
            alone = lanes[at].difference(*lanes[:at], *lanes[at + 1 :])
            options = tuple(instance.options[it].name for it in sorted({j for _, j in lanes[at]}))
            count = int(costs.charged(solution.overloads)[priced[at]].sum(dtype=np.int64))
            kind = "excess" if costs.per_car else "violations"
            levels.append(
                CostLevel(kind, options, weight * costs.unit, count, least(alone, weight))
            )
    if costs.change:
        bound = least({(plan, PAINT) for plan in range(len(instance.plans))}, costs.change)
        price = costs.change * costs.unit
        levels.append(CostLevel("colour_changes", (), price, solution.colour_changes, bound))
    levels.sort(key=lambda it: -it.cost)
    return tuple(levels) if 1 < len(levels) <= _MOST_LEVELS else ()
