"""The automaton of a group: paths are sequences, and arcs cost the overloads that they close.

A state is the recent history, as a set of *marks*: the car so many cycles ago (its *age*) needed
some lane. Forgetting a mark can only lower later costs, so any set of states is a state-space
relaxation, whose cheapest path is a lower bound. States are added where they raise it, or until no
arc forgets anything: then the automaton is *complete*.
"""

import base64
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.bounds.group import MOST_LANES, Alphabet, Group
from rcsp_sat.bounds.records import MOST_CHOICES, Arcs, Tree
from rcsp_sat.model.instance import Instance
from rcsp_sat.runtime.native.kernel import Kernel

_ANY_EXCESS = 30_000  # more marks than a window can hold
_STATES = "bounds.kernels.states."
_remember = Kernel(_STATES + "remember")
_link = Kernel(_STATES + "link")
_extend = Kernel(_STATES + "extend", _STATES + "remember")


class Automaton:
    """It starts with the empty state and `start`, the line as the shift finds it.

    States that are as near to an overload in every lane of the first plan share a *pattern*, and
    so their costs there. `other_pattern` is the same for the other plans, and its costs are added:
    a table of all their combinations would be far larger.
    """

    def __init__(
        self, instance: Instance, alphabet: Alphabet, counts_excess: bool, most_states: int
    ) -> None:
        self.alphabet, self.counts_excess = alphabet, counts_excess
        options = list(alphabet.options) * alphabet.together
        p, q, bits = instance.p[options], instance.q[options], 1 << np.arange(len(options))
        newest_first = instance.line.before[options, ::-1][:, : q.max() - 1]
        # Memory that is never touched costs nothing, so all the room is taken at once.
        capacity = 1 << max(most_states, newest_first.shape[1]).bit_length()
        self.tree = Tree(
            p=p,
            q=q,
            most_held=np.full_like(p, _ANY_EXCESS) if counts_excess else p + 1,
            needs=alphabet.needs @ bits,
            parent=np.empty(capacity, dtype=np.int32),
            age=np.empty(capacity, dtype=np.int32),
            marks=np.empty(capacity, dtype=np.int64),
            last_child=np.empty(capacity, dtype=np.int32),
            held=np.empty((capacity, len(options)), dtype=np.int16),
            successor=np.empty((capacity, alphabet.width), dtype=np.int32),
            is_exact=np.empty((capacity, alphabet.width), dtype=np.uint8),
            slots=np.zeros(2 * capacity, dtype=np.int32),
            size=np.ones(1, dtype=np.int64),
            lanes=len(options),
            symbols=alphabet.size,
            width=alphabet.width,
            capacity=capacity,
        )
        for field in ("parent", "marks", "last_child", "held"):
            getattr(self.tree, field)[0] = 0
        self.tree.age[0] = -1
        self.most_states, self.start, self.is_complete = most_states, 0, False
        for age, marks in enumerate((bits @ newest_first).tolist()):
            self.start = _remember(self.tree, self.start, age, marks)
        self.pattern = self.other_pattern = np.zeros(0, dtype=np.int32)  # [state]
        self._patterns: dict[bytes, int] = {}
        self._link()

    @property
    def states(self) -> int:
        return int(self.tree.size[0])

    @property
    def successor(self) -> NDArray[np.int32]:
        """[state, width]"""
        return self.tree.successor[: self.states]

    def complete(self) -> bool:
        """Add every state that a line can reach, unless there are too many."""
        _link(self.tree, 0, True)
        self.is_complete = self.states <= self.most_states
        if self.is_complete:
            self._find_patterns()
        return self.is_complete

    def refine(self, arcs: NDArray[np.int64], most: int) -> None:
        """Let inexact arcs remember one more age each, in turn, until there are `most` states."""
        _extend(self.tree, arcs, len(arcs), min(most, self.most_states))
        self._link()

    def exact_costs(self, prices: NDArray[np.float64]) -> NDArray[np.int64]:
        """[row of prices, pattern, width]: what an arc's overloads cost."""
        return self._costs(prices).astype(np.int64)  # doubles hold these numbers exactly

    def float_costs(self, group: Group) -> NDArray[np.float32]:
        """The same for all a group's rows, in heaviest windows, for the search for multipliers."""
        return self._costs(group.prices.astype(np.float32) / np.float32(group.unit))

    def _costs(self, prices: NDArray[Any]) -> NDArray[Any]:
        beyond = np.frombuffer(b"".join(self._patterns), np.int16).reshape(-1, self.tree.lanes)
        added = (beyond >= 0) if self.counts_excess else (beyond == 0)
        # The last lane is a stand-in, needed by every symbol: what the state costs by itself.
        lanes = np.empty((len(prices), len(beyond), self.tree.lanes + 1), dtype=prices.dtype)
        np.multiply(prices[:, None], added, out=lanes[..., :-1])
        lanes[..., -1] = prices @ np.maximum(beyond, 0).T
        needs = np.ones((self.tree.lanes + 1, self.alphabet.width), dtype=prices.dtype)
        needs[:-1, : self.alphabet.size] = self.alphabet.needs.T
        return lanes @ needs

    def arcs(self, group: Group, positions: NDArray[np.int32] | slice) -> Arcs:
        """With a layer for each of the positions."""
        row, alphabet = group.row[positions], self.alphabet
        sizes = self.states, alphabet.size, alphabet.width, len(self._patterns), len(row)
        return Arcs(self.successor, self.pattern, self.other_pattern, row, self.start, *sizes)

    def walk(self, paths: NDArray[np.int16]) -> NDArray[np.int32]:
        """[path, position]: the state in which each symbol is built."""
        states = np.full(paths.shape[::-1], self.start, dtype=np.int32)
        for position, symbols in enumerate(paths.T[:-1]):
            states[position + 1] = self.tree.successor[states[position], symbols]
        return states.T

    def listed(self) -> str:
        """The states as a certificate has them, which `verify.certificate.listed` describes."""
        tree, count = self.tree, self.states
        parent, age, marks = tree.parent[:count], tree.age[:count], tree.marks[:count]
        # Generation by generation, so that a parent's number follows from the counts of children.
        order, rank = [np.zeros(1, dtype=np.intp)], np.zeros(count, dtype=np.intp)
        while len(children := np.flatnonzero(np.isin(parent[1:], order[-1])) + 1):
            keys = marks[children], age[children], rank[parent[children]]
            children = children[np.lexsort(keys)]
            rank[children] = sum(map(len, order)) + np.arange(len(children))
            order.append(children)
        columns = np.array([np.bincount(parent[1:], minlength=count), age + 1, marks], dtype="<u8")
        planes = columns[:, np.concatenate(order)].reshape(3, count, 1).copy().view(np.uint8)
        return base64.b64encode(zlib.compress(planes.transpose(0, 2, 1).tobytes())).decode()

    def _link(self) -> None:
        _link(self.tree, len(self.pattern), False)
        self._find_patterns()

    def _find_patterns(self) -> None:
        """A pattern holds each lane's marks beyond p, or -1 if one more car would not overload."""
        held = self.tree.held[len(self.pattern) : self.states]
        beyond = np.maximum(held - self.tree.p, -1).astype(np.int16)
        is_first = np.arange(self.tree.lanes) < len(self.alphabet.options)
        self.pattern = np.append(self.pattern, self._numbers(np.where(is_first, beyond, -1)))
        others = self._numbers(np.where(is_first, -1, beyond))
        self.other_pattern = np.append(self.other_pattern, others)

    def _numbers(self, patterns: NDArray[np.int16]) -> NDArray[np.int32]:
        known, keys = self._patterns, patterns.view(f"V{2 * self.tree.lanes}").ravel().tolist()
        return np.array([known.setdefault(key, len(known)) for key in keys], dtype=np.int32)


def complete_automaton(
    instance: Instance, options: Sequence[int], counts_excess: bool, most_arcs: int
) -> Automaton | None:
    """That of some options in any one plan; None if it is too large."""
    alphabet = Alphabet(instance, options, [0])
    if alphabet.size > MOST_CHOICES or len(options) > MOST_LANES:
        return None
    automaton = Automaton(instance, alphabet, counts_excess, most_arcs // alphabet.size)
    return automaton if automaton.complete() else None
