"""Keeping the batch limit while a sequence is built, and mending one that breaks it."""

import math
import time

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment
from rcsp_sat.model.painting import batches_for

_TRIES, _TRIES_A_CAR = 2000, 10
_UPHILL = 0.02  # the chance of a swap that makes one more car overrun


class BatchOutlook:
    """Each plan's open batch and the colours left, as the positions are filled from the first."""

    def __init__(self, instance: Instance) -> None:
        self._shop, plans = instance.shop, len(instance.plans)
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


def mended(
    instance: Instance, assignment: Assignment, seed: int = 0, deadline: float = math.inf
) -> Assignment:
    """Swap cars out of the batches that are too long. Where that fails, some are left."""
    shop, places = instance.shop, instance.places
    if not shop.binds:
        return assignment
    rng, free = np.random.default_rng(seed), np.flatnonzero(~places.is_fixed)
    overruns = np.argwhere(shop.overruns(assignment))
    for _ in range(_TRIES + _TRIES_A_CAR * instance.cars):
        if not len(overruns) or time.monotonic() > deadline:
            break
        plan, end = overruns[rng.integers(len(overruns))]
        # `Instance` has refused a batch that is too long and has no free car.
        batch = free[np.searchsorted(free, end - shop.limit) : np.searchsorted(free, end + 1)]
        pair = np.array([rng.choice(batch), rng.choice(free)])
        kinds = assignment[plan, pair]
        if not places.in_range(kinds, pair[::-1]).all():
            continue
        trial = assignment.copy()
        is_trade = instance.is_fleet[kinds].all() and rng.random() < 0.8
        rows = slice(plan, plan + 1) if is_trade else slice(None)
        trial[rows, pair] = assignment[rows, pair[::-1]]
        left = np.argwhere(shop.overruns(trial))
        if len(left) <= len(overruns) + (rng.random() < _UPHILL):
            assignment, overruns = trial, left
    return assignment
