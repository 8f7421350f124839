"""Core-guided search on a small formula, within a budget, for a model that beats a known one.

It is OLL (B. Andres et al., "Unsatisfiability-based optimization in clasp", ICLP 2012), as RC2 is.
RC2 cannot serve here: it has no budget, takes no known cost to harden by, and relaxes each core at
once. Collecting cores until a model appears (J. Berg and M. Järvisalo, "Weight-Aware Core
Extraction in SAT-Based MaxSAT Solving", CP 2017) gives good models long before the optimal one.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from pysat.card import ITotalizer

from rcsp_sat.maxsat.encoding.formula import Formula
from rcsp_sat.maxsat.encoding.placement import Model
from rcsp_sat.maxsat.solvers.oracle import Oracle, model_of

_CONFLICTS_A_CALL = 2_000  # after which the search sees whether it has been stopped
_CALL_CONFLICTS = 3  # what a call counts as, beside its own conflicts


@dataclass(frozen=True)
class Outcome:
    """The best model at or under the known cost. If `is_complete`, no better one exists."""

    model: Model | None
    is_complete: bool
    conflicts: int


class BudgetedSearch:
    """`oracle` holds the formula's hard clauses, and no model above the cost `known` is wanted."""

    def __init__(
        self, oracle: Oracle, formula: Formula, known: int, rng: np.random.Generator
    ) -> None:
        self._oracle, self._formula = oracle, formula
        self._last_variable = formula.variables
        # Every model costs at least `_lower`, plus the weights of those assumptions that it fails.
        shuffled = rng.permutation(list(formula.soft)).tolist()
        self._weights = {literal: formula.soft[literal] for literal in shuffled}
        self._lower, self._upper = 0, known
        self._counted: dict[int, tuple[ITotalizer, int]] = {}  # an assumption "at most n of these"
        self._cores: list[tuple[list[int], int]] = []  # in the bound, and not yet relaxed
        self._best: Model | None = None

    def run(self, budget: float, stopped: Callable[[], bool]) -> Outcome:
        """Search for about `budget` conflicts."""
        oracle, calls, spent = self._oracle, 0, 0
        stratum = max(self._weights.values()) // 2
        while self._lower <= self._upper and spent < budget and not stopped():
            self._harden()
            assumed = [literal for literal, weight in self._weights.items() if weight > stratum]
            oracle.conf_budget(int(min(_CONFLICTS_A_CALL, budget - spent)) + 1)
            answer = oracle.solve_limited(sorted(assumed, key=lambda it: -self._weights[it]))
            calls += 1
            spent = oracle.accum_stats()["conflicts"] + _CALL_CONFLICTS * calls
            if answer:
                self._take_model()
                if not self._cores:
                    stratum = max([0, *(it for it in self._weights.values() if it <= stratum)]) // 2
                self._relax_cores()
            elif answer is not None:
                self._add_core(oracle.get_core() if assumed else None)
        return Outcome(self._best, self._lower > self._upper, spent)

    def _harden(self) -> None:
        room = self._upper - self._lower
        for literal in [literal for literal, weight in self._weights.items() if weight > room]:
            self._oracle.add_clause([literal])
            del self._weights[literal]

    def _take_model(self) -> None:
        model = model_of(self._oracle, self._formula.variables)
        cost = self._formula.cost(np.where(model, np.int8(1), np.int8(-1)))
        if cost <= self._upper:
            self._best, self._upper = model, cost - 1

    def _add_core(self, core: list[int] | None) -> None:
        """One of the core's assumptions must fail. With no core, no model is left."""
        if not core:
            self._lower = self._upper + 1
            return
        weight = min(self._weights[literal] for literal in core)
        self._lower += weight
        self._cores.append((core, weight))
        for literal in core:
            self._weights[literal] -= weight
            if not self._weights[literal]:
                del self._weights[literal]

    def _relax_cores(self) -> None:
        """Each further failure within a core costs its weight again."""
        for core, weight in self._cores:
            for counter, most in [self._counted[it] for it in core if it in self._counted]:
                self._assume_at_most(counter, most + 1, weight)
            if len(core) > 1:
                counter = ITotalizer([-it for it in core], ubound=1, top_id=self._last_variable)
                self._last_variable = counter.top_id
                self._oracle.append_formula(counter.cnf.clauses)
                self._assume_at_most(counter, 1, weight)
        self._cores = []

    def _assume_at_most(self, counter: ITotalizer, most: int, weight: int) -> None:
        if most >= len(counter.lits):
            return
        if most > counter.ubound:
            held = len(counter.cnf.clauses)
            counter.increase(ubound=most, top_id=self._last_variable)
            self._last_variable = max(self._last_variable, counter.top_id)
            self._oracle.append_formula(counter.cnf.clauses[held:])
        literal = -counter.rhs[most]
        self._weights[literal] = self._weights.get(literal, 0) + weight
        self._counted[literal] = counter, most
