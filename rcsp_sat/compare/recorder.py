"""What a run has said and used so far. Solutions are rescored, never taken at the solver's word."""

import time
from collections import deque
from dataclasses import replace

from rcsp_sat.compare.rows import Outcome, Row, Run, Status
from rcsp_sat.engines.protocol import Bounded, Encoded, Found, Logged, Message, Notice, Statistics
from rcsp_sat.model.errors import SequenceError
from rcsp_sat.model.multisequence import Assignment, MultiSequence
from rcsp_sat.runtime.processes import machine
from rcsp_sat.runtime.processes.child import Finished
from rcsp_sat.runtime.processes.tree import ProcessTree
from rcsp_sat.text import printable

_LOG_LINES = 5000  # are kept from a log's start, and as many from its end


class Recorder:
    def __init__(self, run: Run, trees: list[ProcessTree]) -> None:
        self.started: float | None = None
        self._run, self._trees, self._at_work = run, trees, len(trees)
        self._ending: Finished | None = None
        self._encoded: Encoded | None = None
        self._best: MultiSequence | None = None
        self._count: int | None = None
        self._bound = self._peak = 0
        self._cpu_before = 0.0
        self._notices: list[str] = []
        self._trace: list[tuple[float, int]] = []
        self._statistics: dict[str, int] = {}
        self._log: list[str] = []
        self._log_end: deque[str] = deque(maxlen=_LOG_LINES)

    @property
    def is_over(self) -> bool:
        """Engines that work side by side do not know when they have met."""
        have_met = len(self._trees) > 1 and self._count is not None and self._count <= self._bound
        return self._ending is not None or have_met

    @property
    def _seconds(self) -> float:
        return 0.0 if self.started is None else time.monotonic() - self.started

    def _cpu_seconds(self) -> float:
        return sum(tree.cpu_seconds() for tree in self._trees)

    def start(self) -> float:
        self._cpu_before, self.started = self._cpu_seconds(), time.monotonic()
        return self.started

    def measure(self) -> None:
        self._peak = sum(tree.weigh() for tree in self._trees)
        # The system's own limit is per process, and only Linux has it.
        if self._peak > self._run.memory_limit:
            self._ending = self._ending or Finished("it passed the memory limit", MemoryError)

    def take(self, message: Message | Finished) -> None:
        match message:
            case Encoded(variables, clauses):
                self._encoded = message
                self._note(f"encoded: {variables} variables, {clauses} clauses")
            case Found(assignment):
                self._rescore(assignment)
            case Bounded(None):
                self._ending = Finished("it said that the instance has no multi-sequence")
            case Bounded(int(bound)) if bound > self._bound:
                self._bound = bound
                self._note(f"lower bound: {bound}")
            case Notice(text):
                self._notices.append(text)
            case Statistics(counts):
                self._statistics |= {name: int(count) for name, count in counts.items()}
            case Logged(text):
                for line in text.splitlines():
                    self._note(f"| {line}")
            case Finished():
                self._at_work -= 1
                if message.failure or not self._at_work:
                    self._ending = self._ending or message

    def _note(self, text: str) -> None:
        lines = self._log if len(self._log) < _LOG_LINES else self._log_end
        lines.append(f"{self._seconds:9.3f}  {printable(text.expandtabs()).rstrip()}\n")

    def _rescore(self, assignment: Assignment) -> None:
        try:
            solution = MultiSequence(self._run.instance, assignment)
        except SequenceError as error:
            self._ending = Finished(f"its solution is invalid: {error}")
            return
        count = self._run.objective.count(solution)
        if self._count is None or count < self._count:
            self._best, self._count = solution, count
            self._trace.append((round(self._seconds, 3), count))
            self._note(f"solution: {count}")

    def outcome(self) -> Outcome:
        if self.started is None and self._ending is None:
            return Outcome(Row.failed(self._run, "its process did not start"))
        row = self._row()
        for name, count in row.statistics.items():
            self._note(f"{name}: {count}")
        self._note(f"{row.status}: {row.detail}" if row.detail else row.status)
        cut = ["      ...\n"] * (len(self._log_end) == _LOG_LINES)
        sequences = None if self._best is None else self._best.names()
        return Outcome(row, sequences, "".join([*self._log, *cut, *self._log_end]))

    def _row(self) -> Row:
        seconds, cpu = self._seconds, self._cpu_seconds()
        status, detail = self._verdict(seconds)
        row = replace(
            Row.failed(self._run, " ".join((detail or "; ".join(self._notices)).split())),
            status=status,
            count=self._count,
            bound=self._bound,
            seconds=round(seconds, 3),
            memory_mb=round(self._peak / 2**20),
            trace=tuple(self._trace),
            cores=self._run.configuration.cores,
            cpu_seconds=None if self.started is None else round(cpu - self._cpu_before, 2),
            machine=machine.description(),
            statistics=self._statistics,
        )
        if self._encoded is None:
            return row
        return replace(
            row,
            variables=int(self._encoded.variables),
            clauses=int(self._encoded.clauses),
            encode_seconds=round(self._encoded.seconds, 3),
            solve_seconds=round(max(0.0, seconds - self._encoded.seconds), 3),
        )

    def _verdict(self, seconds: float) -> tuple[Status, str]:
        ending, late = self._ending or Finished(), seconds >= self._run.time_limit
        if self._count is not None and self._bound > self._count:
            return "error", "its lower bound is above its own solution"
        if ending.failure:
            return "memory" if ending.kind is MemoryError else "error", ending.failure
        if self._count is None:
            return "timeout", ""
        # The grace is for printing a model; a proof that came during it does not count as solved.
        return "optimal" if self._count == self._bound and not late else "feasible", ""
