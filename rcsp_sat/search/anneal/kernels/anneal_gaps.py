"""The annealing loop on the distances of `search.anneal.gaps`. Its delta of a move is exact."""

from rcsp_sat.runtime.native.arguments import Longs
from rcsp_sat.runtime.native.language import helper, inlined, kernel, lesser, random_bits, variable
from rcsp_sat.search.anneal import targeted_moves as operators
from rcsp_sat.search.anneal.cooling import Acceptance
from rcsp_sat.search.anneal.gaps import GapState
from rcsp_sat.search.anneal.kernels import gap_delta, paint
from rcsp_sat.search.anneal.kernels.access import column_at, undo
from rcsp_sat.search.anneal.kernels.limits import count_move, keeps_limits
from rcsp_sat.search.anneal.kernels.rng import choice_from_low, coin, draw_threshold
from rcsp_sat.search.anneal.objective_state import BEST, CURRENT
from rcsp_sat.search.anneal.sequence_state import FORBIDDEN, Colours, SequenceState
from rcsp_sat.search.anneal.targeted_moves import TargetedMoves


@kernel
def scan_partners(
    state: SequenceState,
    colours: Colours,
    gaps: GapState,
    targeted: TargetedMoves,
    rule: Acceptance,
    row: int,
    here: int,
    bits: int,
    threshold: float,
) -> int:
    """Look through a pool for a car with which a reversal seems to pass; or return `here`.

    On a tight line hardly any do. But a reversal that gains must have a new joint
    that is no costlier than an old one beside it, and one joint takes a few cycles to evaluate.
    """
    backwards, order = coin(bits, 0), state.order
    own = paint.cut_from(state, colours, targeted, row + operators.ONE, here, backwards)
    side, neighbour = order[own] ^ 1 ^ backwards, order[own - 1 + 2 * backwards] ^ backwards
    enough = variable(gap_delta.joint_energy(state, gaps, side, neighbour) + threshold)
    start, size = paint.pool_of(state, targeted, row, here)
    nth, left, found = choice_from_low(bits, size), lesser(size, operators.SCAN_LENGTH), here
    while left and found == here:
        left -= 1
        nth = nth + 1 if nth + 1 < size else 0
        there = variable(state.position[targeted.members[start + nth]])
        there = paint.cut_from(state, colours, targeted, row + operators.OTHER, there, backwards)
        other = order[there] ^ 1 ^ backwards
        first = gap_delta.joint_energy(state, gaps, side, other)
        if first > enough or -1 <= there - own <= 1:
            continue
        beside = order[there - 1 + 2 * backwards] ^ backwards
        second = gap_delta.joint_energy(state, gaps, neighbour, beside)
        second -= gap_delta.joint_energy(state, gaps, other, beside)
        changes = paint.differ(colours, side, other) + paint.differ(colours, neighbour, beside)
        changes -= paint.differ(colours, side, neighbour) + paint.differ(colours, other, beside)
        if first + second + changes * rule.change <= enough:
            found = there
    operator = row // (operators.ROW * operators.VARIANTS)
    targeted.counters[operator * operators.COUNTERS + operators.SCANNED] += (
        lesser(size, operators.SCAN_LENGTH) - left
    )
    return found


@helper
def _copy_segment(state: SequenceState, target: int, at: int, length: int, flip: int) -> None:
    """Copy the segment that `spare` has after `at` to the positions after `target`."""
    order, spare = state.order, state.spare
    if flip:
        for step in range(length):
            order[target + 1 + step] = spare[at + length - step] ^ 1
    else:
        for step in range(length):
            order[target + 1 + step] = spare[at + 1 + step]


@helper
def _locate(state: SequenceState, at: int, stop: int) -> None:
    for position in range(at + 1, stop + 1):
        state.position[column_at(state, position)] = position


@kernel
def make_move(
    state: SequenceState,
    colours: Colours,
    gaps: GapState,
    at: int,
    first: int,
    middle: int,
    last: int,
    flip_first: int,
    flip_last: int,
) -> bool:
    """Make the move that was evaluated last, and count its windows; unless it breaks a limit."""
    move, end = (at, first, middle, last, flip_first, flip_last), at + first + middle + last
    order, spare = state.order, state.spare
    for position in range(at + 1, end + 1):
        spare[position] = order[position]
    _copy_segment(state, at, end - last, last, flip_last)
    _copy_segment(state, at + last, at + first, middle * (first != last), variable(0))
    _copy_segment(state, end - first, at, first, flip_first)
    if state.confined and not keeps_limits(state, at + 1, end + 1):
        undo(state, at + 1, end + 1)
        return False
    count_move(state, at + 1, end + 1)
    _locate(state, at, at + last + middle * (first != last))
    _locate(state, end - first, end)

    for backwards in range(2):
        joint = -1
        for nth in range(4):
            done, joint = joint, paint.nth_joint(move, 3 - nth if backwards else nth)
            if joint != done:
                paint.update_batches(state, colours, joint, backwards)
                gap_delta.update_distances(state, gaps, joint, backwards)

    gap_delta.apply_delta(gaps)
    return True


@inlined
def _keep_if_best(state: SequenceState, gaps: GapState) -> None:
    if gaps.values[CURRENT] < gaps.values[BEST]:
        gaps.values[BEST] = gaps.values[CURRENT]
        best_order, order = gaps.best_order, state.order
        for at in range(state.cars + 1):
            best_order[at] = order[at]


@kernel
def anneal_gaps(
    state: SequenceState,
    colours: Colours,
    gaps: GapState,
    targeted: TargetedMoves,
    rule: Acceptance,
    seed: Longs,
    iterations: int,
    lower_bound: float,
) -> int:
    """As `anneal.anneal`."""
    if iterations == 0:
        paint.fill_batches(state, colours)
        for backwards in range(2):
            gap_delta.update_distances(state, gaps, state.cars * backwards, backwards)
    _keep_if_best(state, gaps)

    tried, operator = 0, random_bits(seed) % targeted.operators
    while tried < iterations and gaps.values[BEST] > lower_bound:
        operator, tries = paint.next_operator(targeted, operator, iterations - tried)
        tried, variant = tried + tries, random_bits(seed)
        for nth in range(tries):
            row = operators.ROW * (
                operator * operators.VARIANTS + (variant + nth) % operators.VARIANTS
            )
            bits, threshold = random_bits(seed), draw_threshold(rule.temperature, random_bits(seed))
            here = paint.draw_car(state, targeted, bits)
            if (
                targeted.rows[row + operators.FORM] == operators.REVERSAL
                and targeted.rows[row + operators.POOL] != operators.NEAR
            ):
                there = scan_partners(
                    state, colours, gaps, targeted, rule, row, here, bits, threshold
                )
            else:
                there = paint.draw_partner(state, targeted, row, here, bits)
            move = paint.build_move(state, colours, targeted, row, here, there, bits)
            if paint.is_pointless(state, targeted, move):
                continue
            changes = paint.colour_delta(state, colours, move, variable(0))
            delta = changes * rule.change
            if changes > FORBIDDEN // 2 or (delta > threshold and gaps.has_own_paint_tier):
                continue
            at, first, middle, last, flip_first, flip_last = move
            delta += gap_delta.move_delta(
                state, gaps, at, first, middle, last, flip_first, flip_last
            )
            if delta <= threshold and make_move(
                state, colours, gaps, at, first, middle, last, flip_first, flip_last
            ):
                gaps.values[CURRENT] += changes * gaps.change
                paint.note_taken(targeted, operator, move, delta != 0)
                _keep_if_best(state, gaps)
    return tried
