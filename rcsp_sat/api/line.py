"""The keywords that put a shift on a real line, and the conditions that they add."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import TypedDict, Unpack

from rcsp_sat.formats.solutions.solution_json import StoredSolution
from rcsp_sat.formats.solutions.stored import Solution, as_stored, naming_solution
from rcsp_sat.formats.tables.names import Names
from rcsp_sat.model.conditions import on_line
from rcsp_sat.model.entities import Conditions, Pin, PreviousCar, exact_cost
from rcsp_sat.model.errors import InputError, naming
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.validation import require_known
from rcsp_sat.text import listing, name_cycles


class LineOptions(TypedDict, total=False):
    """`rcsp_sat.solve` describes them."""

    previous: Solution | None
    previous_plan: str | None
    open_end: bool
    pins: Mapping[int, str] | Iterable[Pin] | None
    ranges: Mapping[str, tuple[int, int | None]] | None
    batch_limit: int | None
    change_cost: Decimal | float | str | None
    cost_per: str | None


def with_line(instance: Instance, **line: Unpack[LineOptions]) -> Instance:
    """The instance under the conditions that the keywords add."""
    return on_line(instance, added_conditions(instance, **line))


def previous_file(line: LineOptions) -> str | os.PathLike[str] | None:
    """An input, which no output may replace."""
    previous = line.get("previous")
    return previous if isinstance(previous, str | os.PathLike) else None


def added_conditions(
    instance: Instance,
    *,
    previous: Solution | None = None,
    previous_plan: str | None = None,
    open_end: bool = False,
    pins: Mapping[int, str] | Iterable[Pin] | None = None,
    ranges: Mapping[str, tuple[int, int | None]] | None = None,
    batch_limit: int | None = None,
    change_cost: Decimal | float | str | None = None,
    cost_per: str | None = None,
) -> Conditions:
    if not isinstance(instance, Instance):
        raise TypeError(f"expected an Instance, not {type(instance).__name__}; see rcsp_sat.read")
    if previous is None and previous_plan is not None:
        raise InputError("--previous-plan chooses a plan of --previous, but there is no --previous")
    cars = None
    if previous is not None:
        stored = as_stored(
            previous, instance, strict=False, advice="save one with `report --point`"
        )
        with naming_solution(previous):
            cars = _last_cars(instance, stored, previous_plan)
    spans = {}
    for name, cycles in (ranges or {}).items():
        if not isinstance(cycles, tuple | list) or len(cycles) != 2:
            raise InputError(f"the range of type {name!r:.60} must be a first and a last cycle")
        spans[name] = cycles[0], instance.cars if cycles[1] is None else cycles[1]
    listed = (Pin(*pin) for pin in pins.items()) if isinstance(pins, Mapping) else pins or ()
    with naming("--change-cost"):
        cost = None if change_cost is None else exact_cost(change_cost)
    added = Conditions(
        cars,
        bool(open_end),
        tuple(listed),
        spans,
        batch_limit=batch_limit,
        change_cost=cost,
        cost_per=cost_per,
    )
    _refuse_orders(instance, [*spans, *(it.type for it in added.pins if isinstance(it, Pin))])
    return added


def _refuse_orders(instance: Instance, names: list[str]) -> None:
    types = {vehicle.name for vehicle in instance.types}
    for name in map(str, names):
        if name in instance.order_types and name not in types:
            raise InputError(
                f"--pin and --range take a type, and {name!r:.60} is an order of type "
                f"{instance.order_types[name]!r:.60}. To place that one car, give the order list "
                "the columns `first cycle` and `last cycle`"
            )


def _last_cars(
    instance: Instance, stored: StoredSolution, plan: str | None
) -> tuple[PreviousCar, ...]:
    """As many as a window of this shift can hold."""
    sequences, reach = stored.sequences, max(1, instance.line.reach)
    if plan is not None:
        require_known("plan", plan, sequences, "--previous-plan")
        sequences = {plan: sequences[plan]}
    if not sequences:
        raise InputError("it holds no sequence")
    known = {option.name for option in instance.options}
    # Types that were made from another day's orders are known by their options, not their names.
    needs = {vehicle.name: vehicle.options for vehicle in instance.types}
    needs |= {name: tuple(it for it in own if it in known) for name, own in stored.needs.items()}
    colours = {vehicle.name: vehicle.colour for vehicle in instance.types} | stored.colours
    endings = {}
    for name, sequence in sequences.items():
        ending = range(max(0, len(sequence) - reach), len(sequence))
        if unknown := [at for at in ending if sequence[at] not in needs]:
            raise InputError(
                f"plan {name!r:.60}, {name_cycles(unknown)}: unknown type "
                f"{listing(dict.fromkeys(sequence[at] for at in unknown))}. Previous cars are "
                "matched by name: add the type to this instance, with a demand of 0"
            )
        kinds = (sequence[at] for at in ending)
        endings[name] = tuple(PreviousCar(needs[it], it, colour=colours.get(it)) for it in kinds)
    if len({_effect(cars, instance) for cars in endings.values()}) > 1:
        raise InputError(
            "its plans end with different cars; name the one that was built with "
            f"--previous-plan: {listing(endings)}"
        )
    # A shift that is shorter than a window lets the cars before it show through.
    earlier = (
        replace(car, options=tuple(name for name in car.options if name in known))
        for car in stored.conditions.previous or ()
    )
    return _painted((*earlier, *next(iter(endings.values())))[-reach:], instance)


def _effect(cars: tuple[PreviousCar, ...], instance: Instance) -> tuple[object, ...]:
    """All that the next shift can feel of them."""
    last = [car.colour for car in cars[-1:] if instance.paint]
    return (*(frozenset(car.options) for car in cars), *last)


def _painted(cars: tuple[PreviousCar, ...], instance: Instance) -> tuple[PreviousCar, ...]:
    """With the colours as this shift spells them, or with none if it has no paint."""
    if not instance.paint:
        return tuple(replace(car, colour=None) for car in cars)
    if any(car.colour is None for car in cars):
        raise InputError(
            "it does not give the colours of its last cars, and this shift has paint; "
            "write that plan again from an instance with colours, as with `rcsp-sat report`"
        )
    names = Names(instance.paint_shop.names)
    return tuple(replace(car, colour=names.find(car.colour or "") or car.colour) for car in cars)
