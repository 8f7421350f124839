"""The best cars for the free fleet slots of a sequence in which everything else is fixed.

It is an exact dynamic programme over the slots. A *state* holds the room left in each window that
is under way, the open batch of paint, and the count of each quota. It does not depend on the
demand, so one table over (cars left, state) answers many order books at once.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment
from rcsp_sat.model.objectives import Objective
from rcsp_sat.runtime.stop import Stop
from rcsp_sat.search.slot_states import SlotPaint, SlotQuotas

Books = NDArray[np.int64]
"""[book, fleet type]: the cars for the free slots."""

_MOST_ROOMS = 20_000_000  # arcs times windows, at one slot
_MOST_ARCS = 3_000_000
_MOST_CELLS = 60_000_000  # of all slots' tables together
_IMPOSSIBLE = 2**61
_STOP_GRACE = 0.1  # seconds, in which a small filling is still done exactly
_CHUNK = 20_000  # states between two looks at the stop


class TooLargeError(Exception):
    """The programme would take too much time or memory."""


class StoppedError(Exception):
    """The programme was told to stop, and has no answer yet."""


@dataclass(frozen=True)
class _Layer:
    """What a car does at one slot; both tables are [state, fleet type]."""

    successor: NDArray[np.intp]
    price: NDArray[np.int64]


class ExactFiller:
    """For an instance with one plan and no regular car left to place, and a total over windows.

    Among fillings of one cost, it takes one with the fewest violations, or cars too many.
    """

    def __init__(self, instance: Instance, objective: Objective, stop: Stop) -> None:
        self._stop, self._fixed = stop, instance.domains.fixed
        self._slots = np.flatnonzero(~instance.domains.is_fixed)
        self._fleets = np.flatnonzero(instance.is_fleet)
        self._counts_excess = objective.costs(instance).per_car
        self._forced = objective.total(instance, instance.forced_overloads)
        costs, tie = objective.costs(instance), int(objective.measure == "cost")
        payments = int(instance.line.windows @ instance.q) if costs.per_car else instance.windows
        self._step = payments * tie + 1  # a count of 1 outweighs all the ties
        weights = [weight * self._step + tie for weight in costs.weights]
        self._change, self._paint = costs.change * self._step, None
        if costs.change or instance.conditions.batch_limit:
            self._paint = SlotPaint(instance)
            self._forced += costs.change * self._paint.forced
        if max(*weights, self._change) * instance.cars >= _IMPOSSIBLE:
            raise TooLargeError
        if max(weights) * max(1, instance.windows) * int(instance.q.max()) >= _IMPOSSIBLE:
            raise TooLargeError
        self._layers = list(self._explore(instance, np.array(weights)[costs.index[0]]))

    def fillings(self, books: Books) -> Iterator[tuple[Assignment, int] | None]:
        """For each book in turn, a best sequence and its count; None if no filling is valid."""
        if len(books) > 1:
            self._steps(books[:1])  # where one book is too large, halving would only waste time
        try:
            steps = self._steps(books)
        except TooLargeError:
            if len(books) == 1:
                raise
            for half in np.array_split(books, 2):
                yield from self.fillings(half)
            return
        tables = self._tables(steps)
        for left in np.unique(self._codes(books)[0], return_inverse=True)[1].tolist():
            if tables[0][left, 0] >= _IMPOSSIBLE:
                yield None
                continue
            assignment, state = self._fixed.copy(), 0
            count = self._forced + int(tables[0][left, state]) // self._step
            for slot, layer, after, to_go in zip(
                self._slots, self._layers, steps, tables[1:], strict=True
            ):
                fleet = (layer.price[state] + to_go[after[left], layer.successor[state]]).argmin()
                assignment[0, slot] = self._fleets[fleet]
                left, state = after[left, fleet], layer.successor[state, fleet]
            yield assignment, count

    def _explore(self, instance: Instance, weights: NDArray[np.int64]) -> Iterator[_Layer]:
        """The states, slot by slot. Windows that can no longer cost anything look alike."""
        line, needs = instance.line, instance.needs[self._fleets]
        room = np.zeros(line.is_window.shape, dtype=np.int64)
        for at, option in enumerate(instance.options):
            has = instance.needs[self._fixed[0], at] & instance.domains.is_fixed
            room[at, line.ends(at)] = option.p - line.counts(at, has)
        options, ends = np.nonzero(
            line.is_window & (needs.sum(axis=0)[:, None] > 0) & (weights > 0)
        )
        first = np.searchsorted(self._slots, ends + 1 - instance.q[options])
        last = np.searchsorted(self._slots, ends, side="right") - 1
        rooms, weights = room[options, ends], weights[options, ends]
        is_at_stake = (first + np.maximum(rooms, 0) <= last) & ((rooms >= 0) | self._counts_excess)

        under_way, states, arcs = np.zeros(0, dtype=np.intp), np.zeros((1, 0), dtype=np.int16), 0
        batches: NDArray[np.integer] = (
            self._paint.first if self._paint else np.zeros((1, 0), dtype=np.int64)
        )
        quotas = SlotQuotas(instance)
        counts: NDArray[np.int16] = quotas.first
        for slot in range(len(self._slots)):
            opening = np.flatnonzero(is_at_stake & (first == slot))
            under_way = np.append(under_way, opening)
            arcs += len(states) * len(needs)
            if arcs > _MOST_ARCS or len(states) * len(needs) * len(under_way) > _MOST_ROOMS:
                raise TooLargeError
            fresh = np.maximum(rooms[opening], 0).astype(np.int16)
            states = np.hstack([states, np.tile(fresh, (len(states), 1))])
            after = states[:, None] - needs[:, options[under_way]]
            price = (after < 0) @ weights[under_way]

            ahead = (last[under_way] - slot).astype(np.int16)  # the slots that each has to come
            after = np.where(after < 0, ahead * (not self._counts_excess), np.minimum(after, ahead))
            under_way = under_way[ahead > 0]
            after = after[:, :, ahead > 0]
            if self._paint:
                opened, changes, overruns = self._paint.step(slot, batches.astype(np.int64))
                price = np.where(overruns, _IMPOSSIBLE, price + changes * self._change)
                after = np.dstack([after, opened.astype(np.int16)])
            counts, breaches = quotas.step(slot, counts)
            price, widths = np.where(breaches, _IMPOSSIBLE, price), [len(under_way), after.shape[2]]
            states, successor = self._distinct(np.dstack([after, counts]).reshape(price.size, -1))
            states, batches, counts = np.hsplit(states, widths)
            yield _Layer(successor.reshape(price.shape), price)

    def _steps(self, books: Books) -> list[NDArray[np.intp]]:
        """For each slot, [cars left, fleet type]: the cars left after it, or -1 for no such car."""
        codes, strides, radices = self._codes(books)
        codes, steps, cells = np.unique(codes), [], 0
        for layer in self._layers:
            self._require_time()
            cells += len(codes) * (len(layer.price) + 2 * len(strides))
            if cells > _MOST_CELLS:
                raise TooLargeError
            has_car = codes[:, None] // strides % radices > 0
            after = np.full(has_car.shape, -1, dtype=np.intp)
            codes, after[has_car] = np.unique((codes[:, None] - strides)[has_car], False, True)
            steps.append(after)
        return steps

    def _tables(self, steps: list[NDArray[np.intp]]) -> list[NDArray[np.int64]]:
        """For each slot, [cars left, state]: the least price from it on. Row -1 is impossible."""
        last_states = self._layers[-1].successor.max() + 1 if self._layers else 1
        tables = [np.array([[0], [_IMPOSSIBLE]]).repeat(last_states, axis=1)]
        for layer, after in zip(self._layers[::-1], steps[::-1], strict=True):
            table = np.full((len(after) + 1, len(layer.price)), _IMPOSSIBLE)
            for left, successor, price in zip(
                after.T, layer.successor.T, layer.price.T, strict=True
            ):
                self._require_time()
                np.minimum(table[:-1], tables[-1][left][:, successor] + price, out=table[:-1])
            tables.append(table)
        return tables[::-1]

    def _distinct(self, rows: NDArray[np.int16]) -> tuple[NDArray[np.int16], NDArray[np.intp]]:
        """The different rows, and which of them each row is."""
        numbers: dict[bytes, int] = {}
        which = np.empty(len(rows), dtype=np.intp)
        for first in range(0, len(rows), _CHUNK):
            self._require_time()
            some = slice(first, first + _CHUNK)
            which[some] = [numbers.setdefault(row.tobytes(), len(numbers)) for row in rows[some]]
        return rows[np.unique(which, return_index=True)[1]], which

    def _require_time(self) -> None:
        if self._stop.is_set(grace=_STOP_GRACE):
            raise StoppedError

    @staticmethod
    def _codes(books: Books) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]]:
        """Each book as one number with a digit per fleet type; the digits' values and radices."""
        radices = books.max(axis=0) + 1
        if np.log2(radices).sum() > 62:
            raise TooLargeError
        strides = np.cumprod(radices) // radices
        return books @ strides, strides, radices
