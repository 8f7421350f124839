"""The model-improving search as an engine. With RC2 beside it, it makes `--engine maxsat`."""

import time
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from rcsp_sat.engines.protocol import Bounded, Found, Link, Task
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES, Caps, Objective
from rcsp_sat.model.order_books import excerpt
from rcsp_sat.sat.recipe import Recipe

if TYPE_CHECKING:
    from rcsp_sat.maxsat.improving import Improver

_REHEARSAL_SHARE = 0.4  # of the time, at most
_SECONDS_A_CAR = 0.12  # with less, the plans that follow a rehearsal are not mended in time
_REHEARSAL_PATIENCE = 200  # steps without a gain
_SAT_SOLVER = "minisat22"  # the quickest to start, and so on small formulas


@dataclass(frozen=True)
class ImprovingEngine:
    """Lowers the value from above. It proves an optimum only where it can free the whole line.

    One that `rehearses` works on a few plans first, which pays from a start as poor as the greedy.
    """

    recipe: Recipe
    sat_solver: str | None = None
    rehearses: bool = True

    name = "maxsat"
    interruptible = True

    def run(self, task: Task, link: Link) -> None:
        _Walk(self, task, link).run()


class _Walk:
    def __init__(self, engine: ImprovingEngine, task: Task, link: Link) -> None:
        self._engine, self._task, self._link = engine, task, link
        self._ends = time.monotonic() + task.seconds
        self._rng = np.random.default_rng(task.seed)
        assert task.start is not None
        self._best = MultiSequence(task.instance, task.start)

    def run(self) -> None:
        task, link, start = self._task, self._link, self._best
        has_time = task.seconds >= _SECONDS_A_CAR * task.instance.cars
        # The plans that follow a rehearsal could break a batch limit.
        may_rehearse = task.objective.counts_windows and not (task.caps or task.instance.shop.binds)
        if self._engine.rehearses and has_time and may_rehearse:
            start = self._rehearsed(start)
        improver = self._improver(start, task.objective, task.caps)
        while not self._is_over():
            for assignment in link.received():
                shared = MultiSequence(task.instance, assignment)
                if self._rank(shared) < self._rank(self._best):
                    improver.solution = self._best = shared
            if improver.step(self._is_over):
                self._offer(improver.solution)
            if improver.proved:
                self._offer(improver.solution)
                count = task.objective.count(improver.solution)
                link.send(Bounded(count if improver.proved == "optimal" else None))
                return

    def _rehearsed(self, solution: MultiSequence) -> MultiSequence:
        from rcsp_sat.maxsat.rehearsal import casts, followed

        instance, total = self._task.instance, OBJECTIVES[self._task.objective.measure]
        ends = time.monotonic() + self._task.seconds * _REHEARSAL_SHARE
        for plans in casts(instance):
            few = MultiSequence(excerpt(instance, plans), solution.assignment[plans])
            improver = self._improver(few, total, {})
            while (
                total.count(improver.solution)
                and improver.idle_steps < _REHEARSAL_PATIENCE
                and not (improver.proved or time.monotonic() > ends or self._is_over())
            ):
                if improver.step(self._is_over):
                    rows = improver.solution.assignment
                    solution = MultiSequence(instance, followed(instance, plans, rows))
                    self._offer(solution)
        return solution

    def _improver(self, start: MultiSequence, objective: Objective, caps: Caps) -> "Improver":
        from rcsp_sat.maxsat.improving import Improver

        sat_solver = self._engine.sat_solver or _SAT_SOLVER
        return Improver(start, objective, caps, self._engine.recipe, sat_solver, self._rng)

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
            or self._rank(self._best) <= (0, self._task.floor)
        )
