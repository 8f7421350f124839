"""What one run of a campaign is, and the row that it leaves."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

from rcsp_sat.engines.protocol import Engine
from rcsp_sat.engines.rc2 import SAT_SOLVERS
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.metrics import plain_number
from rcsp_sat.model.objectives import Objective
from rcsp_sat.version import __version__

Status = Literal["optimal", "feasible", "timeout", "memory", "error"]
MAXSAT = "maxsat"  # as a solver's name, with any chosen back end after a +; RC2's is its back end
BASELINES = ("search", "auto", "milp", "cpsat")  # no recipe is chosen for these
Name = tuple[str, str]
"""Of a configuration: its encoding, which is empty for a baseline, and its solver."""

# A run is starved below this share of its cores' time, if it has also lost this many seconds.
_STARVED_ALONE = 0.75, 0.1
_STARVED_ON_SEVERAL = 0.6, 0.4  # such a run has idle moments of its own


class Key(NamedTuple):
    """What tells the runs of a campaign apart."""

    instance: str
    encoding: str
    solver: str
    seed: int


@dataclass(frozen=True)
class Configuration:
    """One way to solve. Its `engines` work side by side, each in a process of its own."""

    engines: tuple[Engine, ...]
    cores: int = 1
    libraries: tuple[str, ...] = ("pysat.card", "pysat.examples.rc2")  # imported off the clock
    needs_start: bool = False


@dataclass(frozen=True)
class Run:
    """All that a run needs, so that a machine with none of our files can do it."""

    key: Key
    instance: Instance
    objective: Objective
    configuration: Configuration
    time_limit: float
    memory_limit: int  # bytes


@dataclass(frozen=True)
class Row:
    """The outcome of a run.

    `count` and `bound` are exact, in steps of `unit`; `value` and `lower_bound` give them in the
    metric's units. A measurement that the run did not live to make is None. `trace` has the
    seconds and the count of each improvement, and is empty in a row from before there were any.
    `solution` and `log` are files in the campaign's folder.
    """

    instance: str
    encoding: str
    solver: str
    seed: int
    objective: str
    unit: str
    status: Status
    count: int | None = None
    bound: int = 0
    variables: int | None = None
    clauses: int | None = None
    encode_seconds: float | None = None
    solve_seconds: float | None = None
    seconds: float = 0.0
    memory_mb: int | None = None
    detail: str = ""
    version: str = __version__
    trace: tuple[tuple[float, int], ...] = ()
    cores: int | None = None
    cpu_seconds: float | None = None
    machine: str = ""
    statistics: dict[str, int] = field(default_factory=dict, hash=False)
    solution: str = ""
    log: str = ""

    @classmethod
    def failed(cls, run: Run, detail: str) -> "Row":
        """The row of a run of which nothing else is known."""
        unit = str(run.objective.unit(run.instance))
        return cls(*run.key, run.objective.name, unit, "error", detail=detail)

    @property
    def key(self) -> Key:
        return Key(self.instance, self.encoding, self.solver, self.seed)

    @property
    def name(self) -> Name:
        return self.encoding, self.solver

    @property
    def was_starved(self) -> bool:
        """Whether it got much less processor time than its cores should have given it."""
        if self.cpu_seconds is None or not self.cores:
            return False
        share, lost = _STARVED_ALONE if self.cores == 1 else _STARVED_ON_SEVERAL
        return self.cpu_seconds / self.cores < min(share * self.seconds, self.seconds - lost)

    @property
    def engine(self) -> str:
        if not self.encoding:
            return self.solver.partition(":")[0]
        if self.solver in (MAXSAT, *(f"{MAXSAT}+{name}" for name in SAT_SOLVERS)):
            return MAXSAT
        return "rc2" if self.solver in SAT_SOLVERS else "external"

    @property
    def improvements(self) -> tuple[tuple[float, int], ...]:
        """The trace; or without one, the solution at the run's end."""
        return self.trace or (() if self.count is None else ((self.seconds, self.count),))

    @property
    def value(self) -> float | None:
        return None if self.count is None else plain_number(self.count * Fraction(self.unit))

    @property
    def lower_bound(self) -> float:
        return plain_number(self.bound * Fraction(self.unit))


class Outcome(NamedTuple):
    """A row, with the best solution as type names by plan, and the run's log."""

    row: Row
    sequences: dict[str, list[str]] | None = None
    log: str = ""
