"""Mending a multi-sequence that breaks the batch limit or a quota, by swapping cars."""

import math
import random
import time
from bisect import bisect_left
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment
from rcsp_sat.runtime.stop import Stop

_TRIES, _TRIES_A_CAR, _TRIES_A_RUN = 5000, 30, 40
_STOP_GRACE = 0.5  # seconds; a run that is stopped has no answer without a valid start
_UPHILL = 0.02  # the chance of a swap that makes one more fault


def repair_by_swaps(
    instance: Instance,
    assignment: Assignment,
    seed: int = 0,
    deadline: float = math.inf,
    stop: Stop | None = None,
) -> Assignment:
    """It must keep its pins and ranges already. Where swaps fail, some faults are left."""
    limits = instance.count_limits
    if limits.are_impossible or not (instance.paint_shop.binds or len(limits.group)):
        return assignment
    swapper, tries = _Swapper(instance, assignment, seed), _TRIES + _TRIES_A_CAR * instance.cars
    while tries > 0 and (faults := swapper.faults()):
        for relieve in faults:
            if time.monotonic() > deadline or (stop and stop.is_set(grace=_STOP_GRACE)):
                return swapper.assignment
            tries -= relieve()
    return swapper.assignment


class _Swapper:
    """A swap is judged by the cars that it puts beyond a full batch or a limit, or brings back."""

    def __init__(self, instance: Instance, assignment: Assignment, seed: int) -> None:
        self.assignment, self._instance = assignment.copy(), instance
        self._colours: list[list[int]] = instance.paint_shop.of_type[assignment].tolist()
        self._free: list[int] = np.flatnonzero(~instance.domains.is_fixed).tolist()
        self._limit, self._random = instance.paint_shop.limit, random.Random(seed)
        self._limits = instance.count_limits
        self._counts = self._limits.counts(assignment)

    def faults(self) -> list[Callable[[], int]]:
        """For each car too many or too few, a call that tries to mend that."""
        overruns = np.argwhere(self._instance.paint_shop.overruns(self.assignment)).tolist()
        breaches = np.argwhere(self._limits.excess(self._counts)).tolist()
        return [
            *(partial(self._relieve_limit, *it) for it in breaches),
            *(partial(self._relieve_batch, *it) for it in overruns),
        ]

    def _relieve_limit(self, plan: int, row: int) -> int:
        """Bring one count a car nearer to its limit. Return the swaps tried."""
        limits, free, count = self._limits, np.array(self._free, np.intp), self._counts[plan, row]
        if limits.least[plan, row] <= count <= limits.most[plan, row]:
            return 0
        is_inside = (limits.start[row] <= free) & (free < limits.stop[row])
        is_member = limits.members[limits.group[row], self.assignment[plan, free]]
        must_leave = is_member == (count > limits.most[plan, row])
        leaving, coming = free[is_inside & must_leave][::-1], free[~is_inside & ~must_leave]

        def drawn(cells: NDArray[np.intp]) -> int:
            # A swap changes a running count at every cycle between, so near ones mostly do better.
            is_near = row >= limits.singles
            reach = math.ceil(len(cells) ** self._random.random()) if is_near else len(cells)
            return int(cells[self._random.randrange(reach)])

        for tried in range(_TRIES_A_RUN if len(leaving) and len(coming) else 0):
            if self._try(plan, drawn(leaving), drawn(coming), tried):
                return tried + 1
        return _TRIES_A_RUN

    def _relieve_batch(self, plan: int, end: int) -> int:
        """Break up the run of one car too many that ends there. Return the swaps tried."""
        free, draw, run = self._free, self._random, slice(end - self._limit, end + 1)
        # `Instance` has refused such a run if it has no free car.
        inside = free[bisect_left(free, run.start) : bisect_left(free, run.stop)]
        for tried in range(_TRIES_A_RUN):
            if len(set(self._colours[plan][run])) > 1:
                return tried
            self._try(plan, draw.choice(inside), draw.choice(free), tried)
        return _TRIES_A_RUN

    def _try(self, plan: int, one: int, other: int, tried: int) -> bool:
        """Equal swaps only pass a fault on, so they wait until many have been `tried`."""
        instance, domains = self._instance, self._limits.domains
        allowed = (self._random.random() < _UPHILL) - (2 * tried < _TRIES_A_RUN)
        kind, partner = self.assignment[plan, one], self.assignment[plan, other]
        if kind == partner or not (
            domains.first[kind] <= other <= domains.last[kind]
            and domains.first[partner] <= one <= domains.last[partner]
        ):
            return False
        is_trade = instance.is_fleet[kind] and instance.is_fleet[partner]
        plans = slice(plan, plan + 1) if is_trade else slice(None)
        counts, added = self._counts_after(plans, one, other)
        rows = self._colours[plans] * instance.paint_shop.binds
        if added + sum(self._swap(row, one, other) for row in rows) <= allowed:
            self.assignment[plans, [one, other]] = self.assignment[plans, [other, one]]
            self._counts[plans] = counts
            return True
        for row in rows:
            row[one], row[other] = row[other], row[one]
        return False

    def _counts_after(self, plans: slice, one: int, other: int) -> tuple[NDArray[np.int64], int]:
        """Those of the limits in these plans, and the excess that the swap adds to them."""
        limits, before = self._limits, self._counts[plans]
        if not before.size:
            return before, 0
        leaving, coming = (limits.members.T[self.assignment[plans, at]] for at in (one, other))
        here, there = ((limits.start <= at) & (at < limits.stop) for at in (one, other))
        after = before + (1 * coming - leaving)[:, limits.group] * (1 * here - there)
        return after, int((limits.excess(after, plans) - limits.excess(before, plans)).sum())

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
