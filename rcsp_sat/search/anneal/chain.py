"""A Markov chain, which runs a compiled annealing loop on one multi-sequence, and its budget."""

import time
from abc import ABC, abstractmethod

import numpy as np

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment, MultiSequence
from rcsp_sat.model.objectives import DRIFT
from rcsp_sat.runtime.native.arguments import Doubles, Ints
from rcsp_sat.runtime.native.kernel import Kernel
from rcsp_sat.search.anneal.cooling import Acceptance
from rcsp_sat.search.anneal.energy import Energy
from rcsp_sat.search.anneal.gaps import build_gap_state, suits_gaps
from rcsp_sat.search.anneal.kernel_names import (
    GAP_KERNELS,
    KERNELS,
    TARGETED_KERNELS,
    is_targeted,
)
from rcsp_sat.search.anneal.objective_state import BEST, CURRENT, build_objective_state
from rcsp_sat.search.anneal.published_state import build_published_state
from rcsp_sat.search.anneal.scan_state import build_scan
from rcsp_sat.search.anneal.sequence_state import (
    NO_LANES,
    SequenceState,
    assign_lanes,
    build_colours,
    build_sequence_state,
)
from rcsp_sat.search.anneal.targeted_moves import draw_targeted_moves

_anneal, _anneal_targeted = Kernel(*KERNELS), Kernel(*TARGETED_KERNELS)
_anneal_gaps = Kernel(*GAP_KERNELS)

# Fleet swaps for each other move, fitted by trial. One tries a move in every plan, so few are
# needed; but no other move alters `changes`.
_FLEET_SWAPS, _FLEET_SWAPS_FOR_CHANGES = 0.004, 0.2
_FLEET_SWAPS_AMONG_PINS = 10.0  # where only fleet slots are free, other moves do little

_PAUSE = 0.02  # seconds between two looks at the clock
_MOVES_A_SECOND = 3e6  # turns lengths in seconds into lengths in moves, under a move budget


class Chain(ABC):
    """A multi-sequence, its running counts and its random numbers. Two cars must be free."""

    _instance: Instance
    _energy: Energy
    _state: SequenceState
    _values: Doubles  # as in `ObjectiveState`
    _best: tuple[Ints, Ints]  # the order and the types

    def run(
        self, moves: int, temperature: float, plan_temperature: float, lower_bound: float
    ) -> int:
        """Try `moves` moves, or fewer if the best count reaches `lower_bound`. Return how many."""
        energy = self._energy
        settings = energy.window_share, energy.margin, energy.slack, energy.change
        rule = Acceptance(temperature, plan_temperature, *settings)
        return self._run(rule, moves, float(lower_bound))

    @abstractmethod
    def _run(self, rule: Acceptance, moves: int, lower_bound: float) -> int: ...

    @property
    def best_count(self) -> float:
        """The objective's best count within the caps."""
        return float(self._values[0, BEST])

    @property
    def values(self) -> list[float]:
        """Each term's running value."""
        return self._values[:, CURRENT].tolist()

    def best(self) -> Assignment:
        """The multi-sequence with the best count, if this chain has lowered that."""
        return self._assignment(*self._best)

    def current(self) -> Assignment:
        return self._assignment(self._state.order, self._state.types)

    def _assignment(self, order: Ints, types: Ints) -> Assignment:
        shift = order[1 + self._state.lead :][: self._instance.cars]
        return np.ascontiguousarray(types[shift >> 1].T)


def chain_for(
    start: MultiSequence, energy: Energy, best_count: float, rng: np.random.Generator
) -> Chain:
    """On the quickest loop that can hold the energy. `best_count` is the count to beat."""
    objective, *others = energy.objectives
    is_on_gaps = not others and suits_gaps(start.instance, objective, energy.tiers)
    chain = (_GapChain if is_on_gaps else _WindowChain)(start, energy, rng)
    chain._values[0, BEST] = best_count
    chain.run(0, 1, 1, 0)  # with no moves, a loop fills in its arrays
    return chain


