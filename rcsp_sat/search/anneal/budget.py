"""What a search may spend: seconds on the clock, or moves, which repeat exactly."""

import time

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.search.anneal.chain import Chain

_PAUSE = 0.02  # seconds between two looks at the clock
_MOVES_A_SECOND = 3e6  # turns lengths in seconds into lengths in moves, under a move budget


class Budget:
    """It lasts until `deadline` on the monotonic clock, or for `moves` if given."""

    def __init__(self, deadline: float, moves: int | None) -> None:
        self._began, self._moves = time.monotonic(), moves
        self.seconds = deadline - self._began if moves is None else moves / _MOVES_A_SECOND
        self.moves_tried = 0
        self._stride = 64  # moves between two looks at the clock

    @property
    def spent(self) -> float:
        if self._moves is None:
            return time.monotonic() - self._began
        return self.moves_tried / _MOVES_A_SECOND

    def moves_for(self, seconds: float) -> int | None:
        return None if self._moves is None else max(1, int(seconds * _MOVES_A_SECOND))

    def spend(
        self, chain: Chain, heat: NDArray[np.float64], seconds: float, lower_bound: float
    ) -> None:
        """Run the chain for about so many seconds, or until the next look at the clock."""
        if self._moves is not None:
            wanted = int(min(seconds, _PAUSE / 4) * _MOVES_A_SECOND)
            self._stride = max(1, min(self._moves - self.moves_tried, wanted))
        began = time.perf_counter()
        self.moves_tried += chain.run(self._stride, heat[0], heat[1], lower_bound)
        factor = min(_PAUSE, max(seconds, 0.001)) / max(time.perf_counter() - began, 1e-6)
        self._stride = max(1, int(self._stride * min(factor, 4)))
