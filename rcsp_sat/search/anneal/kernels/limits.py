"""Whether a move keeps the ranges and the counted limits, such as quotas."""

from rcsp_sat.runtime.native.language import inlined, kernel
from rcsp_sat.search.anneal import sequence_state as layout
from rcsp_sat.search.anneal.kernels.access import column_at, type_in
from rcsp_sat.search.anneal.kernels.drift import keeps_max_drift, store_counts
from rcsp_sat.search.anneal.sequence_state import FROM, GROUP, LIMIT_ROW, PLAN, TO, SequenceState


@inlined
def _may_add(state: SequenceState, row: int, cars: int) -> bool:
    limits = state.limits
    limits[row + layout.PENDING] = cars
    return (
        limits[row + layout.LEAST] <= limits[row + layout.HELD] + cars <= limits[row + layout.MOST]
    )


@kernel
def keeps_limits(state: SequenceState, first: int, stop: int) -> bool:
    """Whether a stretch may stand as it now does, and not as in `state.spare`."""
    for position in range(first, stop):
        column = column_at(state, position)
        if not state.earliest[column] <= position <= state.latest[column]:
            return False
    if not keeps_max_drift(state, first, stop):
        return False
    limits, members, gained = state.limits, state.members, state.gained
    row, group, plan = 0, -1, -1
    while row < state.limits_end:
        start, end = limits[row + FROM], limits[row + TO]
        cuts_start, cuts_end = first <= start < stop, first <= end < stop
        if (cuts_start or cuts_end) and (
            limits[row + GROUP] != group or limits[row + PLAN] != plan
        ):
            group, plan, cars = limits[row + GROUP], limits[row + PLAN], 0
            for position in range(first, stop):
                cars += members[group + type_in(state, column_at(state, position), plan)]
                cars -= members[group + type_in(state, state.spare[position] >> 1, plan)]
                gained[position] = cars
        if not _may_add(state, row, gained[end] * cuts_end - gained[start] * cuts_start):
            return False
        row += LIMIT_ROW
    return True


@inlined
def swap_keeps_limits(state: SequenceState, plan: int, one: int, other: int) -> bool:
    """Whether one plan may swap the cars of two fleet slots."""
    limits, row = state.limits, 0
    while row < state.limits_end:
        start, end, group = limits[row + FROM], limits[row + TO], limits[row + GROUP]
        cars = state.members[group + type_in(state, other, plan)]
        cars -= state.members[group + type_in(state, one, plan)]
        cars *= (start < state.position[one] <= end) - (start < state.position[other] <= end)
        if not _may_add(state, row, cars * (limits[row + PLAN] == plan)):
            return False
        row += LIMIT_ROW
    return True


@inlined
def count_move(state: SequenceState, first: int, stop: int) -> None:
    """Add the move that was tested last, on that stretch, to the counts of the limits."""
    if state.tracks_drift:
        store_counts(state, first, stop)
    for row in range(0, state.limits_end, LIMIT_ROW):
        state.limits[row + layout.HELD] += state.limits[row + layout.PENDING]
