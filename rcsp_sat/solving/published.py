"""A published plan beside today's orders: which of its cars are built, and what they are now.

`solve --freeze` takes today's instance as it is. `replan` also keeps the built cars that today's
list no longer holds, takes pulled ones off the line, and lets firm orders stand for fleet slots.
"""

import contextlib
from itertools import takewhile

import numpy as np

from rcsp_sat.formats.solutions.solution_json import StoredSolution
from rcsp_sat.model.conditions import Conditions
from rcsp_sat.model.domains import FREE
from rcsp_sat.model.entities import Published, PublishedCar
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment
from rcsp_sat.model.validation import require_known, require_whole
from rcsp_sat.solving.built_cars import BuiltCars
from rcsp_sat.solving.options import ReplanOptions
from rcsp_sat.text import listing


class PublishedPlan:
    """`shift` is today's instance with the frozen cycles, and the plan as its `published`.

    The plan has `length` cars, of which the first `built` count as built, pulled ones included.
    """

    def __init__(
        self,
        instance: Instance,
        stored: StoredSolution,
        built: int | None,
        replan: ReplanOptions | None,
    ) -> None:
        self._stored, self.notices = stored, list[str](stored.notices)
        instance = self._with_order_book(instance, bool(replan))
        if built is None:  # what was built for the plan cannot have been undone
            built = max((len(names) for _, names in stored.conditions.frozen), default=0)
        self.length = min(map(len, stored.sequences.values()), default=0)
        what = "the number of cars built" if replan else "the number of cycles to freeze"
        require_whole(built, what, 0, self.length if replan else instance.cars)
        _require_sequences(instance, stored, built, is_strict=not replan)
        self.built = built = built or min(instance.domains.frozen, self.length)
        self._orders = [*(stored.orders or ()), *[None] * self.length][: self.length]
        self._pulled = self._pulled_orders(instance, replan) if replan else ()

        if replan and instance.order_types:
            self._tell_if_more_seem_built(instance)
        cars = BuiltCars(instance, stored, self._orders, built, self._pulled, replan)
        self._sequences, self._orders = cars.sequences, cars.orders
        self.notices += cars.notices
        on_line = [at for at in range(built) if self._orders[at] not in self._pulled]
        frozen = tuple(
            (plan, tuple(it[at] for at in on_line)) for plan, it in cars.sequences.items()
        )
        self.shift = instance.with_conditions(
            Conditions(
                unlisted=cars.unlisted,
                pulled=self._pulled,
                frozen=frozen if on_line else None,
                published=self._published(instance, cars),
            )
        )

    def type_now(self, name: str) -> str:
        """A type that is made from orders changes its name when the list does."""
        if name in self.shift.type_numbers:
            return name
        cars = zip(next(iter(self._stored.sequences.values())), self._orders, strict=False)
        orders = (order for kind, order in cars if kind == name)
        now = {self.shift.order_types.get(order or "") for order in orders} - {None}
        return str(now.pop()) if len(now) == 1 else name

    def target(self) -> tuple[Assignment, list[str | None]]:
        """The plan's types and orders, less the pulled built cars; `FREE` where a car has gone."""
        published, order = self.shift.published, self.shift.published_order
        assert published is not None
        stays = np.isin(np.arange(self.length), order.positions)
        stays[: self.built] = True
        kept = [
            at for at, it in enumerate(self._orders) if at >= self.built or it not in self._pulled
        ]
        types = np.where(stays, self._types(self.length), np.int32(FREE))
        return types[:, kept], [self._orders[at] for at in kept]

    def cells(self) -> Assignment:
        """The plan's types at each of today's cycles; `FREE` where it has none of today's."""
        return self._types(self.shift.cars)

    def _types(self, length: int) -> Assignment:
        types = np.full((len(self._sequences), length), FREE, dtype=np.int32)
        for row, names in zip(types, self._sequences.values(), strict=True):
            row[: len(names)] = [self.shift.type_numbers.get(it, FREE) for it in names[:length]]
        return types

    def _tell_if_more_seem_built(self, instance: Instance) -> None:
        ahead = [(at, it) for at, it in enumerate(self._orders, 1) if it and at > self.built]
        gone = list(takewhile(lambda car: car[1] not in instance.order_types, ahead))
        if len(gone) > 1:
            self.notices.append(
                f"the next {len(gone):,} orders of the plan are not in today's list, and count as "
                f"cancelled; if they are built, add --built {gone[-1][0]}"
            )

    def _with_order_book(self, instance: Instance, may_lapse: bool) -> Instance:
        """A filled plan's order book goes on, unless today's fleets are others."""
        book = self._stored.conditions.only("demand")
        with contextlib.suppress(InputError) if may_lapse else contextlib.nullcontext():
            return instance.with_conditions(book)
        if instance.is_fleet.any():
            self.notices.append("the plan's order book is dropped: it does not fit today's fleets")
        return instance

    def _pulled_orders(self, instance: Instance, replan: ReplanOptions) -> tuple[str, ...]:
        """An order that was pulled before stays off the line for as long as the list holds it."""
        known = [*instance.order_types, *filter(None, self._orders)]
        if replan.pull and not instance.order_types:
            raise InputError("--pull takes an order number, but today's cars have none")
        for order in replan.pull:
            require_known("order", order, dict.fromkeys(known), "--pull")
        before = (it for it in self._stored.conditions.pulled if it in instance.order_types)
        still = [it for it in before if not {it, f"order:{it}"} & {*replan.release}]
        if still:
            self.notices.append(f"still pulled: {listing(still)}; --release puts an order back")
        return tuple(dict.fromkeys([*still, *replan.pull]))

    def _published(self, instance: Instance, cars: BuiltCars) -> Published:
        names = next(iter(cars.sequences.values()))
        is_pooled = max(len(instance.plans), len(self._stored.sequences)) > 1
        return Published(
            tuple(
                PublishedCar(None if is_pooled and is_slot and not order else name, order)
                for name, order, is_slot in zip(names, self._orders, cars.is_slot, strict=False)
            ),
            self.built,
        )


def _require_sequences(
    instance: Instance, stored: StoredSolution, built: int, is_strict: bool
) -> None:
    sequences = stored.sequences
    missing = [plan for plan in instance.plans if plan not in sequences]
    if not sequences or (
        is_strict and (len(missing) == len(instance.plans) or (missing and built))
    ):
        raise InputError(f"no sequence for plan {listing(missing)}; it has {listing(sequences)}")
    for plan, names in sequences.items():
        if len(names) < built:
            raise InputError(f"plan {plan!r} has {len(names)} cars, too few to freeze {built}")
