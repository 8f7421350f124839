"""What an engine is, and the messages by which it offers solutions and bounds.

An engine decides nothing: the incumbent validates and rescores what it offers.
"""

import time
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Protocol

from rcsp_sat.model.certificate import LowerBound, Part
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment
from rcsp_sat.model.objectives import Caps, Objective


@dataclass(frozen=True)
class Task:
    """Minimise one objective among the multi-sequences that respect the caps.

    Lexicographic orders and Pareto fronts are series of tasks.
    """

    instance: Instance
    objective: Objective
    caps: Caps
    seconds: float  # from the moment the engine is called; may be infinite
    scratch: Path  # a folder for temporary files, removed however the run ends
    seed: int = 0
    start: Assignment | None = None  # the best known multi-sequence; it may break the caps
    lower_bound: int = 0  # a proved bound on the objective's count: reaching it ends the task
    lower_bounds: tuple[LowerBound, ...] = ()  # what the certificate and counting prove of it
    is_logged: bool = False  # whether anyone wants the solver's `Logged` output


@dataclass(frozen=True)
class Found:
    """A multi-sequence."""

    assignment: Assignment


@dataclass(frozen=True)
class Reached:
    """A multi-sequence that is not the best known, but of use to the other searches."""

    assignment: Assignment


@dataclass(frozen=True)
class Bounded:
    """No multi-sequence within the task's caps has a lower count. None: there is none at all."""

    count: int | None


@dataclass(frozen=True)
class Certified:
    """More parts for the certificate, as `verify.certificate.parts` describes them."""

    parts: list[Part]


@dataclass(frozen=True)
class Encoded:
    """The size of the formula that an engine has built and is about to solve."""

    variables: int
    clauses: int
    seconds: float


@dataclass(frozen=True)
class Searching:
    """The search has its compiled code, and time left to use it."""


@dataclass(frozen=True)
class Notice:
    """Something that the user should know."""

    text: str


@dataclass(frozen=True)
class Statistics:
    """The solver's own counts of its work so far, such as conflicts."""

    counts: dict[str, int]


@dataclass(frozen=True)
class Logged:
    """Lines that the solver has printed."""

    text: str


Message = Found | Reached | Bounded | Certified | Encoded | Searching | Notice | Statistics | Logged


class Link(Protocol):
    """An engine's line to the process that started it."""

    def send(self, message: Message) -> None: ...

    def stopped(self) -> bool:
        """Whether the engine has been asked to offer what it has and return."""

    def received(self) -> list[Assignment]:
        """Good multi-sequences from elsewhere in the run, that have come since the last call."""


class Engine(Protocol):
    """A solving method. It is pickled and run in a child process.

    An engine that is not `interruptible` never looks at `Link.stopped`, and is killed instead.
    `run` raises `InputError` or `SolverError` for a failure that it can explain.
    """

    @property
    def name(self) -> str: ...

    @property
    def interruptible(self) -> bool: ...

    def run(self, task: Task, link: Link) -> None: ...


@dataclass(frozen=True)
class EngineJob:
    """An engine and its task, for a child process. The time on the way there is taken off."""

    engine: Engine
    task: Task
    sent_at: float = field(default_factory=time.time)  # the one clock that processes share

    def __call__(self, link: Link) -> None:
        delay = max(0.0, time.time() - self.sent_at)
        self.engine.run(replace(self.task, seconds=max(0.0, self.task.seconds - delay)), link)
