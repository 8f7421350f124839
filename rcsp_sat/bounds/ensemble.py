"""A probability distribution over an automaton's paths that meets the demand on average.

A path's weight is exp(its kinds' preferences - its cost / temperature): the Lagrangian bound with
a soft minimum. Unlike the bound's multipliers, the preferences that meet the demand are unique,
and the paths drawn show how far the mix of the remaining cars can stray at each position.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.bounds.automaton import Automaton
from rcsp_sat.bounds.paths import compiled

_SAMPLES = 400
_MOST_STEPS = 25


@compiled
def _add_up_paths(
    successor: NDArray[np.uint32],
    pattern: NDArray[np.uint32],
    chances: NDArray[np.float64],
    liking: NDArray[np.float64],
    to_go: NDArray[np.float64],
) -> None:
    """`to_go[t, state]`: the weight of all paths from there to the end, up to a factor for each t."""
    for position in range(len(chances) - 1, -1, -1):
        row, now, later, largest = chances[position], to_go[position], to_go[position + 1], 1e-300
        for state in range(len(successor)):
            total = 0.0
            for kind in range(len(liking)):
                total += liking[kind] * row[pattern[state, kind]] * later[successor[state, kind]]
            now[state] = total
            largest = max(largest, total)
        for state in range(len(successor)):
            now[state] = now[state] / largest + 1e-150


class Ensemble:
    """`costs` is [position, pattern], in units of a typical window."""

    def __init__(
        self,
        automaton: Automaton,
        costs: NDArray[np.float64],
        demand: NDArray[np.int64],
        rng: np.random.Generator,
    ) -> None:
        self.automaton, self.costs, self.demand = automaton, costs, demand
        self.temperature = np.inf
        self.preferences = np.log(demand / demand.sum())
        self.to_go = np.ones((len(costs) + 1, len(automaton.successor)))
        self.remaining = np.zeros((len(costs) + 1, _SAMPLES, len(demand)), dtype=np.int16)
        self._rng = rng

    def fit(self, temperature: float, stopped: Callable[[], bool]) -> None:
        """Newton's method, from the fit at the last temperature, with sampled derivatives."""
        if self.temperature < np.inf:
            natural = np.log(self.demand / self.demand.sum())
            self.preferences += (self.preferences - natural) * (self.temperature / temperature - 1)
        self.temperature = temperature
        for steps_left in range(_MOST_STEPS, -1, -1):
            self._draw()
            shortfall = self.demand - self.remaining[0].mean(axis=0)
            step = self.precision(0) @ shortfall
            distance = float(shortfall @ step)
            if distance < 1 or not steps_left or stopped():
                return
            self.preferences += step * min(1, 3 / np.sqrt(distance), 1.5 / np.abs(step).max())

    def precision(self, position: int) -> NDArray[np.float64]:
        """The inverse covariance of the cars of each kind that the paths build from there on."""
        covariance = np.atleast_2d(np.cov(self.remaining[position].T))
        return np.linalg.inv(covariance + 0.1 * np.eye(len(self.demand)))

    def _draw(self) -> None:
        successor, pattern = self.automaton.successor, self.automaton.pattern
        chances = np.exp(np.maximum(-self.costs / self.temperature, -200))
        liking = np.exp(np.maximum(self.preferences - self.preferences.max(), -100))
        _add_up_paths(successor, pattern, chances, liking, self.to_go)
        state, paths = np.zeros(_SAMPLES, dtype=np.intp), np.arange(_SAMPLES)
        for position, row in enumerate(chances):
            weights = liking * row[pattern[state]] * self.to_go[position + 1][successor[state]]
            ends = weights.cumsum(axis=1)
            kind = (ends < self._rng.random((_SAMPLES, 1)) * ends[:, -1:]).sum(axis=1)
            state = successor[state, kind]
            self.remaining[position] = 0
            self.remaining[position, paths, kind] = 1
        np.cumsum(self.remaining[::-1], axis=0, out=self.remaining[::-1])
