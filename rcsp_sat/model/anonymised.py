"""An instance without its order numbers, as the methods take it, and the way back.

Methods place types. So a car that a condition names by its order becomes a type of its own, and
the published plan is written in today's types. On the way back, like cars get their orders so that
the fewest of them have moved.
"""

from dataclasses import replace

import numpy as np

from rcsp_sat.model.certificate import Part, is_plain
from rcsp_sat.model.conditions import Conditions
from rcsp_sat.model.conditions.quotas import by_types
from rcsp_sat.model.entities import Kept, Pin, Published, PublishedCar, Quota, TypesQuota
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment, MultiSequence
from rcsp_sat.model.order_numbers import with_orders_as
from rcsp_sat.text import unused_name


class Anonymised:
    """`instance` has the types of `named`, and after them one for each order that is singled out.

    It has no `max_moves`. Where no condition names an order, it may be `named` itself.
    """

    def __init__(self, named: Instance) -> None:
        self.named = self.instance = named = _in_published_order(named)
        self._single = {order: at for at, order in enumerate(_singled_out(named), len(named.types))}
        parents = [named.type_numbers[named.order_types[order]] for order in self._single]
        self._parent = np.array([*range(len(named.types)), *parents], dtype=np.int32)
        if self._single or named.published:
            self.instance = self._without_orders()

    @property
    def has_other_types(self) -> bool:
        return bool(self._single)

    def types_of(self, assignment: Assignment, orders: list[str | None]) -> Assignment:
        """The types of `named` as those of `instance`, given the order at each position."""
        own = np.array([self._single.get(order or "", -1) for order in orders], dtype=np.int32)
        return np.where(own >= 0, own, assignment)

    def solution(self, assignment: Assignment) -> MultiSequence:
        """A multi-sequence of `instance` as one of `named`, whose orders are listed to fit it."""
        named, kinds = self.named, assignment[0]
        if self.instance is not named and named.order_types:
            orders = named.orders_along(self._parent[kinds])[: named.domains.frozen]
            orders += [None] * (len(kinds) - len(orders))
            for old, position in (
                self.instance.published_order.kept(kinds) if named.published else ()
            ):
                orders[position] = named.published_order.orders[old]
            singles = [*[None] * len(named.types), *self._single]
            orders = [singles[kind] or it for kind, it in zip(kinds.tolist(), orders, strict=True)]
            names = [named.types[kind].name for kind in self._parent[kinds].tolist()]
            named = with_orders_as(named, names, orders)
        return MultiSequence(named, self._parent[assignment])

    def part(self, part: Part) -> Part:
        """A part of a certificate for `instance`, as one for `named`.

        A bound gives like cars one multiplier, so each type takes that of any of its cars.
        """
        if not self._single:
            return part
        source = np.arange(len(self.named.types))
        source[self._parent[len(source) :]] = np.arange(len(source), len(self._parent))
        rows = [part["multipliers"]] if is_plain(part) else part["multipliers"]
        rows = [[row[at] for at in source.tolist()] for row in rows]
        return part | {"multipliers": rows[0] if is_plain(part) else rows}

    def _without_orders(self) -> Instance:
        named = self.named
        taken = set(named.type_numbers)
        types = [replace(it, orders=()) for it in named.types]
        for order, parent in zip(self._single, self._parent[len(types) :].tolist(), strict=True):
            taken.add(name := unused_name(order, taken))
            types.append(replace(types[parent], name=name, demand=1))
            types[parent] = replace(types[parent], demand=types[parent].demand - 1)
        name_of = {order: types[at].name for order, at in self._single.items()}
        family: dict[str, list[str]] = {it.name: [] for it in named.types}
        for vehicle, parent in zip(types, self._parent.tolist(), strict=True):
            family[types[parent].name].append(vehicle.name)

        def on_family(quota: Quota) -> Quota:
            whole = by_types(quota, named)
            own = [name for it in whole.types for name in family[it]]
            return replace(whole, types=(name_of[quota.order],) if quota.order else tuple(own))

        # The cars that are built, or kept in place, are the first orders of their types.
        fixed = named.domains.fixed[0]
        is_known = np.arange(named.cars) < named.domains.frozen
        is_known |= any(isinstance(pin, Kept) for pin in named.pins)
        standing = named.orders_along(np.where(fixed < 0, named.is_fleet.argmax(), fixed))
        there = [
            name_of.get(it or "") if known else None
            for it, known in zip(standing, is_known, strict=True)
        ]
        pins, quotas = [], list(map(on_family, named.quotas))
        for pin in named.pins:
            if pin.order or is_known[pin.cycle - 1] or len(family[pin.type]) == 1:
                name = name_of[pin.order] if pin.order else there[pin.cycle - 1] or pin.type
                pins.append(replace(pin, type=name, order=None))
            else:
                cycle, label = (pin.cycle, pin.cycle), pin_label(pin)
                quotas.append(TypesQuota(cycle, types=(*family[pin.type],), least=1, label=label))
        frozen = [
            (plan, tuple(own or name for own, name in zip(there, names, strict=False)))
            for plan, names in named.frozen
        ]
        return replace(
            named,
            types=tuple(types),
            pins=tuple(pins),
            frozen=tuple(frozen),
            quotas=tuple(quotas),
            published=named.published and self._published(name_of),
            max_moves=None,
            carried={},
            _added=Conditions(),
        )

    def _published(self, name_of: dict[str, str]) -> Published:
        """A car that is built or cancelled has a name that no type can have."""
        named, order = self.named, self.named.published_order
        assert named.published is not None
        cars = [PublishedCar(None if it.type is None else "") for it in named.published.cars]
        for at, symbol, number in zip(order.positions, order.symbols, order.orders, strict=True):
            name = name_of.get(number or "", named.types[symbol].name)
            cars[at] = PublishedCar(None if symbol == order.slot else name)
        return replace(named.published, cars=tuple(cars))


def pin_label(pin: Pin) -> str:
    return f"the pin of {pin.order or pin.type!r:.60} at cycle {pin.cycle}"


def _in_published_order(instance: Instance) -> Instance:
    """The built orders come first in their types, and the new ones last."""
    cars = instance.published.cars if instance.published else ()
    orders = [car.order for car in cars if car.order in instance.order_types]
    return with_orders_as(instance, [instance.order_types[it or ""] for it in orders], orders)


def _singled_out(instance: Instance) -> list[str]:
    orders = [*(it.order for it in instance.pins), *(it.order for it in instance.quotas)]
    if instance.max_advance is not None:
        orders += instance.published_order.orders
    return sorted(set(filter(None, orders)))
