"""Moves that are aimed by paint, as data, and the share of the work that each kind gets.

Where colours count, a move between two random places nearly always adds a change or overfills a
batch. An *aim* draws one car, and another from a *pool* of cars that are like it. It cuts a piece
at each, perhaps as far as the ends of the car's batch. Then it exchanges the two pieces, or
reverses what lies between them. Which aims pay depends on the day, so their shares follow that.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.instance import Instance
from rcsp_sat.runtime.native.arguments import Ints, Longs, Record, Shorts
from rcsp_sat.search.anneal.energy import Energy
from rcsp_sat.search.anneal.sequence_state import Line

# A row of `Aims.rows`. ONE and OTHER each start a piece: whether it begins where its car's batch
# does, its length, and whether it goes on to the end of the batch that it has reached.
FORM, POOL, OFFSET, ONE = range(4)
FROM_EDGE, LENGTH, TO_EDGE, PIECE = range(4)
OTHER = ONE + PIECE
ROW = OTHER + PIECE
VARIANTS = 128  # the rows of each kind
SWEEP = 48  # the partners that a reversal may look through, where a kernel can do that quickly
EXCHANGE, REVERSAL, TRADE = range(3)
# The pools. Cars are ALIKE if they differ in no option of the dearer costs; TWINS also in colour.
# NEAR is no list: the other car stands OFFSET further on.
ANY, COLOUR, ALIKE, TWINS, NEAR = range(5)
# A row of `Aims.tallies`: moves tried, taken with a change of cost, taken; cars moved, swept.
TRIED, STIRRED, TAKEN, WORK, SWEPT, TALLY = range(6)


class _Piece(NamedTuple):
    from_edge: bool
    length: int | str  # or how it is drawn
    to_edge: bool = False


_GAP, _EDGE = _Piece(False, 0), _Piece(True, 0)
_CAR, _FEW, _MANY = _Piece(False, 1), _Piece(False, "few"), _Piece(False, "many")
_REST, _BATCH, _BATCHES = _Piece(False, 1, True), _Piece(True, 1, True), _Piece(True, "many", True)
_KINDS = [
    (form, one, other, pool)
    for form, one, other, pools in (
        (REVERSAL, _GAP, _GAP, (ANY, NEAR, COLOUR)),
        (REVERSAL, _EDGE, _GAP, (COLOUR,)),
        (REVERSAL, _EDGE, _EDGE, (ANY, NEAR, COLOUR)),
        (EXCHANGE, _CAR, _GAP, (ANY, NEAR, COLOUR)),
        (EXCHANGE, _CAR, _EDGE, (ANY, COLOUR)),
        (EXCHANGE, _FEW, _GAP, (ANY, NEAR, COLOUR)),
        (EXCHANGE, _MANY, _GAP, (ANY,)),
        (EXCHANGE, _REST, _GAP, (COLOUR,)),
        (EXCHANGE, _REST, _EDGE, (ANY, COLOUR)),
        (EXCHANGE, _BATCH, _GAP, (COLOUR,)),
        (EXCHANGE, _BATCH, _EDGE, (ANY, COLOUR)),
        (EXCHANGE, _BATCHES, _EDGE, (ANY, COLOUR)),
        (EXCHANGE, _CAR, _CAR, (ANY, NEAR, COLOUR, ALIKE, TWINS)),
        (EXCHANGE, _FEW, _FEW, (ANY, COLOUR, TWINS)),
        (EXCHANGE, _REST, _REST, (COLOUR, ALIKE)),
        (EXCHANGE, _BATCH, _BATCH, (ANY,)),
    )
    for pool in pools
]
_TRADES = TRADE, _CAR, _CAR, ANY

# These were fitted by trial.
_TURN = 4096  # moves in which every kind has its turn
_FEW_CARS, _MANY_CARS, _NEAR_CARS = 1 / 2.5, 60, 40
_MEMORY = 0.97  # how much of the tallies outlasts a call of the kernel
_TIE = 0.02  # what a move that changes no cost is worth, beside one that does
_LEAST_SHARE = 0.4  # of an even one
# Work is counted, not timed, so that a seed repeats. In the time of one try, so many cars are moved
# or swept; and taking a move costs so many tries.
_CARS_A_TRY, _SWEPT_A_TRY, _TAKING = 60, 7, 6


@dataclass(frozen=True, eq=False)
class Aims(Record):
    """The kernel gives each kind its quota of moves in turn, and adds to its tallies."""

    rows: Shorts  # [kind, variant, ROW]
    quotas: Longs  # [kind]
    tallies: Longs  # [kind, TALLY]
    free: Ints  # the columns that can move
    looks: Ints  # [column]: the same for two columns that it changes nothing to swap
    members: Ints  # [pool, nth]: the free columns, with like ones together
    spans: Ints  # [pool, column, 2]: where its like ones start in `members`, and their number
    kinds: int
    columns: int  # in `free`
    first: int  # the gaps before the first free cell
    last: int  # and after the last one

    def adapt(self) -> None:
        """Give more moves to the kinds that have lately changed most for their work."""
        tried, stirred, taken, moved, swept = self.tallies.T
        effort = tried + _TAKING * taken + moved / _CARS_A_TRY + swept / _SWEPT_A_TRY + 1
        worth = (stirred + _TIE * taken + 1 / self.kinds) / effort
        shares = (worth / worth.mean() + _LEAST_SHARE) * (tried + 1) / effort
        self.quotas[:] = np.ceil(_TURN * shares / shares.sum())
        self.tallies[:] = self.tallies * _MEMORY


def draw_aims(instance: Instance, line: Line, energy: Energy, rng: np.random.Generator) -> Aims:
    """Two cars must be free to move."""
    positions = np.flatnonzero(~instance.domains.is_fixed) + line.lead + 1
    free = line.order[positions] >> 1
    types = line.kinds[free, 0]
    colours, needs = instance.paint_shop.of_type[types, None], instance.needs[types]
    weights = energy.weights.max(axis=0)
    dearer = needs[:, weights > energy.levels[-1]]
    members = np.empty((NEAR, len(free)), dtype=np.int32)
    spans = np.zeros((NEAR, line.cars, 2), dtype=np.int32)
    pools: list[list[NDArray[Any]]] = [[], [colours], [dearer], [dearer, colours]]
    for pool, keys in enumerate(_numbered(0 * colours, *traits) for traits in pools):
        members[pool] = free[np.argsort(keys)]
        starts, stops = (np.searchsorted(np.sort(keys), keys, side) for side in ("left", "right"))
        spans[pool, free] = np.column_stack([starts + pool * len(free), stops - starts])

    # Only a count of the cars moved tells apart two types that need the same.
    is_replan = any(objective.reference is not None for objective, _, _ in energy.terms)
    ranges = line.earliest[free], line.latest[free]
    own = np.where(free < line.slots, -1 - free, types * is_replan)
    looks = np.zeros(line.cars, dtype=np.int32)
    looks[free] = _numbered(needs, colours, *ranges, own)

    kinds = _KINDS + [_TRADES] * (line.slots > 1 and line.plans > 1)
    rows = np.array([_variants(*kind, len(free), rng) for kind in kinds], np.int16, order="C")
    quotas = np.full(len(kinds), _TURN // len(kinds), dtype=np.int64)
    tallies = np.zeros((len(kinds), TALLY), dtype=np.int64)
    ends = int(positions[0]) - 1, int(positions[-1])
    return Aims(rows, quotas, tallies, free, looks, members, spans, len(kinds), len(free), *ends)


def _numbered(*traits: NDArray[Any]) -> NDArray[np.intp]:
    """[car]: the same number for cars that agree in all traits."""
    return np.unique(np.column_stack(traits), axis=0, return_inverse=True)[1].ravel()


def _variants(
    form: int, one: _Piece, other: _Piece, pool: int, cars: int, rng: np.random.Generator
) -> NDArray[np.int64]:
    """[variant, ROW]"""

    def spread(most: int) -> NDArray[np.int64]:
        return (max(2, min(most, cars)) ** rng.random(VARIANTS)).astype(np.int64)

    lengths = {"few": 1 + rng.geometric(_FEW_CARS, VARIANTS), "many": 1 + spread(_MANY_CARS)}
    offsets = spread(_NEAR_CARS) * rng.choice([-1, 1], VARIANTS)
    pieces = [
        part
        for piece in (one, other)
        for part in (piece.from_edge, lengths.get(str(piece.length), piece.length), piece.to_edge)
    ]
    return np.column_stack(np.broadcast_arrays(form, pool, offsets, *pieces))
