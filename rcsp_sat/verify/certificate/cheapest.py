"""The cheapest line on an automaton, from the last position to the first.

Most arcs are never a state's best. So in a long run of like positions each state keeps a shortlist,
and the least that its other arcs cost at that time. Since then, those have changed by no less than
the way on from any state has. A state looks at them only where that leaves them a chance.
"""

import itertools
import operator
from collections.abc import Iterator
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.verify.certificate.lines import Automaton

_SHORTLIST = 10
_RENEWALS = (13, 150)  # the steps of a run at which the shortlists are made
_CACHED_ARCS = 200_000  # a step takes about this many at a time
Numbers = NDArray[Any]


def cheapest_line(
    automaton: Automaton, prices: Numbers, rewards: Numbers, may_stand: Numbers, integers: type
) -> int:
    """`prices` is [position, lane], and the next two are [position, symbol].

    A cost too large for the `integers` is cut down, which can only lower the result.
    """
    most = np.iinfo(integers).max // 2
    to_go: Numbers = np.zeros(len(automaton.successors), dtype=integers)
    total, stop = 0, len(prices)
    for _, run in itertools.groupby(np.hstack([prices, rewards, may_stand])[::-1].tolist()):
        length, allowed = len(list(run)), may_stand[stop - 1]
        first, *others = (it.table(prices[stop - 1]) for it in automaton.costs)
        first += rewards[stop - 1].max() - rewards[stop - 1]  # so that none is below 0
        first[:, ~allowed] = most
        tables = [np.minimum(it, most // len(automaton.costs)) for it in (first, *others)]
        arcs = _Arcs(automaton, [table.astype(integers) for table in tables])
        for step in range(length):
            if step in (_RENEWALS if len(allowed) > 2 * _SHORTLIST else [0]) and length > 2 * step:
                arcs.shortlist(to_go)
            to_go = arcs.step(to_go)
            total += int(to_go.min())
            to_go = np.minimum(to_go - to_go.min(), most)
        total, stop = total - length * int(rewards[stop - 1].max()), stop - length
    return total + int(to_go[automaton.start])


class _Arcs:
    """Those of a run of like positions. `later` is `to_go` for the next position."""

    def __init__(self, automaton: Automaton, tables: list[Numbers]) -> None:
        self._successors = automaton.successors
        self._tables = [(it.kind, table) for it, table in zip(automaton.costs, tables, strict=True)]
        self._listed: list[tuple[Numbers, Numbers]] = []  # each batch's targets and costs
        self._others: tuple[Numbers, Numbers] | None = None  # their least, and `later` at that time

    def shortlist(self, later: Numbers) -> None:
        """Of few symbols, it lists all."""
        self._listed, least = [], []
        for _, targets, costs in self._batches(np.arange(len(later))):
            if costs.shape[1] > 2 * _SHORTLIST:
                ways = later.take(targets) + costs
                best = np.argpartition(ways, _SHORTLIST)[:, : _SHORTLIST + 1]
                best += np.arange(len(ways))[:, None] * costs.shape[1]
                least.append(ways.take(best[:, -1]))
                targets, costs = targets.take(best[:, :-1]), costs.take(best[:, :-1])
            self._listed.append((targets.T.astype(np.intp, order="C"), costs.T.copy()))
        self._others = (np.concatenate(least), later) if least else None

    def step(self, later: Numbers) -> Numbers:
        """Each state's cheapest way on."""
        to_go, unsure = np.empty_like(later), np.arange(0 if self._listed else len(later))
        if self._listed:
            ways = (later.take(targets, mode="wrap") + costs for targets, costs in self._listed)
            np.concatenate([it.min(axis=0) for it in ways], out=to_go)
        if self._others is not None:
            least, then = self._others
            unsure = np.flatnonzero(to_go > least + (later - then).min())
        for states, targets, costs in self._batches(unsure):
            costs += later.take(targets, mode="wrap")  # the quickest mode
            to_go[states] = np.minimum.reduceat(
                costs.ravel(), np.arange(0, costs.size, costs.shape[1])
            )
        return to_go

    def _batches(self, states: Numbers) -> Iterator[tuple[Numbers, Numbers, Numbers]]:
        """Some states at a time, with their arcs' targets and costs, [state, symbol]."""
        stride = max(1, _CACHED_ARCS // self._successors.shape[1])
        for some in (states[first : first + stride] for first in range(0, len(states), stride)):
            costs = (table.take(kind[some], axis=0) for kind, table in self._tables)
            yield some, self._successors.take(some, axis=0), reduce(operator.iadd, costs)
