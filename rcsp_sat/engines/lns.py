"""Large neighbourhood search as an engine. With RC2 beside it, it makes `--engine maxsat`."""

import time
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from rcsp_sat.engines.protocol import Bounded, Found, Link, Task
from rcsp_sat.maxsat.encoding.recipe import Recipe
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES, Caps, Objective
from rcsp_sat.model.order_books import excerpt

if TYPE_CHECKING:
    from rcsp_sat.maxsat.solvers.lns import NeighbourhoodSearch

_WARM_UP_SHARE = 0.4  # of the time, at most
_SECONDS_A_CAR = 0.12  # with less, the plans that follow a warm-up are not mended in time
_WARM_UP_PATIENCE = 200  # steps without a gain
_SAT_SOLVER = "minisat22"  # the quickest to start, and so on small formulas


@dataclass(frozen=True)
class LnsEngine:
    """Lowers the value from above. It proves an optimum only where it can free the whole line.

    One that `warms_up` works on a few plans first, which pays from a start as poor as the greedy.
    """

    recipe: Recipe
    sat_solver: str | None = None
    warms_up: bool = True

    name = "maxsat"
    interruptible = True

    def run(self, task: Task, link: Link) -> None:
        _LnsRun(self, task, link).run()


class _LnsRun:
    def __init__(self, engine: LnsEngine, task: Task, link: Link) -> None:
        self._engine, self._task, self._link = engine, task, link
        self._ends = time.monotonic() + task.seconds
        self._rng = np.random.default_rng(task.seed)
        assert task.start is not None
        self._best = MultiSequence(task.instance, task.start)

    def run(self) -> None:
        task, link, start = self._task, self._link, self._best
        has_time = task.seconds >= _SECONDS_A_CAR * task.instance.cars
        # The plans that follow a warm-up could break a batch limit or a quota.
        is_constrained = task.caps or task.instance.paint_shop.binds or task.instance.count_limits
        may_warm_up = task.objective.counts_windows and not is_constrained
        if self._engine.warms_up and has_time and may_warm_up:
            start = self._warmed_up(start)
        search = self._search(start, task.objective, task.caps)
        while not self._is_over():
            for assignment in link.received():
                shared = MultiSequence(task.instance, assignment)
                if self._rank(shared) < self._rank(self._best):
                    search.solution = self._best = shared
            if search.step(self._is_over):
                self._offer(search.solution)
            if search.proved:
                self._offer(search.solution)
                count = task.objective.count(search.solution)
                link.send(Bounded(count if search.proved == "optimal" else None))
                return

    def _warmed_up(self, solution: MultiSequence) -> MultiSequence:
        from rcsp_sat.maxsat.solvers.warm_up import extend_to_all_plans, plan_subsets

        instance, total = self._task.instance, OBJECTIVES[self._task.objective.measure]
        ends = time.monotonic() + self._task.seconds * _WARM_UP_SHARE
        for plans in plan_subsets(instance):
            few = MultiSequence(excerpt(instance, plans), solution.assignment[plans])
            search = self._search(few, total, {})
            while (
                total.count(search.solution)
                and search.idle_steps < _WARM_UP_PATIENCE
                and not (search.proved or time.monotonic() > ends or self._is_over())
            ):
                if search.step(self._is_over):
                    rows = search.solution.assignment
                    solution = MultiSequence(instance, extend_to_all_plans(instance, plans, rows))
                    self._offer(solution)
        return solution

    def _search(
        self, start: MultiSequence, objective: Objective, caps: Caps
    ) -> "NeighbourhoodSearch":
        from rcsp_sat.maxsat.solvers.lns import NeighbourhoodSearch

        recipe, sat_solver = self._engine.recipe, self._engine.sat_solver or _SAT_SOLVER
        return NeighbourhoodSearch(start, objective, caps, recipe, sat_solver, self._rng)

    def _rank(self, solution: MultiSequence) -> tuple[int, int]:
        beyond = sum(max(0, it.count(solution) - cap) for it, cap in self._task.caps.items())
        return beyond, self._task.objective.count(solution)

    def _offer(self, solution: MultiSequence) -> None:
        if self._rank(solution) <= self._rank(self._best):
            self._best = solution
            self._link.send(Found(solution.assignment))

    def _is_over(self) -> bool:
        return (
            self._link.stopped()
            or time.monotonic() >= self._ends
            or self._rank(self._best) <= (0, self._task.lower_bound)
        )
