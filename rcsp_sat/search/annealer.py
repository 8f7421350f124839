"""Rounds of annealing, each longer than the last, so that answers come early and keep improving."""

import math
import time
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.multisequence import Assignment, MultiSequence
from rcsp_sat.model.objectives import Caps, Objective
from rcsp_sat.search.chain import Chain
from rcsp_sat.search.energy import choose_clean, design_energy, gives_up_groups
from rcsp_sat.search.schedule import STEPS, temperatures

_ANY_COUNT = 1e300
_PAUSE = 0.02  # seconds between two looks at the clock
_MOVES_A_SECOND = 3e6  # turns lengths in seconds into lengths in moves, under a move budget


class Annealer:
    """Minimise one objective within caps. `offers` yields multi-sequences as it finds them.

    It runs until `deadline` on the monotonic clock, or for `moves` if given: then the clock decides
    nothing, and a seed repeats exactly. `stopped` ends the run early in either case.
    """

    def __init__(
        self,
        start: MultiSequence,
        objective: Objective,
        caps: Caps,
        *,
        floor: int = 0,
        seed: int = 0,
        deadline: float = math.inf,
        moves: int | None = None,
        stopped: Callable[[], bool] = lambda: False,
    ) -> None:
        self.moves_tried = 0
        self._instance = start.instance
        self._can_move = self._instance.places.left[0].sum() > 1
        self._objective, self._caps, self._floor = objective, caps, floor
        self._best = self._latest = start
        within_caps = all(capped.count(start) <= cap for capped, cap in caps.items())
        self._record = float(objective.count(start)) if within_caps else math.inf
        self._rng = np.random.default_rng(seed)
        self._began, self._by_moves = time.monotonic(), moves is not None
        self._budget = deadline - self._began if moves is None else moves / _MOVES_A_SECOND
        self._stopped = stopped
        self._clean = np.zeros(self._instance.shape[:2], dtype=np.bool_)
        self._stride = 64  # moves between two looks at the clock

    def offers(self, patient: bool = False) -> Iterator[Assignment]:
        """Anneal until the budget is spent. A `patient` run leaves out the short rounds."""
        if not self._can_move:
            return
        # Choosing which groups to give up takes many tries, so those rounds grow slowly.
        tries_subsets = any(map(gives_up_groups, (self._objective, *self._caps)))
        growth = 1.3 if tries_subsets else 4.0
        length = max(0.02, min(self._instance.cars / 3000, self._budget / 20))
        shortest = min(self._budget, 60) / 2 if patient and not tries_subsets else 0.0
        warmth = 0.0
        while not self._is_over():
            record = self._record
            left = self._budget - self._spent()
            if length * (1 + growth / 2) > left:
                length = left
            yield from self._round(length, warmth)
            if self._record < record and (gives_up_groups(self._objective) or record == math.inf):
                warmth = 0.3
            else:
                length = max(length * growth, shortest)
                warmth = self._rng.choice([0.3, 0.6, 1.0]) if self._caps or tries_subsets else 1.0

    def quench(self) -> Iterator[Assignment]:
        """Spend the whole budget at the lowest temperature, which keeps the start's structure."""
        if self._can_move and self._budget > 0:
            yield from self._round(self._budget, 0.0)

    def _round(self, length: float, warmth: float) -> Iterator[Assignment]:
        """Cool from `warmth` (0 is a quench, 1 melts the whole line) for `length` seconds."""
        objective, floor = self._objective, float(self._floor)
        allowed = {it: cap for it, cap in self._caps.items() if gives_up_groups(it)}
        if gives_up_groups(objective) and warmth > 0 and self._record < math.inf:
            allowed[objective] = int(self._record) - 1
            floor = self._record - 1
        elif self._record == math.inf:
            floor = _ANY_COUNT  # once within the caps, another energy takes over
        guide = self._best if self._record < math.inf and self._caps else self._latest
        self._clean = choose_clean(guide, allowed, self._clean, self._rng)
        start = self._best if self._record < math.inf else self._latest
        energy = design_energy(start, objective, self._caps, self._record, self._clean)
        chain = Chain(start, energy, self._record, self._rng)
        schedule = temperatures(energy, self._instance.cars, warmth)

        began, offered_at = self._spent(), 0.0
        while True:
            progress = (self._spent() - began) / length
            is_done = progress >= 1 or chain.record <= floor or self._is_over()
            if chain.record < self._record and (is_done or time.monotonic() > offered_at + 0.1):
                self._record, self._best = chain.record, MultiSequence(self._instance, chain.best())
                offered_at = time.monotonic()
                yield self._best.assignment
            if is_done:
                break
            self._step(chain, schedule[int(progress * STEPS)], length / STEPS, floor)
        self._latest = MultiSequence(self._instance, chain.current())

    def _step(self, chain: Chain, heat: NDArray[np.float64], seconds: float, floor: float) -> None:
        if self._by_moves:
            left = round(self._budget * _MOVES_A_SECOND) - self.moves_tried
            self._stride = max(1, min(left, int(min(seconds, _PAUSE / 4) * _MOVES_A_SECOND)))
        began = time.perf_counter()
        self.moves_tried += chain.run(self._stride, heat[0], heat[1], floor)
        wanted = min(_PAUSE, max(seconds, 0.001)) / max(time.perf_counter() - began, 1e-6)
        self._stride = max(1, int(self._stride * min(wanted, 4)))

    def _spent(self) -> float:
        if self._by_moves:
            return self.moves_tried / _MOVES_A_SECOND
        return time.monotonic() - self._began

    def _is_over(self) -> bool:
        return self._record <= self._floor or self._spent() >= self._budget or self._stopped()
