"""Aiming a move by paint, pricing its colour changes, and renewing the marks after it.

A *move* is a tuple. After `at` cars come a first, a middle and a last run, of these lengths. The
first and the last change places, and each may be turned. A reversal has only a last run.
"""

from rcsp_sat.runtime.native.language import greater, helper, inlined, lesser, variable
from rcsp_sat.search.anneal.colours import BARRED, RUN_BITS, RUN_MASK, Colours
from rcsp_sat.search.anneal.kernels.access import column_at, kind_in
from rcsp_sat.search.anneal.kernels.rng import choice_from_high, choice_from_low, coin
from rcsp_sat.search.anneal.sequence_state import Line
from rcsp_sat.search.anneal.targeted_moves import (
    FORM,
    FROM_EDGE,
    LENGTH,
    NEAR,
    OFFSET,
    ONE,
    OTHER,
    POOL,
    REVERSAL,
    STIRRED,
    TAKEN,
    TALLY,
    TO_EDGE,
    TRIED,
    WORK,
    Aims,
)

Move = tuple[int, int, int, int, int, int]  # at, first, middle, last, turn_first, turn_last


@inlined
def _mark(line: Line, colours: Colours, side: int, plan: int) -> int:
    return colours.marks[side * line.plans + plan]


@inlined
def _batch_beyond(line: Line, colours: Colours, position: int, backwards: int) -> int:
    """How many cars of its batch follow the one at a position, or precede it, in the first plan."""
    return (colours.marks[(line.order[position] ^ 1 ^ backwards) * line.plans] & RUN_MASK) - 1


@inlined
def snapped(
    line: Line, colours: Colours, aims: Aims, piece: int, position: int, backwards: int
) -> int:
    """The position from which a piece is cut: the car's own, or the first of its batch."""
    if aims.rows[piece + FROM_EDGE]:
        position -= (1 - 2 * backwards) * _batch_beyond(line, colours, position, 1 - backwards)
    return position


@inlined
def _piece(
    line: Line, colours: Colours, aims: Aims, piece: int, position: int, backwards: int
) -> tuple[int, int]:
    """The gaps at the ends of a piece that is cut from a position on. It may leave the line."""
    step, position = 1 - 2 * backwards, snapped(line, colours, aims, piece, position, backwards)
    end = position + step * (aims.rows[piece + LENGTH] - 1)
    if aims.rows[piece + TO_EDGE] and aims.first < end <= aims.last:
        end += step * _batch_beyond(line, colours, end, backwards)
    return (end - 1, position) if backwards else (position - 1, end)


@inlined
def draw_car(line: Line, aims: Aims, bits: int) -> int:
    """The position of one that can move."""
    return variable(line.position[aims.free[choice_from_high(bits, aims.columns)]])


@inlined
def pool_of(line: Line, aims: Aims, row: int, position: int) -> tuple[int, int]:
    """Where the cars that are like this one start in `aims.members`, and their number."""
    span = 2 * (aims.rows[row + POOL] * line.cars + column_at(line, position))
    return variable(aims.spans[span]), variable(aims.spans[span + 1])


@inlined
def draw_partner(line: Line, aims: Aims, row: int, here: int, bits: int) -> int:
    if aims.rows[row + POOL] == NEAR:
        return lesser(greater(here + aims.rows[row + OFFSET], aims.first + 1), aims.last)
    start, size = pool_of(line, aims, row, here)
    return variable(line.position[aims.members[start + choice_from_low(bits, size)]])


@inlined
def aim(
    line: Line, colours: Colours, aims: Aims, row: int, here: int, there: int, bits: int
) -> Move:
    """The row's move for the cars at two positions. It has no last run if the pieces make none."""
    # A reversal joins the two cars if its cuts are on the same side of both.
    is_reversal = aims.rows[row + FORM] == REVERSAL
    start, stop = _piece(line, colours, aims, row + ONE, here, coin(bits, 0))
    other = _piece(line, colours, aims, row + OTHER, there, coin(bits, 0 if is_reversal else 1))
    at, end = lesser(start, other[0]), greater(stop, other[1])
    if is_reversal:
        return at, 0, 0, (end - at) * (end - at > 1), 0, 1

    first, last = lesser(stop, other[1]) - at, end - greater(start, other[0])
    middle, turn_first, turn_last = end - at - first - last, coin(bits, 2), coin(bits, 3)
    if first * last == 0:
        # A shift: the run that it passes takes the empty piece's part, and is not turned.
        turn_first, turn_last = turn_first * (first > 0), turn_last * (last > 0)
        first, last = first + middle * (first == 0), last + middle * (last == 0)
        last, middle = last * (middle > 0), 0
    is_sound = (middle >= 0) & (first > 0) & (at >= aims.first) & (end <= aims.last)
    return at, first, middle, last * is_sound, turn_first, turn_last


