"""Which cars a step of the improving search sets free, and how many."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import Objective

Numbers = NDArray[np.float64]
_FIRST_SIZE, _LEAST_SIZE = 12.0, 3.0
_GROWTH, _SHRINKAGE = 1.08, 0.9
_MEMORY = 0.9  # how much of a kind's record outlasts its next step
_LEAST_SHARE = 0.15  # of the work that it would get if all kinds gained alike


@dataclass(frozen=True)
class Focus:
    """A cell that adds to the objective's count."""

    solution: MultiSequence
    plan: int
    position: int
    rng: np.random.Generator

    @classmethod
    def drawn(cls, solution: MultiSequence, goal: Objective, rng: np.random.Generator) -> "Focus":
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
        differs = cells != (rng.choice(cells) if goal.reference is None else goal.reference)
        plan, position = rng.choice(np.argwhere(differs | ~differs.any()))
        return cls(solution, plan, position, rng)

    def noise(self) -> Numbers:
        return self.rng.random(self.solution.instance.cars)


Shape = Callable[[Focus], Numbers]
"""[position]: how remote it is from the focus."""


def _stretches(count: int, focus: Focus) -> Numbers:
    """One around the focus, and the others anywhere."""
    cars = focus.solution.instance.cars
    centres = np.array([focus.position, *focus.rng.integers(cars, size=count - 1)])
    return np.abs(np.arange(cars) - centres[:, None]).min(axis=0) + focus.noise()


def _scattered(focus: Focus) -> Numbers:
    return focus.noise() * (np.arange(focus.solution.instance.cars) != focus.position)


def _alike(focus: Focus) -> Numbers:
    """Cars that differ in few options can trade places without breaking much."""
    needs = focus.solution.instance.needs[focus.solution.assignment[focus.plan]]
    return (needs != needs[focus.position]).sum(axis=1) + 1.5 * _scattered(focus)


def _nearby(focus: Focus) -> Numbers:
    return _stretches(1, focus) * focus.noise()


@dataclass
class Kind:
    """It frees the `size` positions that are least `remote`, among those of its `cars`.

    The size follows what the solver can settle within its budget.
    """

    remote: Shape
    cars: Literal["all", "regular", "fleet"] = "all"  # the fleet of the focus's plan alone
    size: float = _FIRST_SIZE
    waited: float = 0.0  # the kind that is furthest behind its share of the work goes next
    gains: float = 1.0
    work: float = 1.0

    def free(self, focus: Focus) -> NDArray[np.bool_]:
        """[plan, position]"""
        solution = focus.solution
        movable = ~solution.instance.domains.is_fixed
        if self.cars != "all":
            movable &= solution.fleet_slots == (self.cars == "fleet")
        candidates = np.flatnonzero(movable)
        self.size = min(self.size, max(_LEAST_SIZE, len(candidates)))
        chosen = candidates[np.argsort(self.remote(focus)[candidates])[: round(self.size)]]
        free = np.zeros(solution.assignment.shape, dtype=np.bool_)
        free[focus.plan if self.cars == "fleet" else slice(None), chosen] = True
        return free


class Kinds:
    """Shares the work among the kinds of neighbourhood, by what each has gained of late."""

    def __init__(self, solution: MultiSequence) -> None:
        shapes: list[Shape] = [*(partial(_stretches, n) for n in (1, 2, 4)), _scattered, _alike]
        self._kinds = [Kind(shape) for shape in shapes]
        if len(solution.assignment) > 1 and solution.fleet_slots.any():
            regular = [Kind(shape, "regular") for shape in shapes[1:]]
            self._kinds = [Kind(_nearby, "fleet", 2 * _FIRST_SIZE), *self._kinds, *regular]

    def next(self) -> Kind:
        return min(self._kinds, key=lambda kind: kind.waited)

    def record(self, kind: Kind, was_easy: bool, has_gained: bool, work: float) -> None:
        kind.size = max(_LEAST_SIZE, kind.size * (_GROWTH if was_easy else _SHRINKAGE))
        kind.gains = _MEMORY * kind.gains + has_gained
        kind.work = _MEMORY * kind.work + work
        tried = [it.gains / it.work for it in self._kinds if it.waited or it is kind]
        mean_rate = max(float(np.mean(tried)), 1e-12)
        kind.waited += work / (_LEAST_SHARE + kind.gains / kind.work / mean_rate)
