"""The automaton of a group of options: paths are sequences, and arcs know their overloads."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.costs import WindowCosts
from rcsp_sat.model.instance import Instance
from rcsp_sat.native.arguments import Bytes, Ints, Record

_LONGEST_WINDOW = 200
_MOST_KINDS = 255
_RESOLUTION = 1 << 24  # what the dearest window costs in the exact pass, roughly


@dataclass(frozen=True, eq=False)
class Arcs(Record):
    """An automaton and the length of its paths, as the kernels take them."""

    successor: Ints
    pattern: Ints
    allowed: Bytes  # [position, kind]
    states: int
    kinds: int
    patterns: int
    cars: int


class _Station(NamedTuple):
    """One option's automaton."""

    successor: NDArray[np.int64]  # [state, needed]
    overload: NDArray[np.int64]  # [state, needed]: of the window that closes


class ArcCosts(NamedTuple):
    """Costs times `scale`, rounded down. `dearest` is the top weight before that."""

    arcs: NDArray[np.int64]  # [position, pattern]
    ending: NDArray[np.int64]  # [state]: the windows that end after a shift that ends in it
    scale: Fraction
    dearest: int


@dataclass(frozen=True, eq=False)
class Automaton:
    """State 0 is the line as the shift finds it. Types alike in the group form one *kind*."""

    options: tuple[int, ...]
    kind_of: NDArray[np.intp]  # [type]
    successor: NDArray[np.int32]  # [state, kind]
    pattern: NDArray[np.int32]  # [state, kind]: the row of `overloads` for the arc
    overloads: NDArray[np.int64]  # [pattern, option of the group]
    stations: tuple[_Station, ...]  # [option of the group]
    station_states: NDArray[np.int16]  # [state, option of the group]

    def arcs(self, instance: Instance, plan: int) -> Arcs:
        states, kinds = self.successor.shape
        allowed = np.ascontiguousarray(instance.places.allowed(plan, self.kind_of).T, np.uint8)
        sizes = states, kinds, len(self.overloads), instance.cars
        return Arcs(self.successor, self.pattern, allowed, *sizes)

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
    overloads, station_states = np.zeros((1, 0), dtype=np.int64), np.zeros((1, 0), dtype=np.int16)
    stations = []
    for option, needed in zip(options, kinds.T.astype(np.intp), strict=True):
        station = _station(instance, option, counts_excess)
        if station is None:
            return None
        stations.append(station)
        own_successor, own_overload = (table[:, needed] for table in station)
        pairs = _reachable_pairs(successor, own_successor, most_states)
        if pairs is None:
            return None
        old, own, successor = pairs
        levels = int(own_overload.max()) + 1
        codes = pattern[old] * levels + own_overload[own]
        used = np.flatnonzero(np.bincount(codes.ravel()))
        pattern = np.searchsorted(used, codes)
        overloads = np.column_stack([overloads[used // levels], used % levels])
        station_states = np.column_stack([station_states[old], own.astype(np.int16)])
    return Automaton(
        options,
        kind_of,
        successor.astype(np.int32, order="C"),
        pattern.astype(np.int32, order="C"),
        overloads,
        tuple(stations),
        station_states,
    )


def arc_costs(instance: Instance, costs: WindowCosts, automaton: Automaton, plan: int) -> ArcCosts:
    options = list(automaton.options)
    used, index = np.unique(costs.index[plan, options], return_inverse=True)
    weights = [costs.weights[at] for at in used]
    dearest = max(1, *weights)
    scale = Fraction(2) ** (_RESOLUTION.bit_length() - dearest.bit_length())
    scaled = np.array([math.floor(weight * scale) for weight in weights], dtype=np.int64)
    is_window = instance.line.is_window[options]
    within, beyond = np.hsplit(scaled[index.reshape(is_window.shape)] * is_window, [instance.cars])
    ending = np.zeros(len(automaton.successor), dtype=np.int64)
    for at, (station, prices) in enumerate(zip(automaton.stations, beyond, strict=True)):
        to_go = np.zeros(len(station.successor), dtype=np.int64)
        for price in np.trim_zeros(prices, "b")[::-1]:  # cars with no option follow
            to_go = price * station.overload[:, 0] + to_go[station.successor[:, 0]]
        ending += to_go[automaton.station_states[:, at]]
    return ArcCosts(np.ascontiguousarray((automaton.overloads @ within).T), ending, scale, dearest)


def option_states(instance: Instance, option: int, counts_excess: bool) -> int:
    """The size of one option's automaton, or 0 if it is too large."""
    station = _station(instance, option, counts_excess)
    return len(station.successor) if station else 0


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


def _station(instance: Instance, option: int, counts_excess: bool) -> _Station | None:
    p, q = int(instance.p[option]), int(instance.q[option])
    if q > _LONGEST_WINDOW:
        return None
    ages = np.flatnonzero(instance.line.history(option)[::-1]).tolist()
    return _explore(p, q, counts_excess, sum(1 << age for age in ages))


@lru_cache(maxsize=256)
def _explore(p: int, q: int, counts_excess: bool, start: int) -> _Station | None:
    """A history has a bit for each recent car, the newest lowest."""

    def forget(history: int) -> int:
        """Drop the cars that can no longer decide a window; equivalent states become equal."""
        ones = 0
        for age in range(q - 1):
            if age - ones >= q - p or (ones > p and not counts_excess):
                return history & ((1 << age) - 1)
            ones += history >> age & 1
        return history & ((1 << (q - 1)) - 1)

    states, number, arcs = [forget(start)], {forget(start): 0}, []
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
    return _Station(*np.array(arcs, dtype=np.int64).reshape(-1, 2, 2).transpose(2, 0, 1))
