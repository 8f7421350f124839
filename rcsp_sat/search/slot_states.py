"""What the exact filling carries from slot to slot, beside the windows: paint and quotas."""

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.paint_shop import NO_COLOUR, Batch

Numbers = NDArray[np.int64]


class SlotPaint:
    """An *open batch* is a row of its colour and its length, as it stands just before a slot.

    `first` is that of the first slot, and `forced` counts the changes among the fixed cars.
    """

    def __init__(self, instance: Instance) -> None:
        shop, fixed = instance.paint_shop, instance.domains.fixed[0]
        self._colours, self._limit = shop.of_type[instance.is_fleet], shop.limit
        self._binds = bool(instance.conditions.batch_limit)
        slots = np.flatnonzero(~instance.domains.is_fixed).tolist()
        spans = zip([-1, *slots], [*slots, len(fixed)], strict=True)
        opening, *self._gaps = (shop.batches(fixed[start + 1 : stop]) for start, stop in spans)

        self.first = np.array([[shop.before, 0]], dtype=np.int64)
        self.first, changes, _ = self._followed(self.first, opening)
        self.forced = int(changes[0]) + sum(len(gap) - 1 for gap in self._gaps if gap)

    def step(self, nth: int, batches: Numbers) -> tuple[Numbers, Numbers, NDArray[np.bool_]]:
        """[open batch, fleet type] at the nth slot: the next one, the changes, and the overruns."""
        shape = len(batches), len(self._colours)
        cars = np.column_stack([np.tile(self._colours, len(batches)), np.ones(np.prod(shape))])
        after, changes, overruns = self._joined(np.repeat(batches, shape[1], axis=0), cars)
        gap = self._gaps[nth]
        after, more, later = self._followed(after, gap)
        changes += more - max(0, len(gap) - 1)  # those within the gap are forced
        return after.reshape(*shape, 2), changes.reshape(shape), (overruns | later).reshape(shape)

    def _followed(
        self, batches: Numbers, fixed: list[Batch]
    ) -> tuple[Numbers, Numbers, NDArray[np.bool_]]:
        changes, overruns = np.zeros(len(batches), np.int64), np.zeros(len(batches), np.bool_)
        for colour, positions in fixed:
            batches, change, overrun = self._joined(batches, np.array([[colour, len(positions)]]))
            changes, overruns = changes + change, overruns | overrun
        return batches, changes, overruns

    def _joined(
        self, batches: Numbers, runs: Numbers
    ) -> tuple[Numbers, NDArray[np.int64], NDArray[np.bool_]]:
        goes_on = batches[:, 0] == runs[:, 0]
        lengths = batches[:, 1] * goes_on + runs[:, 1]
        # Where there is no limit, lengths would only tell states apart.
        after = np.broadcast_arrays(runs[:, 0], np.minimum(lengths, self._limit) * self._binds)
        changes = ~goes_on & (batches[:, 0] != NO_COLOUR)
        return np.column_stack(after).astype(np.int64), changes * 1, lengths > self._limit


class SlotQuotas:
    """A state has the count of each limit on fleet cars, until the last slot that can change it.

    A filler serves many order books, so it takes every limit, whatever one book makes of it.
    """

    def __init__(self, instance: Instance) -> None:
        fixed, slots = instance.domains.fixed[0], np.flatnonzero(~instance.domains.is_fixed)
        fleets = np.flatnonzero(instance.is_fleet)
        limits = [it for it in instance.count_limits.every if np.isin(fleets, it.types).any()]
        members = [np.isin(fleets, it.types) for it in limits]
        self._members = np.array(members, np.int16).reshape(len(limits), len(fleets)).T
        self.first = np.zeros((1, len(limits)), dtype=np.int16)
        # [limit]: its slots. [slot, limit]: what its slots so far may hold, beside its fixed cars.
        self._start, self._stop = np.zeros((2, len(limits)), dtype=np.intp)
        self._least = np.zeros((len(slots) + 1, len(limits)), dtype=np.int64)
        self._most = self._least + len(slots)
        for at, limit in enumerate(limits):
            start, stop, least, most = (it.ravel() for it in np.broadcast_arrays(*limit.columns()))
            held = np.append(0, np.cumsum(np.isin(fixed, limit.types)))
            held, ends = held[stop] - held[start], np.searchsorted(slots, stop)
            self._start[at], self._stop[at] = np.searchsorted(slots, start[0]), ends[-1]
            np.maximum.at(self._least[:, at], ends, least - held)
            np.minimum.at(self._most[:, at], ends, most - held)
        # A count can only rise, and by at most one a slot.
        nth = np.arange(len(slots) + 1)[:, None]
        self._least = (np.maximum.accumulate((self._least - nth)[::-1])[::-1] + nth)[1:]
        self._most = np.minimum.accumulate(self._most[::-1])[::-1][1:]

    def step(
        self, nth: int, counts: NDArray[np.int16]
    ) -> tuple[NDArray[np.int16], NDArray[np.bool_]]:
        """[state, fleet type] at the nth slot: the next counts, and whether a limit is lost."""
        is_inside, is_last = (self._start <= nth) & (nth < self._stop), nth + 1 >= self._stop
        after = counts[:, None] + self._members * is_inside
        is_lost = (after > self._most[nth]) | (after < self._least[nth])
        return after * ~is_last, (is_lost & is_inside).any(axis=2)
