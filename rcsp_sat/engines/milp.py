"""The paper's MILP, solved by HiGHS on one thread."""

import math
import time
from typing import Any

import numpy as np

from rcsp_sat.engines.protocol import Bounded, Found, Link, Logged, Notice, Statistics, Task
from rcsp_sat.milp.matrix import Matrix
from rcsp_sat.milp.model import Count, SequencingModel, estimate_terms
from rcsp_sat.model.errors import InputError, SequenceError, SolverError
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import respects
from rcsp_sat.runtime.processes import machine

_BYTES_PER_TERM = 1_000  # with room for the search tree, beside what the root needs
# Past this, HiGHS's tolerances are no longer small beside a weight of 1.
_LARGEST_WEIGHT = 100_000


class MilpEngine:
    """Branch and cut. Its bounds rest on HiGHS's floating-point arithmetic, less a margin."""

    name = "milp"
    interruptible = True

    def run(self, task: Task, link: Link) -> None:
        deadline = time.monotonic() + task.seconds
        require_memory(task)
        _Search(task, link).run(deadline)


def require_memory(task: Task) -> None:
    terms = estimate_terms(task.instance, {task.objective, *task.caps}, direct=True)
    needed, available = terms * _BYTES_PER_TERM, machine.memory_for_one()
    if needed > available:
        raise InputError(
            f"the MILP is too large: its {terms:,} coefficients need about {needed / 1e9:,.1f} GB "
            f"and {available / 1e9:,.1f} GB are free; use --engine auto or search"
        )


def _coarsened(count: Count) -> tuple[list[int], int]:
    """Weights that HiGHS can handle, and their divisor.

    They are rounded down, so that a cap on them is a relaxation and a bound on them still holds.
    """
    divisor = max(1, -(-max(count.weights, default=1) // _LARGEST_WEIGHT))
    return [weight // divisor for weight in count.weights], divisor


class _Search:
    """One call of HiGHS, and what it has reported so far."""

    def __init__(self, task: Task, link: Link) -> None:
        self.task, self.link = task, link
        self.model = SequencingModel(task.instance, direct=True)
        matrix = self.model.matrix
        wanted = dict.fromkeys([task.objective, *task.caps])
        counts = {objective: self.model.count(objective) for objective in wanted}
        for objective, cap in task.caps.items():
            count = counts[objective]
            if cap < count.ceiling:
                weights, divisor = _coarsened(count)
                row = matrix.add_rows("cap", [], "<=", cap // divisor)
                matrix.add_terms(row, count.columns, weights)
        weights, self.divisor = _coarsened(counts[task.objective])
        self.goal = np.zeros(matrix.width)
        self.goal[counts[task.objective].columns] = weights
        self.best: float = math.inf
        self.bound = task.lower_bound

    def run(self, deadline: float) -> None:
        import highspy

        highs = load_model(highspy, self.model.matrix, self.goal)
        if self.task.start is not None:
            start = MultiSequence(self.task.instance, self.task.start)
            if self._offer(start):
                # Every column is given. HiGHS would complete a partial start by solving a
                # restricted model, whose bounds would reach the callbacks as if they were ours.
                values = highspy.HighsSolution()
                values.col_value = self.model.matrix.values(start).astype(float).tolist()
                highs.setSolution(values)
        if self._done():
            return
        highs.cbMipImprovingSolution.subscribe(lambda it: self._found(it.data_out.mip_solution))
        highs.cbMipInterrupt.subscribe(self._poll)
        if self.task.is_logged:
            highs.setOptionValue("log_to_console", False)
            highs.setOptionValue("output_flag", True)
            highs.cbLogging.subscribe(lambda it: self.link.send(Logged(it.message)))
        highs.setOptionValue("random_seed", self.task.seed % 2**31)
        highs.setOptionValue("time_limit", max(0.0, deadline - time.monotonic()))
        highs.run()
        info = highs.getInfo()
        work = {"nodes": info.mip_node_count, "simplex iterations": info.simplex_iteration_count}
        self.link.send(Statistics(work))
        self._conclude(highs, highspy.HighsModelStatus)

    def _conclude(self, highs: Any, statuses: Any) -> None:
        status, solution = highs.getModelStatus(), highs.getSolution()
        if status == statuses.kMemoryLimit:
            raise MemoryError
        # Nothing is unbounded: no weight and no column is negative.
        infeasible = status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible)
        if infeasible and self.task.caps and self.best == math.inf:
            self.link.send(Bounded(None))
            return
        if status not in (statuses.kOptimal, statuses.kTimeLimit, statuses.kInterrupt):
            raise SolverError(f"HiGHS failed: {highs.modelStatusToString(status)}")
        if solution.value_valid:
            self._found(solution.col_value)
        self._bounded(highs.getInfo().mip_dual_bound)
        if status == statuses.kOptimal and self.bound < self.best:
            self.link.send(Notice("the costs have too many digits for HiGHS to prove an optimum"))

    def _poll(self, event: Any) -> None:
        self._bounded(event.data_out.mip_dual_bound)
        if self._done():
            event.interrupt()

    def _done(self) -> bool:
        return self.best <= self.bound or self.link.stopped()

    def _found(self, values: Any) -> None:
        try:
            solution = MultiSequence(self.task.instance, self.model.decode(np.asarray(values)))
        except SequenceError:  # an interrupted run may hand back a point that is not a solution
            return
        self._offer(solution)

    def _offer(self, solution: MultiSequence) -> bool:
        """Send a multi-sequence if, scored exactly, it keeps the caps and is the best so far."""
        count = self.task.objective.count(solution)
        if count >= self.best or not respects(solution, self.task.caps):
            return False
        self.best = count
        self.link.send(Found(solution.assignment))
        return True

    def _bounded(self, dual_bound: float) -> None:
        if math.isfinite(dual_bound):
            margin = 0.01 + 1e-7 * abs(dual_bound)
            count = math.ceil(dual_bound - margin) * self.divisor
            if self.bound < count <= self.best:
                self.bound = count
                self.link.send(Bounded(count))


def load_model(highspy: Any, matrix: Matrix, goal: Any) -> Any:
    model = highspy.HighsLp()
    model.num_col_, model.num_row_, model.col_cost_ = matrix.width, matrix.height, goal
    sizes = [block.size for block in matrix.columns]
    upper = np.repeat([math.inf if it.upper is None else it.upper for it in matrix.columns], sizes)
    model.col_lower_, model.col_upper_ = np.zeros(matrix.width), upper
    kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
    model.integrality_ = [kinds[whole] for whole in np.isfinite(upper).tolist()]
    right = np.concatenate([rows.select(rows.right_side) for rows in matrix.rows]).astype(float)
    equal = np.repeat([it.sense == "=" for it in matrix.rows], [it.size for it in matrix.rows])
    model.row_lower_, model.row_upper_ = np.where(equal, right, -math.inf), right
    terms = model.a_matrix_
    terms.start_, terms.index_, terms.value_ = (it.tolist() for it in matrix.compressed("column"))
    highspy.Highs.resetGlobalScheduler(True)  # an earlier job may have fixed the threads
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        highs.setOptionValue(option, value)
    if highs.passModel(model) == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model")
    return highs
