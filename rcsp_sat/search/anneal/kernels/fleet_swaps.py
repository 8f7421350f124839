"""Fleet swaps: two fleet slots are evaluated once, and each plan decides whether to swap."""

from rcsp_sat.runtime.native.arguments import WIDTH, Longs, Shorts
from rcsp_sat.runtime.native.language import greater, helper, inlined, kernel, lesser, random_bits
from rcsp_sat.search.anneal.cooling import Acceptance
from rcsp_sat.search.anneal.kernels.access import column_at, lane_of, move_length, type_in
from rcsp_sat.search.anneal.kernels.delta import penalties, rescore_move, score_colours
from rcsp_sat.search.anneal.kernels.drift import TOO_MUCH, drift_delta, keeps_max_drift, score_drift
from rcsp_sat.search.anneal.kernels.limits import count_move, swap_keeps_limits
from rcsp_sat.search.anneal.kernels.rng import choice_from_high, choice_from_low, draw_threshold
from rcsp_sat.search.anneal.moves import (
    AFTER,
    APART,
    BEFORE,
    LENGTH,
    NEIGHBOURS,
    SEGMENT,
    SEGMENT_LENGTH,
    SEGMENT_START,
)
from rcsp_sat.search.anneal.objective_state import (
    CHANGES,
    CURRENT,
    MEASURE,
    TERM,
    ObjectiveState,
)
from rcsp_sat.search.anneal.sequence_state import (
    FORBIDDEN,
    NEW_EXCESS,
    OLD_EXCESS,
    TABLE,
    WEIGHT,
    SequenceState,
)

# The segments of the template APART, in their order before the swap. After it, the two cars have
# changed places.
_ONE_CAR, _BETWEEN, _OTHER_CAR, _REST = range(0, 4 * SEGMENT, SEGMENT)


@inlined
def draw_fleet_swap(state: SequenceState, moves: Shorts, bits: int) -> tuple[int, int]:
    """Pick two fleet slots. Return the template that swaps them, and where its stretch begins."""
    one, other = choice_from_low(bits, state.slots), choice_from_high(bits, state.slots - 1)
    first, second = state.position[one], state.position[other + (other >= one)]
    at, length = lesser(first, second) - 1, greater(first - second, second - first) + 1
    if length <= 2:
        return NEIGHBOURS, at
    before, after = APART + BEFORE, APART + AFTER
    moves[APART + LENGTH] = length
    moves[before + _BETWEEN + SEGMENT_LENGTH] = length - 2
    moves[after + _BETWEEN + SEGMENT_LENGTH] = length - 2
    moves[before + _REST + SEGMENT_START] = moves[after + _REST + SEGMENT_START] = length
    moves[before + _OTHER_CAR + SEGMENT_START] = length - 1
    moves[after + _ONE_CAR + SEGMENT_START] = length - 1
    return APART, at


@inlined
def _plan_delta(state: SequenceState, plan: int) -> int:
    """What the last evaluation found that the swap does to the energy of one plan's lanes."""
    tables, delta, nth = state.tables, 0, plan * state.options
    while nth < (plan + 1) * state.options:
        table, lane = state.lanes[nth] // WIDTH * TABLE, state.lanes[nth] % WIDTH
        after = lane_of(tables, table + NEW_EXCESS, lane)
        before = lane_of(tables, table + OLD_EXCESS, lane)
        delta += (after - before) * lane_of(tables, table + WEIGHT, lane)
        nth += 1
    return delta


@inlined
def _mismatch_delta(here: int, there: int, leaving: int, coming: int) -> int:
    """How many more of two slots differ from `here` and `there`, once their cars are swapped."""
    return (here == leaving) - (here == coming) + (there == coming) - (there == leaving)


@helper
def _exchange_cars(
    state: SequenceState, scores: ObjectiveState, plan: int, one: int, other: int
) -> None:
    """Swap one plan's cars in two fleet slots."""
    leaving, coming = type_in(state, one, plan), type_in(state, other, plan)

    # Count how the two slots now differ from those of the other plans.
    term = 0
    while term < scores.end:
        peer = 0
        while scores.terms[term + MEASURE] == CHANGES and peer < state.plans:
            if peer != plan:
                here, there = type_in(state, one, peer), type_in(state, other, peer)
                scores.values[term + CURRENT] += _mismatch_delta(here, there, leaving, coming)
            peer += 1
        term += TERM

    # Swap the types, and what they need in each of the plan's lanes.
    state.types[one * state.plans + plan], state.types[other * state.plans + plan] = coming, leaving
    needs, nth = state.needs, plan * state.options
    while nth < (plan + 1) * state.options:
        columns, lane = state.lanes[nth] // WIDTH * (state.cars + 1), state.lanes[nth] % WIDTH
        first, second = (columns + one) * WIDTH + lane, (columns + other) * WIDTH + lane
        needs[first], needs[second] = needs[second], needs[first]
        nth += 1


@kernel
def try_fleet_swap(
    state: SequenceState,
    scores: ObjectiveState,
    rule: Acceptance,
    moves: Shorts,
    template: int,
    at: int,
    seed: Longs,
) -> bool:
    """Judge a fleet swap that has been evaluated, plan by plan. Return whether any plan took it."""
    first, stop = at + 1, at + 1 + move_length(moves, template)
    one, other = column_at(state, first), column_at(state, stop - 1)
    swapped, plan = False, state.plans
    while plan:
        plan -= 1
        # One time in eight a plan sits out, or plans that lose nothing would only swap in step.
        bits = random_bits(seed)
        if type_in(state, one, plan) == type_in(state, other, plan) or bits >> 60 == 0:
            continue

        # The first stage: the windows at the joints.
        delta, threshold = _plan_delta(state, plan), draw_threshold(rule.plan_temperature, bits)
        changes = scores.colour_deltas[plan]
        paint = changes * rule.change
        if changes > FORBIDDEN // 2 or delta + paint > threshold * rule.margin + rule.slack:
            continue

        if not swap_keeps_limits(state, plan, one, other):
            continue

        # The second stage: swap, and swap back if rescoring finds that it costs too much.
        threshold += penalties(scores, 0, scores.end)
        _exchange_cars(state, scores, plan, one, other)
        drifted = 0 if scores.drift_term < 0 else drift_delta(state, scores, first, stop, threshold)
        if drifted == TOO_MUCH or not keeps_max_drift(state, first, stop):
            _exchange_cars(state, scores, plan, one, other)
            continue
        score_drift(scores, drifted)
        score_colours(scores, changes)
        if not scores.is_rescored:
            scores.values[CURRENT] += delta
        else:
            exact = (rescore_move(state, scores, moves, template, at) + paint) * rule.window_share
            if exact + penalties(scores, 0, scores.end) > threshold:
                _exchange_cars(state, scores, plan, one, other)
                rescore_move(state, scores, moves, template, at)
                score_colours(scores, -changes)
                score_drift(scores, -drifted)
                continue
        count_move(state, first, stop)
        swapped = True
    return swapped
