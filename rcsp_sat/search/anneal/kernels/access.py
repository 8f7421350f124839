"""Names for the places in the flat arrays that `moves` and `sequence_state` lay out.

All are inlined, so they cost nothing when the kernels run.
"""

from typing import Any

from rcsp_sat.runtime.native.arguments import WIDTH, Shorts
from rcsp_sat.runtime.native.lanes import add, both, load
from rcsp_sat.runtime.native.language import inlined
from rcsp_sat.search.anneal.moves import (
    CHOICES,
    LENGTH,
    RUN_DIRECTION,
    RUN_LENGTH,
    RUN_START,
    RUNS,
    START_LIST,
    STARTS,
)
from rcsp_sat.search.anneal.sequence_state import Line

Lanes = Any  # a vector, with a small integer for each lane of a block


@inlined
def stretch_length(shapes: Shorts, shape: int) -> int:
    return shapes[shape + LENGTH]


@inlined
def start_count(shapes: Shorts, shape: int) -> int:
    return shapes[shape + CHOICES]


@inlined
def nth_start(line: Line, shapes: Shorts, shape: int, nth: int) -> int:
    """The number of cars before the stretch, at the nth place where the shape may go."""
    return shapes[STARTS + shapes[shape + START_LIST] * line.cars + nth]


@inlined
def run_count(shapes: Shorts, shape: int) -> int:
    return shapes[shape + RUNS]


@inlined
def run_start(shapes: Shorts, run: int) -> int:
    """How far into the stretch, as it was before the move, the run's first car stands."""
    return shapes[run + RUN_START]


@inlined
def run_length(shapes: Shorts, run: int) -> int:
    return shapes[run + RUN_LENGTH]


@inlined
def run_direction(shapes: Shorts, run: int) -> int:
    return shapes[run + RUN_DIRECTION]


@inlined
def column_at(line: Line, position: int) -> int:
    return line.order[position] >> 1


@inlined
def is_in_range(line: Line, first: int, stop: int) -> bool:
    """Whether every column of a stretch stands within its range."""
    for position in range(first, stop):
        column = column_at(line, position)
        if not line.earliest[column] <= position <= line.latest[column]:
            return False
    return True


@inlined
def undo(line: Line, first: int, stop: int) -> None:
    for position in range(first, stop):
        line.order[position], line.spare[position] = line.spare[position], line.order[position]


@inlined
def kind_in(line: Line, column: int, plan: int) -> int:
    return line.kinds[column * line.plans + plan]


@inlined
def needs_of(line: Line, block: int, column: int) -> Lanes:
    """All ones, which is -1, in the lanes whose option the column's car needs."""
    return load(line.needs, block * (line.cars + 1) + column)


@inlined
def memory_of(line: Line, block: int, side: int) -> int:
    """Where `line.memory` has a side's count; its history is the next vector."""
    return 4 * block * (line.cars + 1) + 2 * side


@inlined
def lane_of(vectors: Shorts, nth: int, lane: int) -> int:
    """One lane of the nth vector."""
    return vectors[nth * WIDTH + lane]


@inlined
def with_car(history: Lanes, car: Lanes, entry: Lanes) -> Lanes:
    """The history once the car has entered: every bit moves up, towards the end of the window."""
    return add(add(history, history), both(car, entry))
