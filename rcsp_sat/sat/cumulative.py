"""Cumulative counters: "at least k of the first t", for literals whose total is known.

V. Mayer-Eichberger and T. Walsh, "SAT Encodings for the Car Sequencing Problem", 2013. Here the
tie between a counter and the windows is soft.
"""

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.parts import Option
from rcsp_sat.sat.sink import FALSE, TRUE, Literals, Sink

Numbers = NDArray[np.int64]


class CumulativeCounter:
    """Exactly `total` of the literals are true. Counts that this settles are constants.

    `obeyed` is a ratio that no window may break, which settles many more of them.
    """

    def __init__(
        self, sink: Sink, literals: Literals, total: int, obeyed: Option | None = None
    ) -> None:
        self._sink = sink
        lengths = np.arange(len(literals) + 1)
        room = lengths
        if obeyed:
            room = lengths // obeyed.q * obeyed.p + np.minimum(lengths % obeyed.q, obeyed.p)
        if total > room[-1]:
            sink.add(FALSE)
            room = lengths
        self._least = np.maximum(0, total - room[::-1])
        self._most = np.minimum(total, room)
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
        lengths = np.arange(option.q, len(self._most))
        length, count = _cells(lengths, self._least[lengths], self._most[lengths])
        earlier = self._at_least(length - option.q, count - option.p)
        self._sink.add(-self._at_least(length, count), earlier, violated[length - option.q])

    def _at_least(self, length: Numbers, count: Numbers) -> Literals:
        literals = (self._origin[length] + count).astype(np.int32)
        literals[count <= self._least[length]] = TRUE
        literals[count > self._most[length]] = FALSE
        return literals


def _cells(lengths: Numbers, first: Numbers, last: Numbers) -> tuple[Numbers, Numbers]:
    """Each length, paired with each count from its first to its last."""
    sizes = last - first + 1
    offsets = np.repeat(first - (np.cumsum(sizes) - sizes), sizes)
    return np.repeat(lengths, sizes), np.arange(len(offsets)) + offsets
