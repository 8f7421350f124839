"""Keeping the batch limit while a sequence is built, and mending one that breaks it."""

import math
import random
import time
from bisect import bisect_left

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment
from rcsp_sat.model.paint_shop import batches_for
from rcsp_sat.runtime.stop import Stop

_TRIES, _TRIES_A_CAR, _TRIES_A_RUN = 5000, 30, 40
_STOP_GRACE = 0.5  # seconds; a run that is stopped has no answer without a valid start
_UPHILL = 0.02  # the chance of a swap that makes one more car overrun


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


def repair_batches(
    instance: Instance,
    assignment: Assignment,
    seed: int = 0,
    deadline: float = math.inf,
    stop: Stop | None = None,
) -> Assignment:
    """Swap cars out of the batches that are too long. Where that fails, some are left."""
    if not instance.paint_shop.binds:
        return assignment
    swapper, tries = _Swapper(instance, assignment, seed), _TRIES + _TRIES_A_CAR * instance.cars
    while tries > 0 and len(
        overruns := np.argwhere(instance.paint_shop.overruns(swapper.assignment))
    ):
        for plan, end in overruns.tolist():
            if time.monotonic() > deadline or (stop and stop.is_set(grace=_STOP_GRACE)):
                return swapper.assignment
            tries -= swapper.relieve(plan, end)
    return swapper.assignment


class _Swapper:
    """A swap is judged by the cars that it adds to batches that are full, or takes from them."""

    def __init__(self, instance: Instance, assignment: Assignment, seed: int) -> None:
        self.assignment, self._instance = assignment.copy(), instance
        self._colours: list[list[int]] = instance.paint_shop.of_type[assignment].tolist()
        self._free: list[int] = np.flatnonzero(~instance.domains.is_fixed).tolist()
        self._limit, self._random = instance.paint_shop.limit, random.Random(seed)

    def relieve(self, plan: int, end: int) -> int:
        """Break up the run of one car too many that ends there. Return the swaps tried."""
        free, draw, run = self._free, self._random, slice(end - self._limit, end + 1)
        # `Instance` has refused such a run if it has no free car.
        inside = free[bisect_left(free, run.start) : bisect_left(free, run.stop)]
        for tried in range(_TRIES_A_RUN):
            if len(set(self._colours[plan][run])) > 1:
                return tried
            # Equal swaps pass an overrun on, so they wait until no better one has come.
            allowed = (draw.random() < _UPHILL) - (2 * tried < _TRIES_A_RUN)
            self._try(plan, draw.choice(inside), draw.choice(free), allowed)
        return _TRIES_A_RUN

    def _try(self, plan: int, one: int, other: int, allowed: int) -> None:
        instance, domains = self._instance, self._instance.domains
        kind, partner = self.assignment[plan, one], self.assignment[plan, other]
        if self._colours[plan][one] == self._colours[plan][other] or not (
            domains.first[kind] <= other <= domains.last[kind]
            and domains.first[partner] <= one <= domains.last[partner]
        ):
            return
        is_trade = instance.is_fleet[kind] and instance.is_fleet[partner]
        plans = slice(plan, plan + 1) if is_trade else slice(None)
        if sum(self._swap(row, one, other) for row in self._colours[plans]) <= allowed:
            self.assignment[plans, [one, other]] = self.assignment[plans, [other, one]]
        else:
            for row in self._colours[plans]:
                row[one], row[other] = row[other], row[one]

    def _swap(self, row: list[int], one: int, other: int) -> int:
        """Return the overruns that it adds."""
        added = 0
        for position, colour in ((one, row[other]), (other, row[one])):
            added -= self._overruns_at(row, position)
            row[position] = colour
            added += self._overruns_at(row, position)
        return added

    def _overruns_at(self, row: list[int], position: int) -> int:
        """How many more cars overrun than if the one at this position had a colour of its own."""
        first = last = position
        while first and row[first - 1] == row[position]:
            first -= 1
        while last + 1 < len(row) and row[last + 1] == row[position]:
            last += 1
        whole, *halves = (
            max(0, cars - self._limit)
            for cars in (last + 1 - first, position - first, last - position)
        )
        return whole - sum(halves)
