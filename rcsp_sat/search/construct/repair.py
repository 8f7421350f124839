"""Filling the free cells from first to last, so that the pins and ranges hold."""

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.domains import FREE, Domains
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment


class Deadlines:
    """Says which types a free cell may take, so that the cars left still fit after it.

    A type's deadline is the end of its range. Where the cars due by one need every free cell up to
    it, the next car must be one of them. Nothing else can go wrong: `Domains` has checked the
    stretches that begin later, and no earlier choice touches their cars.
    """

    def __init__(self, domains: Domains) -> None:
        self._domains = domains
        self._deadlines, self._due_at = np.unique(domains.last, return_inverse=True)
        due = np.bincount(self._due_at, domains.left[0]).cumsum()
        self._spare = np.cumsum(~domains.is_fixed)[self._deadlines] - due
        self._bind = bool(domains.has_range.any())

    def admit(self, position: int, kinds: NDArray[np.intp]) -> NDArray[np.intp]:
        """Those of the types that may stand there."""
        if not self._bind:
            return kinds
        tight = self._deadlines[(self._deadlines >= position) & (self._spare == 0)][0]
        first, last = self._domains.first[kinds], self._domains.last[kinds]
        return kinds[(first <= position) & (last <= tight)]

    def place(self, kind: int) -> None:
        """The next free cell takes a car of this type."""
        self._spare[: self._due_at[kind]] -= 1


def repaired(instance: Instance, target: Assignment) -> Assignment:
    """A multi-sequence that keeps most of `target`, and all of a valid one. It may hold `FREE`."""
    domains, is_fleet = instance.domains, instance.is_fleet
    free = np.flatnonzero(~domains.is_fixed)
    assignment = domains.fixed.copy()
    assignment[:, free] = _common_part(instance, free, target[0, free])
    slots = free[is_fleet[assignment[0, free]]]
    for row, wanted, left in zip(
        assignment, target[:, slots], domains.left * is_fleet, strict=True
    ):
        unfilled = []
        for slot, kind in zip(slots.tolist(), wanted.tolist(), strict=True):
            if kind != FREE and left[kind]:
                row[slot] = kind
                left[kind] -= 1
            else:
                unfilled.append(slot)
        row[unfilled] = np.repeat(np.arange(len(left)), left)
    return assignment


def _common_part(instance: Instance, free: NDArray[np.intp], target: Assignment) -> list[int]:
    """The types for the free cells, where the first fleet type stands for any fleet slot."""
    domains, types = instance.domains, np.arange(len(instance.types))
    pooled = np.where(instance.is_fleet, instance.is_fleet.argmax(), types)
    left = np.bincount(pooled, domains.left[0], len(types)).astype(np.int64)
    target = np.where(domains.in_range(target, free), pooled[target], len(types))

    # Each type's target positions that are still ahead lie in `wanted_at` from `coming` to `stop`.
    by_type = np.argsort(target, kind="stable")
    wanted_at, bounds = free[by_type], np.searchsorted(target[by_type], np.arange(len(types) + 1))
    coming, stop = bounds[:-1].copy(), bounds[1:]
    deadlines, chosen = Deadlines(domains), []
    for position, kind in zip(free.tolist(), target.tolist(), strict=True):
        admitted = deadlines.admit(position, np.flatnonzero(left))
        coming[kind : kind + 1] += 1
        if kind not in admitted:
            # Take the most urgent car that is wanted nowhere, or else the one wanted latest.
            surplus = coming[admitted] + left[admitted] - 1
            urgency = 2 * instance.cars - domains.last[admitted]
            later = wanted_at[np.minimum(surplus, len(free) - 1)]
            kind = int(admitted[np.where(surplus < stop[admitted], later, urgency).argmax()])
        chosen.append(kind)
        left[kind] -= 1
        deadlines.place(kind)
    return chosen