@inlined
def is_idle(line: Line, aims: Aims, move: Move) -> bool:
    """Whether it is no move, only swaps two like cars, or must shift a fixed one."""
    at, first, middle, last, _, _ = move
    if last <= 0:
        return True
    end = at + first + middle + last
    if line.confined:
        passed = (line.fixed_by[end - last] - line.fixed_by[at + first]) * (first == last)
        if line.fixed_by[end] - line.fixed_by[at] > passed:
            return True
    looks = aims.looks
    return first * last == 1 and looks[column_at(line, at + 1)] == looks[column_at(line, end)]


@inlined
def ends_of(line: Line, at: int, length: int, turned: int) -> tuple[int, int]:
    """The sides of a run that look into it from its front and from its back, as it will stand."""
    front, back = line.order[at + 1] ^ 1, line.order[at + length] ^ 0
    return (back, front) if turned else (front, back)


@inlined
def _joined(
    line: Line, colours: Colours, plan: int, mark: int, ends: tuple[int, int], length: int
) -> tuple[int, int]:
    """Put a run after a mark. Return the mark at its end, and the changes at the joint."""
    head, tail = _mark(line, colours, ends[0], plan), _mark(line, colours, ends[1], plan)
    goes_on = (head ^ mark) >> RUN_BITS == 0
    run = goes_on * (mark & RUN_MASK) + lesser(head & RUN_MASK, length)
    if tail & RUN_MASK >= length:
        tail = tail & ~RUN_MASK | run
    return tail, (not goes_on) + BARRED * (run > colours.limit)


@inlined
def differ(colours: Colours, one: int, other: int) -> int:
    """1 if the marks at two places have different colours. With one plan, the places are sides."""
    return variable((colours.marks[one] ^ colours.marks[other]) >> RUN_BITS != 0)


@inlined
def _change_after(line: Line, colours: Colours, plan: int, gap: int) -> int:
    before, after = line.order[gap] * line.plans, line.order[gap + 1] * line.plans
    return differ(colours, before + plan, after + plan)


@inlined
def repaint(line: Line, colours: Colours, move: Move, plan: int) -> int:
    """The colour changes that a move adds to one plan; about `BARRED` if it breaks the limit."""
    at, first, middle, last, turn_first, turn_last = move
    end = at + first + middle + last
    mark = variable(_mark(line, colours, line.order[at] ^ 0, plan))
    ends = ends_of(line, end - last, last, turn_last)
    mark, added = _joined(line, colours, plan, mark, ends, last)
    added -= _change_after(line, colours, plan, at)
    if middle:
        ends = ends_of(line, at + first, middle, variable(0))
        mark, changes = _joined(line, colours, plan, mark, ends, middle)
        added += changes - _change_after(line, colours, plan, end - last)
    if first:
        ends = ends_of(line, at, first, turn_first)
        mark, changes = _joined(line, colours, plan, mark, ends, first)
        added += changes - _change_after(line, colours, plan, at + first)
    rest = line.order[end + 1] ^ 1
    changes = _joined(line, colours, plan, mark, (rest, rest), variable(RUN_MASK))[1]
    return added + changes - _change_after(line, colours, plan, end)


@helper
def renew_marks(line: Line, colours: Colours, gap: int, backwards: int) -> None:
    """Go on from a gap until the marks are as they were."""
    stop = line.lead if backwards else line.cars - line.trail + 1
    for plan in range(line.plans):
        mark = variable(_mark(line, colours, line.order[gap + backwards] ^ backwards, plan))
        at = gap + 1 - backwards
        while at != stop:
            side = line.order[at] ^ backwards
            colour = colours.of_type[kind_in(line, side >> 1, plan)]
            mark = mark + 1 if mark >> RUN_BITS == colour else (colour << RUN_BITS) + 1
            if mark == _mark(line, colours, side, plan):
                break
            colours.marks[side * line.plans + plan] = mark
            at += 1 - 2 * backwards


@inlined
def nth_joint(move: Move, nth: int) -> int:
    """The gaps that a move has joined, from 0 to 3 along the line. Some may be the same."""
    at, first, middle, last, _, _ = move
    return at + last * (nth > 0) + middle * (nth > 1) + first * (nth > 2)


@inlined
def fill_marks(line: Line, colours: Colours) -> None:
    for backwards in range(2):
        renew_marks(line, colours, line.cars - line.trail if backwards else line.lead, backwards)


@inlined
def next_turn(aims: Aims, kind: int, most: int) -> tuple[int, int]:
    """The kind whose turn comes after this one's, and its moves."""
    kind = (kind + 1) % aims.kinds
    quota = lesser(aims.quotas[kind], most)
    aims.tallies[kind * TALLY + TRIED] += quota
    return kind, quota


@inlined
def note_taken(aims: Aims, kind: int, move: Move, has_stirred: bool) -> None:
    _, first, middle, last, _, _ = move
    aims.tallies[kind * TALLY + TAKEN] += 1
    aims.tallies[kind * TALLY + STIRRED] += has_stirred
    aims.tallies[kind * TALLY + WORK] += first + last + middle * (first != last)
