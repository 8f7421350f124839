"""Exact window costs: from an instance's rules to whole-number weights."""

import math
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.errors import InputError
from rcsp_sat.model.limits import MAX_COST_DIGITS

if TYPE_CHECKING:
    from rcsp_sat.model.instance import Instance


@dataclass(frozen=True, eq=False)
class WindowCosts:
    """Window [plan, option, position] costs `weights[index[plan, option, position]] * unit`.

    The weights are Python integers, because long decimals do not fit in 64 bits.
    """

    index: NDArray[np.int32]
    weights: tuple[int, ...]
    unit: Fraction

    def total(self, amounts: NDArray[np.integer]) -> int:
        """The weighted sum of an amount per window, in units."""
        used = amounts > 0
        sums = np.bincount(self.index[used], amounts[used], minlength=len(self.weights))
        return sum(int(amount) * weight for amount, weight in zip(sums, self.weights, strict=True))

    def as_floats(self) -> NDArray[np.float64]:
        """The weight of each window, for heuristics."""
        return np.array(self.weights, dtype=np.float64)[self.index]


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


def unit_costs(shape: tuple[int, int, int]) -> WindowCosts:
    """Every window costs 1."""
    return WindowCosts(np.broadcast_to(np.int32(0), shape), (1,), Fraction(1))


def window_costs(instance: "Instance") -> WindowCosts:
    """Apply the instance's rules; the last one that matches a window wins."""
    if not instance.costs:
        return unit_costs(instance.shape)
    plans: dict[str | None, int] = {name: at for at, name in enumerate(instance.plans)}
    options: dict[str | None, int] = {option.name: at for at, option in enumerate(instance.options)}
    everything = slice(None)
    costs = {Fraction(1): 0}
    index = np.zeros(instance.shape, dtype=np.int32)
    for rule in instance.costs:
        cycles = slice(rule.cycles[0] - 1, rule.cycles[1]) if rule.cycles else everything
        matched = plans.get(rule.plan, everything), options.get(rule.option, everything), cycles
        index[matched] = costs.setdefault(Fraction(rule.cost), len(costs))

    # Costs that later rules hide everywhere must not make the unit finer than it need be.
    shown = np.bincount(index.ravel(), minlength=len(costs)) > 0
    values = [cost if shown[at] else Fraction(0) for cost, at in costs.items()]
    unit = Fraction(
        math.gcd(*(value.numerator for value in values)) or 1,
        math.lcm(*(value.denominator for value in values)),
    )
    return WindowCosts(index, tuple(int(value / unit) for value in values), unit)
