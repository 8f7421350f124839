"""The general annealing loop.

A move that the scan passes is judged in two stages. The first evaluates only the short windows at
its joints, in every plan. Where that delta is the whole energy, it decides. Otherwise the move is
made, the windows that it touches are rescored, and it is undone if the true energy rose too much.
"""

from rcsp_sat.runtime.native.arguments import Longs, Shorts
from rcsp_sat.runtime.native.language import inlined, kernel, lesser, variable
from rcsp_sat.search.anneal.cooling import Acceptance
from rcsp_sat.search.anneal.kernels.access import (
    column_at,
    move_length,
    segment_count,
    segment_direction,
    segment_length,
    segment_start,
    type_in,
    undo,
)
from rcsp_sat.search.anneal.kernels.delta import (
    keep_if_best,
    penalties,
    rescore,
    rescore_move,
)
from rcsp_sat.search.anneal.kernels.drift import TOO_MUCH, drift_delta, score_drift
from rcsp_sat.search.anneal.kernels.fleet_swaps import try_fleet_swap
from rcsp_sat.search.anneal.kernels.limits import count_move, keeps_limits
from rcsp_sat.search.anneal.kernels.scan import NO_MOVE, next_move, note_move, update_consensus
from rcsp_sat.search.anneal.kernels.windows import joints_energy, update_windows
from rcsp_sat.search.anneal.moves import AFTER, BEFORE, SEGMENT, WHOLE
from rcsp_sat.search.anneal.objective_state import BEST, CURRENT, ObjectiveState
from rcsp_sat.search.anneal.scan_state import TRIED, Scan
from rcsp_sat.search.anneal.sequence_state import NEW_EXCESS, OLD_EXCESS, SequenceState

REJECTED = _UNLIMITED = 1 << 62


@kernel
def apply_move(
    state: SequenceState,
    scores: ObjectiveState,
    moves: Shorts,
    template: int,
    at: int,
    threshold: float,
    share: float,
) -> bool:
    """Make a move; undo it if it breaks a limit, or a rescored energy rose by over `threshold`."""
    order, spare = state.order, state.spare
    stop = at + 1 + move_length(moves, template)
    for position in range(at + 1, stop):
        spare[position] = order[position]

    # Lay the segments down. In a reversed one, each column turns its other side forward.
    position, segment = at + 1, template + AFTER
    while position < stop:
        source, length = at + 1 + segment_start(moves, segment), segment_length(moves, segment)
        if segment_direction(moves, segment) > 0:
            for step in range(length):
                order[position + step] = spare[source + step]
        else:
            for step in range(length):
                order[position + step] = spare[source - step] ^ 1
        position += length
        segment += SEGMENT

    if state.confined and not keeps_limits(state, at + 1, stop):
        undo(state, at + 1, stop)
        return False
    if scores.is_rescored:
        threshold += penalties(scores, 0, scores.end)
        drifted = (
            0 if scores.drift_term < 0 else drift_delta(state, scores, at + 1, stop, threshold)
        )
        if drifted == TOO_MUCH:
            undo(state, at + 1, stop)
            return False
        score_drift(scores, drifted)
        delta = rescore_move(state, scores, moves, template, at) * share
        if delta + penalties(scores, 0, scores.end) > threshold:
            undo(state, at + 1, stop)
            rescore_move(state, scores, moves, template, at)
            score_drift(scores, -drifted)
            return False
    count_move(state, at + 1, stop)
    return True


@inlined
def _swaps_like_cars(state: SequenceState, moves: Shorts, template: int, at: int) -> bool:
    """Whether the move only swaps two regular cars of one type, which changes nothing."""
    if segment_length(moves, template + AFTER) * segment_length(moves, template + BEFORE) != 1:
        return False
    one, other = column_at(state, at + 1), column_at(state, at + move_length(moves, template))
    are_regular, any_plan = lesser(one, other) >= state.slots, variable(0)
    return are_regular and type_in(state, one, any_plan) == type_in(state, other, any_plan)


