"""Keeping the batch limit, and making few colour changes, while a sequence is built."""

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.paint_shop import batches_for


class BatchOutlook:
    """Each plan's open batch and the colours left, as the positions are filled from the first."""

    def __init__(self, instance: Instance) -> None:
        self._shop, plans = instance.paint_shop, len(instance.plans)
        self._left = self._shop.demand.copy()
        self._colour, self._run = np.full(plans, self._shop.before), np.zeros(plans, dtype=np.int64)

    def prospects(self) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
        """[plan, colour], should it come next: the changes lost, and whether the limit must break.

        A change is lost if the cars left could have done without it.
        """
        left, limit = self._left, self._shop.limit
        goes_on = np.arange(left.shape[1]) == self._colour[:, None]
        room = limit - 1 - goes_on * self._run[:, None]
        batches, own = batches_for(left, limit), batches_for(left - 1 - room, limit)
        # A colour's batches need others between them, so the largest rival matters.
        ranked = np.sort(np.pad(batches, ((0, 0), (1, 0))), axis=1)
        rival = np.where(batches == ranked[:, -1:], ranked[:, -2:-1], ranked[:, -1:])
        every = batches.sum(axis=1, keepdims=True) - batches + own
        changes = ~goes_on + np.maximum(every, np.maximum(2 * own, 2 * rival - 1))

        others = left.sum(axis=1, keepdims=True) - left
        is_pressing = batches > others
        is_passed_over = is_pressing.any(axis=1, keepdims=True) & ~is_pressing
        is_stuck = (room < 0) | (own > others) | is_passed_over | (left == 0)
        least = changes.min(axis=1, keepdims=True, where=~is_stuck, initial=changes.max())
        return changes - least, is_stuck

    def place(self, kinds: NDArray[np.int32]) -> None:
        """The next position holds these types, one for each plan."""
        colours = self._shop.of_type[kinds]
        self._left[np.arange(len(colours)), colours] -= 1
        self._run = (colours == self._colour) * self._run + 1
        self._colour = colours
