"""Where the cars may stand: the cells that pins and a frozen start fix, and each type's range.

Ranges are intervals, so by Hall's theorem the cars can all be placed unless some stretch of cycles
has fewer free cells than there are cars confined to it.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.entities import Frozen, Pin, VehicleType
from rcsp_sat.model.errors import InputError
from rcsp_sat.text import counted, listing, name_cycles

FREE = -1


class Domains:
    """Positions count from 0. Constructing domains that cannot all be met raises `InputError`."""

    def __init__(
        self,
        plans: Sequence[str],
        types: Sequence[VehicleType],
        demand: NDArray[np.int64],
        pins: Sequence[Pin],
        frozen: Frozen,
    ) -> None:
        self._plans, self._types = plans, types
        cars = int(demand[0].sum())
        ranges = np.array([vehicle.cycles or (1, cars) for vehicle in types], dtype=np.int64)
        self.first = ranges[:, 0] - 1  # [type]
        self.last = np.minimum(ranges[:, 1], cars) - 1
        self.has_range = (self.first > 0) | (self.last < cars - 1)
        self.frozen = len(frozen[0][1]) if frozen else 0  # the number of frozen cycles
        self.fixed = np.full((len(plans), cars), FREE, dtype=np.int32)  # [plan, position]: a type
        self._fix(pins, frozen)
        self.is_fixed = self.fixed[0] != FREE  # [position], alike in all plans
        self.left = demand.copy()  # [plan, type]: the cars for the free cells
        for left, fixed in zip(self.left, self.fixed[:, self.is_fixed], strict=True):
            left -= np.bincount(fixed, minlength=len(types))
        self.is_open = not (self.is_fixed.any() or self.has_range.any())  # to any order of cars
        if not self.is_open:
            self._require_cars_for_fixed(demand)
            self._require_fixed_in_range()
            self._require_room()

    def allowed(self, plan: int, kind_of: NDArray[np.intp] | None = None) -> NDArray[np.bool_]:
        """[type, position]: it may stand there. With `kind_of[type]`, some type of a kind may."""
        kind_of = np.arange(len(self._types)) if kind_of is None else kind_of
        allowed = np.zeros((kind_of.max() + 1, len(self.is_fixed)), dtype=np.bool_)
        spans = np.column_stack([kind_of, self.first, self.last])[self.left.any(axis=0)]
        for kind, first, last in set(map(tuple, spans.tolist())):
            allowed[kind, first : last + 1] = True
        allowed[:, self.is_fixed] = False
        allowed[kind_of[self.fixed[plan, self.is_fixed]], self.is_fixed] = True
        return allowed

    def in_range(self, kinds: NDArray[np.int32], positions: NDArray[np.intp]) -> NDArray[np.bool_]:
        """Whether each is a type, not `FREE`, whose range holds its position."""
        return (kinds != FREE) & (self.first[kinds] <= positions) & (positions <= self.last[kinds])

    def fixed_fault(self, assignment: NDArray[np.int32]) -> str | None:
        """How a multi-sequence breaks the first pin or frozen cycle that it breaks."""
        displaced = self.is_fixed & (assignment != self.fixed)
        if displaced.any():
            position, plan = np.argwhere(displaced.T)[0]
            wanted, found = (self._name(it[plan, position]) for it in (self.fixed, assignment))
            return (
                f"cycle {position + 1} is {self._fixed_as(position)} with {wanted}, "
                f"but plan {self._plans[plan]!r} has {found} there"
            )
        return None

    def range_fault(self, assignment: NDArray[np.int32]) -> str | None:
        if len(outside := self._out_of_range(assignment[0])):
            kind = assignment[0, outside[0]]
            return f"cycle {outside[0] + 1} holds {self._name(kind)}, {self._outside(kind)}"
        return None

    def require_room_in_ranges(self) -> None:
        """For a copy whose ranges were narrowed. A type with no free car gets its whole range."""
        is_idle = ~self.left.any(axis=0)
        self.first[is_idle], self.last[is_idle] = 0, len(self.is_fixed) - 1
        if (self.first > self.last).any():
            raise InputError("a range is empty")
        self.has_range = (self.first > 0) | (self.last < len(self.is_fixed) - 1)
        self.is_open = self.is_open and not self.has_range.any()
        self._require_room()

    def _fix(self, pins: Sequence[Pin], frozen: Frozen) -> None:
        index = {vehicle.name: at for at, vehicle in enumerate(self._types)}
        for plan, names in frozen:
            self.fixed[self._plans.index(plan), : len(names)] = [index[name] for name in names]
        for pin in pins:
            cells = self.fixed[:, pin.cycle - 1]
            if len(others := cells[(cells != FREE) & (cells != index[pin.type])]):
                raise InputError(
                    f"cycle {pin.cycle} is pinned with {pin.type!r}, but it is also "
                    f"{self._fixed_as(pin.cycle - 1)} with {self._name(others[0])}"
                )
            cells[:] = index[pin.type]

    def _require_cars_for_fixed(self, demand: NDArray[np.int64]) -> None:
        for plan, kind in np.argwhere(self.left < 0)[:1]:
            is_common = len(self._plans) == 1 or not self._types[kind].is_fleet
            holder = "the shift" if is_common else f"plan {self._plans[plan]!r}"
            raise InputError(
                f"{self._name(kind)} is {self._fixed_at(self.fixed[plan] == kind)}, "
                f"but {holder} has {counted(int(demand[plan, kind]), 'car')} of that type"
            )

    def _require_fixed_in_range(self) -> None:
        if not len(outside := self._out_of_range(self.fixed[0])):
            return
        kind = self.fixed[0, outside[0]]
        where = np.isin(np.arange(len(self.is_fixed)), outside) & (self.fixed[0] == kind)
        advice = (
            ". A range holds for every car of its type: use --hold, which leaves out the built "
            "cars, or move the cars that it is meant for to a type of their own"
        )
        raise InputError(
            f"{self._name(kind)} is {self._fixed_at(where)}, {self._outside(kind)}"
            + advice * bool(outside[0] < self.frozen)
        )

    def _require_room(self) -> None:
        """Name the shortest stretch that has too few free cells."""
        left, lasts = self.left[0], np.unique(self.last)
        free_before = np.concatenate([[0], np.cumsum(~self.is_fixed)])
        due_at, crowded = np.searchsorted(lasts, self.last), []
        for first in np.unique(self.first[left > 0]).tolist():
            confined = np.bincount(due_at, left * (self.first >= first), len(lasts)).cumsum()
            room = np.maximum(0, free_before[lasts + 1] - free_before[first])
            crowded += [(last - first, first, last) for last in lasts[confined > room][:1].tolist()]
        if not crowded:
            return
        _, first, last = min(crowded)
        kinds = np.flatnonzero((self.first >= first) & (self.last <= last) & (left > 0))
        inside = np.isin(np.arange(len(self.is_fixed)), np.arange(first, last + 1))
        cause = f"there is room for {int((inside & ~self.is_fixed).sum())}"
        if (taken := inside & self.is_fixed).any():
            cause += f", as others are {self._fixed_at(taken)}"
        raise InputError(
            f"the ranges cannot all be met: {counted(int(left[kinds].sum()), 'car')} of "
            f"{listing(self._types[kind].name for kind in kinds.tolist())} must stand in "
            f"{name_cycles(range(first, last + 1))}, but {cause}"
        )

    def _out_of_range(self, kinds: NDArray[np.int32]) -> NDArray[np.intp]:
        """The positions that hold a car outside its range."""
        return np.flatnonzero((kinds != FREE) & ~self.in_range(kinds, np.arange(len(kinds))))

    def _name(self, kind: int) -> str:
        return repr(self._types[kind].name)

    def _outside(self, kind: int) -> str:
        return f"outside its range, {name_cycles(range(self.first[kind], self.last[kind] + 1))}"

    def _fixed_as(self, position: int) -> str:
        return "frozen" if position < self.frozen else "pinned"

    def _fixed_at(self, where: NDArray[np.bool_]) -> str:
        """Such as `frozen at cycles 1 to 3 and pinned at cycle 7`."""
        ways: dict[str, list[int]] = {}
        for position in np.flatnonzero(where).tolist():
            ways.setdefault(self._fixed_as(position), []).append(position)
        return " and ".join(f"{way} at {name_cycles(some)}" for way, some in ways.items())
