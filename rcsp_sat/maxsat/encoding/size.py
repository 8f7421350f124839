"""How large a formula would be, from closed forms: nothing is built."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.maxsat.encoding.cardinality.base import Encoder
from rcsp_sat.maxsat.encoding.moves import band
from rcsp_sat.maxsat.encoding.placement import built_types
from rcsp_sat.maxsat.encoding.quotas import most_drift
from rcsp_sat.maxsat.encoding.recipe import Recipe
from rcsp_sat.maxsat.encoding.sink import MAX_CLAUSES
from rcsp_sat.maxsat.encoding.unary import unary_clauses
from rcsp_sat.maxsat.encoding.weighted import UNARY_BUDGET
from rcsp_sat.maxsat.encoding.windows import has_counter, varies_by_plan
from rcsp_sat.model.count_limits import CountLimit
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import AXES, Caps, Objective

# Peak memory of a process that builds a formula and loads it into RC2: about that of the
# hungriest back end, CaDiCaL, with some room for learnt clauses.
_BASE_BYTES = 80_000_000
_CLAUSE_BYTES = 300
_LITERALS_A_CLAUSE = 20  # that take those bytes


@dataclass(frozen=True)
class Size:
    """An estimate. `memory` is in bytes, for building the formula and loading it into RC2."""

    clauses: int

    @property
    def memory(self) -> int:
        return _BASE_BYTES + _CLAUSE_BYTES * self.clauses

    @property
    def within_limit(self) -> bool:
        return self.clauses <= MAX_CLAUSES


def estimate(instance: Instance, objective: Objective, caps: Caps, recipe: Recipe) -> Size:
    """The size of the formula that minimises the objective within the caps."""
    return _estimate(instance, [objective], caps, recipe)


def require_within_limit(
    instance: Instance, order: Sequence[Objective], caps: Caps, recipe: Recipe
) -> None:
    """Raise an `InputError` that names the limit if the formula would be past it."""
    size = _estimate(instance, order, caps, recipe)
    if not size.within_limit:
        raise InputError(
            f"the formula is too large: about {size.clauses:,} clauses with the encoding "
            f"{recipe.name!r}, and the limit is {MAX_CLAUSES:,}. Another encoding may be smaller, "
            "and the search engine needs no formula"
        )


def _estimate(instance: Instance, order: Sequence[Objective], caps: Caps, recipe: Recipe) -> Size:
    involved = dict.fromkeys([*order, *caps])
    varies = varies_by_plan(instance)
    # [plan, option]: a station is encoded; plans whose fleet lacks the option share the first.
    encoded = instance.can_overload & (varies | (np.cumsum(~varies, axis=0) == 1))
    clauses = _sequences(instance, recipe) + _count_limits(instance)
    if any(objective.counts_windows for objective in involved):
        clauses += _windows(instance, recipe, encoded) + _pairs(instance, recipe, encoded)
    if instance.paint_shop.binds or any(objective.costs(instance).change for objective in involved):
        clauses += _colours(instance)
    for objective in involved:
        clauses += _objective(instance, objective, caps.get(objective), encoded)
    return Size(int(clauses))


def _at_most(encoder: Encoder, size: int, bound: int) -> float:
    return encoder.clauses(size, bound) if 0 < bound < size else size


def _sequences(instance: Instance, recipe: Recipe) -> float:
    cars = instance.cars
    regular, fleet = built_types(instance)
    fleets = instance.demand[:, fleet]
    choices = [len(regular), *np.count_nonzero(fleets, axis=1).tolist()]
    clauses = cars * sum(1 + _at_most(recipe.one_per_position, n + 1, 1) for n in choices if n)
    totals = np.concatenate([instance.demand[0, regular], [fleets[0].sum()], *fleets])
    for total, rows in enumerate(np.bincount(totals).tolist()):
        if total and rows and recipe.demand:
            clauses += rows * sum(_at_most(recipe.demand, cars, n) for n in (total, cars - total))
        elif total and rows:
            clauses += rows * (4 * total * (cars - total) + cars)
    return clauses


def _count_limits(instance: Instance) -> float:
    singles = [it for it in instance.count_limits.every if isinstance(it, CountLimit)]
    clauses = sum(_counters(instance, types) for types in {it.types for it in singles if it.most})
    if instance.max_drift is not None:
        clauses += _running_counters(instance, instance.max_drift, 0)
    return clauses + sum(it.most or len(it.types) * len(it.positions) for it in singles)


def _counters(
    instance: Instance, types: tuple[int, ...], width: float = np.inf, per_cycle: int = 0
) -> float:
    """Those of a group, where at most `width` counts are open at a position."""
    cars, varies = instance.cars, instance.is_fleet[[*types]].any()
    totals = instance.demand[: None if varies else 1, [*types]].sum(axis=1)
    cells = np.minimum(totals * (cars - totals), width * cars)
    return float((4 * cells + cars * (len(types) + per_cycle)).sum())


def _running_counters(instance: Instance, drift: int, per_cycle: int) -> float:
    shares = instance.even_shares
    return sum(_counters(instance, it.types, 2 * drift + 2, per_cycle) for it in shares)


def _windows(instance: Instance, recipe: Recipe, encoded: NDArray[np.bool_]) -> float:
    cars = instance.cars
    regular, fleet = built_types(instance)
    totals = instance.option_demand + instance.line.carried[:, 0]
    cells = totals * (instance.line.windows + instance.q - 1 - totals)
    clauses = 5.0 * int(cells[encoded & has_counter(instance, recipe)].sum())
    for at in np.flatnonzero(encoded.any(axis=0)):
        p, q = int(instance.p[at]), int(instance.q[at])
        stations = int(encoded[:, at].sum())
        clauses += cars * (len(regular) + 2 + stations * (len(fleet) + 2))
        windows = int(instance.line.windows[at])
        if isinstance(recipe.windows, Encoder):
            clauses += stations * windows * _at_most(recipe.windows, q, p)
        else:
            clauses += stations * (windows + q - 1) * recipe.windows.clauses(q, p)
    return clauses


def _pairs(instance: Instance, recipe: Recipe, encoded: NDArray[np.bool_]) -> float:
    """As if the options fell on the cars independently."""
    loads = np.where(instance.can_overload, instance.option_demand / instance.capacity.clip(1), -1)
    clauses = 0.0
    for plan, load in enumerate(loads if recipe.pair_counters else ()):
        busiest = np.argsort(-load, kind="stable")[: recipe.pair_counters]
        for pair in map(list, itertools.combinations(busiest[load[busiest] >= 0], 2)):
            total = instance.option_demand[plan, pair].prod() / instance.cars
            cells = total * (instance.cars - total)
            clauses += (6 * cells + 4 * instance.cars) * encoded[plan, pair].any()
    return clauses


def _colours(instance: Instance) -> float:
    """Long clauses count as several, since they take as much room."""
    shop, (regular, fleet) = instance.paint_shop, built_types(instance)
    plans = len(instance.plans) if len(fleet) else 1
    batches = int(shop.can_overrun[:plans].sum()) * max(1, shop.limit / _LITERALS_A_CLAUSE)
    flags = len(regular) + len(shop.names) + plans * len(fleet) * 3
    return instance.cars * flags + (instance.cars - shop.limit) * batches


def _objective(
    instance: Instance, objective: Objective, cap: int | None, encoded: NDArray[np.bool_]
) -> float:
    plans, cars, windows = len(instance.plans), instance.cars, instance.line.windows
    terms = float((instance.can_overload * windows).sum())
    sizes = dict(zip(AXES, instance.shape, strict=True))
    groups = int(np.prod([sizes[axis] for axis in objective.per]))
    if objective.combine == "worst":
        members = terms / groups
        return groups * unary_clauses(members, members if cap is None else cap + 1)
    if objective.measure == "drift":
        return _running_counters(instance, most := most_drift(instance, cap), 2 * most)
    costs = objective.costs(instance)
    clauses = terms = terms * objective.counts_windows
    if costs.change:
        terms += plans * cars
        clauses += plans * cars * (2 * len(instance.paint_shop.names) + 1)
    if objective.combine == "any":
        terms = groups
    elif objective.measure == "changes":
        terms = plans * (plans - 1) // 2 * cars
        clauses = terms * (2 * len(built_types(instance)[1]) + 1)
    elif objective.measure == "moves":
        terms = len(instance.published_order.symbols)
        clauses = 5 * terms * min(len(band(instance, cap)), cars)
    elif costs.per_car:
        for at in np.flatnonzero(encoded.any(axis=0)):
            p, q = int(instance.p[at]), int(instance.q[at])
            fullest = min(q, int(instance.option_demand[:, at].max()))
            count = int(encoded[:, at].sum() * windows[at])
            clauses += count * unary_clauses(q, fullest) / 2 * (fullest > p + 1)
            terms += count * (fullest - p - 1)
    if cap is not None and cap > 0:
        weights = *costs.weights, costs.change
        unary = unary_clauses(terms * max(weights), cap + 1)
        adders = 7 * terms * max(1, *(weight.bit_count() for weight in weights))
        clauses += unary if unary <= UNARY_BUDGET else adders
    return clauses
