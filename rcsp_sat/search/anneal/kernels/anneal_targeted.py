"""The loop of `anneal`, for a line with paint that matters, or with a published plan.

Its moves are targeted at the colours where those cost, and at the loose cars in a re-plan. Under a
batch limit alone it scans for them as `anneal` does. Its larger steps are kernels of their own, so
that a first run can compile them on several cores, and keeps those that it finishes.
"""

from rcsp_sat.runtime.native.arguments import Longs, Shorts
from rcsp_sat.runtime.native.language import inlined, kernel, random_bits, variable
from rcsp_sat.search.anneal import moves as templates
from rcsp_sat.search.anneal import targeted_moves as operators
from rcsp_sat.search.anneal.cooling import Acceptance
from rcsp_sat.search.anneal.kernels import paint
from rcsp_sat.search.anneal.kernels.access import move_length
from rcsp_sat.search.anneal.kernels.anneal import REJECTED, filter_move, initialise, try_move
from rcsp_sat.search.anneal.kernels.delta import keep_if_best, penalties, score_colours
from rcsp_sat.search.anneal.kernels.fleet_swaps import draw_fleet_swap
from rcsp_sat.search.anneal.kernels.paint import Move
from rcsp_sat.search.anneal.kernels.published import (
    adapt_price,
    align,
    draw_cars,
    likely_moves,
    moves_after,
)
from rcsp_sat.search.anneal.kernels.rng import coin_bit, draw_threshold
from rcsp_sat.search.anneal.kernels.scan import NO_MOVE, next_move, note_move
from rcsp_sat.search.anneal.objective_state import BEST, CURRENT, TARGET, ObjectiveState
from rcsp_sat.search.anneal.published_state import PRICE, PublishedState
from rcsp_sat.search.anneal.scan_state import Scan
from rcsp_sat.search.anneal.sequence_state import FORBIDDEN, Colours, SequenceState
from rcsp_sat.search.anneal.targeted_moves import FLEET_SWAP, FORM, ROW, VARIANTS, TargetedMoves

_BEHIND_PARTNER = coin_bit(1)  # `build_move` cuts behind the partner, and not before it


@inlined
def _write_segment(moves: Shorts, segment: int, start: int, length: int, flip: int) -> int:
    """Return where the next segment goes: in the same place, if this one is empty."""
    moves[segment + templates.SEGMENT_START] = start + flip * (length - 1)
    moves[segment + templates.SEGMENT_LENGTH], moves[segment + templates.SEGMENT_DIRECTION] = (
        length,
        1 - 2 * flip,
    )
    return segment + templates.SEGMENT * (length > 0)


@inlined
def _write_template(moves: Shorts, move: Move) -> None:
    _, first, middle, last, flip_first, flip_last = move
    length, never, rest = first + middle + last, variable(0), variable(templates.REST)
    segment = _write_segment(
        moves, variable(templates.TARGETED + templates.BEFORE), never, first, never
    )
    segment = _write_segment(moves, segment, first, middle, never)
    segment = _write_segment(moves, segment, length - last, last, never)
    segment = _write_segment(moves, segment, length, rest, never)
    moves[templates.TARGETED + templates.LENGTH] = length
    moves[templates.TARGETED + templates.SEGMENTS] = (
        segment - templates.TARGETED - templates.BEFORE
    ) // templates.SEGMENT
    segment = _write_segment(
        moves, variable(templates.TARGETED + templates.AFTER), length - last, last, flip_last
    )
    segment = _write_segment(moves, segment, first, middle, never)
    segment = _write_segment(moves, segment, never, first, flip_first)
    _write_segment(moves, segment, length, rest, never)


@inlined
def _move_of(moves: Shorts, template: int, at: int) -> Move:
    first, last = (
        variable(moves[template + templates.FIRST]),
        variable(moves[template + templates.LAST]),
    )
    middle = move_length(moves, template) - first - last
    flip_first, flip_last = (
        moves[template + templates.FLIP_FIRST],
        moves[template + templates.FLIP_LAST],
    )
    return variable(at), first, middle, last, variable(flip_first), variable(flip_last)


@kernel
def colour_deltas(
    state: SequenceState,
    scores: ObjectiveState,
    colours: Colours,
    at: int,
    first: int,
    middle: int,
    last: int,
    flip_first: int,
    flip_last: int,
    is_fleet_swap: bool,
) -> int:
    """The changes that a move adds in all. Of a fleet swap none, as each plan counts its own."""
    move, changes, plan = (at, first, middle, last, flip_first, flip_last), variable(0), variable(0)
    while plan < state.plans and changes < FORBIDDEN // 2:
        scores.colour_deltas[plan] = paint.colour_delta(state, colours, move, plan)
        changes += scores.colour_deltas[plan] * (not is_fleet_swap)
        plan += 1
    return changes


@kernel
def window_delta(
    state: SequenceState,
    rule: Acceptance,
    moves: Shorts,
    template: int,
    at: int,
    is_fleet_swap: bool,
    threshold: float,
) -> int:
    return filter_move(state, rule, moves, template, at, is_fleet_swap, threshold)


