"""Limits on how many cars of some types stand in some cycles: quotas, as the methods read them.

Most limits only say that certain regular cars cannot come early or late. Those become narrower
ranges, which every method keeps cheaply. The others are *counted*. A *running* limit is a quota on
the first t cycles for every t, which the methods can keep by one running count.
"""

import contextlib
import copy
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.domains import FREE, Domains
from rcsp_sat.model.errors import InputError


class CountLimit(NamedTuple):
    """In every plan, from `least` to `most` cars of these types stand at these positions."""

    types: tuple[int, ...]
    positions: range
    least: int
    most: int

    def columns(self) -> tuple[Any, ...]:
        """Its start, stop, least and most."""
        return self.positions.start, np.array([self.positions.stop]), self.least, self.most


class RunningLimit(NamedTuple):
    """A count limit on the cars up to each position. `least` and `most` are [plan, position]."""

    types: tuple[int, ...]
    least: NDArray[np.int32]
    most: NDArray[np.int32]

    def columns(self) -> tuple[Any, ...]:
        return 0, np.arange(self.least.shape[1]) + 1, self.least, self.most

    def excess(self, least: NDArray[np.integer], most: NDArray[np.integer]) -> NDArray[np.integer]:
        """[plan, position]: how far outside it a count lies, that is known to be within these."""
        return np.maximum(np.maximum(least - self.most, self.least - most), 0)

    def forced_excess(self, domains: Domains) -> int:
        """The most that the fixed cars and the ranges alone put a count outside it."""
        is_member, cars = np.isin(np.arange(len(domains.first)), self.types), self.least.shape[1]

        def cars_by(ends: NDArray[np.int64], chosen: NDArray[np.bool_]) -> NDArray[np.int64]:
            by_end = [np.bincount(ends[chosen], left[chosen], cars) for left in domains.left]
            return np.cumsum(by_end, axis=1).astype(np.int64)

        cells = np.cumsum(~domains.is_fixed)
        fixed = np.cumsum(is_member[domains.fixed] & domains.is_fixed, axis=1)
        due, ready = cars_by(domains.last, is_member), cars_by(domains.first, is_member)
        least = np.maximum(due, cells - cars_by(domains.first, ~is_member))
        most = np.minimum(ready, cells - cars_by(domains.last, ~is_member))
        return int(self.excess(fixed + least, fixed + most).max())


Limit = CountLimit | RunningLimit


class CountLimits:
    """`domains` has the narrowed ranges, which hold for the cars that are not fixed.

    The arrays describe the counted limits. Row r counts the types `members[group[r]]` from the
    position `start[r]` up to `stop[r]`, and keeps that within `least[plan, r]` and `most[plan, r]`.
    The first `singles` rows are a limit each; the others are those of the `running` limits.
    Where the ranges alone show that the limits cannot be met, `are_impossible` is set.
    """

    def __init__(
        self, limits: Sequence[Limit], domains: Domains, is_fleet: NDArray[np.bool_]
    ) -> None:
        self.every, self.domains, self.are_impossible = limits, domains, False
        self.running = [it for it in limits if isinstance(it, RunningLimit)]
        self._is_fleet, singles = is_fleet, [it for it in limits if isinstance(it, CountLimit)]
        if singles:
            self.are_impossible = True
            with contextlib.suppress(InputError):
                self.domains, singles = self._narrowed(singles, domains)
                self.are_impossible = False
        self.are_impossible |= any(it.forced_excess(self.domains) for it in self.running)
        self.singles = len(singles)
        counted: list[Limit] = [*singles, *self.running]
        groups = {types: at for at, types in enumerate(dict.fromkeys(it.types for it in counted))}
        self.members = np.zeros((len(groups), len(is_fleet)), dtype=np.bool_)  # [group, type]
        for row, types in zip(self.members, groups, strict=True):
            row[list(types)] = True
        plans = np.zeros((len(domains.fixed), 1), dtype=np.int32)
        tables = [np.broadcast_arrays(groups[it.types], *it.columns(), plans) for it in counted]
        table = np.concatenate([np.empty((6, len(plans), 0), np.int32), *tables], 2, dtype=np.int32)
        (self.group, self.start, self.stop), (self.least, self.most) = table[:3, 0], table[3:5]

    def __bool__(self) -> bool:
        return bool(self.every)

    def counts(self, assignment: NDArray[np.int32]) -> NDArray[np.int64]:
        """[plan, counted limit]: the cars that it counts. Cells may be `FREE`."""
        running = np.zeros((len(self.members), len(assignment), assignment.shape[1] + 1), np.int32)
        np.cumsum(self.members[:, assignment] & (assignment != FREE), axis=2, out=running[..., 1:])
        inside = running[self.group, :, self.stop] - running[self.group, :, self.start]
        return inside.T.astype(np.int64)

    def excess(self, counts: NDArray[np.int64], plans: slice = slice(None)) -> NDArray[np.int64]:
        """How far each of the counts of those plans lies outside its limit."""
        return np.maximum(counts - self.most[plans], 0) + np.maximum(self.least[plans] - counts, 0)

    def are_kept(self, assignment: NDArray[np.int32]) -> bool:
        """By a multi-sequence that keeps its pins and frozen cycles."""
        free = np.flatnonzero(~self.domains.is_fixed)
        in_range = self.domains.in_range(assignment[0, free], free).all()
        return bool(in_range and not self.excess(self.counts(assignment)).any())

    def _narrowed(
        self, limits: list[CountLimit], wide: Domains
    ) -> tuple[Domains, list[CountLimit]]:
        """Raises `InputError` where the ranges leave no room."""
        domains, counted = copy.copy(wide), []
        domains.first, domains.last = wide.first.copy(), wide.last.copy()
        free_before = np.append(0, np.cumsum(~wide.is_fixed))
        for limit in limits:
            types = np.array(limit.types, dtype=np.intp)
            start, stop = limit.positions.start, limit.positions.stop
            fixed = wide.fixed[:, start:stop][:, wide.is_fixed[start:stop]]
            held, left = np.isin(fixed, types).sum(axis=1), wide.left[:, types].sum(axis=1)
            regular = types[~self._is_fleet[types]]
            allows_none, needs_all = (limit.most == held).any(), (limit.least == held + left).any()
            if allows_none and free_before[start] == 0:
                domains.first[regular] = np.maximum(domains.first[regular], stop)
            elif allows_none and free_before[stop] == free_before[-1]:
                domains.last[regular] = np.minimum(domains.last[regular], start - 1)
            elif needs_all:
                domains.first[regular] = np.maximum(domains.first[regular], start)
                domains.last[regular] = np.minimum(domains.last[regular], stop - 1)
            else:
                regular = regular[:0]
            settled = held + wide.left[0, regular].sum() * (not allows_none)
            unsettled = left - wide.left[0, regular].sum()
            is_met = (settled >= limit.least) & (settled + unsettled <= limit.most)
            counted += [limit] * (not is_met.all() or bool(allows_none and needs_all))
        domains.require_room_in_ranges()
        return domains, counted
