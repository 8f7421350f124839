"""A first valid multi-sequence where the greedy has none, or the proof that there is none."""

import math
import time
from dataclasses import dataclass, field, replace

import numpy as np

from rcsp_sat.engines.conflicts import conflict
from rcsp_sat.engines.milp import load_model
from rcsp_sat.engines.protocol import Found, Link
from rcsp_sat.engines.rc2 import SAT_SOLVERS
from rcsp_sat.maxsat.encoding.formula import build
from rcsp_sat.maxsat.encoding.recipe import Recipe, load_recipe
from rcsp_sat.maxsat.solvers.core_guided import minimise
from rcsp_sat.milp.feasibility import FeasibilityModel
from rcsp_sat.model.errors import InfeasibleError, SolverError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment, MultiSequence
from rcsp_sat.search.construct.greedy import greedy

_SECONDS_A_TRY = 1.0  # to see whether a conflict is still there without some conditions


@dataclass(frozen=True)
class FeasibilityJob:
    """A job for a child process, which is killed if it takes too long."""

    instance: Instance
    recipe: Recipe = field(default_factory=load_recipe)

    def __call__(self, link: Link) -> None:
        instance, limits = self.instance, self.instance.count_limits
        solver = None if limits.are_impossible else _Solver(instance)
        if solver and not solver.is_impossible():
            found = solver.solution()
            fault = instance.fault(found)
            link.send(Found(self._by_maxsat(fault) if fault else found))
            return
        if solver is None or limits:
            # Where the batch limit is at fault by itself, the message can name its colours.
            solver = _Solver(replace(instance, quotas=(), max_drift=None, max_advance=None))
            if not (instance.paint_shop.binds and solver.is_impossible(_SECONDS_A_TRY)):
                raise conflict(instance, self.recipe, _is_impossible)
        where = "wherever the fleet slots, pins and ranges let the cars stand"
        raise instance.paint_shop.refusal(solver.blamed_colours(), where)

    def _by_maxsat(self, fault: str) -> Assignment:
        """For a condition that has clauses in the formula, but no rows in the small model."""
        found: list[MultiSequence] = []
        formula = build(self.instance, [], {}, self.recipe)
        if not minimise(
            formula,
            SAT_SOLVERS[0],
            lambda bound: None,
            lambda model: found.append(formula.placement.decode(model)),
            any_model_first=False,
        ):
            raise InfeasibleError(f"the conditions cannot all be met; in one attempt, {fault}")
        return found[-1].assignment


class _Solver:
    """HiGHS on the model of the hard conditions."""

    def __init__(self, instance: Instance) -> None:
        import highspy

        self._shop, self._model = instance.paint_shop, FeasibilityModel(instance)
        self._statuses = highspy.HighsModelStatus
        self._highs = load_model(highspy, self._model.matrix, np.zeros(self._model.matrix.width))

    def is_impossible(self, seconds: float = math.inf) -> bool:
        """Whether that is proved in the time."""
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + seconds)
        self._highs.run()
        proved = self._statuses.kInfeasible, self._statuses.kUnboundedOrInfeasible
        return self._highs.getModelStatus() in proved

    def solution(self) -> Assignment:
        if (status := self._highs.getModelStatus()) != self._statuses.kOptimal:
            raise SolverError(f"HiGHS failed: {self._highs.modelStatusToString(status)}")
        return self._model.decode(np.array(self._highs.getSolution().col_value))

    def blamed_colours(self) -> list[int]:
        """Those whose batch limits are enough for the conflict."""
        blamed = []
        for colour in np.flatnonzero(self._shop.can_overrun.any(axis=0)).tolist():
            self._set_limit(colour, np.inf)
            if not self.is_impossible(_SECONDS_A_TRY):
                self._set_limit(colour, self._shop.limit)
                blamed.append(colour)
        return blamed

    def _set_limit(self, colour: int, limit: float) -> None:
        for row in self._model.limit_rows(colour).tolist():
            self._highs.changeRowBounds(row, -np.inf, limit)


def _is_impossible(instance: Instance) -> bool:
    if instance.count_limits.are_impossible:
        return True
    is_met = not instance.fault(greedy(instance, deadline=time.monotonic()))
    return not is_met and _Solver(instance).is_impossible(_SECONDS_A_TRY)
