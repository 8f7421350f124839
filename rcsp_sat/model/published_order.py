"""The published plan in today's terms, and the moves that lead from it to another sequence.

A car is a *symbol*: its order where both sequences have it, or else its type. Where the plans fill
the fleet slots each in their own way, all fleet types are one symbol. The *moves* are the symbols
that both sequences have, less their longest common subsequence, leaving out the frozen cycles.
"""

from collections import Counter
from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.domains import FREE
from rcsp_sat.model.entities import Published, PublishedCar, VehicleType
from rcsp_sat.model.subsequence import common_length, common_pairs

Orders = Sequence[str | None]
"""[position]: the order built there; None for a car that has no name."""


class PublishedOrder:
    """`symbols` are the published cars that are not built or cancelled, by the index of a type.

    They stood at `positions`, and are these `orders`. By symbol, `surplus` counts those of them
    that today has no car for, and `extra` today's cars beyond them.
    """

    def __init__(
        self,
        published: Published,
        types: Sequence[VehicleType],
        is_fleet: NDArray[np.bool_],
        plans: int,
        to_build: NDArray[np.int64],
    ) -> None:
        """`to_build[type]` are the first plan's cars after its frozen cycles."""
        is_pooled = plans > 1 or any(car.type is None for car in published.cars)
        self.symbol_of = np.where(is_fleet & is_pooled, is_fleet.argmax(), np.arange(len(types)))
        self.slot = int(is_fleet.argmax()) if is_pooled and is_fleet.any() else FREE
        by_name = {it.name: int(symbol) for it, symbol in zip(types, self.symbol_of, strict=True)}
        by_order = {order: at for at, it in enumerate(types) for order in it.orders}
        numbered = {by_order[car.order] for car in published.cars if car.order in by_order}

        def symbol(car: PublishedCar) -> int:
            if car.order and by_order:
                return by_order.get(car.order, FREE)
            found = self.slot if car.type is None else by_name.get(car.type, FREE)
            return FREE if found in numbered else found

        every = np.array([symbol(car) for car in published.cars[published.built :]], dtype=np.intp)
        self.symbols = every[every != FREE]
        self.positions = published.built + np.flatnonzero(every != FREE)
        self.orders = [published.cars[at].order if by_order else None for at in self.positions]
        self.length = int(to_build.sum())  # of today's sequence after its frozen cycles
        today = np.bincount(self.symbol_of, to_build, len(types)).astype(np.int64)
        difference = np.bincount(self.symbols, minlength=len(types)) - today
        self.surplus, self.extra = difference.clip(0), (-difference).clip(0)
        self.common = len(self.symbols) - int(self.surplus.sum())

    def moves(self, kinds: NDArray[np.int32], orders: Orders = ()) -> int:
        """To one plan's sequence of types. Without `orders`, they stand where that is least."""
        old, new = self.compared(kinds, orders)
        return (Counter(old) & Counter(new)).total() - common_length(old, new)

    def kept(self, kinds: NDArray[np.int32], orders: Orders = ()) -> list[tuple[int, int]]:
        """For each car that does not move: its index in `symbols`, and its position now."""
        frozen = len(kinds) - self.length
        return [(old, frozen + new) for old, new in common_pairs(*self.compared(kinds, orders))]

    def compared(
        self, kinds: NDArray[np.int32], orders: Orders
    ) -> tuple[list[Hashable], list[Hashable]]:
        """The symbols of both sequences."""
        frozen = len(kinds) - self.length
        old, new = self.symbols.tolist(), self.symbol_of[kinds[frozen:]].tolist()
        if not any(orders) or not (known := set(self.orders) - {None}):
            return old, new
        return (
            [order or symbol for order, symbol in zip(self.orders, old, strict=True)],
            [it if it in known else kind for it, kind in zip(orders[frozen:], new, strict=True)],
        )
