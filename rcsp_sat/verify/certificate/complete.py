"""The automaton of a part that lists no states: all that a line can reach."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.verify.certificate.lines import (
    TOO_MANY,
    Automaton,
    CertificateError,
    Costs,
    Lane,
    Symbol,
)


@lru_cache(maxsize=8)
def complete_automaton(
    lanes: tuple[Lane, ...], symbols: tuple[Symbol, ...], whole_excess: bool, most_states: int
) -> Automaton:
    stations = [_station(lane, whole_excess) for lane in lanes]
    sizes = [len(station) for station in stations]
    if math.prod(sizes) >= 2**62 or len(sizes) > 30:
        raise CertificateError(TOO_MANY)
    needed = np.array(symbols, dtype=np.intp).T

    def step(states: NDArray[np.intp]) -> tuple[NDArray[np.intp], NDArray[np.int16]]:
        own = zip(stations, np.unravel_index(states, sizes), needed, strict=True)
        arcs = np.array([station[state[:, None], need] for station, state, need in own])
        return np.ravel_multi_index(tuple(arcs[..., 0]), sizes), np.moveaxis(arcs[..., 1], 0, 2)

    known = new = np.zeros(1, dtype=np.intp)
    while len(new):
        new = np.setdiff1d(step(new)[0], known)
        known = np.union1d(known, new)
        if len(known) > most_states:
            raise CertificateError(TOO_MANY)
    following, overloads = step(known)
    successors = np.searchsorted(known, following).astype(np.int32)
    return Automaton(0, successors, [Costs(np.arange(len(known)), overloads.__matmul__)])


def _station(lane: Lane, whole_excess: bool) -> NDArray[np.int16]:
    """[state, needed]: one option's next state, and the overload.

    A state lists, for the next q - 1 windows, how many cars with the option each already holds. A
    number so low that the window cannot overload is raised, and one above p + 1 is lowered unless
    the excess counts; neither changes what any line costs.
    """
    p, q, previous = lane

    def canonical(held: list[int]) -> tuple[int, ...]:
        top = q if whole_excess else p + 1
        return tuple(min(max(cars, p - 1 - later), top) for later, cars in enumerate(held))

    states = [canonical([sum(previous[: q - cycle]) for cycle in range(1, q)])]
    number, arcs = {states[0]: 0}, []
    for state in states:
        for needed in (0, 1):
            closing, *others = (cars + needed for cars in (*state, 0))
            following = canonical(others)
            if following not in number:
                number[following] = len(states)
                states.append(following)
            arcs.append((number[following], min(max(0, closing - p), q if whole_excess else 1)))
        if len(states) > 30_000:
            raise CertificateError(TOO_MANY)
    return np.array(arcs, dtype=np.int16).reshape(-1, 2, 2)
