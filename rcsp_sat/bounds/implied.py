"""The bound on an objective that follows from bounds on groups of options, and from counting.

A *part* of a certificate bounds one measure over some options in one plan. Parts over different
windows add up. Options that no part covers get a bound by counting, which needs no certificate.
"""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment
from rcsp_sat.model.objectives import Objective
from rcsp_sat.model.result import CERTIFICATE, TRIVIAL, Level


class _Bound(NamedTuple):
    plan: int
    options: frozenset[int]
    amount: int  # in the units of the objective's count


def implied_level(
    instance: Instance, objective: Objective, parts: Iterable[dict[str, Any]]
) -> Level:
    """What the parts and counting prove, on no solver's word."""
    count = implied_count(instance, objective, parts)
    return Level(objective, count, CERTIFICATE if count else TRIVIAL)


def implied_count(instance: Instance, objective: Objective, parts: Iterable[dict[str, Any]]) -> int:
    """A lower bound on the objective's count, given that the parts are true."""
    if objective.measure == "changes":
        return _least_changes(instance)
    if objective.reference is not None:
        return _least_moved(instance, objective.reference)
    bounds = [*_stated(instance, objective, parts), *_counted(instance, objective)]
    if objective.combine == "any":
        return _least_groups_hit(instance, objective, bounds)
    disjoint = list(_disjoint(bounds, ("plan", "option")))
    total = sum(bound.amount for bound in disjoint)
    if objective.combine == "sum":
        return total

    # Violations that must fall within some groups give one of them at least the mean.
    cycles = instance.line.cycles if "cycle" in objective.per else 1
    least = math.ceil(Fraction(total, int(objective.groups(instance)[-1, -1, -1]) + 1))
    alike: dict[frozenset[tuple[int, int]], list[_Bound]] = {}
    for bound in bounds:
        alike.setdefault(_touched(bound, objective.per), []).append(bound)
    for groups, within in alike.items():
        amount = sum(bound.amount for bound in _disjoint(within, ("plan", "option")))
        least = max(least, math.ceil(Fraction(amount, len(groups) * cycles)))
    return least


def _least_groups_hit(instance: Instance, objective: Objective, bounds: list[_Bound]) -> int:
    def hit(bound: _Bound) -> int:
        options = 1 if "option" in objective.per else len(bound.options)
        cycles = 1 if "cycle" in objective.per else instance.line.cycles
        return math.ceil(Fraction(bound.amount, options * cycles))

    strongest_first = sorted(bounds, key=lambda bound: (-hit(bound), len(bound.options)))
    return sum(map(hit, _disjoint(strongest_first, objective.per)))


def _touched(bound: _Bound, axes: tuple[str, ...]) -> frozenset[tuple[int, int]]:
    """The (plan, option) pairs of a bound, with -1 along an axis that is not among `axes`."""
    plan = bound.plan if "plan" in axes else -1
    return frozenset((plan, option if "option" in axes else -1) for option in bound.options)


def _disjoint(bounds: list[_Bound], axes: tuple[str, ...]) -> Iterator[_Bound]:
    """The bounds, in order, that share nothing along `axes` with one taken before."""
    taken: set[tuple[int, int]] = set()
    for bound in bounds:
        touched = _touched(bound, axes)
        if taken.isdisjoint(touched):
            taken |= touched
            yield bound


def _stated(
    instance: Instance, objective: Objective, parts: Iterable[dict[str, Any]]
) -> Iterator[_Bound]:
    number = {option.name: at for at, option in enumerate(instance.options)}
    unit = objective.costs(instance).unit
    for part in parts:
        if part["measure"] == objective.measure and part["total"] > 0:
            options = frozenset(number[name] for name in part["options"])
            amount = math.ceil(part["total"] / (Fraction(part["scale"]) * unit))
            yield _Bound(instance.plans.index(part["plan"]), options, amount)


def _counted(instance: Instance, objective: Objective) -> Iterator[_Bound]:
    """For each plan and option: what its demand forces, or what its fixed cars do alone."""
    forced = instance.forced_overloads
    is_hit = (instance.option_demand > instance.capacity) | forced.any(axis=2)
    for plan, option in np.argwhere(is_hit).tolist():
        amount = max(
            objective.total(instance, forced[plan, option], (plan, option)),
            _counted_option(instance, objective, plan, option),
        )
        if amount:
            yield _Bound(plan, frozenset([option]), amount)


def _counted_option(instance: Instance, objective: Objective, plan: int, option: int) -> int:
    """A bound on one option's measure in one plan, for a window of any length.

    Windows that end q cycles apart do not overlap. Those of one such tiling hold all the cars with
    the option, but for the few positions at the two ends; each holds p before it overloads.
    """
    cars, p, q = instance.cars, int(instance.p[option]), int(instance.q[option])
    wanted = int(instance.option_demand[plan, option])
    if wanted <= instance.capacity[option]:
        return 0
    per_window = 1 if objective.measure == "excess" else q - p
    tiles = (cars - np.arange(q, min(cars + 1, 2 * q))) // q + 1  # by where the first one ends
    excess = np.maximum(0, wanted - (cars - tiles * (q - p)))
    least = max(1, int((-(-excess // per_window)).sum()))
    costs = objective.costs(instance)
    used = np.unique(costs.index[plan, option, instance.line.ends(option)])
    return least * min(costs.weights[at] for at in used)


def _least_changes(instance: Instance) -> int:
    """Two plans differ in at least as many positions as one has cars that the other lacks."""
    demand = instance.demand[:, instance.is_fleet]
    return sum(int(np.maximum(row - demand[:at], 0).sum()) for at, row in enumerate(demand))


def _least_moved(instance: Instance, reference: Assignment) -> int:
    """A car stays only where its type may stand, and no more of a type stay than are built."""
    places, free = instance.places, np.flatnonzero(~instance.places.is_fixed)
    staying = int((reference == places.fixed)[:, places.is_fixed].sum())
    for kinds, left in zip(reference[:, free], places.left, strict=True):
        may_stay = np.bincount(kinds[places.in_range(kinds, free)], minlength=len(left))
        staying += int(np.minimum(may_stay, left).sum())
    return reference.size - staying
