"""One run of the compiled annealer on one multi-sequence."""

import numpy as np

from rcsp_sat.model.multisequence import Assignment, MultiSequence
from rcsp_sat.native.kernel import Kernel
from rcsp_sat.search.energy import Energy
from rcsp_sat.search.heat import Heat
from rcsp_sat.search.ledger import RECORD, VALUE, build_ledger
from rcsp_sat.search.line import assignment_of, build_line, free_cells
from rcsp_sat.search.shapes import draw_shapes
from rcsp_sat.search.units import UNITS

_anneal = Kernel(*UNITS)

# The share of moves that are trades, fitted by trial. One trade tries a move in every plan, so few
# are needed, and fewer still on a crowded line; but only trades alter `changes`.
_TRADES, _FEWER_TRADES_CROWDED = 0.022, 0.017
_TRADES_FOR_CHANGES = 0.2
_TRADES_AMONG_PINS = 10.0  # where only fleet slots are free, most other moves land on a pin


class Chain:
    """A line, its ledger and its random numbers. It needs at least two cars that can move."""

    def __init__(
        self,
        start: MultiSequence,
        energy: Energy,
        record: float,
        rng: np.random.Generator,
    ) -> None:
        instance = self._instance = start.instance
        self._energy = energy
        self._line = build_line(instance, start.assignment, energy.weights, energy.ceiling)
        self._ledger = build_ledger(
            instance,
            self._line,
            energy.terms,
            binding=energy.binding,
            ceiling=energy.ceiling,
            tracked=energy.tracked,
        )
        for at, (objective, _, _) in enumerate(energy.terms):
            if not objective.counts_windows or not energy.tracked:
                self._ledger.books[at, VALUE] = objective.count(start)
        self._ledger.books[0, RECORD] = record
        self._shapes = draw_shapes(free_cells(instance), self._trade_share(), rng)
        self._seed = rng.integers(0, 2**63, 1, dtype=np.int64)
        self.run(0, 1, 1, 0)

    def _trade_share(self) -> float:
        instance, slots = self._instance, self._line.slots
        if slots > 1 and instance.pins and slots == instance.places.left[0].sum():
            return _TRADES_AMONG_PINS
        if slots < 2 or len(instance.plans) < 2:
            return 0.0
        if not self._energy.terms[0][0].counts_windows:
            return _TRADES_FOR_CHANGES
        return _TRADES - _FEWER_TRADES_CROWDED * min(1, self._energy.crowding)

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
        return assignment_of(self._instance, self._line.order, self._line.kinds)

    def best(self) -> Assignment:
        """The multi-sequence that set the record, if this chain has lowered it."""
        return assignment_of(self._instance, self._ledger.best_order, self._ledger.best_kinds)
