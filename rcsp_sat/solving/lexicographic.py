"""A lexicographic order as a series of tasks, and the ties after it."""

import math
import time

from rcsp_sat.model.objectives import Caps, Objective
from rcsp_sat.search.anneal.gaps import suits_gaps
from rcsp_sat.solving.incumbent import Entry, Incumbent
from rcsp_sat.solving.portfolio import Portfolio
from rcsp_sat.solving.schedule import Schedule

SHORTEST_TURN = 0.3  # seconds; in less, no engine does anything
_TIE_SECONDS = 0.9  # once the objectives need no more time
_LONG_TIE_SECONDS, _COMPILING_SECONDS = 5.0, 5.0  # the same for a long tie, and more in a first run


def open_levels(incumbent: Incumbent, *, exactly: bool = False) -> list[int]:
    """The objectives that are not yet proved up to the gap, or `exactly`."""
    levels = range(len(incumbent.objectives))
    return [at for at in levels if not incumbent.is_settled(*_task(incumbent, at), exactly=exactly)]


def _task(incumbent: Incumbent, level: int) -> tuple[Objective, Caps]:
    return incumbent.objectives[level], incumbent.caps_on_level(incumbent.entries[0], level)


def solve_lexicographic(
    portfolio: Portfolio, schedule: Schedule, deadline: float, share: float = 2 / 3
) -> bool:
    """Minimise each objective in turn, with the earlier ones capped where they stand.

    One gets that `share` of the time left, if a later one is open. Return whether time ran out.
    """
    incumbent = portfolio.incumbent
    objectives = incumbent.objectives
    reserve = _tie_reserve(portfolio, schedule, deadline)
    ends = deadline - reserve
    # Time that a later level does not need goes back to an earlier one that is still open.
    while open_levels(incumbent) and not portfolio.stop.is_set() and time.monotonic() < ends:
        has_turns_left = True
        for level in range(len(objectives)):
            now, still_open = time.monotonic(), open_levels(incumbent)
            if level in still_open and not portfolio.stop.is_set():
                until = ends if level == still_open[-1] else now + (ends - now) * share
                task = _task(incumbent, level)
                portfolio.run(*task, until, schedule.turns(*task, until))
                has_turns_left &= (
                    level not in open_levels(incumbent) or time.monotonic() >= until - 0.1
                )
        if not has_turns_left or ends - time.monotonic() < SHORTEST_TURN:
            break
    ran_out_of_time = ends - time.monotonic() < SHORTEST_TURN

    # A solver that the user chose and that found nothing leaves the greedy answer as it is.
    if not open_levels(incumbent) or schedule.improves or incumbent.entries[0].engine != "greedy":
        if not schedule.iterations:
            seconds = _TIE_SECONDS
            if incumbent.long_ties:
                is_compiled = schedule.is_compiled_for(
                    incumbent.long_ties[0], dict.fromkeys(objectives, 0)
                )
                seconds = _LONG_TIE_SECONDS + _COMPILING_SECONDS * (not is_compiled)
            seconds = max(reserve * bool(open_levels(incumbent)), seconds)
            deadline = min(deadline, time.monotonic() + seconds)
        break_ties(portfolio, schedule, incumbent.entries[0], deadline)
    return ran_out_of_time


def break_ties(portfolio: Portfolio, schedule: Schedule, entry: Entry, deadline: float) -> None:
    """Lower the tie objectives of one entry, without worsening what was asked for."""
    incumbent = portfolio.incumbent
    caps = {objective: entry.counts[objective] for objective in incumbent.objectives}
    for objective in incumbent.ties:
        now = time.monotonic()
        is_last = objective == incumbent.ties[-1]
        until = deadline if is_last or schedule.iterations else now + (deadline - now) * 0.7
        if incumbent.long_ties[:1] not in ([], [objective]) and not schedule.iterations:
            until = min(until, now + _TIE_SECONDS)  # the first long one leaves few cars free
        if (
            now < until
            and not portfolio.stop.is_set()
            and not incumbent.is_settled(objective, caps)
        ):
            portfolio.run(objective, caps, until, schedule.tie_turns(objective, caps))
        best = incumbent.best(objective, caps)
        caps = {it: best.counts[it] for it in (*caps, objective)}


def _tie_reserve(portfolio: Portfolio, schedule: Schedule, deadline: float) -> float:
    """The seconds kept back for ties, should the objectives take all their time."""
    incumbent = portfolio.incumbent
    ties, seconds = incumbent.ties, deadline - time.monotonic()
    if not ties or math.isinf(seconds) or schedule.iterations or not schedule.improves:
        return 0.0
    if incumbent.long_ties:
        return min(3 * _LONG_TIE_SECONDS, seconds / 4)
    if suits_gaps(incumbent.instance, incumbent.objectives[0]):
        return 0.0  # its search is many times quicker than the one for ties
    return min(5.0, seconds * (0.02 if ties[0].measure == "changes" else 0.06))
