"""The temperatures of a round, set from the instance and from how well it can be solved.

The form of each formula has the reason given beside it. The numbers were fitted by trial, not
derived; `tools/search_tuning.py` measures what halving or doubling each one does.
"""

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.search.anneal.energy import Energy

STEPS = 200

# Temperatures for one plan, in violations. At t, one more violation is taken once in e^(1/t) tries.
_MELTING = 0.19  # once in 190: enough for cars to move far, without losing the line's order
_FREEZING = 0.09  # once in 67,000: below this, little changes any more
_SETTLING = 0.07  # once in 1.6 million, for any number of plans: the last step only descends
_TRADING = 0.12  # once in 4,200: trades in one plan stay this warm while the whole line is warmer
_SETTLING_STEPS = 16

# A misplaced regular car violates in every plan, so temperatures grow as a power of the plans. A
# power of 1 would suit plans that are all alike, and 0 plans that have nothing in common. A loose
# line stays fluid until even one plan's violation is refused; crowding adds up to the second term.
_MELTING_POWER, _MELTING_CROWDED = 0.85, 0.25
_FREEZING_POWER, _FREEZING_CROWDED = 0.5, 0.45
_TRADING_POWER = 0.75  # takes most of that growth out again, as a trade harms only its own plan

# A long line has more places for heat to do harm, and fewer moves for each, so it is kept cooler.
# Aimed moves make up for that.
_LONG_LINE, _CHILL_POWER = 300, 0.25

_GRID = 20 * STEPS  # fine enough to leave STEPS temperatures after the useless ones are dropped
_ROUNDING = 1.001  # keeps the grid's two ends within their own levels


def temperatures(energy: Energy, cars: int, warmth: float) -> NDArray[np.float64]:
    """[step]: the temperature for moves in all plans at once, and the one for moves in one plan.

    A `warmth` of 1 starts from the melting point, and 0 stays at the coldest.
    """
    plans, levels, crowding = energy.plans, energy.levels, energy.crowding
    chill = 1 if energy.is_stepped else min(1, (_LONG_LINE / cars) ** _CHILL_POWER)
    hot = _MELTING * chill * plans ** (_MELTING_POWER + _MELTING_CROWDED * crowding)
    cold = _FREEZING * chill * plans ** (_FREEZING_POWER + _FREEZING_CROWDED * crowding)
    grid = np.geomspace(hot * levels[-1], cold * levels[0], _GRID)
    level = levels[np.searchsorted(cold * levels, grid * _ROUNDING) - 1]
    # Where costs lie far apart, the temperatures between them decide nothing.
    useful = np.flatnonzero(grid <= hot * level * _ROUNDING)
    last = len(useful) - 1
    steps = useful[np.linspace((1 - warmth) * last, last, STEPS).astype(int)]
    cooling = grid[steps]
    settled = _SETTLING * chill * levels[0]
    cooling[-_SETTLING_STEPS:] = np.geomspace(cooling[-1], settled, _SETTLING_STEPS)
    in_one_plan = np.maximum(
        cooling / plans**_TRADING_POWER, np.minimum(cooling, _TRADING * chill * level[steps])
    )
    return np.stack([cooling, in_one_plan], axis=1)
