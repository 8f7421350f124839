"""Exact costs: from an instance's rules to whole-number weights."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.entities import CostRule, Option


@dataclass(frozen=True, eq=False)
class WindowCosts:
    """Window [plan, option, position] costs `weights[index[plan, option, position]] * unit`.

    With `per_car`, it costs that for each car beyond p. A colour change costs `change * unit`.
    The weights are Python integers, because long decimals do not fit in 64 bits.
    """

    index: NDArray[np.int32]
    weights: tuple[int, ...]
    unit: Fraction
    per_car: bool = False
    change: int = 0

    def charged(self, overloads: NDArray[np.int16]) -> NDArray[np.int16]:
        """How often each window's weight is paid."""
        return overloads if self.per_car else np.minimum(overloads, 1)

    def total(self, overloads: NDArray[np.int16], at: Any = ...) -> int:
        """What overloads cost, in units; `at` indexes some of the windows."""
        amounts = self.charged(overloads)
        if len(self.weights) == 1:
            return self.weights[0] * int(amounts.sum(dtype=np.int64))
        used = amounts > 0
        sums = np.bincount(self.index[at][used], amounts[used], minlength=len(self.weights))
        return sum(int(amount) * weight for amount, weight in zip(sums, self.weights, strict=True))

    def as_floats(self) -> NDArray[np.float64]:
        """The weight of each window, for heuristics."""
        return np.array(self.weights, dtype=np.float64)[self.index]


def even_costs(
    shape: tuple[int, int, int], weight: int = 1, per_car: bool = False, change: int = 0
) -> WindowCosts:
    """Every window costs the same."""
    return WindowCosts(np.broadcast_to(np.int32(0), shape), (weight,), Fraction(1), per_car, change)


def window_costs(
    rules: Sequence[CostRule],
    plans: Sequence[str],
    options: Sequence[Option],
    cycles: int,
    per_car: bool,
    change: Fraction,
) -> WindowCosts:
    """Apply the rules; the last one that matches a window wins."""
    shape = len(plans), len(options), cycles
    if not rules and not change:
        return even_costs(shape, per_car=per_car)
    plan_at: dict[str | None, int] = {name: at for at, name in enumerate(plans)}
    option_at: dict[str | None, int] = {option.name: at for at, option in enumerate(options)}
    every = slice(None)
    costs = {Fraction(1): 0}
    index = np.zeros(shape, dtype=np.int32)
    for rule in rules:
        ends = slice(rule.cycles[0] - 1, rule.cycles[1]) if rule.cycles else every
        matched = plan_at.get(rule.plan, every), option_at.get(rule.option, every), ends
        index[matched] = costs.setdefault(Fraction(rule.cost), len(costs))

    # Costs that later rules hide everywhere must not make the unit finer than it need be.
    shown = np.bincount(index.ravel(), minlength=len(costs)) > 0
    values = [cost if shown[at] else Fraction(0) for cost, at in costs.items()]
    unit = Fraction(
        math.gcd(*(value.numerator for value in (*values, change))) or 1,
        math.lcm(*(value.denominator for value in (*values, change))),
    )
    weights = tuple(int(value / unit) for value in values)
    return WindowCosts(index, weights, unit, per_car, int(change / unit))
