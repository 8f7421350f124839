"""Kernels that add states to an automaton and lead its arcs to them.

An arc's exact successor holds the state's marks, each one car older, and those of the new car.
The arc leads to the state that agrees with it for the most ages, from the youngest. A state's
arcs therefore follow from its parent's: they go at most one step further down the tree.
"""

from rcsp_sat.bounds.records import Tree
from rcsp_sat.runtime.native.arguments import Longs
from rcsp_sat.runtime.native.language import helper, inlined, kernel, lowest_bit


@inlined
def _relevant(tree: Tree, state: int, age: int, marks: int) -> int:
    """Of some marks older than the state's own, those that can still decide a window."""
    kept = 0
    while marks:
        lane = lowest_bit(marks)
        marks &= marks - 1
        held, q = tree.held[state * tree.lanes + lane], tree.q[lane]
        can_fill = (age < q - 1) & (age - held < q - tree.p[lane])
        kept |= (can_fill & (held < tree.most_held[lane])) << lane
    return kept


@helper
def _child(tree: Tree, parent: int, age: int, marks: int, adds: int) -> int:
    """The state that remembers these marks too. It is added if need be and `adds`; else 0."""
    mixed = (marks * 0x2545F4914F6CDD1D + (parent << 10) + age) * 0x1E3779B97F4A7C15
    slot = (mixed >> 32) & (2 * tree.capacity - 1)
    while tree.slots[slot]:
        state = tree.slots[slot]
        if tree.parent[state] == parent and tree.marks[state] == marks and tree.age[state] == age:
            return state
        slot = (slot + 1) & (2 * tree.capacity - 1)
    state = tree.size[0]
    if not adds or state == tree.capacity:
        return 0
    tree.size[0] += 1
    tree.slots[slot] = tree.last_child[parent] = state
    tree.parent[state], tree.age[state], tree.marks[state] = parent, age, marks
    tree.last_child[state] = lane = 0
    while lane < tree.lanes:
        held = tree.held[parent * tree.lanes + lane] + (marks >> lane & 1)
        tree.held[state * tree.lanes + lane] = held
        lane += 1
    return state


@kernel
def remember(tree: Tree, state: int, age: int, marks: int) -> int:
    """The state that also holds these older marks, as far as they matter. It may be a new one."""
    marks = _relevant(tree, state, age, marks)
    return _child(tree, state, age, marks, marks) if marks else state


@kernel
def link(tree: Tree, linked: int, completes: int) -> int:
    """Lead every arc as far as the states allow. Those from the first `linked` states have been.

    If it `completes`, it adds the states that make each arc exact, while there is room.
    """
    state = 0
    while state < tree.size[0]:
        age, symbol = tree.age[state] + 1, -1
        while symbol + 1 < tree.symbols:
            symbol += 1
            arc, above = state * tree.width + symbol, tree.parent[state] * tree.width + symbol
            if state < linked and (
                tree.is_exact[arc] or tree.last_child[tree.successor[arc]] < linked
            ):
                continue
            target, is_exact = (tree.successor[above], tree.is_exact[above]) if state else (0, 1)
            marks = tree.marks[state] if state else tree.needs[symbol]
            marks = _relevant(tree, target, age, marks) if is_exact else 0
            if marks:
                child = _child(tree, target, age, marks, completes)
                target, is_exact = (child, 1) if child else (target, 0)
            tree.successor[arc], tree.is_exact[arc] = target, is_exact
        while state >= linked and symbol + 1 < tree.width:
            symbol += 1
            tree.successor[state * tree.width + symbol] = 0
        state += 1
    return 0


@kernel
def extend(tree: Tree, arcs: Longs, count: int, most: int) -> int:
    """For each inexact arc in turn, add the state that remembers one more age, up to `most`."""
    at = 0
    while at < count and tree.size[0] < most:
        state, symbol = arcs[at] // tree.width, arcs[at] % tree.width
        while state and not tree.is_exact[tree.parent[state] * tree.width + symbol]:
            state = tree.parent[state]
        marks = tree.marks[state] if state else tree.needs[symbol]
        remember(tree, tree.successor[arcs[at]], tree.age[state] + 1, marks)
        at += 1
    return 0
