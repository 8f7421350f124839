"""The bound on an objective that follows from bounds on groups of options, and from counting.

A *part* of a certificate bounds one measure over some options in some plans. Parts over different
windows add up. Options that no part covers get a bound by counting, which needs no certificate,
and so do the colour changes.
"""

import itertools
import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rcsp_sat.bounds.moves import least_moves
from rcsp_sat.model.certificate import PAINT, LowerBound, Part, plans_of
from rcsp_sat.model.conditions.drift import least_drift
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import Objective
from rcsp_sat.model.objectives.base import AXES
from rcsp_sat.model.result import CERTIFICATE, TRIVIAL, Level

_LANES = ("plan", "option")


class Bound(NamedTuple):
    """What a part proves, or with no part, what counting does."""

    plans: frozenset[int]
    options: frozenset[int]
    amount: int  # in the units of the objective's count
    part: Part | None = None

    @property
    def lanes(self) -> frozenset[tuple[int, int]]:
        return _touched(self, _LANES)


def implied_level(instance: Instance, objective: Objective, parts: Iterable[Part]) -> Level:
    """What the parts and counting prove, on no solver's word."""
    own = tuple(lower_bounds(instance, objective, parts))
    count = sum(it.amount for it in own)
    return Level(objective, count, CERTIFICATE if count else TRIVIAL, own)


def implied_count(instance: Instance, objective: Objective, parts: Iterable[Part]) -> int:
    """A lower bound on the objective's count, given that the parts are true."""
    if objective.measure == "changes":
        return _least_changes(instance)
    if objective.measure == "moves":
        return least_moves(instance)
    if objective.measure == "drift":
        return least_drift(instance)
    paint = sum(it.amount for it in _paint_bounds(instance, objective))
    bounds = [*stated_bounds(instance, objective, parts), *counted_bounds(instance, objective)]
    return combined(instance, objective, bounds)[0] + paint


def lower_bounds(
    instance: Instance, objective: Objective, parts: Iterable[Part]
) -> list[LowerBound]:
    """The same bound as a sum of bounds on different windows, in as much detail as there is."""
    if objective.combine != "sum" or not objective.has_costs:
        count = implied_count(instance, objective, parts)
        return [LowerBound(count)] if count else []
    bounds = [*stated_bounds(instance, objective, parts), *counted_bounds(instance, objective)]
    windows = [LowerBound(it.amount, it.lanes) for it in _disjoint(bounds, _LANES)]
    return windows + _paint_bounds(instance, objective)


def _paint_bounds(instance: Instance, objective: Objective) -> list[LowerBound]:
    """What each plan's fewest colour changes add to the count."""
    if not (weight := objective.costs(instance).change):
        return []
    least = enumerate(instance.paint_shop.least_changes(instance.domains).tolist())
    return [LowerBound(weight * n, frozenset([(plan, PAINT)])) for plan, n in least if n]


def combined(
    instance: Instance, objective: Objective, bounds: list[Bound]
) -> tuple[int, list[Bound]]:
    """The count that follows from bounds on the objective's measure, and those that it takes."""
    if objective.combine == "any":
        return _least_groups_hit(instance, objective, bounds)
    disjoint = list(_disjoint(bounds, _LANES))
    total = sum(bound.amount for bound in disjoint)
    if objective.combine == "sum":
        return total, disjoint

    # Violations that must fall within some groups give one of them at least the mean.
    cycles = instance.line.cycles if "cycle" in objective.per else 1
    means = [(Fraction(total, int(objective.groups(instance)[-1, -1, -1]) + 1), disjoint)]
    alike: dict[frozenset[tuple[int, int]], list[Bound]] = {}
    for bound in bounds:
        alike.setdefault(_touched(bound, objective.per), []).append(bound)
    for groups, within in alike.items():
        taken = list(_disjoint(within, _LANES))
        means.append((Fraction(sum(bound.amount for bound in taken), len(groups) * cycles), taken))
    mean, taken = max(means, key=lambda it: it[0])
    return math.ceil(mean), taken


