"""Names for the places in the flat arrays that `moves` and `sequence_state` lay out.

All are inlined, so they cost nothing when the kernels run.
"""

from typing import Any

from rcsp_sat.runtime.native.arguments import WIDTH, Shorts
from rcsp_sat.runtime.native.lanes import add, bit_and, load
from rcsp_sat.runtime.native.language import inlined
from rcsp_sat.search.anneal import moves as templates
from rcsp_sat.search.anneal.sequence_state import SequenceState

Lanes = Any  # a vector, with a small integer for each lane of a block


@inlined
def move_length(moves: Shorts, template: int) -> int:
    return moves[template + templates.LENGTH]


@inlined
def segment_count(moves: Shorts, template: int) -> int:
    return moves[template + templates.SEGMENTS]


@inlined
def segment_start(moves: Shorts, segment: int) -> int:
    """How far into the stretch, as it was before the move, the segment's first car stands."""
    return moves[segment + templates.SEGMENT_START]


@inlined
def segment_length(moves: Shorts, segment: int) -> int:
    return moves[segment + templates.SEGMENT_LENGTH]


@inlined
def segment_direction(moves: Shorts, segment: int) -> int:
    return moves[segment + templates.SEGMENT_DIRECTION]


@inlined
def column_at(state: SequenceState, position: int) -> int:
    return state.order[position] >> 1


@inlined
def undo(state: SequenceState, first: int, stop: int) -> None:
    for position in range(first, stop):
        state.order[position], state.spare[position] = state.spare[position], state.order[position]


@inlined
def type_in(state: SequenceState, column: int, plan: int) -> int:
    return state.types[column * state.plans + plan]


@inlined
def needs_of(state: SequenceState, block: int, column: int) -> Lanes:
    """All ones, which is -1, in the lanes whose option the column's car needs."""
    return load(state.needs, block * (state.cars + 1) + column)


@inlined
def window_index(state: SequenceState, block: int, side: int) -> int:
    """Where `state.windows` has a side's count; its history is the next vector."""
    return 4 * block * (state.cars + 1) + 2 * side


@inlined
def lane_of(vectors: Shorts, nth: int, lane: int) -> int:
    """One lane of the nth vector."""
    return vectors[nth * WIDTH + lane]


@inlined
def with_car(history: Lanes, car: Lanes, entry: Lanes) -> Lanes:
    """The history once the car has entered: every bit moves up, towards the end of the window."""
    return add(add(history, history), bit_and(car, entry))
