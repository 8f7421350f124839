"""A re-plan as a series of tasks: its own sequence first, and then what more moves would buy."""

import math
import time

from rcsp_sat.model.errors import InfeasibleError, SolverError
from rcsp_sat.model.metrics import plain_number
from rcsp_sat.model.objectives import MOVES, Caps, Objective
from rcsp_sat.solving.incumbent import Entry, Incumbent
from rcsp_sat.solving.lexicographic import SHORTEST_TURN, open_levels, solve_lexicographic
from rcsp_sat.solving.portfolio import Portfolio
from rcsp_sat.solving.schedule import Schedule
from rcsp_sat.text import counted

_MORE_MOVES = (1, 3, 6, 11, 20, 36)  # beyond the fewest; in tenths of those, if that is more
_OWN_SHARE, _VALUE_SHARE = 0.5, 0.92  # of the time: before the trade-off, and under a cap
_OWN_SHARE_WHEN_COMPILING = 0.85
_NEAR_SHARE, _NEAR_SECONDS = 0.04, 0.5  # for each cap, where the moves do not come first
_UNLIMITED = 60.0  # seconds for the trade-off, where there is no time limit


def solve_replan(portfolio: Portfolio, schedule: Schedule, deadline: float) -> bool:
    """Return whether the time ran out."""
    incumbent = portfolio.incumbent
    if incumbent.caps:
        _get_within_cap(portfolio, schedule, deadline)
        _search_near(portfolio, schedule, deadline)
        return solve_lexicographic(portfolio, schedule, deadline, _VALUE_SHARE)
    began = time.monotonic()
    share = _OWN_SHARE_WHEN_COMPILING if _must_compile(schedule) else _OWN_SHARE
    solve_lexicographic(portfolio, schedule, began + (deadline - began) * share)
    ends = time.monotonic() + _UNLIMITED if math.isinf(deadline) else deadline
    _trade_moves(portfolio, schedule, ends)
    if open_levels(incumbent) and not schedule.iterations:  # they get whatever time is left
        return solve_lexicographic(portfolio, schedule, deadline)
    return False


def solve_near_first(portfolio: Portfolio, schedule: Schedule, deadline: float) -> bool:
    """An order whose ties the moves break."""
    _search_near(portfolio, schedule, deadline)
    return solve_lexicographic(portfolio, schedule, deadline)


def trade_off(incumbent: Incumbent) -> list[tuple[Entry, dict[str, float]]]:
    """It rises in moves and falls in value. Under a cap, no other point was searched for."""
    goal, points = _goal(incumbent), []
    unit, least = goal.unit(incumbent.instance), math.inf
    entries = incumbent.entries[: 1 if incumbent.caps else None]
    for entry in sorted(entries, key=lambda it: it.key([MOVES, goal])):
        if (count := entry.counts[goal]) < least:
            value = plain_number((least := count) * unit)
            points.append((entry, {"moves": entry.counts[MOVES], "value": value}))
    return points


def _goal(incumbent: Incumbent) -> Objective:
    return next(it for it in incumbent.objectives if it != MOVES)


def _must_compile(schedule: Schedule) -> bool:
    return schedule.searches and not schedule.is_compiled_for(_goal(schedule.incumbent), {MOVES: 0})


def _get_within_cap(portfolio: Portfolio, schedule: Schedule, deadline: float) -> None:
    incumbent, most = portfolio.incumbent, portfolio.incumbent.caps[MOVES]

    def is_decided() -> bool:
        return not incumbent.bound(MOVES, {})[0] <= most < _fewest(incumbent)

    if not is_decided():
        portfolio.run(MOVES, {}, deadline, schedule.turns(MOVES, {}, deadline), is_decided)
    if (fewest := _fewest(incumbent)) <= most:
        return
    if (least := int(incumbent.bound(MOVES, {})[0])) > most:
        raise InfeasibleError(
            f"--max-moves {most} cannot be met: the conditions take at least "
            f"{counted(least, 'move')}, and {fewest:,} are enough"
        )
    raise SolverError(
        f"no sequence with at most {counted(most, 'move')} was found in time, but one may exist; "
        f"give the run more time, or take --max-moves {fewest}"
    )


def _search_near(portfolio: Portfolio, schedule: Schedule, deadline: float) -> None:
    """Short searches under rising caps on the moves. One that has left the plan seldom returns."""
    incumbent, goal = portfolio.incumbent, _goal(portfolio.incumbent)
    if not schedule.improves or schedule.is_tiny(goal, incumbent.caps):
        return
    if _must_compile(schedule) and not schedule.iterations:
        return  # compiling would take all of these turns
    seconds = min(_NEAR_SECONDS, (deadline - time.monotonic()) * _NEAR_SHARE)
    for cap in _ladder(incumbent, 0, *_MORE_MOVES):
        most = incumbent.caps.get(MOVES, math.inf)
        if incumbent.is_settled(goal, incumbent.caps):
            most = incumbent.best(goal, incumbent.caps).counts[MOVES]
        if cap[MOVES] >= most or portfolio.stop.is_set():
            return
        until = deadline if schedule.iterations else time.monotonic() + seconds
        portfolio.run(goal, cap, until, schedule.tie_turns(goal, cap))


def _trade_moves(portfolio: Portfolio, schedule: Schedule, deadline: float) -> None:
    """Lower the value under ever looser caps on the moves, and then below each point found."""
    incumbent, goal = portfolio.incumbent, _goal(portfolio.incumbent)
    is_tiny = schedule.is_tiny(goal, {MOVES: incumbent.instance.published_order.common})
    caps = [{}] if is_tiny else _ladder(incumbent, *_MORE_MOVES)
    tried: list[Caps] = []
    while not portfolio.stop.is_set() and time.monotonic() < deadline - SHORTEST_TURN:
        below = ({MOVES: entry.counts[MOVES] - 1} for entry in incumbent.entries[:0:-1])
        left = [it for it in caps if it not in tried] or [
            it for it in (*below, {}) if it not in tried
        ]
        if not left:
            return
        tried.append(cap := left[0])
        if not incumbent.is_settled(goal, cap):
            is_timed = not (is_tiny or schedule.iterations)
            until = _slice_until(deadline, len(left)) if is_timed else deadline
            portfolio.run(goal, cap, until, schedule.turns(goal, cap, until))


def _ladder(incumbent: Incumbent, *steps: int) -> list[Caps]:
    fewest = _fewest(incumbent)
    caps = (fewest + step * max(10, fewest) // 10 for step in steps)
    return [{MOVES: cap} for cap in caps if cap < incumbent.instance.published_order.common]


def _fewest(incumbent: Incumbent) -> int:
    return min(entry.counts[MOVES] for entry in incumbent.entries)


def _slice_until(deadline: float, slices: int) -> float:
    now = time.monotonic()
    return now + (deadline - now) / slices
