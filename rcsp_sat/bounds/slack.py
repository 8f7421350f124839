"""Which arcs of an automaton lie on nearly the cheapest paths, and which of them cheat."""

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.bounds.automaton import Automaton
from rcsp_sat.bounds.group import Group
from rcsp_sat.bounds.records import BARRED
from rcsp_sat.runtime.native.kernel import Kernel

_look_ahead = Kernel("bounds.kernels.slack.look_ahead")
_find_slack = Kernel("bounds.kernels.slack.find_slack")
_find_misses = Kernel("bounds.kernels.slack.find_misses")


class Slack:
    """`of_arc` holds each arc's slack on a horizon of some `positions`, up to `most`.

    An arc's number is its state times the alphabet's width, plus its symbol.
    """

    def __init__(
        self,
        automaton: Automaton,
        group: Group,
        positions: NDArray[np.int32],
        costs: NDArray[np.float32],
        multipliers: NDArray[np.float64],
        most: float,
    ) -> None:
        self._tree, self._most = automaton.tree, np.float32(most)
        charges = np.where(group.allowed[positions], -group.alphabet.uses @ multipliers, BARRED)
        to_go = np.zeros((len(positions) + 1, automaton.states), dtype=np.float32)
        self._ways = automaton.arcs(group, positions), costs, charges.astype(np.float32), to_go
        _look_ahead(*self._ways)
        self.of_arc = np.full(automaton.successor.size, most, dtype=np.float32)
        self._layer_of = np.empty(len(self.of_arc), dtype=np.int16)
        reach = np.full((2, automaton.states), BARRED, dtype=np.float32)
        _find_slack(*self._ways, float(most), reach, self.of_arc, self._layer_of)

    def least(self, count: int) -> NDArray[np.int64]:
        """Up to `count` arcs of least slack, in rising order of their numbers."""
        arcs = np.flatnonzero(self.of_arc < self._most)
        if len(arcs) <= count:
            return arcs
        return np.sort(arcs[np.argpartition(self.of_arc[arcs], count)[:count]])

    def inexact(self) -> NDArray[np.int64]:
        """The arcs that forget something, in rising order of slack."""
        arcs = np.flatnonzero(self.of_arc < self._most)
        arcs = arcs[self._tree.is_exact.ravel()[arcs] == 0]
        return arcs[np.argsort(self.of_arc[arcs], kind="stable")]

    def misses(self, arcs: NDArray[np.int64]) -> NDArray[np.bool_]:
        """Whether the cheapest path through each arc owes some of its cost to what that forgets."""
        history, misses = np.zeros(self._tree.lanes, np.int64), np.zeros(len(arcs), np.uint8)
        _find_misses(self._tree, *self._ways, self._layer_of, arcs, len(arcs), history, misses)
        return misses > 0
