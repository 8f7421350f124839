"""A beam search for an instance with one plan, over the automaton of all its options.

A partial sequence is ranked by the weight of its completions that meet the demand exactly. That
is about the weight of all its completions, which `path_distribution` gives, times the chance that
one builds just the cars that are left, taken from a normal distribution.
"""

import itertools
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.bounds.automaton import complete_automaton
from rcsp_sat.bounds.group import Group
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment
from rcsp_sat.model.objectives import Objective
from rcsp_sat.search.anneal.kernel_names import paint_matters
from rcsp_sat.search.beam.path_distribution import PathDistribution

_MOST_STEPS = 100_000_000  # arcs times cars
_MOST_NODES = 20_000_000  # width times cars
_MOST_BYTES = 300_000_000  # of the path distribution
_TEMPERATURES = (0.08, 0.06, 0.11)
_Layer = tuple[NDArray[np.int32], NDArray[np.uint8]]  # each node's parent and kind


def beam_sequences(
    instance: Instance, objective: Objective, seed: int, stopped: Callable[[], bool]
) -> Iterator[Assignment]:
    """The best sequence of ever wider beams; none with hard conditions, paint or many states."""
    if (
        not instance.domains.is_open
        or instance.count_limits
        or paint_matters(instance, [objective])
    ):
        return
    options = tuple(np.flatnonzero(instance.can_overload[0]).tolist())
    counts_excess = objective.costs(instance).per_car
    most_arcs = _MOST_STEPS // instance.cars
    automaton = complete_automaton(instance, options, counts_excess, most_arcs) if options else None
    if automaton is None:
        return
    alphabet = automaton.alphabet
    if instance.cars * (8 * automaton.states + 800 * alphabet.size) > _MOST_BYTES:
        return
    group, rng = Group(instance, objective, alphabet, [0]), np.random.default_rng(seed)
    if not group.prices.any():
        return
    paths = PathDistribution(automaton, group, rng)
    for temperature in (0.3, 0.15):
        paths.fit(temperature, 25, stopped)

    cars = np.repeat(np.arange(len(instance.types)), instance.demand[0])
    cars = cars[np.argsort(alphabet.kind_of[cars], kind="stable")]
    width = 300
    for temperature in itertools.cycle(_TEMPERATURES):
        paths.fit(temperature, 1, stopped)
        kinds = _search(paths, width, rng, stopped)
        if kinds is None:
            return
        assignment = np.empty((1, instance.cars), dtype=np.int32)
        assignment[0, np.argsort(kinds, kind="stable")] = cars
        yield assignment
        width = min(3 * width, 30_000, _MOST_NODES // instance.cars)


def _search(
    paths: PathDistribution, width: int, rng: np.random.Generator, stopped: Callable[[], bool]
) -> list[int] | None:
    """The kinds of the cheapest sequence in the beam, in order; None if it was stopped."""
    automaton, kinds = paths.automaton, slice(len(paths.demand))
    successor, pattern = automaton.successor[:, kinds], automaton.pattern
    kind_keys = rng.integers(0, 2**63, len(paths.demand))
    state, key = np.array([automaton.start]), np.zeros(1, dtype=np.int64)
    cost, energy = np.zeros(1), np.zeros(1, dtype=np.float32)  # minus the log of the weight
    left = paths.demand[None].astype(np.float32)
    layers: list[_Layer] = []
    for position, costs in enumerate(paths.costs[row, :, kinds] for row in paths.row):
        if stopped():
            return None
        precision = (paths.precision(position + 1) / 2).astype(np.float32)
        deviation = left - paths.remaining[position + 1].mean(axis=0, dtype=np.float32)
        gradient = deviation @ precision
        states, row = np.unique(state, return_inverse=True)
        arcs = costs[pattern[states]] / paths.temperature - paths.multipliers
        ahead = arcs - np.log(paths.to_go[position + 1][successor[states]]) + precision.diagonal()
        score = ahead.astype(np.float32)[row] - 2 * gradient
        score += (energy + (deviation * gradient).sum(axis=1))[:, None]
        score[left == 0] = np.inf

        parent, kind = np.divmod(_lowest(score.ravel(), 2 * width), len(kind_keys))
        # Two orders of the same cars that end in the same state have the same future.
        futures = (key[parent] + kind_keys[kind]) ^ successor[state[parent], kind]
        kept = np.sort(np.unique(futures, return_index=True)[1])[:width]
        parent, kind = parent[kept], kind[kept]

        energy = (energy[parent] + arcs[row[parent], kind]).astype(np.float32)
        energy -= energy.min()
        cost = cost[parent] + costs[pattern[state[parent]], kind]
        state, key = successor[state[parent], kind], key[parent] + kind_keys[kind]
        left = left[parent]
        left[np.arange(len(kind)), kind] -= 1
        layers.append((parent.astype(np.int32), kind.astype(np.uint8)))
    return _trace(layers, int((cost + paths.ending[state]).argmin()))


def _lowest(scores: NDArray[np.float32], count: int) -> NDArray[np.intp]:
    """The indices of up to `count` finite scores, lowest first."""
    chosen = np.argpartition(scores, min(count, len(scores)) - 1)[:count]
    chosen = chosen[scores[chosen] < np.inf]
    return chosen[np.argsort(scores[chosen])]


def _trace(layers: list[_Layer], node: int) -> list[int]:
    kinds = []
    for parent, kind in reversed(layers):
        kinds.append(int(kind[node]))
        node = int(parent[node])
    return kinds[::-1]
