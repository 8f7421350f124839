"""Kernels that find cheapest paths, from the last position to the first.

An arc costs its entry in a table, plus its symbol's *charge*: minus the multipliers that it uses,
or `FORBIDDEN` where it may not stand.
"""

from rcsp_sat.bounds.records import FORBIDDEN, FORBIDDEN_INT, SHORTLIST, Arcs, Graph, Shortlists
from rcsp_sat.runtime.native import lanes
from rcsp_sat.runtime.native.arguments import BATCH, Bytes, Doubles, Floats, Ints, Longs, Shorts
from rcsp_sat.runtime.native.language import inlined, kernel, lesser


@kernel
def choose_arcs(
    graph: Graph, positions: Ints, layers: int, charges: Floats, values: Floats, choices: Bytes
) -> int:
    """Fill `choices[layer, state, BATCH]` with each state's best arc, for BATCH sets of charges.

    `positions` gives each layer's position. `charges` is [2, width, BATCH]: the charges, and room
    for the same with `FORBIDDEN`. `values` is working space, [2, state, BATCH], and starts as
    zeros. No bound rests on these floats.
    """
    layer = layers
    while layer:
        layer -= 1
        now, later = (layer & 1) * graph.states, (~layer & 1) * graph.states
        position, symbol = positions[layer], 0
        while symbol < graph.width:
            penalty = 0.0 if graph.allowed[position * graph.width + symbol] else FORBIDDEN
            charge = lanes.add_floats(lanes.floats(penalty), lanes.load_floats(charges, symbol))
            lanes.store_floats(charges, graph.width + symbol, charge)
            symbol += 1
        row, state, arc = graph.row[position] * graph.columns, 0, 0
        while state < graph.states:
            lowest, chosen, first = lanes.floats(FORBIDDEN), lanes.choices(0), arc
            stop = graph.first[state + 1]
            while arc < stop:
                cost = lanes.add_floats(
                    lanes.floats(graph.costs[row + graph.column[arc]]),
                    lanes.load_floats(charges, graph.width + graph.symbol[arc]),
                )
                cost = lanes.add_floats(cost, lanes.load_floats(values, later + graph.target[arc]))
                is_lower = lanes.is_lower(cost, lowest)
                lowest = lanes.select_floats(is_lower, cost, lowest)
                chosen = lanes.select_choices(is_lower, lanes.choices(arc - first), chosen)
                arc += 1
            lanes.store_floats(values, now + state, lowest)
            lanes.store_choices(choices, layer * graph.states + state, chosen)
            state += 1
    return 0


@kernel
def follow_choices(
    graph: Graph, layer_of: Ints, choices: Bytes, paths: Shorts, costs: Doubles
) -> int:
    """Fill `paths[BATCH, position]` with symbols, and add their cost, uncharged, to `costs`.

    A path that leaves the graph, or has a symbol where it may not stand, costs `FORBIDDEN`.
    """
    path = 0
    while path < BATCH:
        position, state = 0, graph.start
        while position < graph.positions and state < graph.states - 1:
            chosen = choices[(layer_of[position] * graph.states + state) * BATCH + path]
            arc = graph.first[state] + chosen
            symbol = paths[path * graph.positions + position] = graph.symbol[arc]
            costs[path] += graph.costs[graph.row[position] * graph.columns + graph.column[arc]]
            costs[path] += 0.0 if graph.allowed[position * graph.width + symbol] else FORBIDDEN
            state = graph.target[arc]
            position += 1
        costs[path] += 0.0 if position == graph.positions else FORBIDDEN
        path += 1
    return 0


@inlined
def _cost(arcs: Arcs, costs: Longs, charges: Longs, state: int, symbol: int) -> int:
    cost = costs[arcs.pattern[state] * arcs.width + symbol] + charges[symbol]
    return cost + costs[arcs.other_pattern[state] * arcs.width + symbol]


@inlined
def _rank_arcs(
    arcs: Arcs, costs: Longs, charges: Longs, later: Longs, state: int, short: Shortlists
) -> None:
    """Put a state's best arcs on its shortlist, by an insertion sort."""
    ways, symbols = short.ways, short.symbols
    for symbol in range(arcs.symbols):
        way = _cost(arcs, costs, charges, state, symbol)
        way += later[arcs.successor[state * arcs.width + symbol]]
        rank = lesser(symbol, SHORTLIST + 1)
        while rank and ways[rank - 1] > way:
            ways[rank], symbols[rank] = ways[rank - 1], symbols[rank - 1]
            rank -= 1
        ways[rank], symbols[rank] = way, symbol
    for rank in range(SHORTLIST):
        symbol = symbols[rank]
        short.cost[state * SHORTLIST + rank] = _cost(arcs, costs, charges, state, symbol)
        short.target[state * SHORTLIST + rank] = arcs.successor[state * arcs.width + symbol]
    short.others[state] = ways[SHORTLIST]


@kernel
def make_shortlists(
    arcs: Arcs, costs: Longs, charges: Longs, later: Longs, short: Shortlists
) -> int:
    for state in range(arcs.states):
        _rank_arcs(arcs, costs, charges, later, state, short)
    return 0


@kernel
def cheapest_ways(
    arcs: Arcs,
    costs: Longs,
    charges: Longs,
    later: Longs,
    short: Shortlists,
    change: int,
    values: Longs,
) -> int:
    """Fill `values` with each state's cheapest way, in exact integers, from those a layer `later`.

    `costs` is [pattern, width]. Since the shortlists were made, no state's way has changed by less
    than `change`; with none made, that is `-FORBIDDEN_INT`.
    """
    for state in range(arcs.states):
        lowest, arc = FORBIDDEN_INT, state * SHORTLIST
        # The tests of `lowest` always hold. They keep LLVM from vector gathers, which are slower.
        while arc < (state + 1) * SHORTLIST and change > -FORBIDDEN_INT < lowest:
            lowest = lesser(lowest, short.cost[arc] + later[short.target[arc]])
            arc += 1
        if lowest > short.others[state] + change:
            symbol = 0
            while symbol < arcs.symbols and lowest > -FORBIDDEN_INT:
                target = arcs.successor[state * arcs.width + symbol]
                lowest = lesser(lowest, _cost(arcs, costs, charges, state, symbol) + later[target])
                symbol += 1
        values[state] = lowest
    return 0
