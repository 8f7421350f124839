"""The paint shop: each type's colour, the colour changes of a sequence, and the batch limit.

A *batch* is a run of cars of one colour. An instance with no paint has one colour and a limit that
cannot bind, so a method that reads paint from here needs no case for it.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.domains import FREE, Domains
from rcsp_sat.model.entities import Paint, PreviousCar, VehicleType
from rcsp_sat.model.errors import InfeasibleError
from rcsp_sat.text import counted, name_cycles

NO_COLOUR = -1
Counts = NDArray[np.int64]


class Batch(NamedTuple):
    colour: int
    positions: range


class PaintShop:
    """Colours count from 0. `before` is that of the last previous car, or `NO_COLOUR`."""

    def __init__(
        self,
        paint: Paint | None,
        plans: Sequence[str],
        types: Sequence[VehicleType],
        demand: Counts,
        previous: Sequence[PreviousCar] | None,
    ) -> None:
        self._plans, self._cars = plans, int(demand[0].sum())
        last = [car.colour or "" for car in (previous or ())[-1:]]
        own = [vehicle.colour or "" for vehicle in types]
        self.names = tuple(dict.fromkeys([*own, *last]))
        number = {name: at for at, name in enumerate(self.names)}
        self.of_type = np.array([number[name] for name in own], dtype=np.int32)
        self.before = number[last[0]] if last else NO_COLOUR
        self.limit = min(self._cars, int((paint and paint.batch_limit) or self._cars))
        self.demand = self.by_colour(demand)  # [plan, colour]
        self.can_overrun = self.demand > self.limit
        self.binds = bool(self.can_overrun.any())

    def by_colour(self, cars: Counts) -> Counts:
        """[plan, colour], from [plan, type]."""
        sums = [np.bincount(self.of_type, row, len(self.names)) for row in cars]
        return np.array(sums, dtype=np.int64)

    def changes(self, assignment: NDArray[np.int32]) -> NDArray[np.bool_]:
        """[plan, position]: the car's colour is not that of the car before."""
        colours = self.of_type[assignment]
        first = colours[:, :1] if self.before == NO_COLOUR else self.before
        return np.diff(colours, prepend=first) != 0

    def batches(self, sequence: NDArray[np.int32]) -> list[Batch]:
        """Those of one plan's types, in order. `FREE` cells make batches of `NO_COLOUR`."""
        colours = np.where(sequence == FREE, NO_COLOUR, self.of_type[sequence])
        starts = np.flatnonzero(np.diff(colours, prepend=NO_COLOUR - 1)).tolist()
        stops = [*starts[1:], len(colours)]
        return [Batch(int(colours[a]), range(a, b)) for a, b in zip(starts, stops, strict=False)]

    def overruns(self, assignment: NDArray[np.int32]) -> NDArray[np.bool_]:
        """[plan, position]: the car's batch was full before it."""
        positions = np.arange(assignment.shape[1])
        begun = np.maximum.accumulate(self.changes(assignment) * positions, axis=1)
        return positions - begun >= self.limit

    def fault(self, assignment: NDArray[np.int32]) -> str | None:
        """How the first batch that is too long breaks the limit. Cells may be `FREE`."""
        if not self.binds:
            return None
        for plan in np.flatnonzero(self.overruns(assignment).any(axis=1)).tolist():
            for colour, positions in self.batches(assignment[plan]):
                if colour != NO_COLOUR and len(positions) > self.limit:
                    return (
                        f"{name_cycles(positions)}{self._in(plan)} hold {len(positions):,} cars of "
                        f"colour {self.names[colour]!r} in a row, "
                        f"but the batch limit is {self.limit:,}"
                    )
        return None

    def least_changes(self, domains: Domains) -> Counts:
        """[plan]: no sequence has fewer. Where all cars are free, one plan alone can reach it."""
        least = []
        for demand, fixed in zip(self.demand, domains.fixed, strict=True):
            whole = changes_ahead(demand, self.before, self.limit, self.limit)
            whole -= self.before == NO_COLOUR
            # The cars that are fixed at the start have made their changes already.
            built = fixed[: int(np.append(domains.is_fixed, False).argmin())]
            if len(built):
                colour, run = self.batches(built)[-1]
                left = demand - np.bincount(self.of_type[built], minlength=len(demand))
                ahead = changes_ahead(left, colour, self.limit - len(run), self.limit)
                whole = max(whole, int(self.changes(built[None]).sum()) + ahead)
            least.append(whole)
        return np.array(least, dtype=np.int64)

    def require_room(self, domains: Domains) -> None:
        """Raise a `InfeasibleError` if some colour alone shows that the limit cannot be met."""
        if not self.binds:
            return
        if fault := self.fault(domains.fixed):
            raise InfeasibleError(
                f"the batch limit cannot be met, as these cars cannot move: {fault}"
            )
        for plan, colour in np.argwhere(self.can_overrun).tolist():
            cars, others = int(self.demand[plan, colour]), self._cars - self.demand[plan, colour]
            needed = self._separators(domains.fixed[plan], colour)
            if needed > others:
                fixed = ", around the cars that cannot move" * bool(domains.is_fixed.any())
                raise InfeasibleError(
                    f"the batch limit of {self.limit:,} cannot be met: to keep the {cars:,} cars "
                    f"of colour {self.names[colour]!r}{self._in(plan)} apart takes "
                    f"{counted(needed, 'car')} of other colours{fixed}, "
                    f"and there {'is' if others == 1 else 'are'} {others:,}"
                )

    def refusal(self, colours: Sequence[int], wherever: str) -> InfeasibleError:
        """For a proof from elsewhere that the limits on these colours cannot all be met."""
        named = " or ".join(repr(self.names[colour]) for colour in colours)
        return InfeasibleError(
            f"the batch limit of {self.limit:,} cannot be met: {wherever}, "
            f"too many cars of colour {named:.400} follow one another"
        )

    def _separators(self, fixed: NDArray[np.int32], colour: int) -> int:
        """The fewest cars of other colours, fixed ones too, that leave no batch of it too long."""
        if (fixed == FREE).all():
            return self._cars // (self.limit + 1)
        is_other = (fixed != FREE) & (self.of_type[fixed] != colour)
        count, last_other, last_free = int(is_other.sum()), -1, -1
        for position, (kind, other) in enumerate(zip(fixed.tolist(), is_other, strict=True)):
            last_free = position if kind == FREE else last_free
            if other:
                last_other = position
            elif position - last_other > self.limit:
                count, last_other = count + 1, last_free
        return count

    def _in(self, plan: int) -> str:
        return f" in plan {self._plans[plan]!r}" * (len(self._plans) > 1)


def batches_for(cars: Any, limit: int) -> Any:
    """The fewest batches that hold so many cars, or none for a number below 1."""
    return -(-np.maximum(cars, 0) // limit)


def changes_ahead(left: Counts, colour: int, room: int, limit: int) -> int:
    """The fewest batches that the cars `left[colour]` open, after one that has so much `room`.

    Two batches of one colour need another between them.
    """
    is_open = np.arange(len(left)) == colour
    batches = batches_for(left - room * is_open, limit)
    return int(max(batches.sum(), (2 * batches - 1 + is_open).max()))
