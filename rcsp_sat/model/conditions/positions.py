"""The conditions on where cars stand. `instance.domains` turns them into each position's types."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import Any

from rcsp_sat.model import limits
from rcsp_sat.model.conditions.base import (
    Condition,
    Fields,
    RowKind,
    Rows,
    SheetRow,
    Shift,
    cars_in,
    rows_by_type,
    wrapped,
)
from rcsp_sat.model.entities import Frozen, Kept, Pin
from rcsp_sat.model.errors import InputError, naming
from rcsp_sat.model.json_values import (
    as_cycles,
    as_list,
    as_mapping,
    as_name,
    as_names,
    as_object,
    as_whole,
)
from rcsp_sat.model.validation import require_cycles, require_known, require_whole
from rcsp_sat.text import counted, listing

_Pins = tuple[Pin, ...]
_Ranges = Mapping[str, tuple[int, int]]


class _FixesCells(Condition):
    absent = ()

    def fault(self, instance: Shift, value: Any, assignment: Any) -> str | None:
        return instance.domains.fixed_fault(assignment)

    def traits(self, instance: Shift) -> list[Any]:
        return []  # the cars that are fixed never change places with others


class Pins(_FixesCells):
    """Cycles that hold a given type, or a given order, in every plan."""

    name = "pins"
    row_kinds = (RowKind("pin", 2, 3, "a cycle, a type and perhaps an order"),)

    def merge(self, older: _Pins, newer: _Pins) -> _Pins:
        cycles, orders = {pin.cycle for pin in newer}, {pin.order for pin in newer} - {None}
        return (*(it for it in older if it.cycle not in cycles and it.order not in orders), *newer)

    def apply(self, fields: Fields, value: _Pins) -> Fields:
        """The instance's own pins stay in force."""
        return {"pins": tuple(dict.fromkeys([*fields.get("pins", ()), *value]))}

    def validate(self, instance: Shift, value: _Pins) -> None:
        known = dict.fromkeys(vehicle.name for vehicle in instance.types)
        limits.require_at_most(len(value), 2 * limits.MAX_CARS, "pins")
        for number, pin in enumerate(value, 1):
            if not isinstance(pin, Pin):
                raise InputError(f"pin {number} must be a Pin, not {pin!r:.60}")
            place = f"the pin of {pin.type!r:.60}"
            require_whole(pin.cycle, f"{place}: the cycle", 1, limits.MAX_RATIO)
            require_known("type", pin.type, known, f"the pin at cycle {pin.cycle}")
            if pin.cycle > instance.cars:
                raise InputError(
                    f"{place} is at cycle {pin.cycle}, after the last, {instance.cars}"
                )
            if pin.order is not None:
                require_known("order", pin.order, instance.order_types, place)
                if instance.order_types[pin.order] != pin.type:
                    raise InputError(f"{place}: the order {pin.order!r:.60} is of another type")

    def fault(self, instance: Shift, value: _Pins, assignment: Any) -> str | None:
        named = [pin for pin in value if pin.order]
        orders = instance.orders_along(assignment[0]) if named else []
        elsewhere = (
            f"cycle {pin.cycle} is pinned with the order {pin.order!r}, "
            f"but that stands at cycle {orders.index(pin.order) + 1}"
            for pin in named
            if orders[pin.cycle - 1] != pin.order
        )
        return super().fault(instance, value, assignment) or next(elsewhere, None)

    def version_for(self, value: _Pins) -> int:
        return 3 if any(pin.order for pin in value) else 2

    def phrase(self, value: _Pins) -> str:
        pins = sum(not isinstance(pin, Kept) for pin in value)
        return counted(pins, "pin") if pins else ""

    def to_json(self, value: _Pins) -> list[dict[str, Any]]:
        return [
            {"cycle": pin.cycle, "type": pin.type} | ({"order": pin.order} if pin.order else {})
            for pin in value
        ]

    def from_json(self, entry: Any) -> _Pins:
        pins = []
        for number, pin in enumerate(as_list(entry, '"pins"'), 1):
            as_object(pin, place := f"pin {number}", ("cycle", "type"), ("order",))
            (name,) = as_names([pin["type"]], place)
            cycle = as_whole(pin["cycle"], f"{place}: the cycle")
            order = as_name(pin.get("order"))
            as_names([order] * (order is not None), place)
            pins.append(Pin(cycle, name, order=order))
        return tuple(pins)

    def to_rows(self, value: _Pins, instance: Shift, width: int) -> Rows:
        return [["pin", int(it.cycle), it.type, *filter(None, [it.order])] for it in value]

    def from_rows(self, rows: Sequence[SheetRow], instance: Shift) -> _Pins:
        return tuple(
            Pin(it.cycle(0), it.name(1, "type"), order=next(iter(it.names(2, "order")), None))
            for it in rows
        )


