"""One run of the compiled annealer on one multi-sequence."""

import numpy as np

from rcsp_sat.model.multisequence import Assignment, MultiSequence
from rcsp_sat.native.kernel import Kernel
from rcsp_sat.search.energy import Energy
from rcsp_sat.search.heat import Heat
from rcsp_sat.search.ledger import RECORD, VALUE, build_ledger
from rcsp_sat.search.line import assignment_of, build_line
from rcsp_sat.search.shapes import draw_shapes
from rcsp_sat.search.units import UNITS

_anneal = Kernel(*UNITS)

# The share of moves that are trades, fitted by trial. One trade tries a move in every plan, so few
# are needed, and fewer still on a crowded line; but only trades alter `changes`.
_TRADES, _FEWER_TRADES_CROWDED = 0.022, 0.017
_TRADES_FOR_CHANGES = 0.2


class Chain:
    """A line, its ledger and its random numbers. It needs at least two cars."""

    def __init__(
        self,
        start: MultiSequence,
        energy: Energy,
        record: float,
        rng: np.random.Generator,
    ) -> None:
        instance = start.instance
        self._energy = energy
        self._line = build_line(instance, start.assignment, energy.weights, energy.ceiling)
        self._ledger = build_ledger(
            instance, self._line, energy.terms, ceiling=energy.ceiling, tracked=energy.tracked
        )
        for at, (objective, _, _) in enumerate(energy.terms):
            if objective.measure == "changes" or not energy.tracked:
                self._ledger.books[at, VALUE] = objective.count(start)
        self._ledger.books[0, RECORD] = record
        trades = _TRADES - _FEWER_TRADES_CROWDED * energy.crowding
        if energy.terms[0][0].measure == "changes":
            trades = _TRADES_FOR_CHANGES
        trades *= self._line.slots > 1 and self._line.plans > 1
        self._shapes = draw_shapes(instance.cars, trades, rng)
        self._seed = rng.integers(0, 2**63, 1, dtype=np.int64)
        self.run(0, 1, 1, 0)

    def run(self, moves: int, temperature: float, plan_temperature: float, floor: float) -> int:
        """Try `moves` moves, or fewer if the record reaches `floor`. Return how many."""
        energy = self._energy
        settings = (energy.lane_share, energy.stretch, energy.slack)
        heat = Heat(temperature, plan_temperature, *settings)
        return _anneal(
            self._line, self._ledger, heat, self._shapes, self._seed, moves, float(floor)
        )

    @property
    def record(self) -> float:
        """The objective's best count within the caps."""
        return float(self._ledger.books[0, RECORD])

    @property
    def values(self) -> list[float]:
        """Each term's running value."""
        return self._ledger.books[:, VALUE].tolist()

    def current(self) -> Assignment:
        return assignment_of(self._line.order, self._line.kinds)

    def best(self) -> Assignment:
        """The multi-sequence that set the record, if this chain has lowered it."""
        return assignment_of(self._ledger.best_order, self._ledger.best_kinds)
