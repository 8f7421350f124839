"""The variables that say which type stands where, and the way back from a model.

They come first and depend on the instance alone, so that a model can be decoded without its
recipe. Exported formulas rely on this numbering: changing it needs a new format version.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.errors import SequenceError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.sat.sink import FALSE, Literals, Sink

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

    def decode(self, model: Model) -> MultiSequence:
        """Raises `SequenceError` if the model is not a multi-sequence of the instance."""
        if len(model) <= max(self.regular.max(initial=0), self.fleet.max(initial=0)):
            raise SequenceError("there are too few variables to place every car")
        types = np.concatenate([self.regular_types, self.fleet_types])
        rows = []
        for fleet in self.fleet:
            placed = np.vstack([model[self.regular], model[np.abs(fleet)] & (fleet != FALSE)])
            if len(wrong := np.flatnonzero(placed.sum(axis=0) != 1)):
                raise SequenceError(f"cycle {wrong[0] + 1} does not hold exactly one car")
            rows.append(types[placed.argmax(axis=0)])
        return MultiSequence(self.instance, np.array(rows, dtype=np.int32))
