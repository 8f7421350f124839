"""What a run returns: a result, a Pareto front, and progress on the way to them."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

from rcsp_sat.model.certificate import LowerBound
from rcsp_sat.model.change_list import Change, change_list
from rcsp_sat.model.cost_levels import CostLevel, cost_levels
from rcsp_sat.model.display import Displayed
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.metrics import Metrics, plain_number, score
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import Objective

TRIVIAL = "trivial"
CERTIFICATE = "certificate"
EXTERNAL = "external"
StopReason = Literal["completed", "gap", "time_limit", "iterations", "stopped", "exhausted"]
"""Why a run ended. `exhausted`: its engines gave out, with time left and no proof."""


@dataclass(frozen=True)
class Level:
    """One objective of an order, with a lower bound on its count.

    The bound holds for solutions that are no worse on the earlier levels. `proved_by` is
    `trivial` (no count is negative), `certificate`, or the solver on whose word it rests.
    `lower_bounds` are the parts of a cost that are certified, whatever the bound rests on.
    """

    objective: Objective
    bound: int = 0
    proved_by: str = TRIVIAL
    lower_bounds: tuple[LowerBound, ...] = field(default=(), compare=False, repr=False)

    @property
    def certified(self) -> int:
        """The part of the bound that rests on no solver's word."""
        if self.proved_by in (TRIVIAL, CERTIFICATE):
            return self.bound
        return min(self.bound, sum(it.amount for it in self.lower_bounds))


@dataclass(frozen=True, eq=False, repr=False)
class Result(Displayed):
    """A multi-sequence, its metrics, and what is proved about it.

    `details` says how it was obtained: `engine` (what found it), `encoding`, `seed`, `seconds`
    and the like. `notices` holds what the user should know about the run. A finished re-plan
    has `alternatives`: a result for each point of its `trade_off`. No file holds those.
    """

    solution: MultiSequence
    levels: tuple[Level, ...]
    certificate: dict[str, Any] | None = None
    details: dict[str, Any] = field(default_factory=dict)
    notices: tuple[str, ...] = ()
    alternatives: tuple["Result", ...] = field(default=(), kw_only=True)

    @property
    def instance(self) -> Instance:
        return self.solution.instance

    @property
    def objective(self) -> str:
        """The objective's name, or the names of a lexicographic order with commas."""
        return ",".join(level.objective.name for level in self.levels)

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """`optimal` only when every level meets its bound."""
        met = all(level.objective.count(self.solution) == level.bound for level in self.levels)
        return "optimal" if met else "feasible"

    @property
    def stop_reason(self) -> StopReason | None:
        """None while the run goes on, or where there was none."""
        return self.details.get("stop_reason")

    @property
    def value(self) -> float:
        """The first level's metric."""
        return self.metrics[self.levels[0].objective.name]

    @property
    def lower_bound(self) -> float:
        """A proved lower bound on the first level's metric."""
        return self.bound_of(self.levels[0])

    @property
    def gap(self) -> float:
        """The share of the value that lies above the bound: 0 once the first level is proved."""
        return plain_number(self.gap_of(self.levels[0]))

    def gap_of(self, level: Level) -> Fraction:
        count = level.objective.count(self.solution)
        return Fraction(count - level.bound, count or 1)

    def bound_of(self, level: Level) -> float:
        """A level's bound in the units of its metric."""
        return plain_number(level.bound * level.objective.unit(self.instance))

    @cached_property
    def cost_levels(self) -> tuple[CostLevel, ...]:
        """Where the cost is minimised and has several prices: each one's count and bound."""
        level = next((it for it in self.levels if it.objective.measure == "cost"), None)
        return cost_levels(self.solution, level.lower_bounds) if level else ()

    @cached_property
    def sequences(self) -> dict[str, list[str]]:
        """Type names by plan name."""
        return self.solution.names()

    @property
    def orders(self) -> list[str | None]:
        """The order number at each cycle, or None where the car has none."""
        return self.solution.orders

    @property
    def moves(self) -> int | None:
        """The cars that a re-plan lifts out of the published plan and puts back elsewhere."""
        return self.solution.moves if self.instance.published else None

    @cached_property
    def change_list(self) -> tuple[Change, ...]:
        """What to do to the published plan to get this one."""
        return change_list(self.solution) if self.instance.published else ()

    @property
    def trade_off(self) -> list[dict[str, Any]]:
        """From `replan`: the lowest `value` that it found for each number of `moves` that gains."""
        return self.details.get("trade_off", [])

    @cached_property
    def metrics(self) -> Metrics:
        return score(self.solution)

    def __repr__(self) -> str:
        return (
            f"Result(instance={self.instance.name!r}, objective={self.objective!r}, "
            f"status={self.status!r}, value={self.value}, lower_bound={self.lower_bound})"
        )


@dataclass(frozen=True, repr=False)
class Front(Displayed):
    """Non-dominated solutions. `complete` means that no other point exists, by proof."""

    objectives: tuple[str, ...]
    points: tuple[Result, ...]
    complete: bool
    details: dict[str, Any] = field(default_factory=dict)
    notices: tuple[str, ...] = ()

    @property
    def stop_reason(self) -> StopReason | None:
        """None while the run goes on."""
        return self.details.get("stop_reason")

    def __repr__(self) -> str:
        return (
            f"Front(objectives={','.join(self.objectives)!r}, points={len(self.points)}, "
            f"complete={self.complete})"
        )


@dataclass(frozen=True)
class Progress:
    """The state of a run: its best result or front so far, and the engines at work."""

    seconds: float
    best: Result | Front
    engines: tuple[str, ...]
    compiling: bool = False  # the search is being compiled, and has yet to start