def _least_groups_hit(
    instance: Instance, objective: Objective, bounds: list[Bound]
) -> tuple[int, list[Bound]]:
    def hit(bound: Bound) -> int:
        sizes = len(bound.plans), len(bound.options), instance.line.cycles
        windows = (n for axis, n in zip(AXES, sizes, strict=True) if axis not in objective.per)
        return math.ceil(Fraction(bound.amount, math.prod(windows)))  # of one group

    strongest_first = sorted(bounds, key=lambda it: (-hit(it), len(it.plans), len(it.options)))
    taken = list(_disjoint(strongest_first, objective.per))
    return sum(map(hit, taken)), taken


def _touched(bound: Bound, axes: tuple[str, ...]) -> frozenset[tuple[int, int]]:
    """The (plan, option) pairs of a bound, with -1 along an axis that is not among `axes`."""
    plans = bound.plans if "plan" in axes else [-1]
    return frozenset(itertools.product(plans, bound.options if "option" in axes else [-1]))


def _disjoint(bounds: list[Bound], axes: tuple[str, ...]) -> Iterator[Bound]:
    """The bounds, in order, that share nothing along `axes` with one taken before."""
    taken: set[tuple[int, int]] = set()
    for bound in bounds:
        touched = _touched(bound, axes)
        if taken.isdisjoint(touched):
            taken |= touched
            yield bound


def stated_bounds(
    instance: Instance, objective: Objective, parts: Iterable[Part]
) -> Iterator[Bound]:
    """Those of the parts that say anything about the objective's measure."""
    number = {option.name: at for at, option in enumerate(instance.options)}
    costs = objective.costs(instance)
    for part in parts:
        if part["measure"] == objective.measure and part["total"] > 0:
            plans = frozenset(map(instance.plans.index, plans_of(part)))
            options = frozenset(number[name] for name in part["options"])
            # Whatever these windows cost is a multiple of what their weights have in common.
            used = np.unique(costs.index[np.ix_(list(plans), list(options))])
            step = math.gcd(*(costs.weights[at] for at in used)) or 1
            amount = step * math.ceil(part["total"] / (Fraction(part["scale"]) * costs.unit * step))
            yield Bound(plans, options, amount, part)


def counted_bounds(instance: Instance, objective: Objective) -> Iterator[Bound]:
    """For each plan and option: what its demand forces, or what its fixed cars do alone."""
    forced = instance.forced_overloads
    is_hit = (instance.option_demand > instance.capacity) | forced.any(axis=2)
    for plan, option in np.argwhere(is_hit).tolist():
        amount = max(
            objective.total(instance, forced[plan, option], (plan, option)),
            _counted_option(instance, objective, plan, option),
        )
        if amount:
            yield Bound(frozenset([plan]), frozenset([option]), amount)


def _counted_option(instance: Instance, objective: Objective, plan: int, option: int) -> int:
    """A bound on one option's measure in one plan, for a window of any length.

    Windows that end q cycles apart do not overlap. Those of one such tiling hold all the cars with
    the option, but for the few positions at the two ends; each holds p before it overloads.
    """
    cars, p, q = instance.cars, int(instance.p[option]), int(instance.q[option])
    wanted = int(instance.option_demand[plan, option])
    if wanted <= instance.capacity[option]:
        return 0
    costs = objective.costs(instance)
    per_window = 1 if costs.per_car else q - p
    tiles = (cars - np.arange(q, min(cars + 1, 2 * q))) // q + 1  # by where the first one ends
    excess = np.maximum(0, wanted - (cars - tiles * (q - p)))
    least = max(1, int((-(-excess // per_window)).sum()))
    used = np.unique(costs.index[plan, option, instance.line.ends(option)])
    return least * min(costs.weights[at] for at in used)


def _least_changes(instance: Instance) -> int:
    """Two plans differ in at least as many positions as one has cars that the other lacks."""
    demand = instance.demand[:, instance.is_fleet]
    return sum(int(np.maximum(row - demand[:at], 0).sum()) for at, row in enumerate(demand))
