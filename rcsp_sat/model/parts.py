"""What an instance is made of: options, vehicle types and cost rules."""

from dataclasses import dataclass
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
    """A regular type (one number as `demand`) or a fleet type (one number per plan)."""

    name: str
    options: tuple[str, ...]
    demand: int | tuple[int, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "options", tuple(self.options))
        if isinstance(self.demand, list | np.ndarray):
            object.__setattr__(self, "demand", tuple(self.demand))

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
