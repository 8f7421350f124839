"""What one run of a campaign is, and the row that it leaves."""

from dataclasses import dataclass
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


class Key(NamedTuple):
    """What tells the runs of a campaign apart."""

    instance: str
    encoding: str
    solver: str
    seed: int


@dataclass(frozen=True)
class Run:
    """All that a run needs, so that a machine with none of our files can do it."""

    key: Key
    instance: Instance
    objective: Objective
    engines: tuple[Engine, ...]  # side by side, each in a process of its own
    time_limit: float
    memory_limit: int  # bytes
    libraries: tuple[str, ...] = ("pysat.card", "pysat.examples.rc2")  # imported off the clock


@dataclass(frozen=True)
class Row:
    """The outcome of a run.

    `count` and `bound` are exact, in steps of `unit`; `value` and `lower_bound` give them in the
    metric's units. A measurement that the run did not live to make is None. `trace` has the
    seconds and the count of each improvement, and is empty in a row from before there were any.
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

    @classmethod
    def failed(cls, run: Run, detail: str) -> "Row":
        """The row of a run of which nothing else is known."""
        unit = str(run.objective.unit(run.instance))
        return cls(*run.key, run.objective.name, unit, "error", detail=detail)

    @property
    def key(self) -> Key:
        return Key(self.instance, self.encoding, self.solver, self.seed)

    @property
    def engine(self) -> str:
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
