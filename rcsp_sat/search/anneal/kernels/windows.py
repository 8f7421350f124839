"""Delta evaluation of the short windows at a move's joints, and their update after it.

`at` is the number of cars before the stretch that a move rearranges. `segments` points into the
table `moves` at a list of `count` segments, as `search.anneal.moves` describes them.

Each lane slides a window along the line. `held` counts its cars with the option, and `history`
has a bit for each. A car that enters and the `top_bit` of one that leaves are both -1.
"""

from rcsp_sat.runtime.native.arguments import Shorts
from rcsp_sat.runtime.native.lanes import (
    add,
    dot,
    load,
    minimum,
    store,
    subtract,
    surplus,
    top_bit,
    zeros,
)
from rcsp_sat.runtime.native.language import greater, helper, inlined, kernel, lesser, variable
from rcsp_sat.search.anneal.kernels.access import (
    column_at,
    needs_of,
    segment_direction,
    segment_length,
    segment_start,
    window_index,
    with_car,
)
from rcsp_sat.search.anneal.moves import SEGMENT
from rcsp_sat.search.anneal.sequence_state import (
    ENTRY,
    FULL,
    HISTORY,
    LIMIT,
    SPANS,
    TABLE,
    WEIGHT,
    SequenceState,
)


@inlined
def joints_energy(
    state: SequenceState,
    moves: Shorts,
    segments: int,
    count: int,
    at: int,
    enough: int,
    output: int,
) -> int:
    """The energy of the short windows that span a joint, when the segments are laid from `at`.

    Windows inside a segment keep their count, forwards or backwards, so this is all that a move
    changes. It gives up once the sum is above `enough`. Otherwise it leaves each lane's overloads
    in the row `output` of the tables.
    """
    tables, windows, order = state.tables, state.windows, state.order
    energy = block = 0
    while block < state.short_blocks:
        table, reach = block * TABLE, state.span[block] - 1
        entry, limit = load(tables, table + ENTRY), load(tables, table + LIMIT)
        index = window_index(state, block, order[at])
        held, history = load(windows, index), load(windows, index + 1)
        overloads, weight, block_energy = zeros(), load(tables, table + WEIGHT), 0
        joint, segment = at, segments
        while segment < segments + SEGMENT * count:
            source = at + 1 + segment_start(moves, segment)
            direction = segment_direction(moves, segment)
            length = lesser(segment_length(moves, segment), state.cars - joint)

            # Slide over the segment's first cars, for as long as a window still spans its joint.
            most_excess, step = table + SPANS + HISTORY * lesser(joint, HISTORY - 1), 0
            while step < lesser(length, reach):
                car = needs_of(state, block, column_at(state, source + direction * step))
                history = with_car(history, car, entry)
                held = subtract(held, car)
                overload = minimum(surplus(held, limit), load(tables, most_excess + step))
                overloads = add(overloads, overload)
                held = add(held, top_bit(history))
                step += 1
            block_energy = dot(overloads, weight)
            if energy + block_energy > enough:
                return energy + block_energy

            # Skip the rest of a long segment: its last car stores all that a window holds there.
            if length > reach:
                last_side = order[source + direction * (length - 1)] ^ (direction < 0)
                index = window_index(state, block, last_side)
                held, history = load(windows, index), load(windows, index + 1)
            joint += length
            segment += SEGMENT
        energy += block_energy
        store(tables, table + output, overloads)
        block += 1
    return energy


@helper
def _update_from_joint(state: SequenceState, joint: int, direction: int, most: int) -> None:
    """Update the stored windows and energies on one side of a joint, up to `most` cars further."""
    tables, windows, order = state.tables, state.windows, state.order
    backwards = direction < 0
    behind = state.cars - joint if backwards else joint
    block = 0
    while block < state.short_blocks:
        table, sides = block * TABLE, 2 * block * (state.cars + 1)
        entry, limit = load(tables, table + ENTRY), load(tables, table + LIMIT)
        at = joint + backwards
        index = window_index(state, block, order[at] ^ backwards)
        held, history = load(windows, index), load(windows, index + 1)
        passed = behind
        while passed < lesser(state.cars, behind + state.span[block] - 1 + most):
            at += direction
            side = order[at] ^ backwards
            car = needs_of(state, block, side >> 1)
            history = with_car(history, car, entry)
            held = subtract(held, car)
            most_excess = load(tables, table + FULL + lesser(passed, HISTORY - 1))
            overload = minimum(surplus(held, limit), most_excess)
            held = add(held, top_bit(history))

            index = window_index(state, block, side)
            store(windows, index, held)
            store(windows, index + 1, history)
            energy = dot(overload, load(tables, table + WEIGHT))
            state.side_energy[side] += energy - state.block_energy[sides + side]
            state.block_energy[sides + side] = energy
            passed += 1
        block += 1


@inlined
def _update_cuts(state: SequenceState, at: int, stop: int) -> None:
    """Update `cut_energy` and `position` after `at`, up to `stop`.

    The windows that span a joint are those of the one before, less those that end and plus those
    that start at the car between.
    """
    energy = state.cut_energy[at]
    while at < stop:
        at += 1
        side = state.order[at]
        energy += state.side_energy[side ^ 1] - state.side_energy[side]
        state.cut_energy[at] = energy
        state.position[side >> 1] = at


@kernel
def update_windows(
    state: SequenceState, moves: Shorts, segments: int, count: int, at: int, most: int
) -> int:
    """Bring the line up to date after the segments have been laid from `at`."""
    # Forwards from each joint, first to last, since a stored window builds on those before it.
    joint, segment, last = at, segments, segments + SEGMENT * (count - 1)
    while True:
        _update_from_joint(state, joint, variable(1), most)
        if segment == last:
            break
        joint += segment_length(moves, segment)
        segment += SEGMENT
    stop = lesser(state.cars, joint + HISTORY + most)

    # And backwards, last to first.
    while True:
        _update_from_joint(state, joint, variable(-1), most)
        if segment == segments:
            break
        segment -= SEGMENT
        joint -= segment_length(moves, segment)

    _update_cuts(state, greater(0, at - HISTORY), stop)
    return 0
