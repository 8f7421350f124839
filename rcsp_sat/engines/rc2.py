"""The core-guided MaxSAT solver RC2, from PySAT."""

import time
from dataclasses import dataclass

from rcsp_sat.engines.protocol import Bounded, Encoded, Found, Link, Statistics, Task
from rcsp_sat.maxsat.encoding.formula import build
from rcsp_sat.maxsat.encoding.objectives import within_caps
from rcsp_sat.maxsat.encoding.recipe import Recipe
from rcsp_sat.maxsat.encoding.weighted import NEAR_WEIGHTS
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.multisequence import MultiSequence

# The back ends that the tests show correct under RC2. Kissat ignores assumptions, and so gives
# a wrong optimum with no error; Lingeling lacks the calls that RC2 makes. The first is the default.
SAT_SOLVERS = ("glucose4", "cadical153", "cadical195", "glucose3", "glucose42", "minisat22")


@dataclass(frozen=True)
class Rc2Engine:
    """Proves bounds from below, and usually offers no multi-sequence before the optimal one.

    One that is `guided` starts from the task's lower bounds, and from the phases of its start.
    """

    recipe: Recipe
    sat_solver: str | None = None
    guided: bool = False

    name = "rc2"
    interruptible = False  # parts of RC2 cannot be interrupted, and hold the interpreter's lock

    def __post_init__(self) -> None:
        if self.sat_solver is not None and self.sat_solver not in SAT_SOLVERS:
            raise InputError(
                f"the SAT solver {self.sat_solver!r} is not offered; "
                f"choose from {', '.join(SAT_SOLVERS)}"
            )

    def run(self, task: Task, link: Link) -> None:
        from rcsp_sat.maxsat.solvers.core_guided import minimise

        began = time.perf_counter()
        instance, objective, caps = task.instance, task.objective, task.caps
        feasible = within_caps(instance, task.start, caps)
        grows_with_count = objective.combine == "worst" or objective.measure in ("moves", "drift")
        if feasible and grows_with_count and task.start is not None:
            # The optimum is no worse than the start, so the formula can stop there.
            caps = caps | {objective: objective.count(MultiSequence(instance, task.start))}
        # Weights that lie far apart are better left to RC2's strata than hidden in one sum.
        costs = objective.costs(instance)
        is_even = max(*costs.weights, costs.change) <= NEAR_WEIGHTS
        lower_bounds = {objective: task.lower_bounds} if self.guided and is_even else {}
        formula = build(instance, [objective], caps, self.recipe, lower_bounds)
        link.send(Encoded(formula.variables, formula.clauses, time.perf_counter() - began))
        satisfiable = minimise(
            formula,
            self.sat_solver or SAT_SOLVERS[0],
            lambda bound: link.send(Bounded(bound)),
            lambda model: link.send(Found(formula.placement.decode(model).assignment)),
            # RC2 would climb through many cores before it noticed that the caps cannot be met.
            any_model_first=bool(caps) and not feasible,
            start=task.start if self.guided else None,
            on_statistics=lambda counts: link.send(Statistics(counts)),
        )
        if not satisfiable:
            link.send(Bounded(None))
