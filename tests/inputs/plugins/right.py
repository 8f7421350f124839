"""A cached helper and a dataclass, neither of which pickles by value."""

import functools
import itertools
from dataclasses import dataclass

import rcsp_sat


@dataclass
class Group:
    places: "tuple[int, ...]"


@functools.cache
def groups(size, bound):
    return [Group(it) for it in itertools.combinations(range(size), bound + 1)]


def gates(literals, bound, new_variable):
    for group in groups(len(literals), bound):
        gate = new_variable()
        yield from ([-gate, *(-literals[at] for at in group.places)], [gate])


rcsp_sat.register_cardinality_encoder("gates", gates)
