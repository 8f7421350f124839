"""The shift on a longer line: previous cars in front of it, and cars with no option behind.

A window is any q cars in a row on that line, unless they lie wholly in the padding. An isolated
shift has no padding. So a method that reads its windows from here needs no case for either end.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.entities import Option, PreviousCar


def run_totals(flags: NDArray[np.bool_], length: int) -> NDArray[np.int32]:
    """[..., first]: how many are true in the run of that length that starts there."""
    running = np.zeros((*flags.shape[:-1], flags.shape[-1] + 1), dtype=np.int32)
    np.cumsum(flags, axis=-1, out=running[..., 1:])
    return running[..., length:] - running[..., :-length]


@dataclass(frozen=True, eq=False)
class PaddedLine:
    """Positions count from 0 at the shift's first car. A window is known by its last position."""

    options: Sequence[Option]
    cars: int
    previous: Sequence[PreviousCar] | None
    open_end: bool

    @cached_property
    def reach(self) -> int:
        """How many cars outside the shift the longest window can hold."""
        return max(int(option.q) for option in self.options) - 1

    @property
    def lead(self) -> int:
        """The cells in front of the shift. Where the previous cars run out, they are empty."""
        return 0 if self.previous is None else self.reach

    @property
    def trail(self) -> int:
        """The cells behind the shift."""
        return self.reach if self.open_end else 0

    @property
    def cycles(self) -> int:
        """The positions at which a window can end."""
        return self.cars + self.trail

    @property
    def length(self) -> int:
        return self.lead + self.cars + self.trail

    @cached_property
    def cars_before(self) -> tuple[PreviousCar, ...]:
        """The previous cars that some window of the shift still holds, oldest first."""
        previous = self.previous or ()
        return tuple(previous[max(0, len(previous) - self.lead) :])

    @cached_property
    def before(self) -> NDArray[np.bool_]:
        """[option, cell in front]: the car there needs the option."""
        row = {option.name: at for at, option in enumerate(self.options)}
        needs = np.zeros((len(self.options), self.lead), dtype=np.bool_)
        for cell, car in enumerate(self.cars_before, self.lead - len(self.cars_before)):
            needs[[row[name] for name in car.options], cell] = True
        return needs

    def history(self, option: int) -> NDArray[np.bool_]:
        """The cells in front that the option's windows reach, oldest first."""
        return self.before[option, max(0, self.lead + 1 - self.options[option].q) :]

    def ends(self, option: int) -> slice:
        """The positions at which the option's windows end."""
        reach = int(self.options[option].q) - 1
        first, stop = reach - min(self.lead, reach), self.cars + min(self.trail, reach)
        return slice(min(first, stop), stop)

    def extend(
        self, option: int, inside: NDArray[Any], yes: Any = True, no: Any = False
    ) -> NDArray[Any]:
        """Pad `inside[..., position]`, so that its runs of q are the option's windows in order.

        `yes` and `no` stand for a cell of the padding with and without the option.
        """
        history = self.history(option)
        shape = (*inside.shape[:-1], len(history) + self.ends(option).stop)
        row = np.full(shape, no, dtype=inside.dtype)
        row[..., np.flatnonzero(history)] = yes
        row[..., len(history) : len(history) + self.cars] = inside
        return row

    def counts(self, option: int, has: NDArray[np.bool_]) -> NDArray[np.int32]:
        """[..., window]: the cars with the option, given `has[..., position]` for the shift."""
        return run_totals(self.extend(option, has), self.options[option].q)

    @cached_property
    def is_window(self) -> NDArray[np.bool_]:
        """[option, position]: a window ends there."""
        is_window = np.zeros((len(self.options), self.cycles), dtype=np.bool_)
        for option, row in enumerate(is_window):
            row[self.ends(option)] = True
        return is_window

    @cached_property
    def windows(self) -> NDArray[np.int64]:
        """[option]: how many windows it has."""
        return self.is_window.sum(axis=1, dtype=np.int64)

    @cached_property
    def carried(self) -> NDArray[np.int32]:
        """[option, position]: the previous cars with the option in the window that ends there."""
        carried = np.zeros(self.is_window.shape, dtype=np.int32)
        for option, row in enumerate(carried):
            row[self.ends(option)] = self.counts(option, np.zeros(self.cars, dtype=np.bool_))
        return carried
