"""Why overloads remain, and what would help."""

from dataclasses import dataclass
from typing import Literal

from rcsp_sat.model.result import Result, StopReason

Kind = Literal["ratio", "plan", "condition", "cars"]
Reason = Literal["demand", "fixed", "together", "paint"]


@dataclass(frozen=True)
class Cause:
    """In every sequence, these `options` in these `plans` add at least `lower_bound` to the value.

    The `reason` is `demand` (more cars than the station has room for), `fixed` (cars that cannot
    move), `together` (what no station shows alone) or `paint`. Causes may overlap.
    """

    reason: Reason
    options: tuple[str, ...]
    plans: tuple[str, ...]
    lower_bound: float


@dataclass(frozen=True)
class WhatIf:
    """One change to the shift, and the best `result` that was found under it.

    `gain` is 0 where the difference is within the noise. It `is_proved` where the result is below
    the unchanged shift's lower bound. `ratio` is None for no limit; `order` is the car that goes.
    """

    kind: Kind
    name: str
    result: Result
    gain: float = 0
    is_proved: bool = False
    ratio: tuple[int, int] | None = None
    order: str | None = None

    @property
    def value(self) -> float:
        return self.result.value

    @property
    def lower_bound(self) -> float:
        return self.result.lower_bound

    @property
    def status(self) -> str:
        return self.result.status


@dataclass(frozen=True, repr=False)
class Explanation:
    """`best` is the best result for the unchanged shift, and `present` the plan that was given.

    Gains count from `best`. The `noise` is how far apart searches of the unchanged shift ended,
    that each had as much time as a change.
    """

    present: Result
    best: Result
    causes: tuple[Cause, ...]
    what_if: tuple[WhatIf, ...]
    noise: float = 0

    @property
    def value(self) -> float:
        return self.best.value

    @property
    def lower_bound(self) -> float:
        return self.best.lower_bound

    @property
    def stop_reason(self) -> StopReason | None:
        return self.best.stop_reason

    @property
    def notices(self) -> tuple[str, ...]:
        return self.best.notices

    def __repr__(self) -> str:
        return (
            f"Explanation(instance={self.best.instance.name!r}, value={self.value}, "
            f"lower_bound={self.lower_bound}, what_if={len(self.what_if)})"
        )
