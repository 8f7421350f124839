"""Kernels that go over all paths of an automaton, from the last position to the first.

`costs` is [position, pattern]. An arc at a position costs its pattern's cost less its kind's
multiplier. `values` is working space, [2, state], and both its rows start as `ending`, each
state's cost after the last car.
"""

from rcsp_sat.bounds.automaton import Arcs
from rcsp_sat.native import lanes
from rcsp_sat.native.arguments import BATCH, Bytes, Doubles, Floats, Longs
from rcsp_sat.native.language import lesser, unit

_BARRED = 1e31
_REPEATED = 6  # how many of the horizon's first positions lend their choices to the earlier ones


@unit
def cheapest_paths(
    arcs: Arcs,
    horizon: int,
    costs: Floats,
    ending: Floats,
    charges: Floats,
    values: Floats,
    choices: Bytes,
    paths: Doubles,
) -> int:
    """Add to each row of `paths` its cheapest path: the arcs of each kind, then their cost.

    `charges` is [2, kind, BATCH]: minus the multipliers, and room for the same with the kinds that
    a position rules out barred. `values` has a further axis, BATCH, and `choices` ([position,
    state, BATCH]) is working space. No bound rests on these floats.

    Only the last `horizon` positions are optimised. Earlier ones repeat the choices of its first
    few, which gives nearly the cheapest path in a fraction of the time.
    """
    # Backwards, find each state's cheapest way to the end, for all the multipliers at once.
    position, skipped = arcs.cars, arcs.cars - horizon
    while position > skipped:
        position -= 1
        now, later = (position & 1) * arcs.states, (~position & 1) * arcs.states
        row, state, arc, kind = position * arcs.patterns, 0, 0, 0
        while kind < arcs.kinds:
            bar = lanes.floats(0.0 if arcs.allowed[position * arcs.kinds + kind] else _BARRED)
            charge = lanes.add_floats(bar, lanes.load_floats(charges, kind))
            lanes.store_floats(charges, arcs.kinds + kind, charge)
            kind += 1
        while state < arcs.states:
            lowest, chosen, kind = lanes.floats(1e30), lanes.choices(0), 0
            while kind < arcs.kinds:
                cost = lanes.floats(costs[row + arcs.pattern[arc]])
                cost = lanes.add_floats(cost, lanes.load_floats(charges, arcs.kinds + kind))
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

    # Forwards, follow each lane's choices from the first state.
    lane = 0
    while lane < BATCH:
        position, state, path = 0, 0, lane * (arcs.kinds + 1)
        while position < arcs.cars:
            layer = position if position >= skipped else skipped + (position - skipped) % _REPEATED
            kind = choices[(layer * arcs.states + state) * BATCH + lane]
            arc = state * arcs.kinds + kind
            paths[path + kind] += 1
            paths[path + arcs.kinds] += costs[position * arcs.patterns + arcs.pattern[arc]]
            state = arcs.successor[arc]
            position += 1
        paths[path + arcs.kinds] += ending[state]
        lane += 1
    return 0


@unit
def cheapest_cost(arcs: Arcs, costs: Longs, multipliers: Longs, values: Longs) -> int:
    """The cost of the cheapest path, in exact integers."""
    position = arcs.cars
    while position:
        position -= 1
        now, later = (position & 1) * arcs.states, (~position & 1) * arcs.states
        row, state, arc = position * arcs.patterns, 0, 0
        while state < arcs.states:
            lowest, kind = 1 << 62, 0
            while kind < arcs.kinds:
                cost = costs[row + arcs.pattern[arc]] - multipliers[kind]
                if arcs.allowed[position * arcs.kinds + kind]:
                    lowest = lesser(lowest, cost + values[later + arcs.successor[arc]])
                kind += 1
                arc += 1
            values[now + state] = lowest
            state += 1
    return values[0]
