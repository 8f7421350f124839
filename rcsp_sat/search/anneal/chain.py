"""One run of a compiled annealing loop on one multi-sequence."""

from abc import ABC, abstractmethod

import numpy as np

from rcsp_sat.model.multisequence import Assignment, MultiSequence
from rcsp_sat.runtime.native.kernel import Kernel
from rcsp_sat.search.anneal import gaps
from rcsp_sat.search.anneal.acceptance import Heat
from rcsp_sat.search.anneal.colours import build_colours
from rcsp_sat.search.anneal.energy import Energy
from rcsp_sat.search.anneal.gaps import build_spacing, suits_gaps
from rcsp_sat.search.anneal.kernel_names import GAP_KERNELS, KERNELS, PAINT_KERNELS, minds_paint
from rcsp_sat.search.anneal.moves import draw_shapes
from rcsp_sat.search.anneal.objective_state import RECORD, VALUE, build_ledger
from rcsp_sat.search.anneal.sequence_state import assignment_of, build_line, free_cells
from rcsp_sat.search.anneal.targeted_moves import draw_aims

_anneal, _anneal_painted = Kernel(*KERNELS), Kernel(*PAINT_KERNELS)
_anneal_spaced = Kernel(*GAP_KERNELS)

# The share of moves that are trades, fitted by trial. One trade tries a move in every plan, so few
# are needed, and fewer still on a crowded line; but only trades alter `changes`.
_TRADES, _FEWER_TRADES_CROWDED = 0.022, 0.017
_TRADES_FOR_CHANGES = 0.2
_TRADES_AMONG_PINS = 10.0  # where only fleet slots are free, most other moves land on a pin


class Chain(ABC):
    """A line, its running counts and its random numbers. It needs two cars that can move."""

    def __init__(self, start: MultiSequence, energy: Energy, rng: np.random.Generator) -> None:
        self._instance, self._energy = start.instance, energy
        self._line = build_line(start.instance, start.assignment, energy.weights, energy.ceiling)

    def run(
        self, moves: int, temperature: float, plan_temperature: float, lower_bound: float
    ) -> int:
        """Try `moves` moves, or fewer if the record reaches `lower_bound`. Return how many."""
        energy = self._energy
        settings = (energy.lane_share, energy.stretch, energy.slack, energy.change)
        return self._run(Heat(temperature, plan_temperature, *settings), moves, float(lower_bound))

    @abstractmethod
    def _run(self, heat: Heat, moves: int, lower_bound: float) -> int: ...

    @property
    @abstractmethod
    def record(self) -> float:
        """The objective's best count within the caps."""

    @property
    @abstractmethod
    def values(self) -> list[float]:
        """Each term's running value."""

    @abstractmethod
    def best(self) -> Assignment:
        """The multi-sequence that set the record, if this chain has lowered it."""

    def current(self) -> Assignment:
        return assignment_of(self._instance, self._line.order, self._line.kinds)


def chain_for(
    start: MultiSequence, energy: Energy, record: float, rng: np.random.Generator
) -> Chain:
    """On the quickest loop that can hold the energy."""
    instance, (objective, _, _) = start.instance, energy.terms[0]
    if len(energy.terms) == 1 and energy.is_stepped and suits_gaps(instance, objective):
        return _SpacedChain(start, energy, record, rng)
    return _LedgerChain(start, energy, record, rng)


class _LedgerChain(Chain):
    def __init__(
        self, start: MultiSequence, energy: Energy, record: float, rng: np.random.Generator
    ) -> None:
        super().__init__(start, energy, rng)
        instance = start.instance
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
            else:
                self._ledger.books[at, VALUE] = (
                    objective.costs(instance).change * start.colour_changes
                )
        self._ledger.books[0, RECORD] = record

        self._shapes = draw_shapes(free_cells(instance), self._trade_share(), rng)
        self._seed = rng.integers(0, 2**63, 1, dtype=np.int64)
        self._aims = None
        if minds_paint(instance, objectives := [objective for objective, _, _ in energy.terms]):
            self._colours = build_colours(instance, self._line, objectives)
            self._aims = draw_aims(instance, self._line, energy, rng)
        self.run(0, 1, 1, 0)

    def _trade_share(self) -> float:
        instance, slots = self._instance, self._line.slots
        if slots > 1 and instance.pins and slots == instance.domains.left[0].sum():
            return _TRADES_AMONG_PINS
        if slots < 2 or len(instance.plans) < 2:
            return 0.0
        if not self._energy.terms[0][0].counts_windows:
            return _TRADES_FOR_CHANGES
        return _TRADES - _FEWER_TRADES_CROWDED * min(1, self._energy.crowding)

    def _run(self, heat: Heat, moves: int, lower_bound: float) -> int:
        rest = heat, self._shapes, self._seed, moves, lower_bound
        if self._aims is None:
            return _anneal(self._line, self._ledger, *rest)
        self._aims.adapt()
        return _anneal_painted(self._line, self._ledger, self._colours, self._aims, *rest)

    @property
    def record(self) -> float:
        return float(self._ledger.books[0, RECORD])

    @property
    def values(self) -> list[float]:
        return self._ledger.books[:, VALUE].tolist()

    def best(self) -> Assignment:
        return assignment_of(self._instance, self._ledger.best_order, self._ledger.best_kinds)


class _SpacedChain(Chain):
    def __init__(
        self, start: MultiSequence, energy: Energy, record: float, rng: np.random.Generator
    ) -> None:
        super().__init__(start, energy, rng)
        instance, line, objective = start.instance, self._line, energy.terms[0][0]
        self._colours = build_colours(instance, line, [objective])
        self._spacing = build_spacing(instance, line, objective, energy.weights[0])
        self._spacing.books[:] = objective.count(start), record
        self._aims = draw_aims(instance, line, energy, rng)
        self._seed = rng.integers(0, 2**63, 1, dtype=np.int64)
        self.run(0, 1, 1, 0)

    def _run(self, heat: Heat, moves: int, lower_bound: float) -> int:
        self._aims.adapt()
        records = self._line, self._colours, self._spacing, self._aims, heat
        return _anneal_spaced(*records, self._seed, moves, lower_bound)

    @property
    def record(self) -> float:
        return float(self._spacing.books[gaps.RECORD])

    @property
    def values(self) -> list[float]:
        return [float(self._spacing.books[gaps.COUNT])]

    def best(self) -> Assignment:
        return assignment_of(self._instance, self._spacing.best_order, self._line.kinds)
