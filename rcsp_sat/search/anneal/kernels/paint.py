"""Building a targeted move, its delta in colour changes, and the update of the batches after it.

A *move* is a tuple. After `at` cars come a first, a middle and a last segment, of these lengths.
The first and the last change places, and each may be flipped. A reversal has only a last segment.
"""

from rcsp_sat.runtime.native.language import greater, helper, inlined, lesser, variable
from rcsp_sat.search.anneal import targeted_moves as operators
from rcsp_sat.search.anneal.kernels.access import column_at, type_in
from rcsp_sat.search.anneal.kernels.rng import choice_from_high, choice_from_low, coin
from rcsp_sat.search.anneal.sequence_state import (
    FORBIDDEN,
    LENGTH_BITS,
    LENGTH_MASK,
    Colours,
    SequenceState,
)
from rcsp_sat.search.anneal.targeted_moves import TargetedMoves

Move = tuple[int, int, int, int, int, int]  # at, first, middle, last, flip_first, flip_last
Pair = tuple[int, int]


@inlined
def _batch_at(state: SequenceState, colours: Colours, side: int, plan: int) -> int:
    return colours.batches[side * state.plans + plan]


@inlined
def _batch_beyond(state: SequenceState, colours: Colours, position: int, backwards: int) -> int:
    """How many cars of its batch follow the one at a position, or precede it, in the first plan."""
    side = state.order[position] ^ 1 ^ backwards
    return (colours.batches[side * state.plans] & LENGTH_MASK) - 1


@inlined
def cut_from(
    state: SequenceState,
    colours: Colours,
    targeted: TargetedMoves,
    segment: int,
    position: int,
    backwards: int,
) -> int:
    """The position from which a segment is cut: the car's own, or the first of its batch."""
    if targeted.rows[segment + operators.FROM_START]:
        position -= (1 - 2 * backwards) * _batch_beyond(state, colours, position, 1 - backwards)
    return position


@inlined
def _segment(
    state: SequenceState,
    colours: Colours,
    targeted: TargetedMoves,
    segment: int,
    position: int,
    backwards: int,
) -> Pair:
    """The joints at the ends of a segment that is cut from a position on. It may leave the line."""
    step = 1 - 2 * backwards
    position = cut_from(state, colours, targeted, segment, position, backwards)
    end = position + step * (targeted.rows[segment + operators.LENGTH] - 1)
    if targeted.rows[segment + operators.TO_END] and targeted.first < end <= targeted.last:
        end += step * _batch_beyond(state, colours, end, backwards)
    return (end - 1, position) if backwards else (position - 1, end)


@inlined
def draw_car(state: SequenceState, targeted: TargetedMoves, bits: int) -> int:
    """The position of one that can move."""
    return variable(state.position[targeted.free[choice_from_high(bits, targeted.columns)]])


@inlined
def pool_of(state: SequenceState, targeted: TargetedMoves, row: int, position: int) -> Pair:
    """Where the cars that are like this one start in `targeted.members`, and their number."""
    span = 2 * (targeted.rows[row + operators.POOL] * state.cars + column_at(state, position))
    return variable(targeted.spans[span]), variable(targeted.spans[span + 1])


@inlined
def draw_partner(
    state: SequenceState, targeted: TargetedMoves, row: int, here: int, bits: int
) -> int:
    if targeted.rows[row + operators.POOL] == operators.NEAR:
        there = here + targeted.rows[row + operators.OFFSET]
        return lesser(greater(there, targeted.first + 1), targeted.last)
    start, size = pool_of(state, targeted, row, here)
    return variable(state.position[targeted.members[start + choice_from_low(bits, size)]])


@inlined
def build_move(
    state: SequenceState,
    colours: Colours,
    targeted: TargetedMoves,
    row: int,
    here: int,
    there: int,
    bits: int,
) -> Move:
    """The row's move for the cars at two positions. If there is none, its last segment is empty."""
    # A reversal joins the two cars if its cuts are on the same side of both.
    is_reversal = targeted.rows[row + operators.FORM] == operators.REVERSAL
    start, stop = _segment(state, colours, targeted, row + operators.ONE, here, coin(bits, 0))
    backwards = coin(bits, 0 if is_reversal else 1)
    other = _segment(state, colours, targeted, row + operators.OTHER, there, backwards)
    at, end = lesser(start, other[0]), greater(stop, other[1])
    if is_reversal:
        return at, 0, 0, (end - at) * (end - at > 1), 0, 1

    first, last = lesser(stop, other[1]) - at, end - greater(start, other[0])
    middle, flip_first, flip_last = end - at - first - last, coin(bits, 2), coin(bits, 3)
    if first * last == 0:
        # An insertion: the cars that it passes take the empty segment's part, and are not flipped.
        flip_first, flip_last = flip_first * (first > 0), flip_last * (last > 0)
        first, last = first + middle * (first == 0), last + middle * (last == 0)
        last, middle = last * (middle > 0), 0
    is_valid = (middle >= 0) & (first > 0) & (at >= targeted.first) & (end <= targeted.last)
    return at, first, middle, last * is_valid, flip_first, flip_last


