"""One run, in a process of its own, under a time and a memory limit."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path

from rcsp_sat.compare.rows import Row, Run, Status
from rcsp_sat.engines.protocol import Bounded, Encoded, Engine, Found, Link, Message, Notice, Task
from rcsp_sat.model.errors import SequenceError, SolverError
from rcsp_sat.model.multisequence import Assignment, MultiSequence
from rcsp_sat.runtime.processes.child import Finished
from rcsp_sat.runtime.processes.workers import WorkerPool
from rcsp_sat.search.construct.greedy import greedy

_STARTED = Notice("started")
_START_SECONDS = 120.0  # for Python to start, on however loaded a machine
_GRACE_SECONDS = 3.0  # for an anytime solver to print its best model


def _do_timed(run: Run, engine: Engine, scratch: Path, link: Link) -> None:
    """In the child. The clock starts here, so that no run pays for starting Python."""
    for library in run.libraries:
        import_module(library)
    link.send(_STARTED)
    start = None
    if len(run.engines) > 1:
        start = greedy(run.instance, run.key.seed)
        if fault := run.instance.fault(start):
            raise SolverError(f"the greedy found no valid start: {fault}")
        link.send(Found(start))
    task = Task(run.instance, run.objective, {}, run.time_limit, scratch, run.key.seed, start)
    engine.run(task, link)


def execute(run: Run, cancelled: Callable[[], bool]) -> Row | None:
    """Do a run. However the solver ends there is a row, unless the run is cancelled."""
    record = _Record(run)
    grace = _GRACE_SECONDS if all(engine.interruptible for engine in run.engines) else 0.0
    with WorkerPool() as pool:
        workers = [pool.start(run.memory_limit) for _ in run.engines]
        for worker, engine in zip(workers, run.engines, strict=True):
            worker.submit(partial(_do_timed, run, engine, pool.scratch))
        deadline = time.monotonic() + _START_SECONDS

        def go_on() -> bool:
            if record.is_over or cancelled():
                return False
            record.weigh(sum(worker.tree.weigh() for worker in workers))
            return not record.is_over and time.monotonic() < deadline

        for _, message in pool.supervise(go_on):
            if message != _STARTED:
                record.take(message)
            elif record.started is None:
                record.started = time.monotonic()
                deadline = record.started + run.time_limit + grace
        return None if cancelled() and not record.is_over else record.row()


class _Record:
    """What a run has said so far. Solutions are rescored, never taken at the solver's word."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.started: float | None = None
        self.ending: Finished | None = None
        self.encoded: Encoded | None = None
        self.count: int | None = None
        self.bound = 0
        self.peak = 0
        self.notices: list[str] = []
        self.trace: list[tuple[float, int]] = []
        self.at_work = len(run.engines)

    @property
    def is_over(self) -> bool:
        """Engines that work side by side do not know when they have met."""
        have_met = len(self.run.engines) > 1 and self.count is not None and self.count <= self.bound
        return self.ending is not None or have_met

    @property
    def seconds(self) -> float:
        return 0.0 if self.started is None else time.monotonic() - self.started

    def weigh(self, peak: int) -> None:
        # The system's own limit is per process, and only Linux has it.
        self.peak = peak
        if peak > self.run.memory_limit:
            self.ending = Finished("it passed the memory limit", MemoryError)

    def take(self, message: Message | Finished) -> None:
        match message:
            case Encoded():
                self.encoded = message
            case Found(assignment):
                self._rescore(assignment)
            case Bounded(None):
                self.ending = Finished("it said that the instance has no multi-sequence")
            case Bounded(int(bound)):
                self.bound = max(self.bound, bound)
            case Notice(text):
                self.notices.append(text)
            case Finished():
                self.at_work -= 1
                if message.failure or not self.at_work:
                    self.ending = self.ending or message

    def _rescore(self, assignment: Assignment) -> None:
        try:
            count = self.run.objective.count(MultiSequence(self.run.instance, assignment))
        except SequenceError as error:
            self.ending = Finished(f"its solution is invalid: {error}")
        else:
            if self.count is None or count < self.count:
                self.count = count
                self.trace.append((round(self.seconds, 3), count))

    def row(self) -> Row:
        if self.started is None and self.ending is None:
            return Row.failed(self.run, "its process did not start")
        seconds = self.seconds
        status, detail = self._verdict(seconds)
        row = replace(
            Row.failed(self.run, " ".join((detail or "; ".join(self.notices)).split())),
            status=status,
            count=self.count,
            bound=self.bound,
            seconds=round(seconds, 3),
            memory_mb=round(self.peak / 2**20),
            trace=tuple(self.trace),
        )
        if self.encoded is None:
            return row
        return replace(
            row,
            variables=int(self.encoded.variables),
            clauses=int(self.encoded.clauses),
            encode_seconds=round(self.encoded.seconds, 3),
            solve_seconds=round(max(0.0, seconds - self.encoded.seconds), 3),
        )

    def _verdict(self, seconds: float) -> tuple[Status, str]:
        ending, late = self.ending or Finished(), seconds >= self.run.time_limit
        if self.count is not None and self.bound > self.count:
            return "error", "its lower bound is above its own solution"
        if ending.failure:
            return "memory" if ending.kind is MemoryError else "error", ending.failure
        if self.count is None:
            return "timeout", ""
        # The grace is for printing a model; a proof that came during it does not count as solved.
        return "optimal" if self.count == self.bound and not late else "feasible", ""
