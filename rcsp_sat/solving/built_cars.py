"""The built cars of a published plan, as cars of today's instance."""

from collections import Counter
from dataclasses import replace

import numpy as np

from rcsp_sat.formats.solutions.solution_json import StoredSolution
from rcsp_sat.formats.tables.names import Names, folded
from rcsp_sat.model.entities import VehicleType
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.validation import require_known
from rcsp_sat.solving.options import ReplanOptions
from rcsp_sat.text import counted, listing, unused_name


class BuiltCars:
    """`sequences` and `orders` are the whole plan, for today's plans and in today's types.

    `unlisted` is the value of that condition, and `is_slot` marks the plan's fleet slots.
    """

    def __init__(
        self,
        instance: Instance,
        stored: StoredSolution,
        orders: list[str | None],
        built: int,
        pulled: tuple[str, ...],
        replan: ReplanOptions | None,
    ) -> None:
        self._instance, self._stored, self.orders = instance, stored, list(orders)
        self._types = {vehicle.name: vehicle for vehicle in instance.types}
        self._added: dict[str, VehicleType] = {}
        self._on_line = [at for at in range(built) if orders[at] not in pulled]
        self.notices: list[str] = []
        self.is_slot = self._fleet_slots()
        numbered = [orders[at] for at in self._on_line if orders[at] and instance.order_types]
        self._lists_none = bool(numbered) and not any(it in instance.order_types for it in numbered)
        if replan and replan.remaining is not None:
            self._lists_none = replan.remaining
        published = {*orders, *pulled}
        self._new = [
            it for it in instance.order_types if it not in published and not self._lists_none
        ]

        followed = self._followed_plan(replan.frozen_plan if replan else None)
        own = {
            plan: stored.sequences.get(plan, stored.sequences[followed]) for plan in instance.plans
        }
        self.sequences = {plan: list(names) for plan, names in own.items()}
        for at, order in enumerate(orders):
            if order in instance.order_types:
                self._put(at, instance.order_types[order or ""])
        for at in self._on_line:
            name, order = own[instance.plans[0]][at], orders[at]
            if order and instance.order_types:
                self._keep_order(at, name, order, may_be_unlisted=bool(replan))
            elif replan and (name not in self._types or self._types[name].orders):
                self._find_order(at, name)
        if replan:
            self._add_unnumbered(replan.remaining)
        self.unlisted = tuple(self._added.values())
        self._tell_of_orders(orders)

    def _put(self, at: int, name: str) -> None:
        for names in self.sequences.values():
            names[at] = name

    def _fleet_slots(self) -> list[bool]:
        """Today's list may have no fleets, so the plan itself has to show them."""
        cycles = list(zip(*self._stored.sequences.values(), strict=False))
        fleets = {name for names in cycles if len(set(names)) > 1 for name in names}
        fleets |= {vehicle.name for vehicle in self._instance.types if vehicle.is_fleet}
        if any(self.orders):  # then only a fleet has none, unless the list still has its type so
            regular = {it.name for it in self._instance.types if not it.orders}
            fleets |= {names[0] for names in cycles} - regular
        return [
            not it and names[0] in fleets for names, it in zip(cycles, self.orders, strict=True)
        ]

    def _followed_plan(self, named: str | None) -> str:
        """The published plan that stands in for those of today's that it lacks."""
        sequences = self._stored.sequences
        if named is not None:
            require_known("plan", named, sequences, "--frozen-plan")
            return named
        built = {plan: [names[at] for at in self._on_line] for plan, names in sequences.items()}
        if sequences.keys() >= {*self._instance.plans} or len({*map(tuple, built.values())}) == 1:
            return next(
                (it for it in self._instance.plans if it in sequences), next(iter(sequences))
            )

        def lacking(plan: str) -> int:
            slots = Counter(sequences[plan][at] for at in self._on_line if self.is_slot[at])
            return sum(max(0, cars - self._cars_like(name)) for name, cars in slots.items())

        followed = min(sequences, key=lacking)
        self.notices.append(
            f"the plans differ in their built fleet slots, which are taken from {followed!r}; "
            "if another was followed, name it with --frozen-plan"
        )
        return followed

    def _cars_like(self, name: str) -> int:
        if name in self._types and not self._types[name].orders:
            return int(np.min(self._types[name].demand))
        return len(self._orders_like(name))

    def _orders_like(self, name: str) -> list[str]:
        """Today's new orders that could be a car of this published type."""
        types, of_order = self._types, self._instance.order_types
        if name in self._stored.needs:
            return [it for it in self._new if not self._change(name, types[of_order[it]])]
        return [it for it in self._new if of_order[it].partition(": ")[0] == name]

    def _change(self, name: str, now: VehicleType) -> str | None:
        """How a car of today's type differs from one of the published type."""
        known = {option.name for option in self._instance.options}
        if known.intersection(self._stored.needs.get(name, now.options)) != set(now.options):
            return "has other options now"
        if now.colour and folded(self._stored.colours.get(name, now.colour)) != folded(now.colour):
            return "has another colour now"
        return None

    def _keep_order(self, at: int, name: str, order: str, may_be_unlisted: bool) -> None:
        fault = f"the order {order!r:.60} is frozen at cycle {at + 1}, but"
        if order in self._instance.order_types:
            if change := self._change(name, self._types[self._instance.order_types[order]]):
                raise InputError(f"{fault} {change}")
            return
        if not may_be_unlisted:
            raise InputError(f"{fault} is not in the instance; `rcsp-sat replan` allows that")
        described = self._described(at, name)
        like = [it for it in (*self._added.values(), *self._types.values()) if it.orders]
        like = [it for it in like if it.name == name and not self._change(name, it)]
        vehicle = self._added_type(like[0] if like else described, is_listed=bool(like))
        orders = (*vehicle.orders, order)
        self._added[vehicle.name] = replace(vehicle, demand=len(orders), orders=orders)
        self._put(at, vehicle.name)

    def _find_order(self, at: int, name: str) -> None:
        """A built car with no number is the first new order like it, or stays as it is."""
        if like := self._orders_like(name):
            self._new.remove(like[0])
            self.orders[at] = like[0]
            self._put(at, self._instance.order_types[like[0]])
        elif len({names[at] for names in self.sequences.values()}) == 1:
            vehicle = self._added_type(self._described(at, name), is_listed=False)
            self._added[vehicle.name] = replace(vehicle, demand=int(np.sum(vehicle.demand)) + 1)
            self._put(at, vehicle.name)

    def _added_type(self, vehicle: VehicleType, is_listed: bool) -> VehicleType:
        """Its entry so far. A type that today's list lacks must not take a name from that list."""
        name = vehicle.name
        if not is_listed and name in self._types:
            name = unused_name(f"{name} (built)", set(self._types))
        bare = VehicleType(name, vehicle.options, 0, colour=vehicle.colour)
        return self._added.get(name, bare)

    def _described(self, at: int, name: str) -> VehicleType:
        """A published type, from what the plan, an earlier re-plan or today's list tells of it."""
        stored, instance = self._stored, self._instance
        known = (self._types | {it.name: it for it in stored.conditions.unlisted}).get(name)
        needs = stored.needs.get(name, known.options if known else None)
        colour = stored.colours.get(name, known.colour if known else None)
        colour = colour if instance.paint else None
        if needs is None or (instance.paint and not colour):
            raise InputError(
                f"the car built at cycle {at + 1} is a {name!r:.60}, which today's list lacks and "
                "the plan does not describe; add that type with a demand of 0, or give the plan as "
                "the .json or .xlsx that was written for an order list"
            )
        options = tuple(it.name for it in instance.options if it.name in needs)
        spelled = colour and (Names(instance.paint_shop.names).find(colour) or colour)
        return VehicleType(name, options, 0, colour=spelled)

    def _add_unnumbered(self, remaining: bool | None) -> None:
        """Cars with no numbers show only by their counts whether the built ones are listed."""
        instance = self._instance
        has_no_orders = np.array([not vehicle.orders for vehicle in instance.types])
        built, whole = (
            self._counts(it) * has_no_orders for it in (self._on_line, range(len(self.orders)))
        )
        if not built.any():
            return
        if remaining is None:
            remaining = self._lists_only_the_rest(instance.demand * has_no_orders, built, whole)
        demand = (
            instance.demand + built
            if remaining
            else np.where(instance.is_fleet, instance.demand, np.maximum(instance.demand, built))
        )
        for kind in np.flatnonzero((demand != instance.demand).any(axis=0)).tolist():
            vehicle, cars = instance.types[kind], demand[:, kind].tolist()
            total = tuple(cars) if vehicle.is_fleet else cars[0]
            self._added[vehicle.name] = VehicleType(
                vehicle.name, vehicle.options, total, colour=vehicle.colour
            )

    def _counts(self, positions: list[int] | range) -> np.ndarray:
        """[plan, type]: the published cars there."""
        rows = [Counter(names[at] for at in positions) for names in self.sequences.values()]
        return np.array([[row[it.name] for it in self._instance.types] for row in rows])

    def _lists_only_the_rest(self, today: np.ndarray, built: np.ndarray, whole: np.ndarray) -> bool:
        is_fleet = self._instance.is_fleet

        def distance(other: np.ndarray) -> int:
            differences = (today - other)[0]
            return int(np.abs(differences[~is_fleet]).sum() + abs(differences[is_fleet].sum()))

        cars = int(built[0].sum())
        # One car fewer is more likely a cancellation.
        if distance(whole - built) >= distance(whole) or (cars == 1 and not self._lists_none):
            return False
        if distance(whole - built) and not self._lists_none:
            raise InputError(
                f"today's demands may or may not count the {counted(cars, 'car')} built: say "
                "--remaining if they are only for the cars still to build, or else --no-remaining"
            )
        self.notices.append(
            f"today's demands are read as leaving out the {counted(cars, 'car')} built; "
            "if they count those, add --no-remaining"
        )
        return True

    def _tell_of_orders(self, published: list[str | None]) -> None:
        if unlisted := [order for vehicle in self.unlisted for order in vehicle.orders]:
            self.notices.append(
                f"today's list lacks {counted(len(unlisted), 'built order')}, which stay on the "
                f"line: {listing(unlisted, 4)}"
            )
        if found := [
            f"{it} at cycle {at + 1}" for at, it in enumerate(self.orders) if it != published[at]
        ]:
            self.notices.append(
                "the built cars that had no order number are taken to be the first new orders like "
                f"them: {listing(found)}"
            )
