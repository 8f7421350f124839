"""Cumulative counters: "at least k of the first t", for literals whose total is known.

V. Mayer-Eichberger and T. Walsh, "SAT Encodings for the Car Sequencing Problem", 2013. Here the
tie between a counter and the windows is soft.
"""

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.maxsat.encoding.sink import FALSE, TRUE, Literals, Sink, is_open
from rcsp_sat.model.entities import Option

Numbers = NDArray[np.integer]


class CumulativeCounter:
    """Exactly `total` of the literals are true. Counts that this settles are constants.

    It counts only the literals that are open. `obeyed` is a ratio that no window may break, which
    settles many more counts. So does `within`, the least and most true ones up to each literal.
    """

    def __init__(
        self,
        sink: Sink,
        literals: Literals,
        total: int,
        obeyed: Option | None = None,
        within: tuple[Numbers, Numbers] | None = None,
    ) -> None:
        self._sink = sink
        self._opened = _running(is_open(literals))  # [length]: the open literals in it
        self._true = _running(literals == TRUE)
        total -= int(self._true[-1])
        self._most = np.minimum(total, _room(literals, obeyed))
        self._least = np.maximum(0, total - _room(literals[::-1], obeyed)[::-1])
        if within is not None:
            np.maximum.at(self._least, self._opened[1:], within[0] - self._true[1:])
            np.minimum.at(self._most, self._opened[1:], within[1] - self._true[1:])
            self._least = np.maximum.accumulate(self._least)
            self._most = np.minimum.accumulate(self._most[::-1])[::-1]
        literals = literals[is_open(literals)]
        lengths = np.arange(len(literals) + 1)
        if (self._least > self._most).any():
            sink.add(FALSE)
            self._least = self._most = np.zeros_like(lengths)
        widths = self._most - self._least
        self._origin = sink.variables + np.cumsum(widths) - widths - self._least
        sink.new(int(widths.sum()))

        length, count = _cells(lengths[1:], self._least[:-1] + 1, self._most[1:] + 1)
        reached, last = self._at_least(length, count), literals[length - 1]
        before, nearly = self._at_least(length - 1, count), self._at_least(length - 1, count - 1)
        sink.add(-before, reached)
        sink.add(-nearly, -last, reached)
        sink.add(-reached, nearly)
        sink.add(-reached, before, last)

    def tie_to_windows(self, option: Option, violated: Literals) -> None:
        """The count rises by at most p over a window, unless `violated[its first position]`."""
        starts, ends = self._opened[: -option.q], self._opened[option.q :]
        allowed = option.p - (self._true[option.q :] - self._true[: -option.q])
        windows = np.flatnonzero((ends - starts > allowed) & (violated != TRUE))
        window, count = _cells(windows, self._least[ends[windows]], self._most[ends[windows]])
        earlier = self._at_least(starts[window], count - allowed[window])
        self._sink.add(-self._at_least(ends[window], count), earlier, violated[window])

    def limit(self, start: int, stop: int, least: int, most: int) -> None:
        """From `least` to `most` of the literals from `start` up to `stop` are true."""
        ends, settled = self._opened[[start, stop]], self._true[stop] - self._true[start]
        for (given, implied), step in ((ends[::-1], settled - most), (ends, least - settled)):
            count = np.arange(self._least[given], self._most[given] + 1)
            reached = self._at_least(np.full_like(count, given), count)
            self._sink.add(-reached, self._at_least(np.full_like(count, implied), count + step))

    def limit_running(self, least: Numbers, most: Numbers, unless: int) -> None:
        """Up to each literal, from `least` to `most` are true; or else `unless` is."""
        lengths, settled = self._opened[1:], self._true[1:]
        self._sink.add(self._at_least(lengths, least - settled), unless)
        self._sink.add(-self._at_least(lengths, most - settled + 1), unless)

    def _at_least(self, length: Numbers, count: Numbers) -> Literals:
        literals = (self._origin[length] + count).astype(np.int32)
        literals[count <= self._least[length]] = TRUE
        literals[count > self._most[length]] = FALSE
        return literals


def _running(flags: NDArray[np.bool_]) -> Numbers:
    return np.concatenate([[0], np.cumsum(flags)])


def _room(literals: Literals, obeyed: Option | None) -> Numbers:
    """[n]: how many of the first n open literals can be true."""
    lengths = np.concatenate([[0], np.flatnonzero(is_open(literals)) + 1])
    room = np.arange(len(lengths))
    if obeyed:
        fitting = lengths // obeyed.q * obeyed.p + np.minimum(lengths % obeyed.q, obeyed.p)
        fitting -= _running(literals == TRUE)[lengths]
        room = np.minimum(room, np.minimum.accumulate(fitting[::-1])[::-1])
    return room


def _cells(lengths: Numbers, first: Numbers, last: Numbers) -> tuple[Numbers, Numbers]:
    """Each length, paired with each count from its first to its last."""
    sizes = last - first + 1
    offsets = np.repeat(first - (np.cumsum(sizes) - sizes), sizes)
    return np.repeat(lengths, sizes), np.arange(len(offsets)) + offsets
