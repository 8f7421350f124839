"""Order numbers: which named car stands at which cycle.

The methods see only types. The first car of a type in a sequence is its first order, and so on,
so to put the orders elsewhere is to list them in another order.
"""

import operator
from collections.abc import Sequence
from dataclasses import replace

from rcsp_sat.model.entities import VehicleType
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.published_order import Orders


def with_orders_as(instance: Instance, sequence: Sequence[str], orders: Orders | None) -> Instance:
    """The instance with its orders listed so that they stand in a sequence of types as given.

    An order that is given no place of its type takes the first that is free, or comes last.
    """
    if not orders or not instance.order_types:
        return instance
    cars = list(zip(sequence, orders, strict=False))
    placed = {
        it: at for at, (kind, it) in enumerate(cars) if instance.order_types.get(it or "") == kind
    }
    places: dict[str, list[str | None]] = {vehicle.name: [] for vehicle in instance.types}
    for at, (kind, order) in enumerate(cars):
        places.get(kind, []).append(order if placed.get(order or "") == at else None)

    def listed(vehicle: VehicleType) -> VehicleType:
        waiting = (order for order in vehicle.orders if order not in placed)
        standing = [order or next(waiting, None) for order in places[vehicle.name]]
        own = (*filter(None, standing), *waiting)
        return vehicle if own == vehicle.orders else replace(vehicle, orders=own)

    types = tuple(map(listed, instance.types))
    # Most moves leave like cars in their turn, and a new instance would be validated anew.
    is_same = all(map(operator.is_, types, instance.types))
    return instance if is_same else replace(instance, types=types)
