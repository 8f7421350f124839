"""A probability distribution over an automaton's paths that meets the demand on average.

A path's weight is exp(its kinds' preferences - its cost / temperature): the Lagrangian bound with
a soft minimum. Unlike the bound's multipliers, the preferences that meet the demand are unique,
and the paths drawn show how far the mix of the remaining cars can stray at each position.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.bounds.automaton import Automaton
from rcsp_sat.model.instance import Instance
from rcsp_sat.native.kernel import Kernel

_SAMPLES = 300
_MOST_STEPS = 25
_draw_paths = Kernel("search.kernels.draws.draw_paths")


class Ensemble:
    """`costs` is [position, pattern] and `ending` [last state], in units of a typical window."""

    def __init__(
        self,
        instance: Instance,
        automaton: Automaton,
        costs: NDArray[np.float64],
        ending: NDArray[np.float64],
        rng: np.random.Generator,
    ) -> None:
        self.automaton, self.costs, self.ending = automaton, costs, ending
        self.demand = demand = automaton.demand(instance)[0]
        self._arcs = automaton.arcs(instance, 0)
        self.temperature = np.inf
        self.preferences = np.log(demand / demand.sum())
        self.to_go = np.ones((len(costs) + 1, len(automaton.successor)))
        self.remaining = np.zeros((len(costs) + 1, _SAMPLES, len(demand)), dtype=np.int16)
        self._rng = rng

    def fit(self, temperature: float, tolerance: float, stopped: Callable[[], bool]) -> None:
        """Newton's method, from the fit at the last temperature, with sampled derivatives.

        It ends when the mean misses the demand by less than `tolerance` squared deviations.
        """
        if self.temperature < np.inf:
            natural = np.log(self.demand / self.demand.sum())
            self.preferences += (self.preferences - natural) * (self.temperature / temperature - 1)
        self.temperature = temperature
        for steps_left in range(_MOST_STEPS, -1, -1):
            self._draw()
            shortfall = self.demand - self.remaining[0].mean(axis=0)
            step = self.precision(0) @ shortfall
            distance = float(shortfall @ step)
            if distance < tolerance or not steps_left or stopped():
                return
            self.preferences += step * min(1, 4 / np.sqrt(distance), 1.5 / np.abs(step).max())

    def precision(self, position: int) -> NDArray[np.float64]:
        """The inverse covariance of the cars of each kind that the paths build from there on."""
        covariance = np.atleast_2d(np.cov(self.remaining[position].T))
        return np.linalg.inv(covariance + 0.1 * np.eye(len(self.demand)))

    def _draw(self) -> None:
        cars = len(self.costs)
        chances = np.exp(np.maximum(-self.costs / self.temperature, -100))
        liking = np.exp(np.maximum(self.preferences - self.preferences.max(), -100))
        luck, drawn = self._rng.random((_SAMPLES, cars)), np.empty((_SAMPLES, cars), dtype=np.int64)
        sums, dearer = np.empty(len(liking)), self.ending - self.ending.min()
        self.to_go[-1] = np.exp(np.maximum(-dearer / self.temperature, -100))
        _draw_paths(self._arcs, chances, liking, self.to_go, luck, _SAMPLES, drawn, sums)
        paths = np.arange(_SAMPLES)
        for position in reversed(range(cars)):
            self.remaining[position] = self.remaining[position + 1]
            self.remaining[position, paths, drawn[:, position]] += 1
