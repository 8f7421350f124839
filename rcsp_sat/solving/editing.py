"""Changing a result without a search: a car moved by hand, or other conditions."""

from dataclasses import replace

import numpy as np

from rcsp_sat.bounds.implied import implied_level
from rcsp_sat.model.certificate import certificate_of
from rcsp_sat.model.conditions import NO_PUBLISHED_PLAN
from rcsp_sat.model.domains import FREE
from rcsp_sat.model.errors import SequenceError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import parse_objectives
from rcsp_sat.model.order_numbers import with_orders_as
from rcsp_sat.model.result import Result
from rcsp_sat.model.validation import require_whole


def with_car_moved(result: Result, from_cycle: int, to_cycle: int) -> Result:
    instance, domains = result.instance, result.instance.domains
    for cycle in (from_cycle, to_cycle):
        require_whole(cycle, "the cycle", 1, instance.cars)
        if domains.is_fixed[cycle - 1]:
            state = "built" if cycle <= domains.frozen else "pinned"
            raise SequenceError(f"the car in cycle {cycle} is {state}, and keeps its place")
    free = np.flatnonzero(~domains.is_fixed).tolist()
    moved = [at for at in free if at != from_cycle - 1]
    moved.insert(free.index(to_cycle - 1), from_cycle - 1)
    source = np.arange(instance.cars)
    source[free] = moved
    assignment, orders = result.solution.assignment[:, source], result.orders
    names = [instance.types[kind].name for kind in assignment[0].tolist()]
    relisted = with_orders_as(instance, names, [orders[at] for at in source.tolist()])
    return _rescored(MultiSequence(relisted, assignment), result, keeps_bound=True)


def restated(result: Result, instance: Instance) -> Result:
    """The same cars in the same cycles. Raise a `SequenceError` if the instance rules that out."""
    old, now = result.instance.order_types, instance.order_types
    if set(result.sequences) != set(instance.plans):
        raise SequenceError("it was made for other fleet orders")
    if old.keys() != now.keys():
        new, gone = len(now.keys() - old.keys()), len(old.keys() - now.keys())
        raise SequenceError(f"the orders have changed: {new:,} new, and {gone:,} gone")
    sequences = {  # a type that is made from orders may have another name now
        plan: [now.get(order or "", name) for name, order in zip(names, result.orders, strict=True)]
        for plan, names in result.sequences.items()
    }
    relisted = with_orders_as(instance, sequences[instance.plans[0]], result.orders)
    solution = MultiSequence.from_names(relisted, sequences)
    return _rescored(solution, result, _is_narrower(instance, result.instance))


def with_higher_bound(result: Result, earlier: Result) -> Result:
    """With the earlier result's bound, if that is higher and holds for this one too."""
    is_higher = earlier.levels[0].bound > result.levels[0].bound
    is_alike = [earlier.levels[0].objective] == [level.objective for level in result.levels]
    if is_higher and is_alike and _is_narrower(result.instance, earlier.instance):
        return replace(result, levels=earlier.levels[:1], certificate=earlier.certificate)
    return result


def _rescored(solution: MultiSequence, earlier: Result, keeps_bound: bool) -> Result:
    """For the usual objective. A later level's bound would depend on the sequences."""
    (objective,) = parse_objectives(None, solution.instance)
    level, first = implied_level(solution.instance, objective, []), earlier.levels[0]
    if keeps_bound and first.objective == objective and first.bound > level.bound:
        return Result(solution, (first,), earlier.certificate)
    return Result(solution, (level,), certificate_of([]) if level.bound else None)


def _is_narrower(new: Instance, old: Instance) -> bool:
    """Whether every solution of `new` is surely one of `old`, with the same value."""
    lifted = {"pins": (), "quotas": (), "frozen": (), **NO_PUBLISHED_PLAN}
    if replace(new, **lifted) != replace(old, **lifted) or new.order_types != old.order_types:
        return False
    fixed = old.domains.fixed
    return (
        old.max_moves is old.max_advance is None
        and bool(((fixed == FREE) | (fixed == new.domains.fixed)).all())
        and {pin for pin in old.pins if pin.order} <= {*new.pins}
        and {*old.quotas} <= {*new.quotas}
    )
