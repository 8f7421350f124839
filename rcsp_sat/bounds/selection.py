"""Which plans to bound together, and on which options."""

import itertools
from collections.abc import Iterable, Sequence

import numpy as np

from rcsp_sat.bounds.group import MOST_LANES, Alphabet, loads
from rcsp_sat.model.instance import Instance

Plans = tuple[int, ...]

_MOST_SYMBOLS = 700
_MOST_CELLS = 10_000_000  # symbols times cycles
_LONGEST_WINDOW = 1000  # that the check takes
_MOST_MATCHED = 64  # a matching takes cubic time


def unions(instance: Instance, sets: Sequence[Plans]) -> list[Plans]:
    """Sets of plans joined in twos, and one as it is if their number is odd.

    Sharing the regular cars costs most where the stations' loads differ most, so those are matched.
    """
    import networkx

    if len(sets) > _MOST_MATCHED:
        return [*unions(instance, sets[:_MOST_MATCHED]), *unions(instance, sets[_MOST_MATCHED:])]
    load, differences = loads(instance), networkx.Graph()
    for one, other in itertools.combinations(sets, 2):
        difference = np.abs(load[list(one), None] - load[list(other)]).sum(axis=2).mean()
        differences.add_edge(one, other, weight=round(1000 * difference))
    matching = networkx.max_weight_matching(differences, maxcardinality=True)
    joined = sorted(tuple(sorted(one + other)) for one, other in matching)
    return [*joined, *(it for it in sets if not any(it in pair for pair in matching))]


def shared_out(instance: Instance, nth: int, shares: int) -> Plans:
    """The nth of some even shares of the plans. Matched plans stay together."""
    plans = range(len(instance.plans))
    if shares == 1:
        return tuple(plans)
    pairs = unions(instance, [(plan,) for plan in plans])[nth::shares]
    return tuple(sorted(plan for pair in pairs for plan in pair))


def fitting(instance: Instance, plans: Plans, options: Iterable[int]) -> tuple[int, ...]:
    """Each of the options in turn, if one automaton for the plans can still hold it."""
    taken: list[int] = []
    most_symbols = min(_MOST_SYMBOLS, _MOST_CELLS // instance.line.cycles)
    for option in options:
        if (
            instance.q[option] <= _LONGEST_WINDOW
            and (len(taken) + 1) * len(plans) <= MOST_LANES
            and Alphabet(instance, [*taken, option], plans).size <= most_symbols
        ):
            taken.append(option)
    return tuple(sorted(taken))
