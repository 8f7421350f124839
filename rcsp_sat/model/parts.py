"""What an instance is made of: options, vehicle types, cost rules and the line's conditions."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation

import numpy as np

from rcsp_sat.model.errors import InputError
from rcsp_sat.model.limits import MAX_COST_DIGITS


@dataclass(frozen=True)
class Option:
    """A station that copes with at most `p` vehicles that need it in any `q` consecutive ones."""

    name: str
    p: int
    q: int


@dataclass(frozen=True)
class VehicleType:
    """A regular type (one number as `demand`) or a fleet type (one number per plan).

    `cycles` is a regular type's range: the first and last cycle, from 1, where its cars may stand.
    """

    name: str
    options: tuple[str, ...]
    demand: int | tuple[int, ...]
    cycles: tuple[int, int] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "options", tuple(self.options))
        if isinstance(self.demand, list | np.ndarray):
            object.__setattr__(self, "demand", tuple(self.demand))
        if isinstance(self.cycles, list | np.ndarray):
            object.__setattr__(self, "cycles", tuple(self.cycles))

    @property
    def is_fleet(self) -> bool:
        return isinstance(self.demand, tuple)


@dataclass(frozen=True)
class CostRule:
    """The cost of the windows that match. `cycles` holds the first and last cycle, from 1.

    `cost` may be given as an int, a string or a float (read as it prints); it is kept exactly.
    """

    cost: Decimal
    option: str | None = None
    plan: str | None = None
    cycles: tuple[int, int] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "cost", _exact_cost(self.cost))
        if self.cycles is not None:
            object.__setattr__(self, "cycles", tuple(self.cycles))


@dataclass(frozen=True)
class PreviousCar:
    """A car that is on the line when the shift begins. `type` only labels it in reports."""

    options: tuple[str, ...]
    type: str | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        if isinstance(self.options, str):
            raise InputError(f"a previous car has a list of options, not {self.options!r:.60}")
        object.__setattr__(self, "options", tuple(self.options))


@dataclass(frozen=True)
class Pin:
    """A cycle, from 1, that holds this type in every plan."""

    cycle: int
    type: str


@dataclass(frozen=True)
class Kept(Pin):
    """A regular car that stays where it is while the fleet slots are filled."""


Frozen = tuple[tuple[str, tuple[str, ...]], ...]
"""Each plan's name, and the types in its first cycles."""


@dataclass(frozen=True)
class Conditions:
    """What flags add to an instance, and a solution records; `model.conditions` applies it.

    `demand` is an order book for the fleets, which takes the place of the plans. With `filled`,
    the regular cars could not move.
    """

    previous: tuple[PreviousCar, ...] | None = None
    open_end: bool = False
    pins: tuple[Pin, ...] = ()
    ranges: Mapping[str, tuple[int, int]] = field(default_factory=dict)
    frozen: Frozen = ()
    demand: Mapping[str, int] | None = None
    filled: bool = False

    def __bool__(self) -> bool:
        return self != Conditions()


def _exact_cost(cost: object) -> Decimal:
    """Read a cost as the decimal that it prints as."""
    try:
        exact = Decimal(str(cost))
    except (InvalidOperation, ValueError):
        raise InputError(f"a cost must be a number, not {cost!r:.60}") from None
    if not exact.is_finite() or exact < 0:
        raise InputError(f"a cost must be a finite number, 0 or more, not {cost!s:.60}")
    if exact.adjusted() >= MAX_COST_DIGITS or int(exact.as_tuple().exponent) < -MAX_COST_DIGITS:
        raise InputError(
            f"the cost {cost!s:.60} has too many digits: "
            f"the limit is {MAX_COST_DIGITS} on either side of the point"
        )
    return exact
