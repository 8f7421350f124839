"""The conditions of a re-plan. They tie an instance to one plan, so only solutions record them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rcsp_sat.model.conditions.base import (
    Condition,
    Fields,
    RowKind,
    Rows,
    SheetRow,
    Shift,
    WholeLimit,
)
from rcsp_sat.model.count_limits import CountLimit
from rcsp_sat.model.entities import Published, PublishedCar, VehicleType
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.json_values import as_list, as_name, as_names, as_object, as_whole
from rcsp_sat.model.limits import MAX_CARS, MAX_PLANS, require_at_most
from rcsp_sat.model.validation import require_whole
from rcsp_sat.text import counted

_Types = tuple[VehicleType, ...]
_BY_ORDER = ("pins", "quotas")  # the fields whose entries may name an order
_CAR, _SLOT, _BUILT = "published", "published slot", "published and built"
_ORDER, _TOTAL, _TYPE = "built order", "with built cars", "built type"


class _OfReplan(Condition):
    version = 3
    in_instance_json = False

    def traits(self, instance: Shift) -> list[Any]:
        return []


class Unlisted(_OfReplan):
    """The built cars that today's list no longer holds, by type.

    A type with orders adds those. One without gives the type's whole demand, built cars included.
    """

    name = "unlisted"
    absent = ()
    row_kinds = (
        RowKind(_TYPE, 1, np.inf, "its name, its colour if there is paint, and its options"),
        RowKind(_ORDER, 2, 2, "a type and an order"),
        RowKind(_TOTAL, 2, 1 + MAX_PLANS, "a type and its cars; for a fleet, in each plan"),
    )

    def held_by(self, instance: Shift) -> tuple[()]:
        return ()

    def apply(self, fields: Fields, value: _Types) -> Fields:
        types = {vehicle.name: vehicle for vehicle in fields["types"]}
        listed = {order for vehicle in types.values() for order in vehicle.orders}
        for built in value:
            own = types.get(built.name, replace(built, orders=()))
            orders = (*(it for it in built.orders if it not in listed), *own.orders)
            demand = len(orders) if built.orders else built.demand
            if own.is_fleet and isinstance(demand, int):  # a sheet's row for one plan
                demand = (demand,)
            types[built.name] = replace(own, demand=demand, orders=orders)
        return {"types": tuple(types.values())}

    def phrase(self, value: _Types) -> str:
        return "built cars that are no longer listed"

    def to_json(self, value: _Types) -> list[dict[str, Any]]:
        return [
            {"name": it.name, "options": list(it.options)}
            | ({"colour": it.colour} if it.colour else {})
            | ({"orders": list(it.orders)} if it.orders else {"demand": it.demand})
            for it in value
        ]

    def from_json(self, entry: Any) -> _Types:
        types = []
        for it in as_list(entry, place := '"unlisted"'):
            as_object(it, place, ("name", "options"), ("colour", "orders", "demand"))
            (name,), options = as_names([it["name"]], place), as_names(it["options"], place)
            orders, cars = as_names(it.get("orders", []), place), it.get("demand")
            demand: Any = len(orders)
            if not orders:
                is_fleet = isinstance(cars, list | tuple)
                demand = [as_whole(n, place) for n in cars] if is_fleet else as_whole(cars, place)
            types.append(VehicleType(name, options, demand, orders=orders, colour=it.get("colour")))
        return tuple(types)

    def to_rows(self, value: _Types, instance: Shift, width: int) -> Rows:
        rows: Rows = []
        for it in value:
            rows.append([_TYPE, it.name, *filter(None, [it.colour]), *it.options])
            rows += [[_ORDER, it.name, order] for order in it.orders]
            rows += [[_TOTAL, it.name, *np.ravel(it.demand).tolist()]] * (not it.orders)
        return rows

    def from_rows(self, rows: Sequence[SheetRow], instance: Shift) -> _Types:
        types, has_paint = {}, bool(instance.paint)
        for row in rows:
            name = row.name(0, "type", known=False)
            if row.word == _TYPE:
                if len(row) <= has_paint:
                    raise row.fault(0, "with paint, the type's colour must follow")
                colour = row.name(1, "colour") if has_paint else None
                types[name] = VehicleType(
                    name, row.names(1 + has_paint, "option"), 0, colour=colour
                )
            elif name not in types:
                raise row.fault(0, f"a row `{_TYPE}` for {name!r:.60} must come first")
            elif row.word == _ORDER:
                orders = (*types[name].orders, row.name(1, "order", known=False))
                types[name] = replace(types[name], demand=len(orders), orders=orders)
            else:
                cars = tuple(map(row.cars, range(1, len(row))))
                types[name] = replace(types[name], demand=cars if len(cars) > 1 else cars[0])
        return tuple(types.values())


class Pulled(_OfReplan):
    """The orders that were taken off the line. Today's list may still hold them."""

    name = "pulled"
    absent = ()
    row_kinds = (RowKind("pulled", 1, 1, "an order"),)

    def held_by(self, instance: Shift) -> tuple[()]:
        return ()

    def merge(self, older: tuple[str, ...], newer: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*older, *newer]))

    def apply(self, fields: Fields, value: tuple[str, ...]) -> Fields:
        """An order's own pins and quotas go with it."""
        gone = set(value)

        def without(vehicle: VehicleType) -> VehicleType:
            orders = tuple(it for it in vehicle.orders if it not in gone)
            return (
                replace(vehicle, demand=len(orders), orders=orders) if vehicle.orders else vehicle
            )

        carried = {
            header: {order: text for order, text in texts.items() if order not in gone}
            for header, texts in fields["carried"].items()
        }
        own = {key: tuple(it for it in fields[key] if it.order not in gone) for key in _BY_ORDER}
        return {"types": tuple(map(without, fields["types"])), "carried": carried, **own}

    def phrase(self, value: tuple[str, ...]) -> str:
        return counted(len(value), "pulled order")

    def to_json(self, value: tuple[str, ...]) -> list[str]:
        return list(value)

    def from_json(self, entry: Any) -> tuple[str, ...]:
        return as_names(entry, '"pulled"')

    def to_rows(self, value: tuple[str, ...], instance: Shift, width: int) -> Rows:
        return [["pulled", order] for order in value]

    def from_rows(self, rows: Sequence[SheetRow], instance: Shift) -> tuple[str, ...]:
        return tuple(row.name(0, "order", known=False) for row in rows)


