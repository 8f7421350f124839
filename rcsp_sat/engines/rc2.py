"""The core-guided MaxSAT solver RC2, from PySAT."""

import time
from dataclasses import dataclass

from rcsp_sat.engines.protocol import Bounded, Encoded, Found, Link, Task
from rcsp_sat.model.errors import InputError
from rcsp_sat.sat.formula import build
from rcsp_sat.sat.recipe import Recipe

# The back ends that the tests show correct under RC2. Kissat ignores assumptions, and so gives
# a wrong optimum with no error; Lingeling lacks the calls that RC2 makes.
SAT_SOLVERS = ("cadical195", "cadical153", "glucose3", "glucose4", "glucose42", "minisat22")


@dataclass(frozen=True)
class Rc2Engine:
    """Proves bounds from below, and usually offers no multi-sequence before the optimal one."""

    recipe: Recipe
    sat_solver: str | None = None

    name = "rc2"
    interruptible = False  # CaDiCaL cannot be interrupted, and holds the interpreter's lock

    def __post_init__(self) -> None:
        if self.sat_solver is not None and self.sat_solver not in SAT_SOLVERS:
            raise InputError(
                f"the SAT solver {self.sat_solver!r} is not offered; "
                f"choose from {', '.join(SAT_SOLVERS)}"
            )

    def run(self, task: Task, link: Link) -> None:
        from rcsp_sat.sat.core_guided import minimise

        began = time.perf_counter()
        formula = build(task.instance, [task.objective], task.caps, self.recipe)
        link.send(Encoded(formula.variables, formula.clauses, time.perf_counter() - began))
        satisfiable = minimise(
            formula,
            self.sat_solver or SAT_SOLVERS[0],
            lambda bound: link.send(Bounded(bound)),
            lambda model: link.send(Found(formula.placement.decode(model).assignment)),
        )
        if not satisfiable:
            link.send(Bounded(None))
