"""The changes that `explain` tries, each as the variant of the instance that it makes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.anonymised import pin_label
from rcsp_sat.model.boundary import PaddedLine
from rcsp_sat.model.conditions import Conditions
from rcsp_sat.model.conditions.quotas import describe
from rcsp_sat.model.entities import Option
from rcsp_sat.model.errors import InfeasibleError
from rcsp_sat.model.explanation import Kind
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment, MultiSequence
from rcsp_sat.model.objectives import Objective
from rcsp_sat.model.order_books import excerpt
from rcsp_sat.text import name_cycles

_PLACES_TRIED = 8  # for the car that goes


@dataclass(frozen=True)
class Variant:
    """`make` raises an `InputError` where the change leaves no valid instance.

    A variant keeps the list of types, so that an assignment carries over.
    """

    kind: Kind
    name: str
    make: Callable[[], Instance]
    ratio: tuple[int, int] | None = None


def variants(present: MultiSequence, objective: Objective) -> list[list[Variant]]:
    """Those of each kind; first those that have most to do with the present overloads."""
    instance, charges = present.instance, _charges(present, objective)
    blame = np.zeros(len(instance.types))
    np.maximum.at(blame, present.assignment[0], _blame(present, charges))
    regular = ~instance.is_fleet & (instance.demand[0] > 0) & (instance.cars > 1)
    plans = _falling(charges.sum(axis=(1, 2))) if len(instance.plans) > 1 else []
    return [
        [_eased(instance, at) for at in _falling(charges.sum(axis=(0, 2)))],
        [Variant("plan", instance.plans[at], partial(_without_plan, instance, at)) for at in plans],
        [
            Variant("condition", name, partial(_changed, instance, **fields))
            for name, fields in _without_each_condition(instance)
        ],
        [
            Variant("cars", instance.types[at].name, partial(_without_car, instance, at))
            for at in _falling(blame)
            if regular[at]
        ],
    ]


def transferred(
    solution: MultiSequence, variant: Instance, objective: Objective
) -> tuple[Assignment, list[str | None]]:
    """Its types and orders for a variant's plans and cars. They may break a hard condition."""
    instance = solution.instance
    types = solution.assignment[[instance.plans.index(plan) for plan in variant.plans]]
    if variant.cars == instance.cars:
        return types, solution.orders
    kind = int((instance.demand[0] - variant.demand[0]).argmax())
    blame, places = _blame(solution, _charges(solution, objective)), _free_cars(solution, kind)
    promising = sorted(places, key=lambda at: -blame[at])[:_PLACES_TRIED]

    def left_without(at: int) -> int:
        return objective.total(variant, variant.overloads(np.delete(types, at, axis=1)))

    gone = min(promising, key=left_without)
    return np.delete(types, gone, axis=1), solution.orders[:gone] + solution.orders[gone + 1 :]


def _falling(weights: NDArray[np.float64]) -> list[int]:
    return np.argsort(-weights, kind="stable").tolist()


def _charges(solution: MultiSequence, objective: Objective) -> NDArray[np.float64]:
    """[plan, option, position]: what the window adds to the objective."""
    costs = objective.costs(solution.instance)
    return costs.as_floats() * costs.charged(solution.overloads)


def _blame(solution: MultiSequence, charges: NDArray[np.float64]) -> NDArray[np.float64]:
    """[position]: the charges of the windows that count the first plan's car there."""
    instance, at = solution.instance, np.arange(solution.instance.cars)
    running = np.pad(charges.sum(axis=0).cumsum(axis=1), ((0, 0), (1, 0)))
    stops = np.minimum(at + instance.q[:, None], instance.line.cycles)
    covering = np.take_along_axis(running, stops, axis=1) - running[:, at]
    return (covering * instance.needs[solution.assignment[0]].T).sum(axis=0)


def _changed(instance: Instance, **fields: Any) -> Instance:
    return replace(instance, **fields, carried={}, notices=(), _added=Conditions())


def _resized(instance: Instance, cars: int, options: tuple[Option, ...], **fields: Any) -> Instance:
    """A shorter line has no use for the cost rules of cycles that it has lost."""
    cycles = PaddedLine(options, cars, instance.previous, instance.open_end).cycles
    costs = [it for it in instance.costs if not it.cycles or it.cycles[0] <= cycles]
    return _changed(instance, options=options, costs=costs, **fields)


def _eased(instance: Instance, at: int) -> Variant:
    option = instance.options[at]
    ratio = (int(option.p), int(option.q) - 1) if option.q - 1 > option.p else None
    eased = Option(option.name, *ratio or (option.q, option.q))
    options = (*instance.options[:at], eased, *instance.options[at + 1 :])
    return Variant("ratio", option.name, partial(_resized, instance, instance.cars, options), ratio)


def _without_plan(instance: Instance, at: int) -> Instance:
    return _changed(excerpt(instance, [it for it in range(len(instance.plans)) if it != at]))


def _without_each_condition(instance: Instance) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each one's name, and the fields that lack it."""
    if instance.paint and (limit := instance.paint.batch_limit):
        yield f"the batch limit of {limit:,}", {"paint": replace(instance.paint, batch_limit=None)}
    if instance.max_drift is not None:
        yield f"the drift limit of {instance.max_drift:,}", {"max_drift": None}
    for quota in dict.fromkeys(instance.quotas):
        others = [it for it in instance.quotas if it != quota]
        yield f"the quota ({describe(quota, instance)})", {"quotas": others}
    for vehicle in instance.types:
        if vehicle.cycles:
            cycles = name_cycles(
                range(vehicle.cycles[0] - 1, min(vehicle.cycles[1], instance.cars))
            )
            types = [replace(it, cycles=None) if it is vehicle else it for it in instance.types]
            yield f"the range of {vehicle.name!r:.60}, {cycles}", {"types": types}
    for pin in dict.fromkeys(instance.pins):
        yield pin_label(pin), {"pins": [it for it in instance.pins if it != pin]}


def _free_cars(solution: MultiSequence, kind: int) -> list[int]:
    """The positions of a type's cars that are not fixed, and that no quota names."""
    named = {quota.order for quota in solution.instance.quotas} - {None}
    is_free = (solution.assignment[0] == kind) & ~solution.instance.domains.is_fixed
    places = np.flatnonzero(is_free).tolist()
    return [at for at in places if solution.orders[at] not in named] or places


def _without_car(instance: Instance, kind: int) -> Instance:
    """The last car that is neither built nor named goes. The conditions keep their cycles."""
    vehicle, cars = instance.types[kind], instance.cars - 1
    built = int((instance.domains.fixed[0, : instance.domains.frozen] == kind).sum())
    named = {it.order for it in instance.pins} | {it.order for it in instance.quotas}
    spare = [it for it in vehicle.orders[built:] if it not in named]
    if vehicle.orders and not spare:
        raise InfeasibleError("every car of the type is built, or named by a condition")
    orders = [it for it in vehicle.orders if it != spare[-1]]
    types = [*instance.types]
    types[kind] = replace(vehicle, demand=int(instance.demand[0, kind]) - 1, orders=(*orders,))
    # With no cycle left to speak of, only a condition that asks for cars there still matters.
    quotas = [it for it in instance.quotas if it.cycles[0] <= cars or it.least]
    if not types[kind].demand:
        types[kind] = replace(types[kind], cycles=None)
    return _resized(instance, cars, instance.options, types=types, quotas=quotas)
