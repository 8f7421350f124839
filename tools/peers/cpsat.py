"""OR-Tools CP-SAT, with an enforcement literal for each window."""

import math
import time
from dataclasses import dataclass

from peers.model import PeerModel
from rcsp_sat.engines.protocol import Bounded, Found, Link, Task
from rcsp_sat.model.errors import SolverError


@dataclass(frozen=True)
class CpSat:
    cores: int
    name = "cpsat"
    interruptible = True  # it keeps its own time, and may need a moment to hand over its answer

    def run(self, task: Task, link: Link) -> None:
        from ortools.sat.python import cp_model

        deadline = time.monotonic() + task.seconds
        peer, model = PeerModel(task), cp_model.CpModel()
        binaries = [model.new_bool_var("") for _ in range(peer.size)]
        for equation in peer.equations:
            total = equation.total if equation.defines is None else binaries[equation.defines]
            model.add(cp_model.LinearExpr.sum([binaries[at] for at in equation.terms]) == total)
        for window in peer.windows:
            load = cp_model.LinearExpr.sum([binaries[at] for at in window.terms])
            model.add(load <= window.limit).only_enforce_if(~binaries[window.violated])
        model.minimize(sum(window.weight * binaries[window.violated] for window in peer.windows))

        class Offer(cp_model.CpSolverSolutionCallback):
            def on_solution_callback(self) -> None:
                link.send(Found(peer.decode(list(self.response_proto.solution))))

        solver = cp_model.CpSolver()
        solver.parameters.num_workers = self.cores
        solver.parameters.random_seed = task.seed
        solver.parameters.max_time_in_seconds = max(0.0, deadline - time.monotonic())
        status = solver.solve(model, Offer())
        if status in (cp_model.MODEL_INVALID, cp_model.INFEASIBLE):
            raise SolverError(f"CP-SAT ended with {solver.status_name(status)}")
        link.send(Bounded(math.ceil(solver.best_objective_bound - 1e-6)))
