"""Costs per car in one plan, stated by the gaps between the cars that have an option.

On a line with previous cars and an open end, the cars beyond the limit of a ratio p/q add up to
this: take each car with the option and the pth such car after it, and count by how much less than
q they stand apart. So each side of a column (see `sequence_state`) stores the distances to the
nearest p cars with each option, in a *lane* each. A joint pairs the ith on its left with the
(p + 1 - i)th on its right: one subtraction for all options, however long their windows are.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import Objective
from rcsp_sat.model.tiers import Tier, tiers_of
from rcsp_sat.runtime.native.arguments import WIDTH, Doubles, Ints, Longs, Record, Shorts, aligned
from rcsp_sat.search.anneal.sequence_state import SequenceState, needs_by_type

_MOST_SPAN = 8000  # all lanes' q together, so that a move's delta fits at the heaviest weight
_MOST_BLOCKS = 8

# The vectors of one block in `GapState.tables`. The distances have two orders within an option:
# nearest first (RISING), for the left of a joint, and nearest last (FALLING), for its right.
RISING, FALLING = range(2)  # all ones, but for the lane of each option's nearest car
SPAN = 2  # q, at which a distance stops growing
WEIGHT = 3
DELTA = 4  # what the last move that was evaluated adds to each lane
TABLE = 5


@dataclass(frozen=True, eq=False)
class GapState(Record):
    tables: Shorts  # [block, TABLE] vectors
    needs: Shorts  # [block, column] vectors: all ones where the car needs the option
    distances: Shorts  # [block, side, 2] vectors, from the side's own car as 1
    reach: Longs  # [block]: the segment that no window with a p above 1 can reach across
    costs: Doubles  # [block, lane]: the count's true weights
    values: Doubles  # CURRENT and BEST, as in a row of `ObjectiveState.values`
    best_order: Ints
    blocks: int
    change: float  # the true weight of a colour change
    has_own_paint_tier: bool  # so that colour changes alone may reject a move


def suits_gaps(
    instance: Instance, objective: Objective, tiers: Sequence[Tier] | None = None
) -> bool:
    """Whether the objective has this form. A caller that has its `tiers` may pass them."""
    is_on_a_line = instance.previous is not None and instance.open_end
    if len(instance.plans) > 1 or not is_on_a_line or not objective.costs(instance).per_car:
        return False
    tiers = tiers_of(instance, objective) if tiers is None else tiers
    options = [option for tier in tiers for option in tier.options]
    p, q = instance.p[options], instance.q[options]
    fits = p.max(initial=0) <= WIDTH and p.sum() <= WIDTH * _MOST_BLOCKS and p @ q <= _MOST_SPAN
    return bool(tiers and fits)


def build_gap_state(
    instance: Instance, state: SequenceState, tiers: Sequence[Tier], weights: NDArray[np.int64]
) -> GapState:
    """The kernel fills in the distances. `weights[option]` is the energy of one car too many."""
    costs = {option: weight for tier in tiers for option, weight in tier.options.items()}
    lanes: list[tuple[int, int]] = []
    for option in sorted(costs, key=lambda at: -costs[at]):
        width = int(instance.p[option])
        if len(lanes) % WIDTH + width > WIDTH:
            lanes += [(-1, 0)] * (-len(lanes) % WIDTH)
        lanes += [(option, nth) for nth in range(width)]
    lanes += [(-1, 0)] * (-len(lanes) % WIDTH if lanes else WIDTH)
    options, nths = np.array(lanes, dtype=np.int64).reshape(-1, WIDTH, 2).transpose(2, 0, 1)
    is_used = options >= 0
    p, q = instance.p[options] * is_used, instance.q[options] * is_used

    tables = aligned((len(options), TABLE, WIDTH), np.int16)
    tables[:, RISING], tables[:, FALLING] = -1 * (nths > 0), -1 * (nths < p - 1)
    tables[:, SPAN], tables[:, WEIGHT] = q, weights[options] * is_used
    needs = aligned((len(options), state.cars + 1, WIDTH), np.int16)
    by_column = needs_by_type(instance)[state.types[:, 0]]
    needs[:, :-1] = -1 * (by_column[:, options] & is_used).swapaxes(0, 1)
    distances = aligned((len(options), 2 * (state.cars + 1), 2, WIDTH), np.int16)
    distances[:, :-2], distances[:, -2:] = -1, q[:, None, None]  # none is known, but at the ends
    return GapState(
        tables=tables,
        needs=needs,
        distances=distances,
        reach=np.where(p > 1, q - 1, 0).max(axis=1),
        costs=np.array([costs.get(option, 0) for option in options.ravel().tolist()], np.float64),
        values=np.zeros((1, 2)),
        best_order=state.order.copy(),
        blocks=len(options),
        change=float(sum(tier.change for tier in tiers)),
        has_own_paint_tier=not any(tier.change and tier.options for tier in tiers),
    )
