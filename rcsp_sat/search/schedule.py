"""The temperatures of a round, set from the instance and from how well it can be solved."""

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.search.energy import Energy

STEPS = 200


def temperatures(energy: Energy, cars: int, warmth: float) -> NDArray[np.float64]:
    """[step]: the temperature for moves in all plans at once, and the one for moves in one plan.

    A misplaced regular car violates in every plan, so the line melts at a temperature that grows
    with their number. A crowded line then freezes soon, while a loose one stays fluid until even a
    single violation is refused. A long line has more places for heat to do harm, and is kept
    cooler. A `warmth` of 1 starts from the melting point, and 0 stays at the coldest.
    """
    plans, levels, chill = energy.plans, energy.levels, min(1, (300 / cars) ** 0.25)
    hot = 0.19 * chill * plans ** (0.85 + 0.25 * energy.crowding)
    cold = 0.09 * chill * plans ** (0.35 + 0.35 * energy.crowding)
    grid = np.geomspace(hot * levels[-1], cold * levels[0], 20 * STEPS)
    level = levels[np.searchsorted(cold * levels, grid * 1.001) - 1]
    # Where costs lie far apart, the temperatures between them decide nothing.
    useful = np.flatnonzero(grid <= hot * level * 1.001)
    last = len(useful) - 1
    steps = useful[np.linspace((1 - warmth) * last, last, STEPS).astype(int)]
    cooling = grid[steps]
    cooling[-STEPS // 25 :] = 0.07 * chill * levels[0]
    in_one_plan = np.maximum(
        cooling / plans**0.75, np.minimum(cooling, 0.12 * chill * level[steps])
    )
    return np.stack([cooling, in_one_plan], axis=1)
