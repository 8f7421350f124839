"""An automaton and its arcs, as the kernels take them.

A *lane* is one option in one plan, and a set of lanes is a bit mask. A *symbol* is what can be
built in one cycle. Rows over the symbols are padded to `width`, a whole number of vectors.
"""

from dataclasses import dataclass

from rcsp_sat.runtime.native.arguments import Bytes, Floats, Ints, Longs, Record, Shorts

FORBIDDEN = 1e30  # what a symbol costs where it may not stand
FORBIDDEN_INT = 1 << 61  # the same in integers
MOST_CHOICES = 255  # arcs from one state of a graph, so that a choice among them is a byte
SHORTLIST = 8


@dataclass(frozen=True, eq=False)
class Tree(Record):
    """The states. Each remembers what its parent does, and some marks of one greater age."""

    p: Longs  # [lane]
    q: Longs
    most_held: Longs  # [lane]: marks older than this many change no cost
    needs: Longs  # [symbol]: its lanes
    parent: Ints  # [state]
    age: Ints  # [state]: of its oldest marks, from 0 for the last car; -1 for the empty state
    marks: Longs  # [state]: the lanes of those
    last_child: Ints  # [state]
    held: Shorts  # [state, lane]: its marks of all ages
    successor: Ints  # [state, width]
    is_exact: Bytes  # [state, width]: the arc forgets nothing that could matter
    slots: Ints  # a hash table of the states, by parent, age and marks; 0 is a free slot
    size: Longs  # one number: the states in use
    lanes: int
    symbols: int
    width: int
    capacity: int  # a power of 2, and half the slots


@dataclass(frozen=True, eq=False)
class Arcs(Record):
    """All arcs, in `layers` of one car each. Their costs are a table, [row, pattern, width]."""

    successor: Ints  # [state, width]
    pattern: Ints  # [state]
    other_pattern: Ints  # the costs of the two add up
    row: Ints  # [layer]
    start: int
    states: int
    symbols: int
    width: int
    patterns: int
    layers: int


@dataclass(frozen=True, eq=False)
class Shortlists(Record):
    """Each state's best arcs in some layer. In the layers before it, few others can beat them."""

    cost: Longs  # [state, SHORTLIST], with the charge
    target: Ints
    others: Longs  # [state]: the cheapest way by any other arc, in that layer
    ways: Longs  # [SHORTLIST + 2]: working space, as is the next
    symbols: Longs


@dataclass(frozen=True, eq=False)
class Graph(Record):
    """Some of the arcs, listed state by state. The last state stands for all that were left out."""

    first: Ints  # [state]: its first arc; one more entry ends the last state's
    target: Ints  # [arc]
    symbol: Shorts  # [arc]
    column: Ints  # [arc]: of `costs`
    costs: Floats  # [row, column]
    row: Ints  # [position]
    allowed: Bytes  # [position, width]
    start: int
    states: int
    width: int
    columns: int
    positions: int
