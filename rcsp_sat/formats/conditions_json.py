"""The conditions of a real line as JSON, in instances, solutions and formulas alike."""

from decimal import Decimal
from typing import Any

from rcsp_sat.model.entities import Conditions, Pin, PreviousCar
from rcsp_sat.model.errors import InputError, naming
from rcsp_sat.model.json_values import (
    as_cost,
    as_cycles,
    as_list,
    as_name,
    as_object,
    as_whole,
    shown,
)

# An instance's ranges stand with its types.
INSTANCE_KEYS = ("previous", "open_end", "pins", "frozen", "paint", "cost_per")
_KEYS = (*INSTANCE_KEYS, "ranges", "demand", "filled")


def conditions_document(conditions: Conditions) -> dict[str, Any]:
    """Only the keys that say something."""
    document: dict[str, Any] = {}
    if conditions.previous is not None:
        document["previous"] = [
            {"options": list(car.options)}
            | ({"type": car.type} if car.type else {})
            | ({"colour": car.colour} if car.colour else {})
            for car in conditions.previous
        ]
    cost = conditions.change_cost
    paint = {"batch_limit": conditions.batch_limit, "change_cost": _number(cost)}
    others = {
        "open_end": conditions.open_end,
        "pins": [{"cycle": pin.cycle, "type": pin.type} for pin in conditions.pins],
        "frozen": {plan: list(names) for plan, names in conditions.frozen},
        "ranges": {name: list(cycles) for name, cycles in conditions.ranges.items()},
        "demand": dict(conditions.demand or {}),
        "filled": conditions.filled,
        "paint": {key: value for key, value in paint.items() if value is not None},
        "cost_per": conditions.cost_per,
    }
    return document | {key: value for key, value in others.items() if value}


def parse_conditions(document: Any) -> Conditions:
    """A key that is null counts as absent. Whether the names exist is for the instance to say."""
    as_object(document, "the conditions", (), _KEYS)
    given = {key: value for key, value in document.items() if value is not None}
    cars = enumerate(as_list(given.get("previous", []), '"previous"'), 1)
    previous = tuple(_previous_car(car, f"previous car {at}") for at, car in cars)
    pins = enumerate(as_list(given.get("pins", []), '"pins"'), 1)
    demand = {
        name: as_whole(cars, f"the demand for {name!r:.60}")
        for name, cars in _by_name(given, "demand").items()
    }
    paint = as_object(given.get("paint", {}), '"paint"', (), ("batch_limit", "change_cost"))
    limit, cost = paint.get("batch_limit"), paint.get("change_cost")
    with naming('"change_cost"'):
        cost = None if cost is None else as_cost(cost)
    return Conditions(
        previous if "previous" in given else None,
        _switch(given, "open_end"),
        tuple(_pin(pin, f"pin {at}") for at, pin in pins),
        {name: _range(cycles, name) for name, cycles in _by_name(given, "ranges").items()},
        tuple(
            (plan, _names(names, f"the frozen cycles of plan {plan!r:.60}"))
            for plan, names in _by_name(given, "frozen").items()
        ),
        demand or None,
        _switch(given, "filled"),
        None if limit is None else as_whole(limit, "the batch limit"),
        cost,
        given.get("cost_per"),
    )


def _number(cost: Decimal | None) -> int | float | str | None:
    """In quotes where a reader of floats would lose digits."""
    if cost is None:
        return None
    if cost == int(cost):
        return int(cost)
    return float(cost) if Decimal(repr(float(cost))) == cost else str(cost)


def _previous_car(entry: Any, place: str) -> PreviousCar:
    as_object(entry, place, ("options",), ("type", "colour"))
    options = _names(entry["options"], f'{place}: "options"')
    return PreviousCar(options, entry.get("type"), colour=as_name(entry.get("colour")))


def _pin(entry: Any, place: str) -> Pin:
    as_object(entry, place, ("cycle", "type"))
    (name,) = _names([entry["type"]], place)
    return Pin(as_whole(entry["cycle"], f"{place}: the cycle"), name)


def _range(cycles: Any, name: str) -> tuple[int, int]:
    with naming(f"type {name!r:.60}"):
        return as_cycles(cycles, "its range")


def _names(value: Any, place: str) -> tuple[str, ...]:
    for name in as_list(value, place):
        if not isinstance(name, str):
            raise InputError(f"{place}: {shown(name)} is not a name in quotes")
    return tuple(value)


def _by_name(given: dict[str, Any], key: str) -> dict[str, Any]:
    value = given.get(key, {})
    return as_object(value, f'"{key}"', (), value)


def _switch(given: dict[str, Any], key: str) -> bool:
    if not isinstance(value := given.get(key, False), bool):
        raise InputError(f'"{key}" must be true or false, not {shown(value)}')
    return value
