"""One run, in a process of its own, under a time and a memory limit."""

import contextlib
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib import import_module

import psutil

from rcsp_sat.compare.rows import Row, Run, Status
from rcsp_sat.engines.child import Finished
from rcsp_sat.engines.protocol import Bounded, Encoded, Engine, Found, Link, Message, Notice, Task
from rcsp_sat.engines.workers import WorkerPool
from rcsp_sat.model.errors import SequenceError
from rcsp_sat.model.multisequence import Assignment, MultiSequence

_STARTED = Notice("started")
_START_SECONDS = 120.0  # for Python to start, on however loaded a machine
_LAST_WORDS_SECONDS = 3.0  # for an anytime solver to print its best model
_POLL_SECONDS = 0.1


@dataclass(frozen=True)
class _Timed:
    """Starts an engine's clock when it is called, so that no run pays for starting Python."""

    engine: Engine
    seconds: float
    libraries: tuple[str, ...]
    name = "timed"
    interruptible = False

    def run(self, task: Task, link: Link) -> None:
        for library in self.libraries:
            import_module(library)
        link.send(_STARTED)
        self.engine.run(replace(task, seconds=self.seconds), link)


def execute(run: Run, cancelled: Callable[[], bool]) -> Row | None:
    """Do a run. However the solver ends there is a row, unless the run is cancelled."""
    record = _Record(run)
    grace = _LAST_WORDS_SECONDS if run.engine.interruptible else 0.0
    with WorkerPool() as pool:
        worker = pool.start(run.memory_limit)
        task = Task(run.instance, run.objective, {}, math.inf, pool.scratch, run.key.seed)
        worker.submit(_Timed(run.engine, run.time_limit, run.libraries), task)
        deadline, next_look = time.monotonic() + _START_SECONDS, 0.0
        while record.ending is None:
            if cancelled():
                return None
            now = time.monotonic()
            if now >= next_look:
                record.weigh(tree_memory(worker.process.pid))
                next_look = now + _POLL_SECONDS
            if now >= deadline:
                break
            if received := pool.receive(min(_POLL_SECONDS, deadline - now)):
                if received[1] == _STARTED:
                    record.started = time.monotonic()
                    deadline = record.started + run.time_limit + grace
                else:
                    record.take(received[1])
        return record.row()


def tree_memory(pid: int) -> int:
    """The resident bytes of a process and all that it started."""
    total = 0
    with contextlib.suppress(psutil.Error):
        root = psutil.Process(pid)
        for process in (root, *root.children(recursive=True)):
            with contextlib.suppress(psutil.Error):
                total += process.memory_info().rss
    return total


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

    def weigh(self, memory: int) -> None:
        # The system's own limit is per process, and only Linux has it.
        self.peak = max(self.peak, memory)
        if memory > self.run.memory_limit:
            self.ending = Finished("it passed the memory limit", out_of_memory=True)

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
                self.ending = self.ending or message

    def _rescore(self, assignment: Assignment) -> None:
        try:
            count = self.run.objective.count(MultiSequence(self.run.instance, assignment))
        except SequenceError as error:
            self.ending = Finished(f"its solution is invalid: {error}")
        else:
            self.count = count if self.count is None else min(self.count, count)

    def row(self) -> Row:
        if self.started is None and self.ending is None:
            return Row.failed(self.run, "its process did not start")
        seconds = 0.0 if self.started is None else time.monotonic() - self.started
        status, detail = self._verdict(seconds)
        row = replace(
            Row.failed(self.run, " ".join((detail or "; ".join(self.notices)).split())),
            status=status,
            count=self.count,
            bound=self.bound,
            seconds=round(seconds, 3),
            memory_mb=round(self.peak / 2**20),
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
            return "memory" if ending.out_of_memory else "error", ending.failure
        if self.count is None:
            return "timeout", ""
        # The grace is for printing a model; a proof that came during it does not count as solved.
        return "optimal" if self.count == self.bound and not late else "feasible", ""
