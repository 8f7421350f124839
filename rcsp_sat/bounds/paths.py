"""Kernels that go over all paths of an automaton, from the last position to the first.

`costs` is [position, pattern]. An arc at a position costs its pattern's cost less its kind's
multiplier.
"""

from rcsp_sat.bounds.automaton import Arcs
from rcsp_sat.native import lanes
from rcsp_sat.native.arguments import (
    BATCH,
    Bytes,
    Doubles,
    Floats,
    Longs,
)
from rcsp_sat.native.language import lesser, unit


@unit
def cheapest_paths(
    arcs: Arcs,
    horizon: int,
    costs: Floats,
    charges: Floats,
    values: Floats,
    choices: Bytes,
    paths: Doubles,
) -> int:
    """Add to each row of `paths` its cheapest path: the arcs of each kind, then their cost.

    `charges` is [kind, BATCH], minus the multipliers. `values` (zeros, [2, state, BATCH]) and
    `choices` ([position, state, BATCH]) are working space. No bound rests on these floats.

    Only the last `horizon` positions are optimised. Earlier ones repeat the choices of its first
    few, which gives nearly the cheapest path in a fraction of the time.
    """
    position, skipped = arcs.cars, arcs.cars - horizon
    while position > skipped:
        position -= 1
        now, later = (position & 1) * arcs.states, (~position & 1) * arcs.states
        row, state, arc = position * arcs.patterns, 0, 0
        while state < arcs.states:
            lowest, chosen, kind = lanes.floats(1e30), lanes.choices(0), 0
            while kind < arcs.kinds:
                cost = lanes.floats(costs[row + arcs.pattern[arc]])
                cost = lanes.add_floats(cost, lanes.load_floats(charges, kind))
                cost = lanes.add_floats(
                    cost, lanes.load_floats(values, later + arcs.successor[arc])
                )
                is_lower = lanes.is_lower(cost, lowest)
                lowest = lanes.pick_floats(is_lower, cost, lowest)
                chosen = lanes.pick_choices(is_lower, lanes.choices(kind), chosen)
                kind += 1
                arc += 1
            lanes.store_floats(values, now + state, lowest)
            lanes.store_choices(choices, position * arcs.states + state, chosen)
            state += 1
    lane = 0
    while lane < BATCH:
        position, state, path = 0, 0, lane * (arcs.kinds + 1)
        while position < arcs.cars:
            layer = position if position >= skipped else skipped + (position - skipped) % 6
            kind = choices[(layer * arcs.states + state) * BATCH + lane]
            arc = state * arcs.kinds + kind
            paths[path + kind] += 1
            paths[path + arcs.kinds] += costs[position * arcs.patterns + arcs.pattern[arc]]
            state = arcs.successor[arc]
            position += 1
        lane += 1
    return 0


@unit
def cheapest_cost(arcs: Arcs, costs: Longs, multipliers: Longs, values: Longs) -> int:
    """The cost of the cheapest path, in exact integers. `values` is zeros, [2, state]."""
    position = arcs.cars
    while position:
        position -= 1
        now, later = (position & 1) * arcs.states, (~position & 1) * arcs.states
        row, state, arc = position * arcs.patterns, 0, 0
        while state < arcs.states:
            lowest, kind = 1 << 62, 0
            while kind < arcs.kinds:
                cost = costs[row + arcs.pattern[arc]] - multipliers[kind]
                lowest = lesser(lowest, cost + values[later + arcs.successor[arc]])
                kind += 1
                arc += 1
            values[now + state] = lowest
            state += 1
    return values[0]


@unit
def draw_paths(
    arcs: Arcs,
    chances: Doubles,
    liking: Doubles,
    to_go: Doubles,
    luck: Doubles,
    count: int,
    drawn: Longs,
    sums: Doubles,
) -> int:
    """Draw `count` paths by weight: the product over their arcs of `chances` and `liking`.

    It fills `to_go[position, state]` with the weight of all ways to the end, up to a factor for
    each position. `luck` holds uniform numbers and `drawn` gets the kinds, both [path, position].
    `sums` is working space, a number for each kind.
    """
    position, largest = arcs.cars, 1.0
    while position:
        position -= 1
        now, later = position * arcs.states, (position + 1) * arcs.states
        row, state, arc, factor, largest = position * arcs.patterns, 0, 0, 1 / largest, 0.0
        while state < arcs.states:
            total, kind = 0.0, 0
            while kind < arcs.kinds:
                weight = liking[kind] * chances[row + arcs.pattern[arc]]
                total += weight * to_go[later + arcs.successor[arc]]
                kind += 1
                arc += 1
            total = to_go[now + state] = total * factor + 1e-150
            largest = total if total > largest else largest
            state += 1
    step = 0
    while step < count * arcs.cars:
        position = step % arcs.cars
        state = state if position else 0
        row, later = position * arcs.patterns, (position + 1) * arcs.states
        total, arc = 0.0, state * arcs.kinds
        kind = 0
        while kind < arcs.kinds:
            weight = liking[kind] * chances[row + arcs.pattern[arc + kind]]
            total = sums[kind] = total + weight * to_go[later + arcs.successor[arc + kind]]
            kind += 1
        total, kind, chosen = total * luck[step], 0, 0
        while kind < arcs.kinds - 1:
            chosen += sums[kind] < total
            kind += 1
        drawn[step] = chosen
        state = arcs.successor[arc + chosen]
        step += 1
    return 0
