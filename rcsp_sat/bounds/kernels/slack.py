"""Kernels that tell which arcs matter, for one set of charges, [layer, width].

An arc's *slack* is how much costlier than the cheapest path the cheapest path through it is. These
floats only steer the refinement; no bound rests on them.
"""

from rcsp_sat.bounds.records import FORBIDDEN, Arcs, Tree
from rcsp_sat.runtime.native import lanes
from rcsp_sat.runtime.native.arguments import BATCH, Bytes, Floats, Longs, Shorts
from rcsp_sat.runtime.native.language import bit_count, greater, inlined, kernel, lesser, lowest_bit

_AGES = 62  # that a history holds; a miss in a longer window may go unseen


@inlined
def _ways(
    arcs: Arcs, costs: Floats, charges: Floats, to_go: Floats, layer: int, state: int, nth: int
) -> lanes.FloatVector:
    """The cost to the end by each of the state's nth BATCH arcs."""
    vectors = arcs.width // BATCH
    row = arcs.row[layer] * arcs.patterns
    cost = lanes.add_floats(
        lanes.load_floats(costs, (row + arcs.pattern[state]) * vectors + nth),
        lanes.load_floats(costs, (row + arcs.other_pattern[state]) * vectors + nth),
    )
    cost = lanes.add_floats(cost, lanes.load_floats(charges, layer * vectors + nth))
    later = (layer + 1) * arcs.states
    ahead = lanes.gather_floats(to_go, later, arcs.successor, state * vectors + nth)
    return lanes.add_floats(cost, ahead)


@kernel
def fill_cost_to_go(arcs: Arcs, costs: Floats, charges: Floats, to_go: Floats) -> int:
    """Fill `to_go[layer, state]` with the cheapest way to the end. Its last row holds zeros."""
    layer = arcs.layers
    while layer:
        layer -= 1
        state = 0
        while state < arcs.states:
            lowest, nth = lanes.floats(FORBIDDEN), 0
            while nth < arcs.width // BATCH:
                ways = _ways(arcs, costs, charges, to_go, layer, state, nth)
                lowest = lanes.select_floats(lanes.is_lower(ways, lowest), ways, lowest)
                nth += 1
            to_go[layer * arcs.states + state] = lanes.least_float(lowest)
            state += 1
    return 0


@kernel
def find_slack(
    arcs: Arcs,
    costs: Floats,
    charges: Floats,
    to_go: Floats,
    most: float,
    reach: Floats,
    slack: Floats,
    layer_of: Shorts,
) -> int:
    """Lower `slack[arc]` to the arc's, where that is under `most`, and note in which layer it is.

    `reach` is working space, [2, state], for the slack of states. It starts as FORBIDDEN.
    """
    reach[arcs.start], layer = 0.0, 0
    while layer < arcs.layers:
        now, later, state = (layer & 1) * arcs.states, (~layer & 1) * arcs.states, 0
        while state < arcs.states:
            own, reach[now + state], nth = reach[now + state], FORBIDDEN, 0
            offset = own - to_go[layer * arcs.states + state]
            while own < most and nth < arcs.width // BATCH:
                ways = _ways(arcs, costs, charges, to_go, layer, state, nth)
                near = lanes.as_bits(lanes.is_lower(ways, lanes.floats(most - offset)))
                while near:
                    arc = state * arcs.width + nth * BATCH + lowest_bit(near)
                    through = offset + lanes.nth_float(ways, lowest_bit(near))
                    near &= near - 1
                    known, target = slack[arc], later + arcs.successor[arc]
                    slack[arc] = through if through < known else known
                    layer_of[arc] = layer if through < known else layer_of[arc]
                    reach[target] = through if through < reach[target] else reach[target]
                nth += 1
            state += 1
        layer += 1
    return 0


@inlined
def _best_symbol(
    arcs: Arcs, costs: Floats, charges: Floats, to_go: Floats, layer: int, state: int
) -> int:
    best, nth = lanes.floats(to_go[layer * arcs.states + state]), 0
    while nth < arcs.width // BATCH:
        ways = _ways(arcs, costs, charges, to_go, layer, state, nth)
        cheapest = ~lanes.as_bits(lanes.is_lower(best, ways)) & (1 << BATCH) - 1
        if cheapest:
            return nth * BATCH + lowest_bit(cheapest)
        nth += 1
    return 0


@inlined
def _exact_history(tree: Tree, state: int, symbol: int, history: Longs) -> int:
    """Fill `history[lane]` with an arc's exact marks, a bit an age. Return the lanes that lose."""
    lane = 0
    while lane < tree.lanes:
        history[lane] = tree.needs[symbol] >> lane & 1
        lane += 1
    target = tree.successor[state * tree.width + symbol]
    lost = tree.needs[symbol] if target == 0 else 0
    while state:
        marks, age = tree.marks[state], tree.age[state] + 1
        lost |= marks if age > tree.age[target] else 0
        while marks:
            history[lowest_bit(marks)] |= 1 << lesser(age, _AGES)
            marks &= marks - 1
        state = tree.parent[state]
    return lost


@kernel
def find_misses(
    tree: Tree,
    arcs: Arcs,
    costs: Floats,
    charges: Floats,
    to_go: Floats,
    layer_of: Shorts,
    chosen: Longs,
    count: int,
    history: Longs,
    misses: Bytes,
) -> int:
    """Mark each chosen arc whose cheapest way on misses an overload, in a lane that it forgets.

    `history` is working space, a number for each lane.
    """
    at = 0
    while at < count:
        arc = chosen[at]
        lost = _exact_history(tree, arc // arcs.width, arc % arcs.width, history)
        state, layer = arcs.successor[arc], layer_of[arc] + 1
        while lost and layer < arcs.layers and not misses[at]:
            symbol, left = _best_symbol(arcs, costs, charges, to_go, layer, state), lost
            while left:
                lane = lowest_bit(left)
                left &= left - 1
                new, held = tree.needs[symbol] >> lane & 1, tree.held[state * tree.lanes + lane]
                window = (1 << lesser(tree.q[lane], _AGES)) - 1
                history[lane] = (history[lane] << 1 | new) & window
                in_window = bit_count(history[lane])
                seen = greater(held + new, tree.p[lane])
                misses[at] |= lesser(in_window, tree.most_held[lane]) > seen
                if in_window == held + new:
                    lost ^= 1 << lane
            state, layer = arcs.successor[state * arcs.width + symbol], layer + 1
        at += 1
    return 0
