"""The variables that say which type stands where, and the way back from a model.

They come first and depend on the instance alone, so that a model can be decoded without its
recipe. Exported formulas rely on this numbering: changing it needs a new format version.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.maxsat.encoding.sink import FALSE, Literals, Sink
from rcsp_sat.model.errors import SequenceError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment, MultiSequence

Model = NDArray[np.bool_]
"""[variable]: its value. Index 0 is unused."""


def built_types(instance: Instance) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The regular types and the fleet types that some plan asks for."""
    built = instance.demand.any(axis=0)
    return np.flatnonzero(built & ~instance.is_fleet), np.flatnonzero(built & instance.is_fleet)


@dataclass(frozen=True, eq=False)
class Placement:
    instance: Instance
    regular_types: NDArray[np.intp]
    fleet_types: NDArray[np.intp]
    regular: Literals  # [regular type, position], for all plans at once
    slot: Literals  # [position]: it holds a fleet vehicle
    fleet: Literals  # [plan, fleet type, position]; FALSE where the plan has no such vehicle

    @classmethod
    def create(cls, instance: Instance, sink: Sink) -> "Placement":
        """Take the first variables of an empty sink."""
        regular_types, fleet_types = built_types(instance)
        cars = instance.cars
        regular = sink.new(len(regular_types), cars)
        slot = sink.new_where(np.full(cars, len(fleet_types) > 0))
        wanted = instance.demand[:, fleet_types, None] > 0
        fleet = sink.new_where(np.repeat(wanted, cars, axis=2))
        return cls(instance, regular_types, fleet_types, regular, slot, fleet)

    @classmethod
    def around(cls, solution: MultiSequence, free: NDArray[np.bool_], sink: Sink) -> "Placement":
        """Only the cars in the cells `free[plan, position]` move; all else is constant.

        A position that is not free in every plan must be a fleet slot.
        """
        instance, assignment = solution.instance, solution.assignment
        regular_types, fleet_types = built_types(instance)

        def cells(holds: NDArray[np.bool_], loose: NDArray[np.bool_]) -> Literals:
            moves = (holds & loose).any(axis=-1, keepdims=True) & loose
            return sink.new_unless(holds & ~loose, ~moves & (loose | ~holds))

        common = np.logical_and.reduce(free)
        regular = cells(assignment[0] == regular_types[:, None], common)
        slot = cells(instance.is_fleet[assignment[0]], common)
        fleet = cells(assignment[:, None] == fleet_types[:, None], free[:, None])
        return cls(instance, regular_types, fleet_types, regular, slot, fleet)

    def literals_of(self, assignment: Assignment) -> Literals:
        """[plan, position]: the literal that puts the assignment's type there, or FALSE."""
        chosen = np.full(assignment.shape, FALSE, dtype=np.int32)
        for row, wanted, fleet in zip(chosen, assignment, self.fleet, strict=True):
            for types, literals in ((self.regular_types, self.regular), (self.fleet_types, fleet)):
                kinds, positions = np.nonzero(types[:, None] == wanted)
                row[positions] = literals[kinds, positions]
        return chosen

    def decode(self, model: Model) -> MultiSequence:
        """Raises `SequenceError` if the model is not a multi-sequence of the instance."""
        if len(model) <= max(self.regular.max(initial=0), self.fleet.max(initial=0)):
            raise SequenceError("there are too few variables to place every car")
        types = np.concatenate([self.regular_types, self.fleet_types])
        rows = []
        for fleet in self.fleet:
            literals = np.vstack([self.regular, fleet])
            placed = model[np.abs(literals)] & (literals != FALSE)
            if len(wrong := np.flatnonzero(placed.sum(axis=0) != 1)):
                raise SequenceError(f"cycle {wrong[0] + 1} does not hold exactly one car")
            rows.append(types[placed.argmax(axis=0)])
        return MultiSequence(self.instance, np.array(rows, dtype=np.int32))
