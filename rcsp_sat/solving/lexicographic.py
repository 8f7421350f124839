"""A lexicographic order as a series of tasks, and the ties after it."""

import math
import time

from rcsp_sat.model.objectives import DRIFT, Caps, Objective
from rcsp_sat.search.anneal.gaps import suits_gaps
from rcsp_sat.solving.incumbent import Entry, Incumbent
from rcsp_sat.solving.portfolio import Portfolio
from rcsp_sat.solving.schedule import Schedule

SHORTEST_TURN = 0.3  # seconds; in less, no engine does anything
_TIE_SECONDS = 0.9  # once the objectives need no more time
_LONG_TIE_SECONDS, _COMPILING_SECONDS = 5.0, 5.0  # the same for a long tie, and more in a first run
_LEVELLING_SHARE, _LEVELLING_CARS_A_SECOND = 0.04, 1000  # of a time limit, up to what cars need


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
    levelling = _levelling_reserve(schedule, deadline)
    ends = deadline - reserve - levelling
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
        others_end = deadline - levelling
        if not schedule.iterations:
            seconds = max(reserve * bool(open_levels(incumbent)), _tie_seconds(schedule))
            others_end = min(others_end, time.monotonic() + seconds)
        break_ties(portfolio, schedule, incumbent.entries[0], others_end, deadline)
    return ran_out_of_time


def break_ties(
    portfolio: Portfolio, schedule: Schedule, entry: Entry, others_end: float, deadline: float
) -> None:
    """Lower the tie objectives of one entry, without worsening what was asked for.

    The drift comes last, and has from `others_end` to the `deadline` to itself.
    """
    incumbent = portfolio.incumbent
    caps = {objective: entry.counts[objective] for objective in incumbent.objectives}
    others = [it for it in incumbent.ties if it != DRIFT]
    for objective in others:
        now = time.monotonic()
        is_last = objective == others[-1]
        until = others_end if is_last or schedule.iterations else now + (others_end - now) * 0.7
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
    has_time = time.monotonic() < deadline and not portfolio.stop.is_set()
    if DRIFT in incumbent.ties and has_time and not incumbent.is_settled(DRIFT, caps):
        _level(portfolio, schedule, caps, deadline)


def _level(portfolio: Portfolio, schedule: Schedule, caps: Caps, deadline: float) -> None:
    """On a real shift, a drift of 0 is not worth a wait, nor one of 1 a first compile.

    A run by moves does not end early, since it would then depend on when an offer arrives.
    """
    incumbent, is_compiled = portfolio.incumbent, schedule.is_compiled_for(DRIFT, caps)
    enough = 0 if schedule.iterations or schedule.is_tiny(DRIFT, caps) else 1 if is_compiled else 2

    def is_level() -> bool:
        return incumbent.best(DRIFT, caps).counts[DRIFT] <= enough

    if not schedule.iterations:
        seconds = _TIE_SECONDS + 3 * incumbent.instance.cars / _LEVELLING_CARS_A_SECOND
        seconds += 2 * _COMPILING_SECONDS * (schedule.searches and not is_compiled)
        deadline = min(deadline, time.monotonic() + seconds)
    if not is_level():
        portfolio.run(DRIFT, caps, deadline, schedule.levelling_turns(caps), is_level)


def _tie_seconds(schedule: Schedule) -> float:
    """For the ties before the drift, once the objectives need no more time."""
    incumbent = schedule.incumbent
    if not incumbent.long_ties:
        return _TIE_SECONDS
    caps = dict.fromkeys(incumbent.objectives, 0)
    is_compiled = schedule.is_compiled_for(incumbent.long_ties[0], caps)
    return _LONG_TIE_SECONDS + _COMPILING_SECONDS * (not is_compiled)


def _levelling_reserve(schedule: Schedule, deadline: float) -> float:
    incumbent = schedule.incumbent
    if DRIFT not in incumbent.ties or schedule.iterations or not schedule.improves:
        return 0.0
    needed = incumbent.instance.cars / _LEVELLING_CARS_A_SECOND
    return max(0.0, min(needed, (deadline - time.monotonic()) * _LEVELLING_SHARE))


def _tie_reserve(portfolio: Portfolio, schedule: Schedule, deadline: float) -> float:
    """The seconds kept back for the other ties, should the objectives take all their time."""
    incumbent = portfolio.incumbent
    ties, seconds = [it for it in incumbent.ties if it != DRIFT], deadline - time.monotonic()
    if not ties or math.isinf(seconds) or schedule.iterations or not schedule.improves:
        return 0.0
    if incumbent.long_ties:
        return min(3 * _LONG_TIE_SECONDS, seconds / 4)
    if suits_gaps(incumbent.instance, incumbent.objectives[0]):
        return 0.0  # its search is many times quicker than the one for ties
    return min(5.0, seconds * (0.02 if ties[0].measure == "changes" else 0.06))