class _WindowChain(Chain):
    """It runs the general loop, or the one with targeted moves."""

    def __init__(self, start: MultiSequence, energy: Energy, rng: np.random.Generator) -> None:
        self._instance = instance = start.instance
        self._energy = energy
        tracks_drift = instance.max_drift is not None or DRIFT in energy.objectives
        lanes, weights = assign_lanes(instance, tracks_drift), energy.weights
        state = build_sequence_state(start, lanes, weights, energy.most_excess, tracks_drift)
        self._state = state
        self._scores = scores = build_objective_state(start, state, lanes, energy)
        self._values, self._best = scores.values, (scores.best_order, scores.best_types)
        scanned = instance, state, energy.most_excess, self._fleet_swap_share()
        self._scan, self._templates = build_scan(*scanned, rng)
        self._seed = rng.integers(0, 2**63, 1, dtype=np.int64)
        self._targeted = None
        if is_targeted(instance, energy.objectives):
            self._colours = build_colours(instance, state, energy.objectives)
            self._published = build_published_state(instance, state, energy)
            self._targeted = draw_targeted_moves(instance, state, energy, rng)

    def _fleet_swap_share(self) -> float:
        instance, slots = self._instance, self._state.slots
        if slots > 1 and instance.pins and slots == instance.domains.left[0].sum():
            return _FLEET_SWAPS_AMONG_PINS
        if slots < 2 or len(instance.plans) < 2:
            return 0.0
        return (
            _FLEET_SWAPS if self._energy.objectives[0].counts_windows else _FLEET_SWAPS_FOR_CHANGES
        )

    def _run(self, rule: Acceptance, moves: int, lower_bound: float) -> int:
        rest = self._scan, rule, self._templates, self._seed, moves, lower_bound
        if self._targeted is None:
            return _anneal(self._state, self._scores, *rest)
        self._targeted.adapt()
        records = self._state, self._scores, self._colours, self._published, self._targeted
        return _anneal_targeted(*records, *rest)


class _GapChain(Chain):
    """It runs the loop on distances, which reads no windows, and so has lanes only for drift."""

    def __init__(self, start: MultiSequence, energy: Energy, rng: np.random.Generator) -> None:
        self._instance = instance = start.instance
        self._energy = energy
        tracks_drift = instance.max_drift is not None
        lanes = assign_lanes(instance, tracks_drift) if tracks_drift else NO_LANES
        self._state = state = build_sequence_state(start, lanes, energy.weights, 0, tracks_drift)
        self._colours = build_colours(instance, state, energy.objectives)
        self._gaps = build_gap_state(instance, state, energy.tiers, energy.weights[0])
        self._values, self._best = self._gaps.values, (self._gaps.best_order, state.types)
        self._values[0, CURRENT] = energy.objectives[0].count(start)
        self._targeted = draw_targeted_moves(instance, state, energy, rng)
        self._seed = rng.integers(0, 2**63, 1, dtype=np.int64)

    def _run(self, rule: Acceptance, moves: int, lower_bound: float) -> int:
        self._targeted.adapt()
        records = self._state, self._colours, self._gaps, self._targeted, rule
        return _anneal_gaps(*records, self._seed, moves, lower_bound)


class Budget:
    """A search lasts until `deadline` on the monotonic clock, or for `moves` if given."""

    def __init__(self, deadline: float, moves: int | None) -> None:
        self._began, self._moves = time.monotonic(), moves
        self.seconds = deadline - self._began if moves is None else moves / _MOVES_A_SECOND
        self.moves_tried = 0
        self._next_moves = 64  # moves between two looks at the clock

    @property
    def spent(self) -> float:
        if self._moves is None:
            return time.monotonic() - self._began
        return self.moves_tried / _MOVES_A_SECOND

    def moves_for(self, seconds: float) -> int | None:
        return None if self._moves is None else max(1, int(seconds * _MOVES_A_SECOND))

    def spend(
        self, chain: Chain, temperatures: Doubles, seconds: float, lower_bound: float
    ) -> None:
        """Run the chain for about so many seconds, or until the next look at the clock."""
        if self._moves is not None:
            wanted = int(min(seconds, _PAUSE / 4) * _MOVES_A_SECOND)
            self._next_moves = max(1, min(self._moves - self.moves_tried, wanted))
        began = time.perf_counter()
        in_all_plans, in_one_plan = temperatures
        self.moves_tried += chain.run(self._next_moves, in_all_plans, in_one_plan, lower_bound)
        factor = min(_PAUSE, max(seconds, 0.001)) / max(time.perf_counter() - began, 1e-6)
        self._next_moves = max(1, int(self._next_moves * min(factor, 4)))
