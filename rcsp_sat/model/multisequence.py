"""A multi-sequence, checked against its instance, and the windows that it overloads."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.conditions.drift import drifts
from rcsp_sat.model.errors import SequenceError
from rcsp_sat.model.instance import Instance
from rcsp_sat.text import listing

Assignment = NDArray[np.int32]
"""[plan, position]: the index of the type built there."""


@dataclass(frozen=True, eq=False)
class MultiSequence:
    """One sequence per plan. Constructing an invalid one raises `SequenceError`."""

    instance: Instance
    assignment: Assignment

    def __post_init__(self) -> None:
        object.__setattr__(self, "assignment", np.array(self.assignment, dtype=np.int32))
        plans, cars = len(self.instance.plans), self.instance.cars
        if self.assignment.shape != (plans, cars):
            raise SequenceError(f"expected {plans} sequences of {cars} cars")
        if self.assignment.min() < 0 or self.assignment.max() >= len(self.instance.types):
            raise SequenceError("a position holds no type of the instance")
        self._require_demand()
        self._require_common_part()
        if fault := self.instance.fault(self.assignment):
            raise SequenceError(fault)

    @classmethod
    def from_names(
        cls, instance: Instance, sequences: Mapping[str, Sequence[str]]
    ) -> "MultiSequence":
        """Build from type names by plan name, as solution files hold them."""
        if unknown := [plan for plan in sequences if plan not in instance.plans]:
            raise SequenceError(
                f"unknown plan {listing(unknown)}; the plans are {listing(instance.plans)}"
            )
        if missing := [plan for plan in instance.plans if plan not in sequences]:
            raise SequenceError(f"no sequence for plan {listing(missing)}")
        index, rows = instance.type_numbers, []
        for plan in instance.plans:
            names = sequences[plan]
            if len(names) != instance.cars:
                raise SequenceError(f"plan {plan!r} has {len(names)} cars, not {instance.cars}")
            rows.append([index.get(name, -1) for name in names])
            if -1 in rows[-1]:
                at = rows[-1].index(-1)
                raise SequenceError(f"plan {plan!r}, cycle {at + 1}: unknown type {names[at]!r}")
        return cls(instance, np.array(rows, dtype=np.int32))

    def names(self) -> dict[str, list[str]]:
        """Type names by plan name, in the instance's order of plans."""
        names = [vehicle.name for vehicle in self.instance.types]
        return {
            plan: [names[index] for index in row]
            for plan, row in zip(self.instance.plans, self.assignment.tolist(), strict=True)
        }

    @cached_property
    def orders(self) -> list[str | None]:
        """The order at each position, or None where the car has no name."""
        return self.instance.orders_along(self.assignment[0])

    @property
    def fleet_slots(self) -> NDArray[np.bool_]:
        """[position]: the position holds a fleet vehicle."""
        return self.instance.is_fleet[self.assignment[0]]

    @cached_property
    def overloads(self) -> NDArray[np.int16]:
        """[plan, option, position]: vehicles beyond p in the window that ends there, else 0."""
        return self.instance.overloads(self.assignment)

    @cached_property
    def changes(self) -> int:
        """Over all pairs of plans, the positions at which their sequences differ."""
        slots = self.assignment[:, self.fleet_slots]
        keys = slots + np.arange(slots.shape[1]) * len(self.instance.types)
        alike = np.unique(keys, return_counts=True)[1]
        return int(slots.size * len(slots) - (alike * alike).sum()) // 2

    @cached_property
    def colour_changes(self) -> int:
        """Over all plans, the cars whose colour is not that of the car before."""
        return (
            int(self.instance.paint_shop.changes(self.assignment).sum())
            if self.instance.paint
            else 0
        )

    @cached_property
    def moves(self) -> int:
        """The fewest cars to lift out of the published plan and put back elsewhere."""
        return self.instance.published_order.moves(self.assignment[0], self.orders)

    @cached_property
    def drift(self) -> int:
        """The furthest that the cars with an option ever lie outside their even share."""
        return int(drifts(self.instance, self.assignment).max())

    def _require_demand(self) -> None:
        instance = self.instance
        for plan, row, demand in zip(instance.plans, self.assignment, instance.demand, strict=True):
            built = np.bincount(row, minlength=len(demand))
            if faults := [
                f"{built[at]} of {instance.types[at].name!r} for a demand of {demand[at]}"
                for at in np.flatnonzero(built != demand)[:4]
            ]:
                raise SequenceError(f"plan {plan!r} builds " + ", ".join(faults))

    def _require_common_part(self) -> None:
        instance = self.instance
        common = np.where(instance.is_fleet[self.assignment], -1, self.assignment)
        differing = np.argwhere((common != common[0]).T)
        if len(differing):
            position, plan = differing[0]
            first, other = (instance.types[self.assignment[at, position]].name for at in (0, plan))
            raise SequenceError(
                f"cycle {position + 1} holds {first!r} in plan {instance.plans[0]!r} but {other!r} "
                f"in plan {instance.plans[plan]!r}; regular cars keep their position in all plans"
            )