@kernel
def rebatch(state: SequenceState, colours: Colours, joint: int, backwards: int) -> int:
    paint.update_batches(state, colours, joint, backwards)
    return 0


@kernel
def start_chain(
    state: SequenceState,
    scores: ObjectiveState,
    colours: Colours,
    published: PublishedState,
    scan: Scan,
    moves: Shorts,
    iterations: int,
) -> int:
    if iterations == 0:
        paint.fill_batches(state, colours)
        align(state, published, published.first)
    initialise(state, scores, scan, moves, iterations)
    return 0


@inlined
def _penalty_for(scores: ObjectiveState, changes: int) -> float:
    """What so many more colour changes would add to the penalties."""
    if not changes or not scores.is_rescored:
        return 0.0
    before = penalties(scores, 0, scores.end)
    score_colours(scores, changes)
    after = penalties(scores, 0, scores.end)
    score_colours(scores, -changes)
    return after - before


@kernel
def anneal_targeted(
    state: SequenceState,
    scores: ObjectiveState,
    colours: Colours,
    published: PublishedState,
    targeted: TargetedMoves,
    scan: Scan,
    rule: Acceptance,
    moves: Shorts,
    seed: Longs,
    iterations: int,
    lower_bound: float,
) -> int:
    """As `anneal.anneal`."""
    start_chain(state, scores, colours, published, scan, moves, iterations)
    values, is_replan, moved = scores.values, published.length > 0, published.term + CURRENT
    is_scanned = not (colours.has_cost or is_replan)
    tried, operator = 0, random_bits(seed) % targeted.operators
    while tried < iterations and values[BEST] > lower_bound:
        operator, tries = paint.next_operator(targeted, operator, iterations - tried)
        tried, variant = tried + tries, random_bits(seed)
        wanted = values[published.term + TARGET] if published.term else values[BEST] - 1
        adapt_price(published, values[moved] > wanted)
        for nth in range(tries):
            bits, row = random_bits(seed), ROW * (operator * VARIANTS + (variant + nth) % VARIANTS)
            is_fleet_swap, threshold = targeted.rows[row + FORM] == FLEET_SWAP, 0.0
            if is_scanned:
                template, at, is_fleet_swap, threshold = next_move(state, scan, rule, moves, seed)
                if template == NO_MOVE:
                    continue
                move = _move_of(moves, template, at)
            elif is_fleet_swap:
                template, at = draw_fleet_swap(state, moves, bits)
                move = _move_of(moves, template, at)
            else:
                here, there = draw_cars(state, published, targeted, row, bits)
                if targeted.rows[row + operators.SOURCE] == operators.GAP:
                    bits &= ~_BEHIND_PARTNER
                template = templates.TARGETED
                move = paint.build_move(state, colours, targeted, row, here, there, bits)
            if not is_fleet_swap and paint.is_pointless(state, targeted, move):
                continue

            # Colours that cost reject most moves, and quickly; a batch limit alone rejects few.
            changes = 0
            if colours.has_cost:
                changes = colour_deltas(state, scores, colours, *move, is_fleet_swap)
            if changes >= FORBIDDEN // 2:
                continue
            if not is_scanned:
                threshold = draw_threshold(rule.temperature, random_bits(seed))
            value, before, price = values[CURRENT], values[moved], published.prices[PRICE]
            repainting, penalty = rule.change * changes, _penalty_for(scores, changes)
            at, left, likely = move[0], threshold - (penalty or repainting), 0
            if template == templates.TARGETED:
                _write_template(moves, move)
            if is_replan and not is_fleet_swap:
                likely = likely_moves(state, published, move) - targeted.rows[row + operators.GAIN]
            delta = window_delta(
                state, rule, moves, template, at, is_fleet_swap, left - price * likely
            )
            if delta == REJECTED:
                continue
            if not colours.has_cost and colours.limit < state.cars - state.lead - state.trail:
                added = colour_deltas(state, scores, colours, *move, is_fleet_swap)
                if added >= FORBIDDEN // 2:
                    continue
            after = before
            if is_replan and not is_fleet_swap:
                after = moves_after(state, published, moves, template, at) + 0.0
                if after > before and after > wanted + published.spare:
                    continue
                threshold, left = (
                    threshold - price * (after - before),
                    left - price * (after - before),
                )
                if rule.margin == 1 and delta > left + rule.slack:
                    continue

            values[moved] += after - before
            score_colours(scores, changes)
            threshold -= penalty + repainting * rule.window_share
            if not try_move(
                state, scores, rule, moves, template, at, is_fleet_swap, delta, threshold, seed
            ):
                score_colours(scores, -changes)
                values[moved] -= after - before
                continue
            if is_scanned:
                note_move(state, scan, moves, template, at, is_fleet_swap)
            if is_replan and not is_fleet_swap:
                align(state, published, at)
            for backwards in range(2):
                for step in range(4):
                    joint = paint.nth_joint(move, 3 - step if backwards else step)
                    rebatch(state, colours, joint, backwards)
            paint.note_taken(targeted, operator, move, values[CURRENT] != value or after != before)
            keep_if_best(state, scores)
    return tried
