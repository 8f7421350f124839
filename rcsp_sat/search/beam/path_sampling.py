"""Drawing paths through an automaton at random, for the beam's path distribution."""

from rcsp_sat.bounds.records import Arcs
from rcsp_sat.runtime.native.arguments import Doubles, Longs
from rcsp_sat.runtime.native.language import kernel

_LEAST_WEIGHT = 1e-150  # keeps every state's logarithm finite


@kernel
def draw_paths(
    arcs: Arcs,
    by_arc: Doubles,
    by_kind: Doubles,
    to_go: Doubles,
    uniforms: Doubles,
    count: int,
    drawn: Longs,
    sums: Doubles,
) -> int:
    """Draw `count` paths by weight: the product over their arcs of `by_arc` and `by_kind`.

    `by_arc` is a table like that of the arcs' costs. It fills `to_go[position, state]` with the
    weight of all ways to the end, up to a factor for each position.

    `uniforms` holds uniform numbers and `drawn` gets the kinds, both [path, position]. `sums` is
    working space, a number for each kind.
    """
    # Backwards, weigh the ways to the end. Each position is scaled by the one after it.
    position, largest = arcs.layers, 1.0
    while position:
        position -= 1
        now, later = position * arcs.states, (position + 1) * arcs.states
        state, factor, largest = 0, 1 / largest, 0.0
        while state < arcs.states:
            row = (arcs.row[position] * arcs.patterns + arcs.pattern[state]) * arcs.width
            total, arc, kind = 0.0, state * arcs.width, 0
            while kind < arcs.symbols:
                weight = by_kind[kind] * by_arc[row + kind]
                total += weight * to_go[later + arcs.successor[arc + kind]]
                kind += 1
            total = to_go[now + state] = total * factor + _LEAST_WEIGHT
            largest = total if total > largest else largest
            state += 1

    # Forwards, draw each path: add up the weights of a state's arcs, and pick one by a uniform.
    step = 0
    while step < count * arcs.layers:
        position = step % arcs.layers
        state = state if position else arcs.start
        row = (arcs.row[position] * arcs.patterns + arcs.pattern[state]) * arcs.width
        total, arc, later = 0.0, state * arcs.width, (position + 1) * arcs.states
        kind = 0
        while kind < arcs.symbols:
            weight = by_kind[kind] * by_arc[row + kind]
            total = sums[kind] = total + weight * to_go[later + arcs.successor[arc + kind]]
            kind += 1
        total, kind, chosen = total * uniforms[step], 0, 0
        while kind < arcs.symbols - 1:
            chosen += sums[kind] < total
            kind += 1
        drawn[step] = chosen
        state = arcs.successor[arc + chosen]
        step += 1
    return 0
