"""Order numbers: which named car stands at which cycle.

The methods see only types. The first car of a type in a sequence is its first order, and so on,
so to put the orders elsewhere is to list them in another order.
"""

from collections.abc import Sequence
from dataclasses import replace

from rcsp_sat.model.instance import Instance

Orders = Sequence[str | None]
"""[position]: the order built there; None for a car that has no name."""


def orders_along(instance: Instance, kinds: Sequence[int]) -> list[str | None]:
    """The orders of a sequence of type indices. They are the same in every plan."""
    waiting = [iter(vehicle.orders) for vehicle in instance.types]
    return [next(waiting[kind], None) for kind in kinds]


def with_orders_as(instance: Instance, orders: Orders | None) -> Instance:
    """The instance with its orders listed as they stand in an earlier plan; new ones come last."""
    if not orders or not instance.order_types:
        return instance
    place = {order: at for at, order in enumerate(orders)}
    types = tuple(
        replace(it, orders=tuple(sorted(it.orders, key=lambda name: place.get(name, len(orders)))))
        for it in instance.types
    )
    reordered = replace(instance, types=types)
    object.__setattr__(reordered, "added", instance.added)
    return reordered
