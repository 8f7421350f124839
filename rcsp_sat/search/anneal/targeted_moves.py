"""Moves targeted at colours or at the moved cars of a re-plan, and the choice of their operators.

Where colours count, a move between two random places nearly always adds a change or overfills a
batch. An *operator* draws one car, and another from a *pool* of cars that are like it. It cuts a
segment at each, perhaps as far as the ends of the car's batch. Then it exchanges the two segments,
which is an insertion if one is empty, or reverses what lies between them. Which operators pay
depends on the instance, so their shares of the moves follow their recent success.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import MOVES
from rcsp_sat.runtime.native.arguments import Ints, Longs, Record, Shorts
from rcsp_sat.search.anneal.energy import Energy
from rcsp_sat.search.anneal.sequence_state import SequenceState

# A row of `TargetedMoves.rows`. ONE and OTHER each start a segment: whether it begins where its
# car's batch does, its length, and whether it goes on to the end of the batch that it has reached.
# GAIN is the moves of a re-plan that it is hoped to save.
FORM, POOL, OFFSET, SOURCE, GAIN, ONE = range(6)
FROM_START, LENGTH, TO_END, SEGMENT = range(4)
OTHER = ONE + SEGMENT
ROW = OTHER + SEGMENT
VARIANTS = 128  # the rows of each operator
SCAN_LENGTH = 48  # the partners that a reversal may look through, in the loop on distances
EXCHANGE, REVERSAL, FLEET_SWAP = range(3)
# The pools. SAME_OPTIONS looks only at the options above the cheapest tier of costs. NEAR is no
# list: the other car stands OFFSET further on.
ANY, SAME_COLOUR, SAME_OPTIONS, SAME_BOTH, NEAR, OTHER_LOOSE = range(6)
# The sources of the first car: any, a loose one, or one that can fill a gap (`published_state`).
ANY_CAR, LOOSE, GAP = range(3)
# A row of `counters`: moves tried, taken with a change of cost, taken; cars moved, and scanned.
TRIED, CHANGED, TAKEN, CARS_MOVED, SCANNED, COUNTERS = range(6)


class _Segment(NamedTuple):
    from_start: bool
    length: int | str  # or how it is drawn
    to_end: bool = False


_EMPTY, _BATCH_START = _Segment(False, 0), _Segment(True, 0)
_CAR, _FEW, _MANY = _Segment(False, 1), _Segment(False, "few"), _Segment(False, "many")
_REST, _BATCH = _Segment(False, 1, True), _Segment(True, 1, True)
_BATCHES = _Segment(True, "many", True)
_OPERATORS = [
    (form, one, other, pool)
    for form, one, other, pools in (
        (REVERSAL, _EMPTY, _EMPTY, (ANY, NEAR, SAME_COLOUR)),
        (REVERSAL, _BATCH_START, _EMPTY, (SAME_COLOUR,)),
        (REVERSAL, _BATCH_START, _BATCH_START, (ANY, NEAR, SAME_COLOUR)),
        (EXCHANGE, _CAR, _EMPTY, (ANY, NEAR, SAME_COLOUR)),
        (EXCHANGE, _CAR, _BATCH_START, (ANY, SAME_COLOUR)),
        (EXCHANGE, _FEW, _EMPTY, (ANY, NEAR, SAME_COLOUR)),
        (EXCHANGE, _MANY, _EMPTY, (ANY,)),
        (EXCHANGE, _REST, _EMPTY, (SAME_COLOUR,)),
        (EXCHANGE, _REST, _BATCH_START, (ANY, SAME_COLOUR)),
        (EXCHANGE, _BATCH, _EMPTY, (SAME_COLOUR,)),
        (EXCHANGE, _BATCH, _BATCH_START, (ANY, SAME_COLOUR)),
        (EXCHANGE, _BATCHES, _BATCH_START, (ANY, SAME_COLOUR)),
        (EXCHANGE, _CAR, _CAR, (ANY, NEAR, SAME_COLOUR, SAME_OPTIONS, SAME_BOTH)),
        (EXCHANGE, _FEW, _FEW, (ANY, SAME_COLOUR, SAME_BOTH)),
        (EXCHANGE, _REST, _REST, (SAME_COLOUR, SAME_OPTIONS)),
        (EXCHANGE, _BATCH, _BATCH, (ANY,)),
    )
    for pool in pools
]
_FLEET_SWAPS = FLEET_SWAP, _CAR, _CAR, ANY
# In a re-plan, with the source and the hoped gain. The second list is added where colours cost.
_REPLAN_OPERATORS = [
    (EXCHANGE, _CAR, _EMPTY, ANY, GAP, 1),
    (EXCHANGE, _CAR, _EMPTY, ANY, LOOSE, 0),
    (EXCHANGE, _CAR, _EMPTY, NEAR, LOOSE, 1),
    (EXCHANGE, _FEW, _EMPTY, ANY, LOOSE, 0),
    (EXCHANGE, _CAR, _CAR, ANY, LOOSE, 0),
    (EXCHANGE, _CAR, _CAR, ANY, LOOSE, 2),
    (EXCHANGE, _CAR, _CAR, OTHER_LOOSE, LOOSE, 0),
    (EXCHANGE, _CAR, _EMPTY, ANY, ANY_CAR, 0),
    (EXCHANGE, _CAR, _EMPTY, NEAR, ANY_CAR, 0),
    (EXCHANGE, _CAR, _CAR, ANY, ANY_CAR, 0),
    (EXCHANGE, _FEW, _EMPTY, ANY, ANY_CAR, 0),
    (EXCHANGE, _FEW, _FEW, ANY, ANY_CAR, 1),
    (REVERSAL, _EMPTY, _EMPTY, NEAR, ANY_CAR, 1),
]
_REPLAN_PAINT_OPERATORS = [
    (EXCHANGE, _CAR, _EMPTY, SAME_COLOUR, LOOSE, 0),
    (EXCHANGE, _CAR, _BATCH_START, ANY, LOOSE, 0),
    (EXCHANGE, _REST, _EMPTY, SAME_COLOUR, LOOSE, 0),
    (EXCHANGE, _CAR, _CAR, SAME_COLOUR, LOOSE, 0),
    (EXCHANGE, _CAR, _EMPTY, SAME_COLOUR, ANY_CAR, 0),
    (EXCHANGE, _CAR, _CAR, SAME_COLOUR, ANY_CAR, 0),
]

# These were fitted by trial.
_MOVES_A_PASS = 4096  # moves in which every operator has its turn
_FEW_CARS, _MANY_CARS, _NEAR_CARS = 1 / 2.5, 60, 40
_DECAY = 0.97  # how much of the counters outlasts a call of the kernel
_TIE = 0.02  # what a move that changes no cost is worth, beside one that does
_LEAST_SHARE = 0.4  # of an even one
# Work is counted, not timed, so that a seed repeats. In the time of one try, so many cars are moved
# or scanned; and taking a move costs so many tries.
_CARS_A_TRY, _SCANNED_A_TRY, _TAKING = 60, 7, 6


@dataclass(frozen=True, eq=False)
class TargetedMoves(Record):
    """The kernel gives each operator its number of `tries` in turn, and adds to its counters."""

    rows: Shorts  # [operator, variant, ROW]
    tries: Longs  # [operator]
    counters: Longs  # [operator, COUNTERS]
    free: Ints  # the columns that can move
    classes: Ints  # [column]: the same for two columns that it changes nothing to swap
    members: Ints  # [pool, nth]: the free columns, with like ones together
    spans: Ints  # [pool, column, 2]: where its like ones start in `members`, and their number
    operators: int
    columns: int  # in `free`
    first: int  # the joints before the first free cell
    last: int  # and after the last one

    def adapt(self) -> None:
        """Give more moves to the operators that have lately changed most for their work."""
        tried, changed, taken, moved, scanned = self.counters.T
        effort = tried + _TAKING * taken + moved / _CARS_A_TRY + scanned / _SCANNED_A_TRY + 1
        reward = (changed + _TIE * taken + 1 / self.operators) / effort
        shares = (reward / reward.mean() + _LEAST_SHARE) * (tried + 1) / effort
        self.tries[:] = np.ceil(_MOVES_A_PASS * shares / shares.sum())
        self.counters[:] = self.counters * _DECAY


def draw_targeted_moves(
    instance: Instance, state: SequenceState, energy: Energy, rng: np.random.Generator
) -> TargetedMoves:
    """Two cars must be free to move."""
    positions = np.flatnonzero(~instance.domains.is_fixed) + state.lead + 1
    free = state.order[positions] >> 1
    types = state.types[free, 0]
    colours, needs = instance.paint_shop.of_type[types, None], instance.needs[types]
    weights = energy.weights.max(axis=0)
    costly = needs[:, weights > energy.levels[-1]]
    members = np.empty((NEAR, len(free)), dtype=np.int32)
    spans = np.zeros((NEAR, state.cars, 2), dtype=np.int32)
    pools: list[list[NDArray[Any]]] = [[], [colours], [costly], [costly, colours]]
    for pool, keys in enumerate(_numbered(0 * colours, *traits) for traits in pools):
        members[pool] = free[np.argsort(keys)]
        starts, stops = (np.searchsorted(np.sort(keys), keys, side) for side in ("left", "right"))
        spans[pool, free] = np.column_stack([starts + pool * len(free), stops - starts])

    # Only a re-plan's moves and a limit tell apart two types that need the same.
    is_replan = MOVES in energy.objectives
    ranges = state.earliest[free], state.latest[free]
    own = np.where(free < state.slots, -1 - free, types * is_replan)
    classes = np.zeros(state.cars, dtype=np.int32)
    classes[free] = _numbered(
        needs, colours, *ranges, own, *instance.count_limits.members[:, types]
    )

    operators: list[Any] = _OPERATORS
    if is_replan:
        operators = _REPLAN_OPERATORS + _REPLAN_PAINT_OPERATORS * bool(energy.change)
    operators = operators + [_FLEET_SWAPS] * (state.slots > 1 and state.plans > 1)
    rows = np.array([_variants(len(free), rng, *it) for it in operators], np.int16, order="C")
    tries = np.full(len(operators), _MOVES_A_PASS // len(operators), dtype=np.int64)
    counters = np.zeros((len(operators), COUNTERS), dtype=np.int64)
    sizes = len(operators), len(free), int(positions[0]) - 1, int(positions[-1])
    return TargetedMoves(rows, tries, counters, free, classes, members, spans, *sizes)


def _numbered(*traits: NDArray[Any]) -> NDArray[np.intp]:
    """[car]: the same number for cars that agree in all traits."""
    return np.unique(np.column_stack(traits), axis=0, return_inverse=True)[1].ravel()


def _variants(
    cars: int,
    rng: np.random.Generator,
    form: int,
    one: _Segment,
    other: _Segment,
    pool: int,
    source: int = ANY_CAR,
    gain: int = 0,
) -> NDArray[np.int64]:
    """[variant, ROW]"""

    def log_uniform(most: int) -> NDArray[np.int64]:
        return (max(2, min(most, cars)) ** rng.random(VARIANTS)).astype(np.int64)

    lengths = {"few": 1 + rng.geometric(_FEW_CARS, VARIANTS), "many": 1 + log_uniform(_MANY_CARS)}
    offsets = log_uniform(_NEAR_CARS) * rng.choice([-1, 1], VARIANTS)
    segments = [
        part
        for it in (one, other)
        for part in (it.from_start, lengths.get(str(it.length), it.length), it.to_end)
    ]
    return np.column_stack(np.broadcast_arrays(form, pool, offsets, source, gain, *segments))
