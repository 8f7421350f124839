"""A Pareto front as a series of tasks.

Whatever the known points do not dominate lies in a few boxes, the *zones*, each a cap on every
objective (Klamroth, Lacour and Vanderpooten's local upper bounds). A task minimises one objective
under a zone's other caps: it finds a new point, or its bound shows that the zone is empty. The
front is complete when every zone is empty.
"""

import math
import time
from collections import Counter
from fractions import Fraction

from rcsp_sat.model.objectives import Caps, Objective
from rcsp_sat.solving.incumbent import Incumbent
from rcsp_sat.solving.lexicographic import SHORTEST_TURN, break_ties
from rcsp_sat.solving.portfolio import Portfolio
from rcsp_sat.solving.schedule import Schedule

Zone = tuple[float, ...]
_TIE_SHARE = 0.1
_BEFORE_LEVELLING = 0.8  # of the time for one point's ties


def open_zones(incumbent: Incumbent, *, exactly: bool = False) -> list[Zone]:
    """The zones that may hold a point that beats the known ones by more than the gap, or at all."""
    gap = 0 if exactly else incumbent.gap
    return [zone for zone in all_zones(incumbent) if not _is_closed(incumbent, zone, gap)]


def all_zones(incumbent: Incumbent) -> list[Zone]:
    zones = {(math.inf,) * len(incumbent.objectives)}
    for entry in incumbent.entries:
        point = entry.key(incumbent.objectives)
        holding = {zone for zone in zones if _within(point, zone)}
        zones -= holding
        zones |= {
            (*zone[:at], count - 1, *zone[at + 1 :])
            for zone in holding
            for at, count in enumerate(point)
        }
        zones = {
            it for it in zones if not any(it != other and _within(it, other) for other in zones)
        }
    return sorted(zones)


def _is_closed(incumbent: Incumbent, zone: Zone, gap: Fraction | int) -> bool:
    for objective, cap in zip(incumbent.objectives, zone, strict=True):
        bound = incumbent.bound(objective, caps_of(incumbent, zone, objective))[0]
        if bound >= (cap + 1) * (1 - gap):  # the point that bounds the zone has cap + 1
            return True
    return False


def solve_pareto(portfolio: Portfolio, schedule: Schedule, deadline: float) -> bool:
    """Give each open zone a slice of time, and longer slices to those that stay open.

    With a budget of moves, each task gets one try instead. Return whether the time ran out.
    """
    incumbent = portfolio.incumbent
    seconds = deadline - time.monotonic()
    ends = deadline - (seconds * _TIE_SHARE if incumbent.ties and math.isfinite(seconds) else 0)
    first_slice = math.inf if schedule.iterations else max(1.5, min(seconds, 120) / 30)
    if incumbent.ties and incumbent.ties[0].measure == "violations" and schedule.improves:
        # A sequence with few violations is good on every metric, and a better start than greedy.
        until = min(ends, time.monotonic() + first_slice)
        portfolio.run(incumbent.ties[0], {}, until, schedule.tie_turns(incumbent.ties[0], {}))
    tries: Counter[tuple[Objective, Zone]] = Counter()
    while (
        not portfolio.stop.is_set() and time.monotonic() < ends and (zones := open_zones(incumbent))
    ):
        tasks = [_task(incumbent, zone) for zone in zones]
        objective, others = min(tasks, key=lambda task: (tries[task], -_room(task[1])))
        if schedule.iterations and tries[objective, others]:
            break
        caps = caps_of(incumbent, others, objective)
        # The single optima are the front's corners, and every other point starts from them.
        share = 2 ** min(20, tries[objective, others]) * (1 if caps else 2.5)
        until = min(ends, time.monotonic() + first_slice * share)
        tries[objective, others] += 1
        failures = len(portfolio.faults.failures)
        has_worked = portfolio.run(objective, caps, until, schedule.turns(objective, caps, until))
        if not has_worked or len(portfolio.faults.failures) > failures >= 5:
            break
    ran_out_of_time = ends - time.monotonic() < SHORTEST_TURN

    if not open_zones(incumbent) and not schedule.iterations:
        deadline = min(deadline, time.monotonic() + 1)
    entries = list(incumbent.entries)
    for done, entry in enumerate(entries):
        now = time.monotonic()
        seconds = (deadline - now) / (len(entries) - done)
        break_ties(portfolio, schedule, entry, now + seconds * _BEFORE_LEVELLING, now + seconds)
    return ran_out_of_time


def _task(incumbent: Incumbent, zone: Zone) -> tuple[Objective, Zone]:
    """The objective to minimise in a zone, and the zone without its cap.

    A zone with one cap is the question of that objective's optimum. Otherwise it is best to
    minimise the objective with the most values and cap the coarse ones, which takes fewest tasks.
    """
    capped = [at for at, cap in enumerate(zone) if cap < math.inf]
    at = max(
        capped, key=lambda at: max(it.key(incumbent.objectives)[at] for it in incumbent.entries)
    )
    return incumbent.objectives[at], (*zone[:at], math.inf, *zone[at + 1 :])


def _room(zone: Zone) -> float:
    """Loose caps first: their points are the easiest, and lead the way to the tighter ones."""
    return sum(math.log(min(cap, 1e9) + 1) for cap in zone)


def caps_of(incumbent: Incumbent, zone: Zone, free: Objective | None = None) -> Caps:
    pairs = zip(incumbent.objectives, zone, strict=True)
    return {it: int(cap) for it, cap in pairs if it != free and cap < math.inf}


def _within(point: Zone, zone: Zone) -> bool:
    return all(count <= cap for count, cap in zip(point, zone, strict=True))
