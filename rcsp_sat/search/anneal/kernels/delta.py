"""Exact delta evaluation: each window that a move changes is rescored for every term."""

from rcsp_sat.runtime.native.arguments import WIDTH, Shorts
from rcsp_sat.runtime.native.lanes import add, load, store, subtract, surplus, top_bit, unequal
from rcsp_sat.runtime.native.language import greater, inlined, kernel, lesser, lowest_bit
from rcsp_sat.search.anneal.kernels.access import (
    column_at,
    lane_of,
    move_length,
    needs_of,
    segment_count,
    segment_length,
    with_car,
)
from rcsp_sat.search.anneal.kernels.drift import TOO_MUCH, drift_excess
from rcsp_sat.search.anneal.moves import AFTER, MOST_SEGMENTS, SEGMENT
from rcsp_sat.search.anneal.objective_state import (
    ANY,
    BEST,
    COLOUR_CHANGES,
    COMBINE,
    COST,
    CURRENT,
    CYCLE_STEP,
    EXCESS,
    LANE,
    LANE_FIRST_END,
    LANE_OPTION,
    LANE_PLAN,
    MEASURE,
    OFFSET,
    OPTION_STEP,
    PENALTY,
    PER_COLOUR_CHANGE,
    PLAN_STEP,
    SIZE,
    SUM,
    TARGET,
    TERM,
    WORST,
    ObjectiveState,
)
from rcsp_sat.search.anneal.sequence_state import (
    ENTRY,
    HISTORY,
    LIMIT,
    TABLE,
    WEIGHT,
    SequenceState,
)


@inlined
def _score_window(
    scores: ObjectiveState, lane_row: int, cycle: int, step: int, excess: int
) -> None:
    """Tell every term that a lane's window gained `step` violations and `excess` cars."""
    terms, values, groups = scores.terms, scores.values, scores.groups
    plan, option = scores.lanes[lane_row + LANE_PLAN], scores.lanes[lane_row + LANE_OPTION]
    term = 0
    while term < scores.end:
        measure, change = terms[term + MEASURE], step + 0.0
        if measure == EXCESS:
            change = excess
        elif measure == COST:
            change = excess if scores.per_car else step
            change *= scores.costs[(plan * scores.options + option) * scores.cycles + cycle - 1]
        elif measure >= COLOUR_CHANGES:  # it counts no windows
            change = 0
        elif terms[term + COMBINE] != SUM:
            group = terms[term + OFFSET] + (cycle - 1) * terms[term + CYCLE_STEP]
            group += plan * terms[term + PLAN_STEP] + option * terms[term + OPTION_STEP]
            crossed = groups[group] + (step > 0)  # the violation that comes or goes
            groups[group] += step
            if terms[term + COMBINE] == ANY:
                change *= crossed == 1
            else:
                change *= crossed > values[term + TARGET]
        values[term + CURRENT] += change
        term += TERM


@kernel
def rescore(state: SequenceState, scores: ObjectiveState, at: int, length: int) -> int:
    """Recount all windows that reach into a stretch. Return the change in the lanes' energy."""
    tables, counts = state.tables, scores.counts
    energy = block = 0
    while block < state.blocks:
        table, span = block * TABLE, state.span[block]
        entry, limit = load(tables, table + ENTRY), load(tables, table + LIMIT)
        cycle = at
        row = 2 * (block * (state.cars + 1) + cycle)  # a window's count; its history is next
        held, history = load(counts, row), load(counts, row + 1)
        while cycle < lesser(state.cars, at + length + span - 1):
            # Slide the window on. A long one has no history, and looks its oldest car up.
            cycle += 1
            row += 2
            car = needs_of(state, block, column_at(state, cycle))
            held = add(subtract(held, car), top_bit(history))
            history = with_car(history, car, entry)
            if HISTORY < span < cycle:
                held = add(held, needs_of(state, block, column_at(state, cycle - span)))

            # Find the lanes whose overload has changed.
            was = surplus(load(counts, row), limit)
            changed = unequal(was, surplus(held, limit))
            store(counts, row, held)
            store(counts, row + 1, was)  # for a moment, so that single lanes can be read

            # Score them one by one.
            while changed:
                lane = lowest_bit(changed)
                changed &= changed - 1
                lane_row = LANE * (block * WIDTH + lane)
                if cycle < scores.lanes[lane_row + LANE_FIRST_END]:  # no window ends this early
                    continue
                before = lane_of(counts, row + 1, lane)
                after = lane_of(counts, row, lane) - lane_of(tables, table + LIMIT, lane)
                after = greater(0, after)
                step, excess = (after > 0) - (before > 0), after - before
                weight = lane_of(tables, table + WEIGHT, lane)
                energy += weight * (step if scores.most_excess == 1 else excess)
                _score_window(scores, lane_row, cycle - state.lead, step, excess)
            store(counts, row + 1, history)
        block += 1
    return energy


@kernel
def rescore_move(
    state: SequenceState, scores: ObjectiveState, moves: Shorts, template: int, at: int
) -> int:
    """Two segments of one length, far apart, leave the windows between them alone."""
    length, first = move_length(moves, template), segment_length(moves, template + AFTER)
    third = segment_length(moves, template + AFTER + 2 * SEGMENT)
    keeps_middle = segment_count(moves, template) == MOST_SEGMENTS and first == third
    if keeps_middle and state.blocks and length - 2 * first >= state.span[state.blocks - 1]:
        delta = rescore(state, scores, at, first)
        return delta + rescore(state, scores, at + length - first, first)
    return rescore(state, scores, at, length)


@inlined
def score_colours(scores: ObjectiveState, changes: int) -> None:
    term = 0
    while changes and term < scores.end:
        scores.values[term + CURRENT] += changes * scores.values[term + PER_COLOUR_CHANGE]
        term += TERM


@kernel
def penalties(scores: ObjectiveState, term: int, end: int) -> float:
    """The energy of what the terms from `term` to `end` hold above their targets."""
    energy = 0.0
    while term < end:
        above = scores.values[term + CURRENT]
        if scores.terms[term + COMBINE] != WORST:
            above -= scores.values[term + TARGET]
            above *= above > 0
        energy += above * scores.values[term + PENALTY]
        term += TERM
    return energy


@kernel
def keep_if_best(state: SequenceState, scores: ObjectiveState) -> bool:
    """Copy a multi-sequence that respects the caps and beats the best count."""
    values = scores.values
    count = values[CURRENT]
    is_worst = scores.terms[COMBINE] == WORST
    if values[BEST] == 0 or (count > 0 if is_worst else count >= values[BEST]):
        return False
    if penalties(scores, TERM, scores.binding_end) > 0:
        return False
    if scores.drift_term == 0:
        # The drift is within the target, which is one below the best count. Lower both again.
        count, first, stop = values[TARGET] + 1, state.lead + 1, state.cars - state.trail + 1
        while count > 0 and values[CURRENT] == 0:
            count -= 1
            values[TARGET] = allowed = greater(0, int(count) - 1)
            values[CURRENT] = drift_excess(state, first, stop, allowed, TOO_MUCH, 0)
    elif is_worst:
        # No group is above the target, which is one below the best count. Lower both again.
        most = holders = group = 0
        while group < scores.terms[SIZE]:
            if scores.groups[group] > most:
                most, holders = scores.groups[group], 0
            holders += scores.groups[group] == most
            group += 1
        count, values[TARGET], values[CURRENT] = most, most - 1, holders
    values[BEST] = count
    for at in range(state.cars + 1):
        scores.best_order[at] = state.order[at]
    for at in range(state.slots * state.plans):
        scores.best_types[at] = state.types[at]
    return True
