"""The neighbourhoods of `lns`: which cars a step sets free, how many, and the adaptive choice."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.conditions.drift import drifts
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import Objective

Numbers = NDArray[np.float64]
_FIRST_SIZE, _LEAST_SIZE = 12.0, 3.0
_GROWTH, _SHRINKAGE = 1.08, 0.9
_DECAY = 0.9  # how much of a neighbourhood's gains and work outlast its next step
_LEAST_SHARE = 0.15  # of the work that it would get if all gained alike


@dataclass(frozen=True)
class Centre:
    """A cell that adds to the objective's count, around which a step frees cars."""

    solution: MultiSequence
    plan: int
    position: int
    rng: np.random.Generator

    @classmethod
    def drawn(cls, solution: MultiSequence, goal: Objective, rng: np.random.Generator) -> Self:
        instance, cells = solution.instance, solution.assignment
        if goal.counts_windows or goal.measure == "colour_changes":
            costs = goal.costs(instance)
            is_paid = np.array([weight > 0 for weight in costs.weights])[costs.index]
            windows = np.argwhere((solution.overloads > 0) & is_paid)
            changes = np.argwhere(instance.paint_shop.changes(cells) & bool(costs.change))
            if len(changes) and rng.integers(len(changes) + len(windows)) < len(changes):
                plan, position = rng.choice(changes)
                return cls(solution, plan, position, rng)
            if len(windows):
                plan, option, end = rng.choice(windows)
                within = end - rng.integers(instance.q[option])
                return cls(solution, plan, min(max(0, within), instance.cars - 1), rng)
        differs = cells != rng.choice(cells)
        if goal.measure == "moves":
            differs = np.tile(np.arange(instance.cars) >= instance.domains.frozen, (len(cells), 1))
            differs[:, [at for _, at in instance.published_order.kept(cells[0])]] = False
        if goal.measure == "drift":
            differs = drifts(instance, cells).max(axis=0) == solution.drift
        plan, position = rng.choice(np.argwhere(differs | ~differs.any()))
        return cls(solution, plan, position, rng)

    def noise(self) -> Numbers:
        return self.rng.random(self.solution.instance.cars)


Distance = Callable[[Centre], Numbers]
"""[position]: how far it is from the centre."""


def _segments(count: int, centre: Centre) -> Numbers:
    """One around the centre, and the others anywhere."""
    cars = centre.solution.instance.cars
    middles = np.array([centre.position, *centre.rng.integers(cars, size=count - 1)])
    return np.abs(np.arange(cars) - middles[:, None]).min(axis=0) + centre.noise()


def _scattered(centre: Centre) -> Numbers:
    return centre.noise() * (np.arange(centre.solution.instance.cars) != centre.position)


def _similar(centre: Centre) -> Numbers:
    """Cars that differ in few options can trade places without breaking much."""
    needs = centre.solution.instance.needs[centre.solution.assignment[centre.plan]]
    return (needs != needs[centre.position]).sum(axis=1) + 1.5 * _scattered(centre)


def _nearby(centre: Centre) -> Numbers:
    return _segments(1, centre) * centre.noise()


@dataclass
class Neighbourhood:
    """It frees the `size` positions of least `distance`, among those of its `cars`.

    The size follows what the solver can finish within its budget.
    """

    distance: Distance
    cars: Literal["all", "regular", "fleet"] = "all"  # the fleet of the centre's plan alone
    size: float = _FIRST_SIZE
    virtual_time: float = 0.0  # its work divided by its share; the one with the least goes next
    gains: float = 1.0
    work: float = 1.0

    def free(self, centre: Centre) -> NDArray[np.bool_]:
        """[plan, position]"""
        solution = centre.solution
        movable = ~solution.instance.domains.is_fixed
        if self.cars != "all":
            movable &= solution.fleet_slots == (self.cars == "fleet")
        candidates = np.flatnonzero(movable)
        self.size = min(self.size, max(_LEAST_SIZE, len(candidates)))
        chosen = candidates[np.argsort(self.distance(centre)[candidates])[: round(self.size)]]
        free = np.zeros(solution.assignment.shape, dtype=np.bool_)
        free[centre.plan if self.cars == "fleet" else slice(None), chosen] = True
        return free


class NeighbourhoodSelector:
    """Shares the work among the neighbourhoods, by what each has gained of late."""

    def __init__(self, solution: MultiSequence) -> None:
        segments = (partial(_segments, count) for count in (1, 2, 4))
        distances: list[Distance] = [*segments, _scattered, _similar]
        self._all = [Neighbourhood(distance) for distance in distances]
        if len(solution.assignment) > 1 and solution.fleet_slots.any():
            regular = [Neighbourhood(distance, "regular") for distance in distances[1:]]
            self._all = [Neighbourhood(_nearby, "fleet", 2 * _FIRST_SIZE), *self._all, *regular]

    def next(self) -> Neighbourhood:
        return min(self._all, key=lambda it: it.virtual_time)

    def record(self, used: Neighbourhood, was_easy: bool, has_gained: bool, work: float) -> None:
        used.size = max(_LEAST_SIZE, used.size * (_GROWTH if was_easy else _SHRINKAGE))
        used.gains = _DECAY * used.gains + has_gained
        used.work = _DECAY * used.work + work
        tried = [it.gains / it.work for it in self._all if it.virtual_time or it is used]
        mean_rate = max(float(np.mean(tried)), 1e-12)
        used.virtual_time += work / (_LEAST_SHARE + used.gains / used.work / mean_rate)
