"""The paper's MILP, solved by OR-Tools CP-SAT: a baseline for campaigns.

OR-Tools carries a HiGHS of its own, which clashes with highspy's. So it is imported only in a child
process that runs nothing else.
"""

import math
import time
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

import numpy as np

from rcsp_sat.engines.milp import require_memory
from rcsp_sat.engines.protocol import Bounded, Found, Link, Logged, Statistics, Task
from rcsp_sat.milp.matrix import Matrix
from rcsp_sat.milp.model import SequencingModel
from rcsp_sat.model.errors import InputError, SolverError

_LARGEST_EXACT = 2**53  # it reports its bound as a double


@dataclass(frozen=True)
class CpSatEngine:
    """It takes no caps."""

    threads: int

    name = "cpsat"
    interruptible = True  # it keeps its own time, and may need a moment to hand over its answer

    def __post_init__(self) -> None:
        if find_spec("ortools") is None:
            raise InputError(
                "the engine cpsat needs OR-Tools, which is not installed; "
                "install rcsp-sat with its `cpsat` extra, or: pip install ortools"
            )

    def run(self, task: Task, link: Link) -> None:
        from ortools.sat.python import cp_model

        deadline = time.monotonic() + task.seconds
        require_memory(task)
        milp, model = SequencingModel(task.instance, direct=True), cp_model.CpModel()
        count = milp.count(task.objective)
        if count.ceiling > _LARGEST_EXACT:
            raise InputError("the costs have too many digits for CP-SAT")
        _load(milp.matrix, model.proto, cp_model.INT_MIN)
        model.proto.objective.vars.extend(count.columns)
        model.proto.objective.coeffs.extend(count.weights)

        class Offer(cp_model.CpSolverSolutionCallback):
            def on_solution_callback(self) -> None:
                link.send(Found(milp.decode(np.array(list(self.response_proto.solution)))))

        solver = cp_model.CpSolver()
        solver.parameters.num_workers = self.threads
        solver.parameters.random_seed = task.seed % 2**31
        solver.parameters.max_time_in_seconds = max(0.0, deadline - time.monotonic())
        solver.parameters.log_search_progress = task.is_logged
        solver.parameters.log_to_stdout = False
        solver.log_callback = lambda text: link.send(Logged(text))
        status = solver.solve(model, Offer())
        link.send(Statistics({"conflicts": solver.num_conflicts, "branches": solver.num_branches}))
        if status in (cp_model.MODEL_INVALID, cp_model.INFEASIBLE):
            raise SolverError(f"CP-SAT ended with {solver.status_name(status)}")
        link.send(Bounded(max(0, math.ceil(solver.best_objective_bound - 1e-6))))


def _load(matrix: Matrix, proto: Any, no_limit: int) -> None:
    for block in matrix.columns:
        for _ in range(block.size):
            proto.variables.add().domain.extend([0, block.upper])
    starts, columns, factors = matrix.compressed("row")
    for rows in matrix.rows:
        for at, limit in enumerate(rows.select(rows.right_side).tolist(), rows.first):
            row, span = proto.constraints.add().linear, slice(starts[at], starts[at + 1])
            row.vars.extend(columns[span].tolist())
            row.coeffs.extend(factors[span].tolist())
            row.domain.extend([limit if rows.sense == "=" else no_limit, limit])