@inlined
def _most_to_gain(state: SequenceState, moves: Shorts, template: int, at: int) -> int:
    """The energy at the joints that a move cuts. A window that spans two of them counts twice."""
    energy, segment = 0, template + BEFORE
    while segment < template + BEFORE + SEGMENT * segment_count(moves, template):
        energy += state.cut_energy[at + segment_start(moves, segment)]
        segment += SEGMENT
    return energy


@inlined
def initialise(
    state: SequenceState, scores: ObjectiveState, scan: Scan, moves: Shorts, iterations: int
) -> None:
    """With no iterations, fill in the windows and the counts of a new chain."""
    if iterations == 0:
        count = segment_count(moves, variable(WHOLE))
        update_windows(state, moves, WHOLE + BEFORE, count, 0, state.cars)
        update_consensus(state, scan, 0, state.cars, True)
        if scores.is_rescored:
            rescore(state, scores, 0, state.cars)
    keep_if_best(state, scores)


@inlined
def filter_move(
    state: SequenceState,
    rule: Acceptance,
    moves: Shorts,
    template: int,
    at: int,
    is_fleet_swap: bool,
    threshold: float,
) -> int:
    """The first stage: what a move adds to the short windows, or `REJECTED` if that is too much."""
    enough = _UNLIMITED  # in a fleet swap some plan may gain, whatever the others lose
    if not is_fleet_swap:
        tolerated = _most_to_gain(state, moves, template, at) + threshold
        enough = variable(tolerated * rule.margin + rule.slack)

    # Evaluate the new joints, and only if they pass, the old ones.
    count = variable(segment_count(moves, template))
    new = joints_energy(state, moves, template + AFTER, count, at, enough, variable(NEW_EXCESS))
    if new > enough:
        return REJECTED
    unlimited = variable(_UNLIMITED)
    old = joints_energy(state, moves, template + BEFORE, count, at, unlimited, variable(OLD_EXCESS))
    is_rejected = not is_fleet_swap and new > (old + threshold) * rule.margin + rule.slack
    return REJECTED if is_rejected else new - old


@inlined
def try_move(
    state: SequenceState,
    scores: ObjectiveState,
    rule: Acceptance,
    moves: Shorts,
    template: int,
    at: int,
    is_fleet_swap: bool,
    delta: int,
    threshold: float,
    seed: Longs,
) -> bool:
    """The second stage: make a move that `filter_move` passed, unless rescoring rejects it."""
    if is_fleet_swap:
        if not try_fleet_swap(state, scores, rule, moves, template, at, seed):
            return False
    elif not apply_move(state, scores, moves, template, at, threshold, rule.window_share):
        return False
    elif not scores.is_rescored:
        scores.values[CURRENT] += delta
    update_windows(state, moves, template + AFTER, segment_count(moves, template), at, 0)
    return True


@kernel
def anneal(
    state: SequenceState,
    scores: ObjectiveState,
    scan: Scan,
    rule: Acceptance,
    moves: Shorts,
    seed: Longs,
    iterations: int,
    lower_bound: float,
) -> int:
    """Try about `iterations` moves, until the best count reaches `lower_bound`. Return how many."""
    initialise(state, scores, scan, moves, iterations)
    scan.cursor[TRIED] = 0
    while scan.cursor[TRIED] < iterations and scores.values[BEST] > lower_bound:
        template, at, is_fleet_swap, threshold = next_move(state, scan, rule, moves, seed)
        if template == NO_MOVE or _swaps_like_cars(state, moves, template, at):
            continue
        delta = filter_move(state, rule, moves, template, at, is_fleet_swap, threshold)
        if delta != REJECTED and try_move(
            state, scores, rule, moves, template, at, is_fleet_swap, delta, threshold, seed
        ):
            note_move(state, scan, moves, template, at, is_fleet_swap)
            keep_if_best(state, scores)
    return scan.cursor[TRIED]
