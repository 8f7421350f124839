"""Compiled scoring of the short windows: what a move would change, and the update after it.

`at` is the number of cars before the stretch that a move rearranges. `runs` points into `shapes`
at a list of `count` runs, as `search.shapes` describes them.
"""

from rcsp_sat.native.arguments import Shorts
from rcsp_sat.native.lanes import (
    add,
    both,
    dot,
    least,
    load,
    store,
    subtract,
    surplus,
    top_bit,
    zeros,
)
from rcsp_sat.native.language import greater, helper, inlined, lesser, unit, variable
from rcsp_sat.search.line import ENTRY, FULL, HISTORY, LIMIT, PRICED, SPANS, TABLE, WEIGHT, Line


@inlined
def price(
    line: Line, shapes: Shorts, runs: int, count: int, at: int, enough: int, note: int
) -> int:
    """The energy of the short windows that span a joint, when the runs are laid from `at`.

    Windows inside a run keep their count, forwards or backwards, so this is all that a move
    changes. It gives up once the sum is above `enough`. Otherwise it leaves each lane's overloads
    in the vector PRICED + `note`.
    """
    tables, needs, memory, order = line.tables, line.needs, line.memory, line.order
    energy = block = 0
    while block < line.short_blocks:
        table, columns = block * TABLE, block * (line.cars + 1)
        reach = line.span[block] - 1
        entry, limit = load(tables, table + ENTRY), load(tables, table + LIMIT)
        side = 4 * columns + 2 * order[at]
        held, history = load(memory, side), load(memory, side + 1)
        overloads, weight, own = zeros(), load(tables, table + WEIGHT), 0
        joint, run = at, runs
        while run < runs + 3 * count:
            source, direction = at + 1 + shapes[run], shapes[run + 2]
            length = lesser(shapes[run + 1], line.cars - joint)
            spans = table + SPANS + HISTORY * lesser(joint, HISTORY - 1)
            step = 0
            while step < lesser(length, reach):
                car = load(needs, columns + (order[source + direction * step] >> 1))
                history = add(add(history, history), both(car, entry))
                held = subtract(held, car)
                overloads = add(overloads, least(surplus(held, limit), load(tables, spans + step)))
                held = add(held, top_bit(history))
                step += 1
            own = dot(overloads, weight)
            if energy + own > enough:
                return energy + own
            if length > reach:
                side = 4 * columns + 2 * (
                    order[source + direction * (length - 1)] ^ (direction < 0)
                )
                held, history = load(memory, side), load(memory, side + 1)
            joint += length
            run += 3
        energy += own
        store(tables, table + PRICED + note, overloads)
        block += 1
    return energy


@helper
def remember(line: Line, joint: int, direction: int, most: int) -> None:
    """Renew the memories and energies on one side of a joint, up to `most` cars further."""
    tables, needs, memory, order = line.tables, line.needs, line.memory, line.order
    flip = direction < 0
    behind = line.cars - joint if flip else joint
    block = 0
    while block < line.short_blocks:
        table, columns = block * TABLE, block * (line.cars + 1)
        entry, limit = load(tables, table + ENTRY), load(tables, table + LIMIT)
        at = joint + flip
        side = 2 * columns + (order[at] ^ flip)
        held, history = load(memory, 2 * side), load(memory, 2 * side + 1)
        passed = behind
        while passed < lesser(line.cars, behind + line.span[block] - 1 + most):
            at += direction
            side = 2 * columns + (order[at] ^ flip)
            car = load(needs, side >> 1)
            history = add(add(history, history), both(car, entry))
            held = subtract(held, car)
            over = least(
                surplus(held, limit), load(tables, table + FULL + lesser(passed, HISTORY - 1))
            )
            held = add(held, top_bit(history))
            store(memory, 2 * side, held)
            store(memory, 2 * side + 1, history)
            energy = dot(over, load(tables, table + WEIGHT))
            line.side_energy[side - 2 * columns] += energy - line.block_energy[side]
            line.block_energy[side] = energy
            passed += 1
        block += 1


@unit
def settle(line: Line, shapes: Shorts, runs: int, count: int, at: int, most: int) -> int:
    """Bring the line up to date after the runs have been laid from `at`."""
    joint, run, last = at, runs, runs + 3 * count - 3
    while True:
        remember(line, joint, variable(1), most)
        if run == last:
            break
        joint += shapes[run + 1]
        run += 3
    stop = lesser(line.cars, joint + HISTORY + most)
    while True:
        remember(line, joint, variable(-1), most)
        if run == runs:
            break
        run -= 3
        joint -= shapes[run + 1]

    # The windows that span a gap are those of the gap before, less those that end and plus
    # those that start at the car between.
    at = greater(0, at - HISTORY)
    energy = line.cut[at]
    while at < stop:
        at += 1
        side = line.order[at]
        energy += line.side_energy[side ^ 1] - line.side_energy[side]
        line.cut[at] = energy
        line.position[side >> 1] = at
    return 0
