"""The acceptance rule, and the cooling schedule of a round.

The temperatures follow from the instance. The form of each formula has its reason beside it, and
the numbers were fitted by trial; `tools/search_tuning.py` measures what each is worth.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.objectives import MOVES
from rcsp_sat.runtime.native.arguments import Record
from rcsp_sat.search.anneal.energy import Energy

STEPS = 200

# Temperatures for one plan, in violations. At t, one more violation is taken once in e^(1/t) tries.
_HOT = 0.19  # once in 190: enough for cars to move far, without losing the line's order
_COLD = 0.09  # once in 67,000: below this, little changes any more
_QUENCH = 0.07  # once in 1.6 million, for any number of plans: the last step only descends
_FLEET_SWAP = 0.12  # once in 4,200: fleet swaps stay this warm while the other moves are warmer
_QUENCH_STEPS = 16

# A misplaced regular car violates in every plan, so temperatures grow as a power of the plans. A
# power of 1 would suit plans that are all alike, and 0 plans that have nothing in common. A loose
# line keeps changing until even one plan's violation is rejected; a tight one adds to the power.
_HOT_POWER, _HOT_TIGHT_POWER = 0.9, 0.25
_COLD_POWER, _COLD_TIGHT_POWER = 0.5, 0.55

# A long line has more places for heat to do harm, and fewer moves for each, so it is kept cooler.
# Targeted moves make up for that.
_LONG_LINE, _LONG_LINE_POWER = 300, 0.25

_REPLAN = 2.0  # so much warmer, since the price of the moves keeps the line's order

_GRID = 20 * STEPS  # fine enough to leave STEPS temperatures after the useless ones are dropped
_ROUNDING = 1.001  # keeps the grid's two ends within their own levels


def temperatures(energy: Energy, cars: int, reheat: float) -> NDArray[np.float64]:
    """[step]: the temperature for moves in all plans at once, and the one for moves in one plan.

    A `reheat` of 1 starts from the hottest, and 0 stays at the coldest.
    """
    plans, levels, tightness = energy.plans, energy.levels, energy.tightness
    scale = 1 if energy.tiers else min(1, (_LONG_LINE / cars) ** _LONG_LINE_POWER)
    hot = _HOT * scale * plans ** (_HOT_POWER + _HOT_TIGHT_POWER * tightness)
    cold = _COLD * scale * plans ** (_COLD_POWER + _COLD_TIGHT_POWER * tightness)
    if MOVES in energy.objectives:
        hot, cold = hot * _REPLAN, cold * _REPLAN
    grid = np.geomspace(hot * levels[-1], cold * levels[0], _GRID)
    level = levels[np.searchsorted(cold * levels, grid * _ROUNDING) - 1]
    # Where costs lie far apart, the temperatures between them decide nothing.
    useful = np.flatnonzero(grid <= hot * level * _ROUNDING)
    last = len(useful) - 1
    steps = useful[np.linspace((1 - reheat) * last, last, STEPS).astype(int)]
    cooling = grid[steps]
    quenched = _QUENCH * scale * levels[0]
    cooling[-_QUENCH_STEPS:] = np.geomspace(cooling[-1], quenched, _QUENCH_STEPS)
    least = np.minimum(cooling, _FLEET_SWAP * scale * level[steps])
    in_one_plan = np.maximum(cooling / plans, least)  # such a move harms only one plan
    return np.stack([cooling, in_one_plan], axis=1)


@dataclass(frozen=True, eq=False)
class Acceptance(Record):
    """Metropolis's rule, in units of the lanes' weights. `kernels.anneal` has its two stages."""

    temperature: float
    plan_temperature: float  # for moves within one plan
    window_share: float  # how much the lanes' energy counts in the second stage
    margin: float  # the first stage passes up to margin * (old energy + threshold) + slack
    slack: float
    change: float  # a colour change, beside the lanes
