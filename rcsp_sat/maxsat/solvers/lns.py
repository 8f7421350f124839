"""Large neighbourhood search: hold most cars where they are, and solve the formula of the rest.

On the whole formula, a limit on the cost takes a counter over thousands of windows, and a solver
gets nowhere. With most cells constant, the same encoder gives a formula that is solved in a few
hundred conflicts. The budget grows while nothing is gained, so in the end the whole line is free.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from pysat.solvers import Solver

from rcsp_sat.maxsat.encoding.cardinality.direct import DIRECT
from rcsp_sat.maxsat.encoding.formula import Formula, build_around
from rcsp_sat.maxsat.encoding.recipe import Recipe
from rcsp_sat.maxsat.solvers.budgeted import BudgetedSearch, Outcome
from rcsp_sat.maxsat.solvers.neighbourhoods import Centre, NeighbourhoodSelector
from rcsp_sat.maxsat.solvers.oracle import load
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES, Caps, Objective

_CONFLICTS, _CONFLICTS_FOR_PLANS, _CLAUSES = 1500, 300, 400_000  # for a step, at first
_PATIENCE = 100  # the steps without a gain that add as much again
# The work of a step is counted, not timed, so that a seed repeats its path.
_STEP_WORK, _CLAUSE_WORK = 200, 0.03  # in conflicts


class NeighbourhoodSearch:
    """Lowers the objective of `solution` within the caps; or first, what breaks a cap."""

    def __init__(
        self,
        solution: MultiSequence,
        objective: Objective,
        caps: Caps,
        recipe: Recipe,
        sat_solver: str,
        rng: np.random.Generator,
    ) -> None:
        self.solution = solution
        self.idle_steps = 0  # since the last gain
        self.proved: Literal["optimal", "infeasible"] | None = None
        self._objective, self._caps = objective, caps
        self._recipe = replace(recipe, symmetry_breaking=False)  # the held cars have broken it
        self._conflicts = _CONFLICTS
        if len(solution.assignment) > 1:
            # Many quick steps then gain more than a few thorough ones.
            self._conflicts = _CONFLICTS_FOR_PLANS
            self._recipe = Recipe(recipe.name, windows=DIRECT, demand=recipe.demand)
        self._sat_solver, self._rng = sat_solver, rng
        self._selector = NeighbourhoodSelector(solution)

    def step(self, stopped: Callable[[], bool]) -> bool:
        """Solve one neighbourhood, and return whether that gained. An equal model is taken too."""
        order, caps = self._next_goal()
        before = [objective.count(self.solution) for objective in order]
        neighbourhood = self._selector.next()
        free = neighbourhood.free(Centre.drawn(self.solution, order[0], self._rng))
        formula = build_around(self.solution, free, order, caps, self._recipe)
        known = sum(n * formula.multipliers[it] for it, n in zip(order, before, strict=True))
        effort = 1 + self.idle_steps / _PATIENCE
        outcome = self._search(formula, known, self._conflicts * effort, stopped)
        if outcome.model is not None:
            self.solution = formula.placement.decode(outcome.model)
        has_gained = [objective.count(self.solution) for objective in order] < before
        self.idle_steps = 0 if has_gained else self.idle_steps + 1
        work = _STEP_WORK + _CLAUSE_WORK * formula.clauses + outcome.conflicts
        was_easy = outcome.is_complete and formula.clauses < _CLAUSES * effort
        self._selector.record(neighbourhood, was_easy, has_gained, work)
        if outcome.is_complete and self._is_whole_line(free):
            self._conclude(order[0], caps)
        return has_gained

    def _conclude(self, goal: Objective, caps: Caps) -> None:
        """The goal is at its least within `caps`, which are the task's or looser ones."""
        if goal in self._caps and goal.count(self.solution) > self._caps[goal]:
            self.proved = "infeasible"
        elif goal == self._objective and self._caps.items() <= caps.items():
            self.proved = "optimal"

    def _next_goal(self) -> tuple[list[Objective], Caps]:
        """What the next step minimises, and the caps that the present solution lets it keep."""
        counts = {objective: objective.count(self.solution) for objective in self._caps}
        caps = {objective: max(cap, counts[objective]) for objective, cap in self._caps.items()}
        goal = next((it for it in caps if caps[it] > self._caps[it]), self._objective)
        if goal.measure in ("moves", "drift"):  # the cap keeps the formula narrow
            return [goal], {goal: goal.count(self.solution)} | caps
        if goal.combine == "sum":
            return [goal], caps
        # A count of groups seldom falls in one step, and fewer violations lead towards it.
        return [goal, OBJECTIVES["violations"]], {goal: goal.count(self.solution)} | caps

    def _search(
        self, formula: Formula, known: int, budget: float, stopped: Callable[[], bool]
    ) -> Outcome:
        with Solver(self._sat_solver) as oracle:
            load(oracle, formula, self.solution.assignment)
            # Some car must move, so that an equal model is a step across the plateau.
            staying = np.unique(formula.placement.literals_of(self.solution.assignment))
            oracle.add_clause((-staying).tolist())
            search = BudgetedSearch(oracle, formula, known, self._rng)
            return search.run(budget, stopped)

    def _is_whole_line(self, free: NDArray[np.bool_]) -> bool:
        return bool((free | self.solution.instance.domains.is_fixed).all())