@inlined
def is_pointless(state: SequenceState, targeted: TargetedMoves, move: Move) -> bool:
    """Whether it is no move, only swaps two like cars, or must shift a fixed one."""
    at, first, middle, last, _, _ = move
    if last <= 0:
        return True
    end = at + first + middle + last
    if state.confined:
        needed = first if first == last else end - at  # equal runs leave the middle in place
        if state.room[at + 1] < needed or state.room[end - last + 1] < last:
            return True
    classes = targeted.classes
    return first * last == 1 and classes[column_at(state, at + 1)] == classes[column_at(state, end)]


@inlined
def ends_of(state: SequenceState, at: int, length: int, flip: int) -> Pair:
    """The sides that look into a segment from its front and from its back, as it will stand."""
    front, back = state.order[at + 1] ^ 1, state.order[at + length] ^ 0
    return (back, front) if flip else (front, back)


@inlined
def _joined(
    state: SequenceState, colours: Colours, plan: int, batch: int, ends: Pair, length: int
) -> Pair:
    """Put a segment after a batch. Return the batch at its end, and the changes at the joint."""
    head, tail = _batch_at(state, colours, ends[0], plan), _batch_at(state, colours, ends[1], plan)
    goes_on = (head ^ batch) >> LENGTH_BITS == 0
    batch_length = goes_on * (batch & LENGTH_MASK) + lesser(head & LENGTH_MASK, length)
    if tail & LENGTH_MASK >= length:
        tail = tail & ~LENGTH_MASK | batch_length
    return tail, (not goes_on) + FORBIDDEN * (batch_length > colours.limit)


@inlined
def differ(colours: Colours, one: int, other: int) -> int:
    """1 if the batches at two places differ in colour. With one plan, the places are sides."""
    return variable((colours.batches[one] ^ colours.batches[other]) >> LENGTH_BITS != 0)


@inlined
def _change_after(state: SequenceState, colours: Colours, plan: int, joint: int) -> int:
    before, after = state.order[joint] * state.plans, state.order[joint + 1] * state.plans
    return differ(colours, before + plan, after + plan)


@inlined
def colour_delta(state: SequenceState, colours: Colours, move: Move, plan: int) -> int:
    """The colour changes that a move adds to one plan; about `FORBIDDEN` if it breaks the limit."""
    at, first, middle, last, flip_first, flip_last = move
    end = at + first + middle + last
    batch = variable(_batch_at(state, colours, state.order[at] ^ 0, plan))
    ends = ends_of(state, end - last, last, flip_last)
    batch, added = _joined(state, colours, plan, batch, ends, last)
    added -= _change_after(state, colours, plan, at)
    if middle:
        ends = ends_of(state, at + first, middle, variable(0))
        batch, changes = _joined(state, colours, plan, batch, ends, middle)
        added += changes - _change_after(state, colours, plan, end - last)
    if first:
        ends = ends_of(state, at, first, flip_first)
        batch, changes = _joined(state, colours, plan, batch, ends, first)
        added += changes - _change_after(state, colours, plan, at + first)
    rest = state.order[end + 1] ^ 1
    changes = _joined(state, colours, plan, batch, (rest, rest), variable(LENGTH_MASK))[1]
    return added + changes - _change_after(state, colours, plan, end)


@helper
def update_batches(state: SequenceState, colours: Colours, joint: int, backwards: int) -> None:
    """Go on from a joint until the batches are as they were."""
    stop = state.lead if backwards else state.cars - state.trail + 1
    for plan in range(state.plans):
        side = state.order[joint + backwards] ^ backwards
        batch = variable(_batch_at(state, colours, side, plan))
        at = joint + 1 - backwards
        while at != stop:
            side = state.order[at] ^ backwards
            colour = colours.of_type[type_in(state, side >> 1, plan)]
            batch = batch + 1 if batch >> LENGTH_BITS == colour else (colour << LENGTH_BITS) + 1
            if batch == _batch_at(state, colours, side, plan):
                break
            colours.batches[side * state.plans + plan] = batch
            at += 1 - 2 * backwards


@inlined
def nth_joint(move: Move, nth: int) -> int:
    """The joints that a move has joined, from 0 to 3 along the line. Some may be the same."""
    at, first, middle, last, _, _ = move
    return at + last * (nth > 0) + middle * (nth > 1) + first * (nth > 2)


@inlined
def fill_batches(state: SequenceState, colours: Colours) -> None:
    for backwards in range(2):
        end = state.cars - state.trail if backwards else state.lead
        update_batches(state, colours, end, backwards)


@inlined
def next_operator(targeted: TargetedMoves, operator: int, most: int) -> Pair:
    """The operator whose turn comes after this one's, and its moves."""
    operator = (operator + 1) % targeted.operators
    tries = lesser(targeted.tries[operator], most)
    targeted.counters[operator * operators.COUNTERS + operators.TRIED] += tries
    return operator, tries


@inlined
def note_taken(targeted: TargetedMoves, operator: int, move: Move, has_changed: bool) -> None:
    _, first, middle, last, _, _ = move
    targeted.counters[operator * operators.COUNTERS + operators.TAKEN] += 1
    targeted.counters[operator * operators.COUNTERS + operators.CHANGED] += has_changed
    targeted.counters[operator * operators.COUNTERS + operators.CARS_MOVED] += (
        first + last + middle * (first != last)
    )
