"""Order books that no plan foresaw, and what filling many of them shows."""

import math
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.entities import VehicleType
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.metrics import plain_number
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import Objective
from rcsp_sat.model.portable_random import PortableRandom
from rcsp_sat.model.result import StopReason

_REDRAWN = 3  # one order in so many


@dataclass(frozen=True)
class FilledBook:
    """`value` is the objective's. `status` is `optimal` where no filling has a lower one."""

    demand: dict[str, int]
    violations: int
    value: float
    status: str


@dataclass(frozen=True, repr=False)
class FillSample:
    """Order books drawn around the plans, each filled, beside the planned books by plan name."""

    instance: Instance
    objective: str
    seed: int
    samples: tuple[FilledBook, ...]
    planned: dict[str, FilledBook]
    notices: tuple[str, ...] = ()
    stop_reason: StopReason | None = None

    @property
    def summary(self) -> dict[str, dict[str, float]]:
        """The spread of the violations, for `samples` and for `planned`."""
        groups = {"samples": self.samples, "planned": self.planned.values()}
        return {name: _spread([it.violations for it in books]) for name, books in groups.items()}

    def __repr__(self) -> str:
        return f"FillSample(instance={self.instance.name!r}, summary={self.summary})"


def planned_books(solution: MultiSequence, objective: Objective) -> dict[str, FilledBook]:
    """Each plan as the solution fills it. Nothing is proved of one plan alone."""
    instance, books = solution.instance, {}
    fleets = np.flatnonzero(instance.is_fleet).tolist()
    costs = objective.costs(instance)
    changes = instance.paint_shop.changes(solution.assignment).sum(axis=1).tolist()
    for at, plan in enumerate(instance.plans):
        own = solution.overloads[at]
        demand = {instance.types[kind].name: int(instance.demand[at, kind]) for kind in fleets}
        count = costs.total(own, at) + costs.change * changes[at]
        value = plain_number(count * objective.unit(instance))
        books[plan] = FilledBook(demand, int(np.count_nonzero(own)), value, "feasible")
    return books


def draw_books(
    plans: NDArray[np.int64], fixed: NDArray[np.int64], count: int, seed: int
) -> Iterator[NDArray[np.int64]]:
    """Each book's cars by fleet type, given `plans[plan, fleet type]` and the `fixed` cars.

    A book starts from the orders of a random plan. Each is replaced, with a chance of one in
    three, by a random order of a random plan. The fixed cars are in every book.
    """
    random, fleets = PortableRandom(seed), np.arange(len(fixed))
    orders = [np.repeat(fleets, np.maximum(demand - fixed, 0)).tolist() for demand in plans]
    pool, slots = [kind for plan in orders for kind in plan], int(plans[0].sum() - fixed.sum())
    for _ in range(count):
        book = fixed.copy()
        # A plan that lacks some of the fixed cars has as many other orders too many.
        for kind in random.shuffled(orders[random.between(0, len(orders) - 1)])[:slots]:
            is_redrawn = random.between(1, _REDRAWN) == 1
            book[pool[random.between(0, len(pool) - 1)] if is_redrawn else kind] += 1
        yield book


def _spread(violations: list[int]) -> dict[str, float]:
    return {
        "min": min(violations),
        "median": statistics.median(violations),
        "mean": round(statistics.fmean(violations), 2),
        "p90": sorted(violations)[math.ceil(0.9 * len(violations)) - 1],
        "max": max(violations),
    }


def types_with(instance: Instance, demand: NDArray[np.int64]) -> tuple[VehicleType, ...]:
    """The instance's types, with the fleets' demands taken from other plans, [plan, type]."""
    return tuple(
        replace(vehicle, demand=tuple(cars)) if vehicle.is_fleet else vehicle
        for vehicle, cars in zip(instance.types, demand.T.tolist(), strict=True)
    )


def excerpt(instance: Instance, plans: Sequence[int]) -> Instance:
    """The instance with only those of its plans."""
    names = tuple(instance.plans[plan] for plan in plans)
    return replace(
        instance,
        plans=names,
        types=types_with(instance, instance.demand[list(plans)]),
        costs=tuple(rule for rule in instance.costs if rule.plan in (None, *names)),
        frozen=tuple(row for row in instance.frozen if row[0] in names),
    )
