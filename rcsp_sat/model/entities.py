"""What an instance is made of: options, vehicle types, cost rules, paint, pins and so on."""

from dataclasses import KW_ONLY, dataclass, field
from decimal import Decimal, InvalidOperation
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from rcsp_sat.model.errors import InputError
from rcsp_sat.model.limits import MAX_COST_DIGITS

PER_WINDOW, PER_CAR = "window", "car"  # what a cost is paid for: an overload, or each car of it


@dataclass(frozen=True)
class Option:
    """A station that copes with at most `p` vehicles that need it in any `q` consecutive ones."""

    name: str
    p: int
    q: int


@dataclass(frozen=True)
class VehicleType:
    """A regular type (one number as `demand`) or a fleet type (one number per plan).

    `options` lists the names of those that it needs, or maps names to 1 or 0. `cycles` is a regular
    type's range: the first and last cycle, from 1, where its cars may stand. `orders` names each of
    its cars, in the order that they are built. Either every type has a `colour`, or none has.
    """

    name: str
    options: tuple[str, ...]
    demand: int | tuple[int, ...]
    cycles: tuple[int, int] | None = None
    orders: tuple[str, ...] = field(default=(), kw_only=True, compare=False, repr=False)
    colour: str | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        owner = f"type {self.name!r:.60}"
        object.__setattr__(self, "options", _needed(self.options, owner))
        if isinstance(self.orders, str):
            raise InputError(f"{owner} has a list of orders, not {self.orders!r:.60}")
        object.__setattr__(self, "orders", tuple(self.orders))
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
        object.__setattr__(self, "cost", exact_cost(self.cost))
        if self.cycles is not None:
            object.__setattr__(self, "cycles", tuple(self.cycles))


@dataclass(frozen=True)
class Paint:
    """No plan has more than `batch_limit` cars of one colour in a row.

    Each colour change adds `change_cost` to the cost. It is given and kept as a `CostRule`'s is.
    """

    batch_limit: int | None = None
    change_cost: Decimal = Decimal(0)

    def __post_init__(self) -> None:
        object.__setattr__(self, "change_cost", exact_cost(self.change_cost))


@dataclass(frozen=True)
class PreviousCar:
    """A car that is on the line when the shift begins. `type` only labels it in reports."""

    options: tuple[str, ...]
    type: str | None = field(default=None, compare=False)
    colour: str | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if isinstance(self.options, str):
            raise InputError(f"a previous car has a list of options, not {self.options!r:.60}")
        object.__setattr__(self, "options", _needed(self.options, "a previous car"))


@dataclass(frozen=True)
class Pin:
    """A cycle, from 1, that holds this type in every plan; with an `order`, that very car."""

    cycle: int
    type: str
    order: str | None = field(default=None, kw_only=True)


@dataclass(frozen=True)
class Kept(Pin):
    """A regular car that stays where it is while the fleet slots are filled."""


SUBJECTS = ("type", "option", "colour", "order")  # by what a quota can name its cars


@dataclass(frozen=True)
class Quota:
    """In every plan, from `least` to `most` of some cars stand in the `cycles`, first to last.

    They are the cars of one `type`, `option` or `colour`, or one `order`. `label` is what a message
    calls the quota, such as the flag that made it.
    """

    cycles: tuple[int, int]
    _: KW_ONLY
    type: str | None = None
    option: str | None = None
    colour: str | None = None
    order: str | None = None
    least: int | None = None
    most: int | None = None
    label: str = field(default="", compare=False, repr=False)

    def __post_init__(self) -> None:
        if isinstance(self.cycles, list | np.ndarray):
            object.__setattr__(self, "cycles", tuple(self.cycles))

    @property
    def subject(self) -> dict[str, Any]:
        """Such as `{"option": "sunroof"}`."""
        return {kind: name for kind in SUBJECTS if (name := getattr(self, kind)) is not None}


class EmptyQuota(Quota):
    """A hold or due cycle that leaves every cycle free. It only ends the one from a plan before."""


@dataclass(frozen=True, kw_only=True)
class TypesQuota(Quota):
    """One on several types, for an instance that a method derives from the user's."""

    types: tuple[str, ...]

    @property
    def subject(self) -> dict[str, Any]:
        return {"types": self.types}


class PublishedCar(NamedTuple):
    """`type` is None for a fleet slot, where the plans fill it each in their own way."""

    type: str | None
    order: str | None = None


@dataclass(frozen=True)
class Published:
    """The plan from which a re-plan counts its moves. Its first `built` cars do not count."""

    cars: tuple[PublishedCar, ...]
    built: int = 0


Frozen = tuple[tuple[str, tuple[str, ...]], ...]
"""Each plan's name, and the types in its first cycles."""


def _needed(options: Any, owner: str) -> tuple[str, ...]:
    """The names in a list, or those marked 1 in anything with items, such as a row of a table."""
    if not hasattr(options, "items"):
        return tuple(options)
    for name, mark in options.items():
        if not isinstance(mark, Real | np.bool_) or mark not in (0, 1):
            raise InputError(f"{owner}: option {name!r:.60} must be 1 or 0, not {mark!r:.60}")
    return tuple(name for name, mark in options.items() if mark)


def exact_cost(cost: object) -> Decimal:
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


@dataclass(frozen=True)
class ColumnRole:
    """`place` is such as `column C`, and `role` such as `option, at most 1 in 3`."""

    place: str
    header: str
    role: str


@dataclass(frozen=True)
class Reading:
    """How a file was understood. `doubts` are signs that it means something else.

    `keywords` are those of `read` that had a say, which a solution records. `plant` is the plant
    file, and `line` its line settings. `advice` is for the result of a run to give.
    """

    layout: str
    columns: tuple[ColumnRole, ...] = ()
    doubts: tuple[str, ...] = ()
    advice: tuple[str, ...] = ()
    keywords: dict[str, Any] = field(default_factory=dict)
    plant: str | None = None
    line: dict[str, Any] = field(default_factory=dict)
