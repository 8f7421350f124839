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
        pressing = self._deadlines[(self._deadlines >= position) & (self._spare == 0)][0]
        first, last = self._domains.first[kinds], self._domains.last[kinds]
        return kinds[(first <= position) & (last <= pressing)]

    def place(self, kind: int) -> None:
        """The next free cell takes a car of this type."""
        self._spare[: self._due_at[kind]] -= 1


def repaired(instance: Instance, wish: Assignment) -> Assignment:
    """A multi-sequence that keeps most of `wish`, and all of a valid one. `FREE` wishes nothing."""
    domains, is_fleet = instance.domains, instance.is_fleet
    free = np.flatnonzero(~domains.is_fixed)
    assignment = domains.fixed.copy()
    assignment[:, free] = _common_part(instance, free, wish[0, free])
    slots = free[is_fleet[assignment[0, free]]]
    for row, wished, left in zip(assignment, wish[:, slots], domains.left * is_fleet, strict=True):
        unfilled = []
        for slot, kind in zip(slots.tolist(), wished.tolist(), strict=True):
            if kind != FREE and left[kind]:
                row[slot] = kind
                left[kind] -= 1
            else:
                unfilled.append(slot)
        row[unfilled] = np.repeat(np.arange(len(left)), left)
    return assignment


def _common_part(instance: Instance, free: NDArray[np.intp], wish: Assignment) -> list[int]:
    """The types for the free cells, where the first fleet type stands for any fleet slot."""
    domains, types = instance.domains, np.arange(len(instance.types))
    pooled = np.where(instance.is_fleet, instance.is_fleet.argmax(), types)
    left = np.bincount(pooled, domains.left[0], len(types)).astype(np.int64)
    wish = np.where(domains.in_range(wish, free), pooled[wish], len(types))

    # Each type's wishes that are still ahead lie in `wished_at` from `coming` to `stop`.
    by_type = np.argsort(wish, kind="stable")
    wished_at, bounds = free[by_type], np.searchsorted(wish[by_type], np.arange(len(types) + 1))
    coming, stop = bounds[:-1].copy(), bounds[1:]
    deadlines, chosen = Deadlines(domains), []
    for position, kind in zip(free.tolist(), wish.tolist(), strict=True):
        admitted = deadlines.admit(position, np.flatnonzero(left))
        coming[kind : kind + 1] += 1
        if kind not in admitted:
            # Take the most urgent car that is wished nowhere, or else the one wished latest.
            forgone = coming[admitted] + left[admitted] - 1
            urgency = 2 * instance.cars - domains.last[admitted]
            later = wished_at[np.minimum(forgone, len(free) - 1)]
            kind = int(admitted[np.where(forgone < stop[admitted], later, urgency).argmax()])
        chosen.append(kind)
        left[kind] -= 1
        deadlines.place(kind)
    return chosen
