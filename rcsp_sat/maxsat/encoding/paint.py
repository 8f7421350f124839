"""Which positions have which colour: the batch limit, and the colour changes."""

from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rcsp_sat.maxsat.encoding.placement import Placement
from rcsp_sat.maxsat.encoding.sink import FALSE, TRUE, Literals, Sink
from rcsp_sat.maxsat.encoding.windows import either
from rcsp_sat.model.paint_shop import NO_COLOUR


class PaintEncoding:
    """It adds no variable until a limit binds or the changes are asked for."""

    def __init__(self, sink: Sink, placement: Placement) -> None:
        self._sink, self._placement, self._shop = sink, placement, placement.instance.paint_shop
        # Without fleets the plans are all alike, and the first stands for them.
        self._plans = len(placement.fleet) if len(placement.fleet_types) else 1

    def limit_batches(self) -> None:
        """Of any cars in a row that are one more than the limit, some car has another colour."""
        for plan, colour in np.argwhere(self._shop.can_overrun[: self._plans]).tolist():
            runs = sliding_window_view(self._has[plan, colour], self._shop.limit + 1)
            self._sink.add_rows(-runs)

    @cached_property
    def changes(self) -> Literals:
        """[plan, position]: implied by a colour that is not that of the car before."""
        has, before = self._has, self._shop.before
        one, other = has[..., :-1], has[..., 1:]
        is_sure = ((one == -other) & (np.abs(one) == TRUE)).any(axis=1)
        differs = self._sink.new_unless(is_sure, (one == other).all(axis=1))
        self._sink.add(-one, other, differs[:, None])
        self._sink.add(one, -other, differs[:, None])
        first = np.full(self._plans, FALSE) if before == NO_COLOUR else -has[:, before, 0]
        every = np.column_stack([first, differs]).astype(np.int32)
        return np.broadcast_to(every, (len(self._placement.fleet), every.shape[1]))

    @cached_property
    def _has(self) -> Literals:
        """[plan, colour, position]"""
        placement, of_type = self._placement, self._shop.of_type
        has = np.empty((self._plans, len(self._shop.names), placement.instance.cars), np.int32)
        for colour in range(has.shape[1]):
            regular = placement.regular[of_type[placement.regular_types] == colour]
            common = either(self._sink, regular)
            for plan, fleet in enumerate(placement.fleet[: self._plans]):
                own = fleet[of_type[placement.fleet_types] == colour]
                has[plan, colour] = either(self._sink, np.vstack([common, own]))
        return has