class PublishedPlan(_OfReplan):
    """The plan from which `moves` counts. It rules nothing out."""

    name = "published"
    row_kinds = (
        RowKind(_BUILT, 1, 1, "a number of cars"),
        RowKind(_CAR, 1, 2, "a type and perhaps an order"),
        RowKind(_SLOT, 0, 0, "empty"),
    )

    def validate(self, instance: Shift, value: Published | None) -> None:
        if value is not None:
            require_at_most(len(value.cars), MAX_CARS, "published cars")
            require_whole(value.built, "the published cars that are built", 0, len(value.cars))

    def phrase(self, value: Published) -> str:
        return ""

    def to_json(self, value: Published) -> dict[str, Any]:
        orders = [car.order for car in value.cars]
        document = {"built": value.built, "types": [car.type for car in value.cars]}
        return document | ({"orders": orders} if any(orders) else {})

    def from_json(self, entry: Any) -> Published:
        as_object(entry, place := '"published"', ("built", "types"), ("orders",))
        types = as_list(entry["types"], place)
        orders = list(map(as_name, as_list(entry.get("orders", [None] * len(types)), place)))
        as_names([it for it in (*types, *orders) if it is not None], place)
        if len(orders) != len(types):
            raise InputError(f"{place} has {len(types):,} types, but {len(orders):,} orders")
        return Published(tuple(map(PublishedCar, types, orders)), as_whole(entry["built"], place))

    def to_rows(self, value: Published, instance: Shift, width: int) -> Rows:
        cars: Rows = [[_CAR, *filter(None, car)] if car.type else [_SLOT] for car in value.cars]
        return [[_BUILT, int(value.built)], *cars]

    def from_rows(self, rows: Sequence[SheetRow], instance: Shift) -> Published:
        cars = []
        for row in (it for it in rows if it.word != _BUILT):
            names = [row.name(at, ("type", "order")[at], known=False) for at in range(len(row))]
            cars.append(PublishedCar(*names) if names else PublishedCar(None))
        return Published(tuple(cars), sum(row.cars(0) for row in rows if row.word == _BUILT))


class _Limit(WholeLimit, _OfReplan):
    def validate(self, instance: Shift, value: int | None) -> None:
        super().validate(instance, value)
        if value is not None and instance.published is None:
            raise InputError(f"{self.flag} needs a published plan")


class MaxMoves(_Limit):
    """The most moves. A run takes it as a cap, so that it can start from a sequence with more."""

    name = "max_moves"
    row_kinds = (RowKind("max moves", 1, 1, "a number of moves"),)

    def fault(self, instance: Shift, value: int, assignment: Any) -> str | None:
        moves = instance.published_order.moves(assignment[0], instance.orders_along(assignment[0]))
        return f"it takes {counted(moves, 'move')}, but the limit is {value}" * (moves > value)

    def phrase(self, value: int) -> str:
        return f"at most {counted(value, 'move')}"


class MaxAdvance(_Limit):
    """No car comes more than so many cycles earlier than published.

    Like cars with no order numbers stand in for one another: the limit is on how many have come.
    """

    name = "max_advance"
    row_kinds = (RowKind("max advance", 1, 1, "a number of cycles"),)

    def count_limits(self, instance: Shift, value: int) -> list[CountLimit]:
        published, frozen, limits = instance.published_order, instance.domains.frozen, []
        for symbol in np.unique(published.symbols).tolist():
            types = tuple(np.flatnonzero(published.symbol_of == symbol).tolist())
            earliest = published.positions[published.symbols == symbol] - value
            earliest = earliest[: len(earliest) - published.surplus[symbol]]
            for come, stop in enumerate(earliest.tolist(), int(published.extra[symbol])):
                if stop > frozen:
                    limits.append(
                        CountLimit(types, range(frozen, min(stop, instance.cars)), 0, come)
                    )
        return limits

    def fault(self, instance: Shift, value: int, assignment: Any) -> str | None:
        published, limit = instance.published_order, f"more than {counted(value, 'cycle')} early"
        was_at = dict(zip(published.orders, published.positions.tolist(), strict=True))
        for at, order in enumerate(instance.orders_along(assignment[0])):
            if order and was_at.get(order, 0) - at > value:
                return f"order {order!r} comes at cycle {at + 1}, {limit}"
        if instance.count_limits.are_kept(assignment):
            return None
        for types, positions, _, most in self.count_limits(instance, value):
            come = positions.start + np.flatnonzero(np.isin(assignment[0, positions], types))
            for at in come[most:].tolist():
                name = instance.types[assignment[0, at]].name
                return f"a car of type {name!r} comes at cycle {at + 1}, {limit}"
        return None

    def phrase(self, value: int) -> str:
        return f"no car more than {counted(value, 'cycle')} early"
