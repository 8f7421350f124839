"""Numbers, sizes and objectives in words."""

from collections.abc import Collection
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import Objective
from rcsp_sat.text import counted

PLACES = {"plan": "plan", "option": "station", "cycle": "cycle"}
"""A planner's word for each axis."""

# By measure: what one of it is, and what its total is.
_SUMS = {
    "violations": ("overload", "overloads"),
    "excess": ("car", "cars beyond the limit"),
    "colour_changes": ("colour change", "colour changes"),
    "changes": ("difference", "differences between plans"),
    "moves": ("move", "moves"),
    "drift": ("car", "cars off the even share"),
    "cost": ("", "overload cost"),
}


def percent(share: Fraction) -> str:
    """A percentage that reads 0% or 100% only when it is exactly that."""
    if share in (0, 1):
        return f"{share * 100}%"
    if not 0.0001 <= share <= 0.9999:
        return "<0.01%" if share < 0.5 else ">99.99%"
    return f"{float(share):.{1 if 0.01 <= share <= 0.99 else 2}%}"


def exact(value: Fraction) -> str:
    """A whole number or a decimal cost, with all its digits."""
    with localcontext(prec=100):
        return f"{Decimal(value.numerator) / value.denominator:,f}"


def amount(objective: Objective, count: int, instance: Instance) -> str:
    """A count in the units of its metric. A share shows its fraction too, which is not rounded."""
    value = count * objective.unit(instance)
    total = objective.denominator(instance)
    if total <= 1 or count == 0:
        return exact(value)
    return f"{Decimal(f'{float(value):.4g}'):f} ({count}/{total})"


def dimensions(instance: Instance) -> str:
    """The size of an instance, such as `135 cars, 10 plans, 10 options, 25 types (5 fleet)`."""
    plans, options, _ = instance.shape
    sizes = {"car": instance.cars, "plan": plans, "option": options, "type": len(instance.types)}
    fleets = int(instance.is_fleet.sum())
    listed = ", ".join(counted(number, noun) for noun, number in sizes.items())
    colours = counted(int(instance.paint_shop.demand.any(axis=0).sum()), "colour")
    return listed + f" ({fleets} fleet)" * bool(fleets) + f", {colours}" * bool(instance.paint)


def span(numbers: Collection[int]) -> str:
    """The least and the most, such as `3-4`, or one number where they are the same."""
    return "-".join(map(str, sorted({min(numbers), max(numbers)})))


def crowded_ends(solution: MultiSequence) -> str | None:
    """A warning where a shift that was taken alone has an overloaded first or last window."""
    instance = solution.instance
    if instance.previous is not None or instance.open_end:
        return None
    options = np.flatnonzero(instance.line.windows)
    first = solution.overloads[:, options, instance.q[options] - 1]
    last = solution.overloads[..., -1]
    if first.any() or last.any():
        return "An end of the shift is overloaded: on a line, use --previous and --open-end."
    return None


def what_it_counts(objective: Objective) -> str:
    """What an objective counts, such as `plans with an overload`."""
    if objective.combine == "sum":
        return _SUMS[objective.measure][1]
    if len(objective.per) > 1:
        return objective.meaning
    place = PLACES[objective.per[0]]
    if objective.combine == "any":
        return f"{place}s with an overload"
    return f"overloads {'in' if place == 'plan' else 'at'} the worst {place}"


def counts_places(objective: Objective) -> bool:
    """Whether its count is a number of plans, stations or cycles, out of all of them."""
    return objective.combine == "any" and len(objective.per) == 1


def in_counts(objective: Objective, count: int, instance: Instance) -> str:
    """Such as `2 of 3 plans` or `4 overloads`, and never a share."""
    if counts_places(objective):
        total = counted(objective.denominator(instance), PLACES[objective.per[0]])
        return f"{count:,} of {total}"
    if objective.measure == "cost" or objective.combine == "any":
        return plain_count(objective, count, instance)
    return counted(count, _SUMS[objective.measure][0])


def plain_count(objective: Objective, count: int, instance: Instance) -> str:
    """The count, except that a cost is in the user's own units."""
    is_cost = objective.measure == "cost"
    return amount(objective, count, instance) if is_cost else f"{count:,}"
