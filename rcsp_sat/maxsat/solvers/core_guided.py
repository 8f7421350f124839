"""Run PySAT's RC2 on a formula, and hear of its bounds and models on the way."""

from collections.abc import Callable

from pysat.examples.rc2 import RC2, RC2Stratified
from pysat.formula import WCNF

from rcsp_sat.maxsat.encoding.formula import Formula
from rcsp_sat.maxsat.encoding.placement import Model
from rcsp_sat.maxsat.solvers.oracle import load, model_of
from rcsp_sat.model.multisequence import Assignment


def minimise(
    formula: Formula,
    sat_solver: str,
    on_bound: Callable[[int], None],
    on_model: Callable[[Model], None],
    *,
    any_model_first: bool = False,
    start: Assignment | None = None,
    on_statistics: Callable[[dict[str, int]], None] = lambda _: None,
) -> bool:
    """Return whether there is a model. If so, the last model and bound reported are optimal.

    RC2 is never interrupted here, only killed: after an interrupt its cost can be too high.
    """
    stratified = len(set(formula.soft.values())) > 1

    class Reporting(RC2Stratified if stratified else RC2):  # type: ignore[misc]
        cores_found = 0

        def process_core(self) -> None:
            self.cores_found += 1
            self.report_statistics()
            # The core is proved already, and exhausting it can take long.
            on_bound(self.cost + self.minw)
            super().process_core()
            on_bound(self.cost)

        def compute_(self) -> bool:
            """Solve one stratum, or the whole formula."""
            solved = super().compute_()
            self.report_statistics()
            if solved:
                self.report_model()
            return solved

        def report_statistics(self) -> None:
            on_statistics({"cores": self.cores_found, **self.oracle.accum_stats()})

        def report_model(self) -> None:
            on_model(model_of(self.oracle, formula.variables))

    # RC2 gets only the soft clauses, which spares it a table of all variables and a list of all
    # hard clauses. Those go straight to its SAT solver.
    soft = WCNF()
    soft.soft = [[literal] for literal in formula.soft]
    soft.wght = list(formula.soft.values())
    with Reporting(soft, solver=sat_solver, exhaust=True, minz=True) as solver:
        solver.pool.top = formula.variables
        load(solver.oracle, formula, start)
        if any_model_first:
            if not solver.oracle.solve():
                return False
            solver.report_model()
        if solver.compute() is None:
            return False
        on_bound(solver.cost)
        return True
