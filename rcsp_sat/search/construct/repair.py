"""Filling the free cells from first to last, so that the hard conditions hold."""

from collections import deque

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.domains import FREE, Domains
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment
from rcsp_sat.model.paint_shop import NO_COLOUR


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
    """A multi-sequence that keeps the cars of `target[plan, position]` in their order, if it can.

    A car that may not come yet waits, and one that is due goes ahead. The target may have any
    length, and lack cars or have too many: a car that it lacks takes the place of a `FREE` cell, or
    of a car that waits, or comes last. The result keeps the pins and ranges, and as a rule the
    batch limit and the quotas. A valid target is returned as it is.
    """
    domains, queue = instance.count_limits.domains, _Queue(instance, target)
    assignment, left = domains.fixed.copy(), domains.left.copy()
    deadlines, bars, every_plan = Deadlines(domains), _Bars(instance), np.arange(len(left))
    for position, built in enumerate(assignment.T):
        if not domains.is_fixed[position]:
            is_open = (left > 0) & ~bars.barred(position)
            may_come = np.logical_and.reduce(is_open) & ~instance.is_fleet
            may_come[queue.slot] |= is_open[:, instance.is_fleet].any(axis=1).all()
            admitted = deadlines.admit(position, queue.symbols_left())
            symbol, wanted = queue.take(
                admitted[may_come[admitted]] if may_come[admitted].any() else admitted
            )
            built[:] = symbol
            if instance.is_fleet[symbol]:
                # Each plan takes the car that it had there, or else one that may come.
                is_wanted = np.arange(left.shape[1]) == wanted[:, None]
                built[:] = ((1 + is_wanted + 2 * is_open) * (left > 0) * instance.is_fleet).argmax(
                    axis=1
                )
            deadlines.place(symbol)
            left[every_plan, built] -= 1
        bars.place(position, built)
    return assignment


class _Queue:
    """The target's cars by *symbol*: a regular type, or the type `slot` for any fleet slot."""

    def __init__(self, instance: Instance, target: Assignment) -> None:
        domains, types = instance.domains, len(instance.types)
        self.slot = int(instance.is_fleet.argmax())
        symbol_of = np.where(instance.is_fleet, self.slot, np.arange(types))
        self._target = np.pad(target, ((0, 0), (0, 1)), constant_values=FREE)
        self._left = np.bincount(symbol_of, domains.left[0], types).astype(np.int64)
        self._never = target.shape[1]
        places: list[list[int]] = [[] for _ in range(types + 1)]  # the last are the `FREE` cells
        for at, kind in enumerate(target[0, domains.frozen :].tolist(), domains.frozen):
            places[kind if kind == FREE else symbol_of[kind]].append(at)
        for at in np.flatnonzero(domains.is_fixed)[domains.frozen :].tolist():
            if own := places[symbol_of[domains.fixed[0, at]]]:
                own.remove(min(own, key=lambda place: abs(place - at)))
        self._gaps = deque(places.pop())
        self._places = [deque(own[:cars]) for own, cars in zip(places, self._left, strict=True)]
        self._extra = self._left - [len(own) for own in self._places]
        self._next = np.array([own[0] if own else self._never for own in self._places])

    def symbols_left(self) -> NDArray[np.intp]:
        return np.flatnonzero(self._left)

    def take(self, symbols: NDArray[np.intp]) -> tuple[int, NDArray[np.int32]]:
        """The one of these whose turn it is, and the types that the plans have in its place."""
        symbol = int(symbols[self._next[symbols].argmin()])
        place, front = int(self._next[symbol]), self._next.min()
        has_gap = bool(self._gaps) and self._gaps[0] < front
        if (has_gap or place > front or place == self._never) and self._extra[symbols].any():
            symbol, place = int(symbols[self._extra[symbols] > 0][0]), self._never
            self._extra[symbol] -= 1
        else:
            own = self._places[symbol]
            own.popleft()
            self._next[symbol] = own[0] if own else self._never
        if has_gap:
            self._gaps.popleft()
        self._left[symbol] -= 1
        return symbol, self._target[:, place]


class _Bars:
    """The types that would break the batch limit or a counted limit, were they to come next."""

    def __init__(self, instance: Instance) -> None:
        self._shop, self._limits = instance.paint_shop, instance.count_limits
        self._is_fixed = instance.domains.is_fixed
        self._free_before = np.append(0, np.cumsum(~self._is_fixed))
        self._counts = self._limits.counts(instance.domains.fixed)
        self._colour = np.full(len(instance.plans), NO_COLOUR)
        self._run = np.zeros(len(instance.plans), dtype=np.int64)

    def barred(self, position: int) -> NDArray[np.bool_]:
        """[plan, type]"""
        shop, limits = self._shop, self._limits
        barred = (self._run >= shop.limit)[:, None] & (shop.of_type == self._colour[:, None])
        if len(rows := self._rows_at(position)):
            cells = self._free_before[limits.stop[rows]] - self._free_before[position]
            counts = self._counts[:, rows]
            is_full, is_due = (
                counts >= limits.most[:, rows],
                counts + cells <= limits.least[:, rows],
            )
            for is_tight, members in ((is_full, limits.members), (is_due, ~limits.members)):
                tight = is_tight.any(axis=0)
                barred |= is_tight[:, tight] @ members[limits.group[rows[tight]]]
        return barred

    def place(self, position: int, kinds: NDArray[np.int32]) -> None:
        colours = self._shop.of_type[kinds]
        self._run, self._colour = (colours == self._colour) * self._run + 1, colours
        if not self._is_fixed[position] and len(rows := self._rows_at(position)):
            self._counts[:, rows] += self._limits.members.T[kinds][:, self._limits.group[rows]]

    def _rows_at(self, position: int) -> NDArray[np.intp]:
        return np.flatnonzero((self._limits.start <= position) & (position < self._limits.stop))
