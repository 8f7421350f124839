"""The paper's model, stated as well as we can for a general solver.

Windows add up one binary per position and option, in place of the differences of running totals.
Each option's total is stated, though the demands imply it. An option that no fleet has is modelled
once for all plans, and one that cannot be overloaded is left out.
"""

from dataclasses import dataclass

import numpy as np

from rcsp_sat.engines.protocol import Task
from rcsp_sat.model.multisequence import Assignment


@dataclass(frozen=True)
class Equation:
    """The binaries in `terms` add up to `total`, or to the binary `defines` if there is one."""

    terms: list[int]
    total: int = 0
    defines: int | None = None


@dataclass(frozen=True)
class Window:
    """At most `limit` of `terms` are true unless `violated` is, which costs `weight`.

    `most` is the number that can be true at all, which gives the tightest big M.
    """

    terms: list[int]
    limit: int
    most: int
    violated: int
    weight: int


class PeerModel:
    """Binaries numbered from 0 to `size`, for `violations` or `cost`."""

    def __init__(self, task: Task) -> None:
        instance = self.instance = task.instance
        if instance.conditions:
            raise ValueError("the peers' model is the paper's, of an isolated shift")
        self.size = 0
        self.equations: list[Equation] = []
        self.windows: list[Window] = []
        plans, options, cars = instance.shape
        self.placed = np.empty((plans, len(instance.types), cars), dtype=np.int64)
        for kind, fleet in enumerate(instance.is_fleet):
            for group in self._groups(fleet):
                self.placed[group, kind] = row = self._binaries(cars)
                self.equations.append(Equation(row, int(instance.demand[group[0], kind])))
        for group in self._groups(instance.is_fleet.any()):
            self.equations += [Equation(terms, 1) for terms in self.placed[group[0]].T.tolist()]
        costs = task.objective.costs(instance)
        weights = np.array(costs.weights, dtype=object)[costs.index]
        for option in range(options):
            for group in self._groups((instance.needs[:, option] & instance.is_fleet).any()):
                if instance.can_overload[group[0], option]:
                    self._add_option(group[0], option, weights[group, option].sum(axis=0).tolist())

    def decode(self, values: list[float]) -> Assignment:
        return np.asarray(values)[self.placed].argmax(axis=1).astype(np.int32)

    def _groups(self, differs_by_plan: bool) -> list[list[int]]:
        plans = list(range(len(self.instance.plans)))
        return [[plan] for plan in plans] if differs_by_plan else [plans]

    def _binaries(self, count: int) -> list[int]:
        self.size += count
        return list(range(self.size - count, self.size))

    def _add_option(self, plan: int, option: int, weights: list[int]) -> None:
        instance = self.instance
        p, q = int(instance.p[option]), int(instance.q[option])
        demand = int(instance.option_demand[plan, option])
        has = self._binaries(instance.cars)
        carriers = self.placed[plan, instance.needs[:, option]].T.tolist()
        self.equations += [Equation(row, defines=it) for row, it in zip(carriers, has, strict=True)]
        self.equations.append(Equation(has, demand))
        for end in range(q, instance.cars + 1):
            if weight := weights[end - 1]:
                [violated] = self._binaries(1)
                self.windows.append(Window(has[end - q : end], p, min(q, demand), violated, weight))
