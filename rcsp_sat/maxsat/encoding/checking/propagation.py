"""What unit propagation achieves on an encoder's clauses, with no limit lifted."""

from typing import Literal

from pysat.solvers import Solver

from rcsp_sat.maxsat.encoding.checking.shape import Cnf, Shape

Propagation = Literal["arc-consistent", "finds conflicts", "misses conflicts"]


def propagation(clauses: Cnf, shape: Shape) -> Propagation:
    """With one true literal too many there should be a conflict, whatever is still open.

    Arc consistency asks more: once a limit is full, its other literals are set false.
    """
    unlifted = [-it for _, lifting in shape.limits for it in lifting]
    level: Propagation = "arc-consistent"
    with Solver("minisat22", bootstrap_with=clauses) as solver:
        for group, _ in shape.limits:
            for true in shape.subsets(group, shape.bound + 1):
                if solver.propagate([*unlifted, *true])[0]:
                    return "misses conflicts"
            for true in shape.subsets(group, shape.bound):
                implied = {*true, *(-it for it in solver.propagate([*unlifted, *true])[1])}
                if not implied.issuperset(group):
                    level = "finds conflicts"
    return level
