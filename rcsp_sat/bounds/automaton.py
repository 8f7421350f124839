"""The automaton of a group of options: paths are sequences, and arcs know their overloads."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.costs import WindowCosts
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.parts import Option
from rcsp_sat.native.arguments import Ints, Record

_LONGEST_WINDOW = 200
_MOST_KINDS = 255
_RESOLUTION = 1 << 24  # what the dearest window costs in the exact pass, roughly


@dataclass(frozen=True, eq=False)
class Arcs(Record):
    """An automaton and the length of its paths, as the kernels take them."""

    successor: Ints
    pattern: Ints
    states: int
    kinds: int
    patterns: int
    cars: int


@dataclass(frozen=True, eq=False)
class Automaton:
    """State 0 is the empty line. Types that agree on the group's options form one *kind*."""

    options: tuple[int, ...]
    kind_of: NDArray[np.intp]  # [type]
    successor: NDArray[np.int32]  # [state, kind]
    pattern: NDArray[np.int32]  # [state, kind]: the row of `overloads` for the arc
    overloads: NDArray[np.int64]  # [pattern, option of the group]

    def arcs(self, cars: int) -> Arcs:
        states, kinds = self.successor.shape
        return Arcs(self.successor, self.pattern, states, kinds, len(self.overloads), cars)

    def demand(self, instance: Instance) -> NDArray[np.int64]:
        """[plan, kind]: the vehicles to build."""
        return instance.demand @ (self.kind_of[:, None] == np.arange(self.successor.shape[1]))


def build_automaton(
    instance: Instance, options: tuple[int, ...], counts_excess: bool, most_arcs: int
) -> Automaton | None:
    """The reachable part of the product of the options' automata; None if it is too large."""
    built = instance.demand.any(axis=0)
    kinds, inverse = np.unique(instance.needs[built][:, options], axis=0, return_inverse=True)
    kind_of = np.zeros(len(instance.types), dtype=np.intp)
    kind_of[built] = inverse.ravel()
    if len(kinds) > _MOST_KINDS:
        return None
    most_states = most_arcs // len(kinds)

    # Options join one at a time, so the state codes stay small and a blow-up shows early.
    successor = pattern = np.zeros((1, len(kinds)), dtype=np.int64)
    overloads = np.zeros((1, 0), dtype=np.int64)
    for option, needed in zip(options, kinds.T.astype(np.intp), strict=True):
        station = instance.options[option]
        single = _single(int(station.p), int(station.q), counts_excess)
        if single is None:
            return None
        own_successor, own_overload = (table[:, needed] for table in single)
        pairs = _reachable_pairs(successor, own_successor, most_states)
        if pairs is None:
            return None
        old, own, successor = pairs
        levels = int(own_overload.max()) + 1
        codes = pattern[old] * levels + own_overload[own]
        used = np.flatnonzero(np.bincount(codes.ravel()))
        pattern = np.searchsorted(used, codes)
        overloads = np.column_stack([overloads[used // levels], used % levels])
    return Automaton(
        options,
        kind_of,
        successor.astype(np.int32, order="C"),
        pattern.astype(np.int32, order="C"),
        overloads,
    )


def arc_costs(
    instance: Instance, costs: WindowCosts, automaton: Automaton, plan: int
) -> tuple[NDArray[np.int64], Fraction, int]:
    """[position, pattern] costs times a scale and rounded down, that scale, and the top weight."""
    options = list(automaton.options)
    used, index = np.unique(costs.index[plan, options], return_inverse=True)
    weights = [costs.weights[at] for at in used]
    dearest = max(1, *weights)
    scale = Fraction(2) ** (_RESOLUTION.bit_length() - dearest.bit_length())
    scaled = np.array([math.floor(weight * scale) for weight in weights], dtype=np.int64)
    is_full = np.arange(instance.cars) >= instance.q[options, None] - 1
    by_option = scaled[index.reshape(is_full.shape)] * is_full
    return np.ascontiguousarray((automaton.overloads @ by_option).T), scale, dearest


def option_states(option: Option, counts_excess: bool) -> int:
    """The size of one option's automaton, or 0 if it is too large."""
    single = _single(int(option.p), int(option.q), counts_excess)
    return len(single[0]) if single else 0


def _reachable_pairs(
    first: NDArray[np.int64], second: NDArray[np.int64], most: int
) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]] | None:
    """Each reachable pair's two states, and its successors."""
    width = len(second)
    if len(first) * width > 40 * most:
        return None
    seen = np.zeros(len(first) * width, dtype=np.bool_)
    frontier, size = np.zeros(1, dtype=np.int64), 0
    while len(frontier):
        seen[frontier] = True
        size += len(frontier)
        if size > most:
            return None
        reached = first[frontier // width] * width + second[frontier % width]
        frontier = np.unique(reached[~seen[reached]])
    left, right = np.divmod(np.flatnonzero(seen), width)
    return left, right, (np.cumsum(seen) - 1)[first[left] * width + second[right]]


@lru_cache(maxsize=256)
def _single(p: int, q: int, counts_excess: bool) -> tuple[NDArray[np.int64], ...] | None:
    """[state, needed]: one option's successor, and the overload of the window that closes."""
    if q > _LONGEST_WINDOW:
        return None

    def forget(history: int) -> int:
        """Drop the cars that can no longer decide a window; equivalent states become equal."""
        ones = 0
        for age in range(q - 1):
            if age - ones >= q - p or (ones > p and not counts_excess):
                return history & ((1 << age) - 1)
            ones += history >> age & 1
        return history & ((1 << (q - 1)) - 1)

    states, number, arcs = [0], {0: 0}, []
    for history in states:
        for needed in (0, 1):
            window = history << 1 | needed
            following = forget(window)
            if following not in number:
                number[following] = len(states)
                states.append(following)
            over = max(0, window.bit_count() - p)
            arcs.append((number[following], over if counts_excess else min(over, 1)))
        if len(states) > 5_000:
            return None
    return tuple(np.array(arcs, dtype=np.int64).reshape(-1, 2, 2).transpose(2, 0, 1))
