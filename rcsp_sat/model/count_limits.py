"""Limits on how many cars of some types stand in some cycles: quotas, as the methods read them.

Most limits only say that certain regular cars cannot come early or late. Those become narrower
ranges, which every method keeps cheaply. The others are *counted*.
"""

import contextlib
import copy
from collections.abc import Sequence
from typing import NamedTuple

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


class CountLimits:
    """`domains` has the narrowed ranges, which hold for the cars that are not fixed.

    The arrays describe the counted limits. Limit r counts the types `members[group[r]]` from the
    position `start[r]` up to `stop[r]`. Where the ranges alone show that the limits cannot be met,
    `are_impossible` is set, and all of them are counted.
    """

    def __init__(
        self, limits: Sequence[CountLimit], domains: Domains, is_fleet: NDArray[np.bool_]
    ) -> None:
        self.every, self.domains, self.are_impossible = limits, domains, False
        self._is_fleet, counted = is_fleet, limits
        if limits:
            self.are_impossible = True
            with contextlib.suppress(InputError):
                self.domains, counted = self._narrowed(domains)
                self.are_impossible = False
        groups = {types: at for at, types in enumerate(dict.fromkeys(it.types for it in counted))}
        self.members = np.zeros((len(groups), len(is_fleet)), dtype=np.bool_)  # [group, type]
        for row, types in zip(self.members, groups, strict=True):
            row[list(types)] = True
        table = [
            (groups[it.types], it.positions.start, it.positions.stop, *it[2:]) for it in counted
        ]
        columns = np.array(table, dtype=np.int64).reshape(-1, 5).T
        self.group, self.start, self.stop, self.least, self.most = columns

    def __bool__(self) -> bool:
        return bool(self.every)

    def counts(self, assignment: NDArray[np.int32]) -> NDArray[np.int64]:
        """[plan, counted limit]: the cars that it counts. Cells may be `FREE`."""
        running = np.zeros((len(self.members), len(assignment), assignment.shape[1] + 1), np.int32)
        np.cumsum(self.members[:, assignment] & (assignment != FREE), axis=2, out=running[..., 1:])
        inside = running[self.group, :, self.stop] - running[self.group, :, self.start]
        return inside.T.astype(np.int64)

    def excess(self, counts: NDArray[np.int64]) -> NDArray[np.int64]:
        """How far each of the counts lies outside its limit."""
        return np.maximum(counts - self.most, 0) + np.maximum(self.least - counts, 0)

    def are_kept(self, assignment: NDArray[np.int32]) -> bool:
        """By a multi-sequence that keeps its pins and frozen cycles."""
        free = np.flatnonzero(~self.domains.is_fixed)
        in_range = self.domains.in_range(assignment[0, free], free).all()
        return bool(in_range and not self.excess(self.counts(assignment)).any())

    def _narrowed(self, wide: Domains) -> tuple[Domains, list[CountLimit]]:
        """Raises `InputError` where the ranges leave no room."""
        domains, counted = copy.copy(wide), []
        domains.first, domains.last = wide.first.copy(), wide.last.copy()
        free_before = np.append(0, np.cumsum(~wide.is_fixed))
        for limit in self.every:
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
