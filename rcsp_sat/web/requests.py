"""The bodies of the requests that change a shift."""

from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field

from rcsp_sat.web.steps import Cars, Cycle, Strict


class Settings(Strict):
    """The keys of a plant file that the page edits."""

    name: str | None = None
    columns: dict[str, str] = Field(default_factory=dict)
    ratios: dict[str, str] = Field(default_factory=dict)
    skip: dict[str, list[str]] = Field(default_factory=dict)
    open_end: bool = False
    batch_limit: Cars | None = None
    change_cost: Annotated[Decimal, Field(ge=0, max_digits=30)] | None = None
    max_drift: Cars | None = None


class ShiftBefore(Strict):
    shift: str | None
    plan: str | None = None


class Move(Strict):
    from_cycle: Cycle
    to_cycle: Cycle


class Built(Strict):
    cars: Cars


class Choice(Strict):
    """A point of the trade-off by its `moves`; with none, the better plan that `explain` found."""

    moves: int | None = None


class RunRequest(Strict):
    """`demand` and `frozen_plan` are for `fill`."""

    kind: Literal["solve", "replan", "explain", "fill"]
    seconds: Annotated[float, Field(gt=0, le=86_400)] = 60
    demand: dict[str, Cars] | None = None
    frozen_plan: str | None = None
