"""A probability distribution over an automaton's paths that meets the demand on average.

A path's weight is exp(its kinds' multipliers - its cost / temperature): the Lagrangian bound with
a soft minimum. Unlike the bound's, the multipliers that meet the demand are then unique, and the
paths drawn show how much the mix of the remaining cars varies at each position.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.bounds.automaton import Automaton
from rcsp_sat.bounds.group import Group
from rcsp_sat.runtime.native.kernel import Kernel

_SAMPLES = 300
_MOST_STEPS = 25
_draw_paths = Kernel("search.beam.path_sampling.draw_paths")


class PathDistribution:
    """`costs` is [row, pattern, width], in units of the cheapest window.

    `ending` is what the windows behind an open end cost after each last state.
    """

    def __init__(self, automaton: Automaton, group: Group, rng: np.random.Generator) -> None:
        instance, blank = group.instance, group.alphabet.size - 1
        self.automaton, self.row = automaton, group.row[: instance.cars]
        self.demand = demand = group.alphabet.demand(instance.demand)
        self.costs = automaton.exact_costs(group.prices) / group.prices[group.prices > 0].min()
        self.ending = np.zeros(automaton.states)
        for row in group.row[instance.cars :][::-1]:
            later = self.ending[automaton.successor[:, blank]]
            self.ending = self.costs[row, automaton.pattern, blank] + later
        self._arcs = replace(automaton.arcs(group, slice(instance.cars)), symbols=len(demand))
        self.temperature = np.inf
        self.multipliers = np.log(demand / demand.sum())
        self.to_go = np.ones((instance.cars + 1, automaton.states))
        self.remaining = np.zeros((instance.cars + 1, _SAMPLES, len(demand)), dtype=np.int16)
        self._rng = rng

    def fit(self, temperature: float, tolerance: float, stopped: Callable[[], bool]) -> None:
        """Newton's method, from the fit at the last temperature, with sampled derivatives.

        It ends when the mean misses the demand by less than `tolerance` squared deviations.
        """
        if self.temperature < np.inf:
            unbiased = np.log(self.demand / self.demand.sum())
            self.multipliers += (self.multipliers - unbiased) * (self.temperature / temperature - 1)
        self.temperature = temperature
        for steps_left in range(_MOST_STEPS, -1, -1):
            self._draw()
            shortfall = self.demand - self.remaining[0].mean(axis=0)
            step = self.precision(0) @ shortfall
            distance = float(shortfall @ step)
            if distance < tolerance or not steps_left or stopped():
                return
            self.multipliers += step * min(1, 4 / np.sqrt(distance), 1.5 / np.abs(step).max())

    def precision(self, position: int) -> NDArray[np.float64]:
        """The inverse covariance of the cars of each kind that the paths build from there on."""
        covariance = np.atleast_2d(np.cov(self.remaining[position].T))
        return np.linalg.inv(covariance + 0.1 * np.eye(len(self.demand)))

    def _draw(self) -> None:
        cars = len(self.row)
        by_arc = np.exp(np.maximum(-self.costs / self.temperature, -100))
        by_kind = np.exp(np.maximum(self.multipliers - self.multipliers.max(), -100))
        uniforms, drawn = self._rng.random((_SAMPLES, cars)), np.empty((_SAMPLES, cars), np.int64)
        sums, extra = np.empty(len(by_kind)), self.ending - self.ending.min()
        self.to_go[-1] = np.exp(np.maximum(-extra / self.temperature, -100))
        _draw_paths(self._arcs, by_arc, by_kind, self.to_go, uniforms, _SAMPLES, drawn, sums)
        paths = np.arange(_SAMPLES)
        for position in reversed(range(cars)):
            self.remaining[position] = self.remaining[position + 1]
            self.remaining[position, paths, drawn[:, position]] += 1
