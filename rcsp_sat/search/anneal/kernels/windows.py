"""Scoring the short windows: what a move would change, and the update after it.

`at` is the number of cars before the stretch that a move rearranges. `runs` points into `shapes`
at a list of `count` runs, as `search.anneal.moves` describes them.

Each lane slides a window along the line. `held` counts its cars with the option, and `history`
has a bit for each. A car that enters and the `top_bit` of one that leaves are both -1.
"""

from rcsp_sat.runtime.native.arguments import Shorts
from rcsp_sat.runtime.native.lanes import (
    add,
    dot,
    least,
    load,
    store,
    subtract,
    surplus,
    top_bit,
    zeros,
)
from rcsp_sat.runtime.native.language import greater, helper, inlined, kernel, lesser, variable
from rcsp_sat.search.anneal.kernels.access import (
    column_at,
    memory_of,
    needs_of,
    run_direction,
    run_length,
    run_start,
    with_car,
)
from rcsp_sat.search.anneal.moves import RUN
from rcsp_sat.search.anneal.sequence_state import (
    ENTRY,
    FULL,
    HISTORY,
    LIMIT,
    SPANS,
    TABLE,
    WEIGHT,
    Line,
)


@inlined
def price(
    line: Line, shapes: Shorts, runs: int, count: int, at: int, enough: int, noted_in: int
) -> int:
    """The energy of the short windows that span a joint, when the runs are laid from `at`.

    Windows inside a run keep their count, forwards or backwards, so this is all that a move
    changes. It gives up once the sum is above `enough`. Otherwise it leaves each lane's overloads
    in the row `noted_in` of the tables.
    """
    tables, memory, order = line.tables, line.memory, line.order
    energy = block = 0
    while block < line.short_blocks:
        table, reach = block * TABLE, line.span[block] - 1
        entry, limit = load(tables, table + ENTRY), load(tables, table + LIMIT)
        recalled = memory_of(line, block, order[at])
        held, history = load(memory, recalled), load(memory, recalled + 1)
        overloads, weight, block_energy = zeros(), load(tables, table + WEIGHT), 0
        joint, run = at, runs
        while run < runs + RUN * count:
            source, direction = at + 1 + run_start(shapes, run), run_direction(shapes, run)
            length = lesser(run_length(shapes, run), line.cars - joint)

            # Slide over the run's first cars, for as long as a window still spans its joint.
            ceilings, step = table + SPANS + HISTORY * lesser(joint, HISTORY - 1), 0
            while step < lesser(length, reach):
                car = needs_of(line, block, column_at(line, source + direction * step))
                history = with_car(history, car, entry)
                held = subtract(held, car)
                overload = least(surplus(held, limit), load(tables, ceilings + step))
                overloads = add(overloads, overload)
                held = add(held, top_bit(history))
                step += 1
            block_energy = dot(overloads, weight)
            if energy + block_energy > enough:
                return energy + block_energy

            # Skip the rest of a long run: its last car remembers all that a window holds there.
            if length > reach:
                last_side = order[source + direction * (length - 1)] ^ (direction < 0)
                recalled = memory_of(line, block, last_side)
                held, history = load(memory, recalled), load(memory, recalled + 1)
            joint += length
            run += RUN
        energy += block_energy
        store(tables, table + noted_in, overloads)
        block += 1
    return energy


@helper
def _remember(line: Line, joint: int, direction: int, most: int) -> None:
    """Renew the memories and energies on one side of a joint, up to `most` cars further."""
    tables, memory, order = line.tables, line.memory, line.order
    backwards = direction < 0
    behind = line.cars - joint if backwards else joint
    block = 0
    while block < line.short_blocks:
        table, sides = block * TABLE, 2 * block * (line.cars + 1)
        entry, limit = load(tables, table + ENTRY), load(tables, table + LIMIT)
        at = joint + backwards
        recalled = memory_of(line, block, order[at] ^ backwards)
        held, history = load(memory, recalled), load(memory, recalled + 1)
        passed = behind
        while passed < lesser(line.cars, behind + line.span[block] - 1 + most):
            at += direction
            side = order[at] ^ backwards
            car = needs_of(line, block, side >> 1)
            history = with_car(history, car, entry)
            held = subtract(held, car)
            ceiling = load(tables, table + FULL + lesser(passed, HISTORY - 1))
            overload = least(surplus(held, limit), ceiling)
            held = add(held, top_bit(history))

            kept = memory_of(line, block, side)
            store(memory, kept, held)
            store(memory, kept + 1, history)
            energy = dot(overload, load(tables, table + WEIGHT))
            line.side_energy[side] += energy - line.block_energy[sides + side]
            line.block_energy[sides + side] = energy
            passed += 1
        block += 1


@inlined
def _renew_cuts(line: Line, at: int, stop: int) -> None:
    """Renew `cut` and `position` after `at`, up to `stop`.

    The windows that span a gap are those of the gap before, less those that end and plus those
    that start at the car between.
    """
    energy = line.cut[at]
    while at < stop:
        at += 1
        side = line.order[at]
        energy += line.side_energy[side ^ 1] - line.side_energy[side]
        line.cut[at] = energy
        line.position[side >> 1] = at


@kernel
def settle(line: Line, shapes: Shorts, runs: int, count: int, at: int, most: int) -> int:
    """Bring the line up to date after the runs have been laid from `at`."""
    # Forwards from each joint, first to last, since a memory builds on those before it.
    joint, run, last = at, runs, runs + RUN * (count - 1)
    while True:
        _remember(line, joint, variable(1), most)
        if run == last:
            break
        joint += run_length(shapes, run)
        run += RUN
    stop = lesser(line.cars, joint + HISTORY + most)

    # And backwards, last to first.
    while True:
        _remember(line, joint, variable(-1), most)
        if run == runs:
            break
        run -= RUN
        joint -= run_length(shapes, run)

    _renew_cuts(line, greater(0, at - HISTORY), stop)
    return 0
