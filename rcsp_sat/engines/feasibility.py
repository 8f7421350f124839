"""A first valid multi-sequence where the greedy has none, or the proof that there is none."""

from dataclasses import dataclass, field

import numpy as np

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

_SECONDS_A_COLOUR = 1.0  # to see whether the limit still cannot be met without one colour's


@dataclass(frozen=True)
class FeasibilityJob:
    """A job for a child process, which is killed if it takes too long."""

    instance: Instance
    recipe: Recipe = field(default_factory=load_recipe)

    def __call__(self, link: Link) -> None:
        import highspy

        shop, model = self.instance.paint_shop, FeasibilityModel(self.instance)
        statuses = highspy.HighsModelStatus
        highs = load_model(highspy, model.matrix, np.zeros(model.matrix.width))

        def is_impossible() -> bool:
            highs.run()
            return highs.getModelStatus() in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible)

        def set_limit(colour: int, limit: float) -> None:
            for row in model.limit_rows(colour).tolist():
                highs.changeRowBounds(row, -np.inf, limit)

        if not is_impossible():
            if (status := highs.getModelStatus()) != statuses.kOptimal:
                raise SolverError(f"HiGHS failed: {highs.modelStatusToString(status)}")
            found = model.decode(np.array(highs.getSolution().col_value))
            fault = self.instance.fault(found)
            link.send(Found(self._by_maxsat(fault) if fault else found))
            return

        blamed = []
        for colour in np.flatnonzero(shop.can_overrun.any(axis=0)).tolist():
            highs.setOptionValue("time_limit", highs.getRunTime() + _SECONDS_A_COLOUR)
            set_limit(colour, np.inf)
            if not is_impossible():
                set_limit(colour, shop.limit)
                blamed.append(colour)
        raise shop.refusal(blamed, "wherever the fleet slots, pins and ranges let the cars stand")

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
