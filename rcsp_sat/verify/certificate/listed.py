"""The automaton of a part that lists its states.

A state is a set of marks, each saying that the car of some age needed some lane. The first has
none. Every other has those of its parent, and some of one greater age. `states` holds three lists,
in the order of the states: how many children each has, its oldest age plus 1, and the lanes of its
oldest marks as bits. Children follow in the order of their parents. Each list is eight planes of
bytes, the lowest first; all 24 are compressed with zlib and written in base64.

An arc leads from the empty state down the tree, one age at a time, for as long as a child has
just those marks of that age that can still decide a window. Whatever the list holds, a state then
has only marks that are true of every line that reaches it, and so no arc costs too much.
"""

import base64
import zlib
from typing import Any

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

_MOST_STATES = 1_000_000
_STATE_BYTES = 24
_DAMAGED = 'has no "states" that fit this instance'
Numbers = NDArray[np.int64]


def listed_automaton(
    text: str,
    lanes: tuple[Lane, ...],
    symbols: tuple[Symbol, ...],
    whole_excess: bool,
    most_states: int,
) -> Automaton:
    tree = _Tree(*_unpacked(text, min(most_states, _MOST_STATES)), lanes, whole_excess)
    needed = np.array(symbols, dtype=np.int64)
    bits = 1 << np.arange(len(lanes))

    # A state's arcs go on from where its parent's end, unless those have forgotten a mark.
    successors = np.zeros((len(tree.age), len(symbols)), dtype=np.int32)
    is_exact = np.zeros(successors.shape, dtype=np.bool_)
    successors[0], is_exact[0] = tree.descend(successors[0], np.zeros(1, np.int64), needed @ bits)
    for states in tree.generations[1:]:
        successors[states] = targets = successors[tree.parent[states]]
        # Nothing depends on an arc between two leaves being exact, and it cannot go further.
        matters = tree.has_children[targets] | tree.has_children[states, None]
        nth, symbol = np.nonzero(is_exact[tree.parent[states]] & matters)
        state = states[nth]
        successors[state, symbol], is_exact[state, symbol] = tree.descend(
            successors[state, symbol], tree.age[state] + 1, tree.marks[state]
        )

    start = np.zeros(1, dtype=np.intp)
    for age in range(max(lane.q for lane in lanes) - 1):
        marks = bits @ [lane.previous[age : age + 1] == (True,) for lane in lanes]
        start, is_found = tree.descend(start, np.array([age]), np.array([marks]))
        if not is_found:
            break

    # The two halves of the lanes have far fewer kinds of state than all of them together.
    rooms = np.minimum(np.array([lane.p for lane in lanes], dtype=np.int16) - tree.held, 1)
    halves = np.array_split(np.arange(len(lanes)), min(2, len(lanes)))
    costs = [_costs(rooms.take(it, axis=1), it, needed, whole_excess) for it in halves]
    return Automaton(int(start[0]), successors, costs)


def _costs(rooms: NDArray[np.int16], lanes: Numbers, needed: Numbers, whole_excess: bool) -> Costs:
    """`rooms[state, nth lane]` is how many more cars the next window holds, up to 1."""
    _, first, kind = np.unique(rooms.view(f"V{2 * len(lanes)}"), True, True)
    over = np.maximum(np.arange(2)[:, None, None] - rooms[first], 0)  # [needed, kind, nth lane]
    without, with_it = over if whole_excess else np.minimum(over, 1)

    def table(prices: Numbers) -> Numbers:
        added = (with_it - without) @ (needed * prices)[:, lanes].T
        return added + (without @ prices[lanes])[:, None]

    return Costs(kind.ravel(), table)


def _unpacked(text: str, most_states: int) -> tuple[Numbers, Numbers, Numbers]:
    try:
        packed = base64.b64decode(text, validate=True)
        content = zlib.decompressobj().decompress(packed, _STATE_BYTES * most_states + 1)
    except (ValueError, zlib.error):
        raise CertificateError(_DAMAGED) from None
    if len(content) > _STATE_BYTES * most_states:
        raise CertificateError(TOO_MANY)
    if not content or len(content) % _STATE_BYTES:
        raise CertificateError(_DAMAGED)
    planes = np.frombuffer(content, dtype=np.uint8).reshape(3, 8, -1)
    children, ages, marks = planes.transpose(0, 2, 1).copy().view("<i8")[..., 0]
    return children, ages - 1, marks


class _Tree:
    def __init__(
        self,
        children: Numbers,
        age: Numbers,
        marks: Numbers,
        lanes: tuple[Lane, ...],
        whole_excess: bool,
    ) -> None:
        count, self._ages = len(age), max(lane.q for lane in lanes)
        if not 0 <= children.min() <= children.max() < count or children.sum() != count - 1:
            raise CertificateError(_DAMAGED)
        self.age, self.marks, self.has_children = age, marks, children > 0
        self.parent = parent = np.concatenate([[0], np.repeat(np.arange(count), children)])
        follows = (parent < np.arange(count)) & (age[parent] < age) & (age < self._ages)
        if age[0] != -1 or not follows[1:].all():
            raise CertificateError(_DAMAGED)

        self.held = np.zeros((count, len(lanes)), np.int16)  # marks that the next window holds
        self.generations = [np.zeros(1, dtype=np.intp)]
        p, q = np.array([lane[:2] for lane in lanes]).T
        while (born := children[self.generations[-1]].sum()) > 0:
            states = self.generations[-1][-1] + 1 + np.arange(born)
            is_recent = age[states, None] < q - 1
            is_held = (marks[states, None] >> np.arange(len(lanes))) & is_recent
            self.held[states] = self.held[parent[states]] + is_held
            self.generations.append(states)
        # [state, lane]: an older mark can decide a window only if its age is below this.
        can_matter = whole_excess | (self.held <= p)
        self._too_old = (np.clip(self.held + q - p, 0, q - 1) * can_matter).astype(np.int16)
        self._known_marks = np.unique(marks)
        self._by_key = np.argsort(keys := self._keys(parent, age, marks))
        self._sorted_keys = keys[self._by_key]

    def _keys(self, parent: Numbers, age: Numbers, marks: Numbers) -> Numbers:
        place = (parent * (self._ages + 1) + age) * (len(self._known_marks) + 1)
        return place + np.searchsorted(self._known_marks, marks)

    def descend(
        self, state: NDArray[Any], age: Numbers, marks: Numbers
    ) -> tuple[Numbers, NDArray[np.bool_]]:
        """Each state's child for some older marks, or else itself; and whether none was lost."""
        matters = np.zeros((len(state), 64), dtype=np.bool_)
        matters[:, : self._too_old.shape[1]] = self._too_old[state] > age.astype(np.int16)[:, None]
        wanted = marks & np.packbits(matters, bitorder="little").view("<i8")
        at = np.searchsorted(self._sorted_keys, self._keys(state, age, wanted))
        child = self._by_key[np.minimum(at, len(self._by_key) - 1)]
        is_child = (self.parent[child] == state) & (self.age[child] == age)
        fits = is_child & (self.marks[child] == wanted)
        return np.where(fits & (wanted != 0), child, state), fits | (wanted == 0)
