"""The drift of a stretch that a move has rearranged: from the position `first` up to `stop`.

Its *excess* is what the running counts lie beyond their even shares and an allowed drift, added
over all positions and lanes. So it falls with every step towards that drift.
"""

from rcsp_sat.runtime.native.lanes import add, broadcast, dot, load, store, subtract, surplus
from rcsp_sat.runtime.native.language import greater, inlined, kernel
from rcsp_sat.search.anneal.kernels.access import column_at, needs_of
from rcsp_sat.search.anneal.objective_state import CURRENT, PENALTY, TARGET, ObjectiveState
from rcsp_sat.search.anneal.sequence_state import (
    COUNT,
    LEAST_SHARE,
    MOST_SHARE,
    NO_LIMIT,
    SHARE_ROW,
    SequenceState,
)

TOO_MUCH = 1 << 52


@kernel
def drift_excess(
    state: SequenceState, first: int, stop: int, allowed: int, enough: int, recounts: bool
) -> int:
    """As the cars now stand if it `recounts`, else as stored. It gives up above `enough`."""
    shares, slack, ones = state.shares, broadcast(allowed), broadcast(1)
    excess = block = 0
    while block < state.blocks and excess <= enough:
        position, row = first, SHARE_ROW * (block * (state.cars + 1) + first - 1)
        count = load(shares, row + COUNT)
        while position < stop and excess <= enough:
            row += SHARE_ROW
            if recounts:
                count = subtract(count, needs_of(state, block, column_at(state, position)))
            else:
                count = load(shares, row + COUNT)
            ahead = surplus(count, load(shares, row + MOST_SHARE))
            behind = surplus(load(shares, row + LEAST_SHARE), count)
            excess += dot(surplus(add(ahead, behind), slack), ones)
            position += 1
        block += 1
    return excess


@kernel
def store_counts(state: SequenceState, first: int, stop: int) -> int:
    block = 0
    while block < state.blocks:
        position, row = first, SHARE_ROW * (block * (state.cars + 1) + first - 1)
        count = load(state.shares, row + COUNT)
        while position < stop:
            row += SHARE_ROW
            count = subtract(count, needs_of(state, block, column_at(state, position)))
            store(state.shares, row + COUNT, count)
            position += 1
        block += 1
    return 0


@inlined
def keeps_max_drift(state: SequenceState, first: int, stop: int) -> bool:
    return state.max_drift == NO_LIMIT or not drift_excess(
        state, first, stop, state.max_drift, 0, 1
    )


@kernel
def drift_delta(
    state: SequenceState, scores: ObjectiveState, first: int, stop: int, threshold: float
) -> int:
    """What the move adds to the drift's term; or `TOO_MUCH`, if that alone is above `threshold`."""
    values, term = scores.values, scores.drift_term
    allowed, now = int(values[term + TARGET]), int(values[term + CURRENT])
    enough = greater(now, int(threshold / values[term + PENALTY]))
    after = drift_excess(state, first, stop, allowed, enough, 1)
    if after > enough:
        return TOO_MUCH
    delta = after - (drift_excess(state, first, stop, allowed, TOO_MUCH, 0) if now else 0)
    return TOO_MUCH if now + delta > enough else delta


@inlined
def score_drift(scores: ObjectiveState, delta: int) -> None:
    if delta:
        scores.values[scores.drift_term + CURRENT] += delta
