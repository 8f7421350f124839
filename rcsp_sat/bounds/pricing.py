"""The pricing problem: cheapest paths over an automaton's arcs, for many multipliers at once."""

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.bounds.automaton import Automaton
from rcsp_sat.bounds.group import Group
from rcsp_sat.bounds.records import FORBIDDEN, MOST_CHOICES, Graph
from rcsp_sat.runtime.native.arguments import BATCH, aligned
from rcsp_sat.runtime.native.kernel import Kernel

_choose_arcs = Kernel("bounds.kernels.paths.choose_arcs")
_follow_choices = Kernel("bounds.kernels.paths.follow_choices")


def graph_of(
    automaton: Automaton, group: Group, costs: NDArray[np.float32], arcs: NDArray[np.int64]
) -> Graph:
    """The graph of some arcs, given in rising order. `costs` is [row, pattern, width]."""
    width = automaton.alphabet.width
    source, symbol = np.divmod(arcs, width)
    fits = np.arange(len(arcs)) - np.searchsorted(source, source) < MOST_CHOICES
    # The processor foresees where a state's arcs end if its neighbours have as many.
    degree = np.bincount(source[fits], minlength=automaton.states)
    states = np.flatnonzero(degree)
    states = states[np.argsort(degree[states], kind="stable")]
    number = np.full(automaton.states, len(states), dtype=np.int32)
    number[states] = np.arange(len(states))
    order = np.flatnonzero(fits)[np.argsort(number[source[fits]], kind="stable")]
    source, symbol = source[order], symbol[order]

    # Arcs with the same patterns and symbol share a column of the costs.
    count, first = costs.shape[1], automaton.pattern[states].astype(np.int64)
    pairs, pair = np.unique(first * count + automaton.other_pattern[states], return_inverse=True)
    entry = pair[number[source]] * width + symbol
    is_used = np.bincount(entry) > 0
    used_pair, used_symbol = np.divmod(np.flatnonzero(is_used), width)
    by_column = costs[:, np.array(np.divmod(pairs[used_pair], count)), used_symbol].sum(axis=1)
    return Graph(
        first=np.cumsum([0, *degree[states].tolist(), 0], dtype=np.int32),
        target=number[automaton.successor[source, symbol]],
        symbol=symbol.astype(np.int16),
        column=np.cumsum(is_used, dtype=np.int32)[entry] - 1,
        costs=np.ascontiguousarray(by_column),
        row=group.row,
        allowed=group.allowed,
        start=number[automaton.start],
        states=len(states) + 1,
        width=width,
        columns=int(is_used.sum()),
        positions=len(group.row),
    )


class Pricer:
    """Finds paths on a horizon with no run of like positions longer than `longest`."""

    def __init__(self, graph: Graph, group: Group, longest: int) -> None:
        self._graph, self._uses = graph, group.alphabet.uses
        self._positions, self._layer_of = group.horizon(longest)
        self._choices = np.empty((len(self._positions), graph.states, BATCH), dtype=np.uint8)
        self.steps = len(self._positions) * len(graph.target)  # the work of one call

    def paths(
        self, multipliers: NDArray[np.float64]
    ) -> tuple[NDArray[np.int16], NDArray[np.float64]]:
        """From [BATCH, demand row]: each one's path as symbols, and its cost, infinite for none."""
        graph, layers = self._graph, len(self._positions)
        charges = aligned((2, graph.width, BATCH), np.float32)
        charges[0] = -self._uses @ multipliers.T
        values = aligned((2, graph.states, BATCH), np.float32)
        _choose_arcs(graph, self._positions, layers, charges, values, self._choices)
        paths, costs = np.zeros((BATCH, graph.positions), dtype=np.int16), np.zeros(BATCH)
        _follow_choices(graph, self._layer_of, self._choices, paths, costs)
        return paths, np.where(costs < FORBIDDEN / 2, costs, np.inf)