class FrozenCycles(_FixesCells):
    """The types in each plan's first cycles, which are built already."""

    name = "frozen"
    row_kinds = (RowKind("frozen", 2, math.inf, "a plan and its next types"),)

    def validate(self, instance: Shift, value: Frozen) -> None:
        if not value:
            return
        plans, cars = instance.plans, instance.cars
        known = {vehicle.name: vehicle for vehicle in instance.types}
        if sorted(plan for plan, _ in value) != sorted(plans):
            raise InputError(
                f"the frozen cycles must be given once for each plan: {listing(plans)}"
            )
        if len({len(names) for _, names in value}) > 1 or len(value[0][1]) > cars:
            raise InputError(f"every plan must have as many frozen cycles, and at most {cars}")
        for cycle, names in enumerate(zip(*(names for _, names in value), strict=True), 1):
            for name in names:
                require_known("type", name, known, f"frozen cycle {cycle}")
            if len(set(names)) > 1 and not all(known[name].is_fleet for name in names):
                raise InputError(
                    f"frozen cycle {cycle} holds {listing(dict.fromkeys(names))} in different "
                    "plans, but regular cars keep their position in all"
                )

    def phrase(self, value: Frozen) -> str:
        return counted(len(value[0][1]), "frozen cycle")

    def to_json(self, value: Frozen) -> dict[str, list[str]]:
        return {plan: list(names) for plan, names in value}

    def from_json(self, entry: Any) -> Frozen:
        return tuple(
            (plan, as_names(names, f"the frozen cycles of plan {plan!r:.60}"))
            for plan, names in as_mapping(entry, '"frozen"').items()
        )

    def to_rows(self, value: Frozen, instance: Shift, width: int) -> Rows:
        return [row for plan, names in value for row in wrapped(["frozen", plan], names, width)]

    def from_rows(self, rows: Sequence[SheetRow], instance: Shift) -> Frozen:
        frozen: dict[str, list[str]] = {}
        for row in rows:
            frozen.setdefault(row.name(0, "plan"), []).extend(row.names(1, "type"))
        return tuple((plan, tuple(names)) for plan, names in frozen.items())


class Ranges(Condition):
    """The first and last cycle of regular types. An instance holds each with its type."""

    name = "ranges"
    absent = MappingProxyType({})
    row_kinds = (RowKind("range", 3, 3, "a type, a first cycle and a last cycle"),)
    in_instance_json = False

    def held_by(self, instance: Shift) -> _Ranges:
        return {it.name: it.cycles for it in instance.types if it.cycles is not None}

    def merge(self, older: _Ranges, newer: _Ranges) -> _Ranges:
        return {**older, **newer}

    def apply(self, fields: Fields, value: _Ranges) -> Fields:
        """The instance's own ranges stay in force."""
        types = {vehicle.name: vehicle for vehicle in fields["types"]}
        for name, cycles in value.items():
            require_known("type", name, types, "a range")
            require_cycles(cycles, f"the range of type {name!r}", cars_in(fields))
            own = types[name].cycles or cycles
            both = max(own[0], cycles[0]), min(own[1], cycles[1])
            if both[0] > both[1]:
                raise InputError(
                    f"type {name!r} cannot stand in cycles {cycles[0]} to {cycles[1]}: "
                    f"the instance confines it to cycles {own[0]} to {own[1]}"
                )
            types[name] = replace(types[name], cycles=both)
        return {"types": tuple(types.values())}

    def validate(self, instance: Shift, value: _Ranges) -> None:
        for vehicle in instance.types:
            if vehicle.name in value:
                if vehicle.is_fleet:
                    raise InputError(f"type {vehicle.name!r} is a fleet, so it cannot have a range")
                require_cycles(vehicle.cycles, f"the range of type {vehicle.name!r}", instance.cars)

    def fault(self, instance: Shift, value: _Ranges, assignment: Any) -> str | None:
        return instance.domains.range_fault(assignment)

    def traits(self, instance: Shift) -> list[Any]:
        return [instance.domains.first, instance.domains.last]

    def phrase(self, value: _Ranges) -> str:
        return counted(len(value), "range")

    def to_json(self, value: _Ranges) -> dict[str, list[int]]:
        return {name: list(cycles) for name, cycles in value.items()}

    def from_json(self, entry: Any) -> _Ranges:
        ranges = {}
        for name, cycles in as_mapping(entry, '"ranges"').items():
            with naming(f"type {name!r:.60}"):
                ranges[name] = as_cycles(cycles, "its range")
        return ranges

    def to_rows(self, value: _Ranges, instance: Shift, width: int) -> Rows:
        return [["range", name, *map(int, cycles)] for name, cycles in value.items()]

    def from_rows(self, rows: Sequence[SheetRow], instance: Shift) -> _Ranges:
        return {name: row.cycles(1, 2) for name, row in rows_by_type(rows).items()}
