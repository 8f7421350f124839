"""The multi-sequences that a run begins with. A hard condition can make one hard to find."""

import contextlib
import time

from rcsp_sat.engines.protocol import Found
from rcsp_sat.model.anonymised import Anonymised
from rcsp_sat.model.errors import InfeasibleError, SequenceError, SolverError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment
from rcsp_sat.model.objectives import DRIFT, MOVES, OBJECTIVES
from rcsp_sat.runtime.processes.child import Finished
from rcsp_sat.runtime.processes.workers import WorkerPool
from rcsp_sat.runtime.stop import Stop
from rcsp_sat.search.construct.greedy import greedy
from rcsp_sat.search.construct.repair import repaired
from rcsp_sat.search.construct.swap_repair import repair_by_swaps
from rcsp_sat.solving.incumbent import Incumbent
from rcsp_sat.solving.start import Start

_CHECK_SECONDS = 20.0  # to show a conflict, where nothing is to be solved


def offer_constructed(
    incumbent: Incumbent, start: Start, seed: int, deadline: float, stop: Stop
) -> None:
    """The user's start and the greedy's, as far as they are valid."""
    instance = start.instance

    def offer(assignment: Assignment, engine: str) -> None:
        if not instance.fault(assignment):
            incumbent.offer(assignment, engine)

    for notice in (*start.notices, *(instance.reading.advice if instance.reading else ())):
        incumbent.note(notice)
    if start.assignment is not None:
        offer_repaired(incumbent, start.assignment, seed, deadline, stop)
    if incumbent.entries and MOVES in incumbent.objectives:
        return  # the greedy would move nearly every car
    offer(greedy(instance, seed, deadline, stop=stop), "greedy")
    if OBJECTIVES["colour_changes"] in (*incumbent.objectives, *incumbent.ties):
        offer(greedy(instance, seed, deadline, paint_first=True, stop=stop), "greedy")
    elif instance.max_drift is None and _wants_level_start(incumbent):  # else the first was level
        offer(greedy(instance, seed, deadline, level=True, stop=stop), "greedy")


def offer_repaired(
    incumbent: Incumbent, given: Assignment, seed: int, deadline: float, stop: Stop
) -> None:
    """The given types, or what can be made of them that is valid, as `repaired` takes them."""
    instance = incumbent.instance
    try:
        incumbent.offer(given, "start")
    except SequenceError:
        mended = repair_by_swaps(instance, repaired(instance, given), seed, deadline, stop)
        if not instance.fault(mended):
            incumbent.offer(mended, "repair")


def _wants_level_start(incumbent: Incumbent) -> bool:
    """For a tie, only where the objectives need no search, so that it could end the run."""
    is_clean = any(not any(it.key(incumbent.objectives)) for it in incumbent.entries)
    return DRIFT in incumbent.objectives or (DRIFT in incumbent.ties and is_clean)


def offer_feasible(incumbent: Incumbent, pool: WorkerPool, deadline: float, stop: Stop) -> None:
    """Find a valid one. Raise an `InfeasibleError` if there is none, or else a `SolverError`."""
    from rcsp_sat.engines.feasibility import FeasibilityJob

    def go_on() -> bool:
        return time.monotonic() < deadline and not stop.is_set()

    match pool.first_message(FeasibilityJob(incumbent.instance), go_on):
        case Found(assignment):
            incumbent.offer(assignment, "feasibility")
            return
        case Finished(failure, kind) if kind is InfeasibleError:
            raise InfeasibleError(failure)
        case Finished(failure):
            cause = f"before the search for one failed ({failure})"
        case _:
            cause = "before the run was stopped" if stop.is_set() else "in time"
    raise SolverError(
        f"no sequence with {incumbent.instance.conditions.describe()} was found {cause}, "
        "but one may exist; give the run more time, or loosen the conditions"
    )


def require_feasible(instance: Instance) -> None:
    """Raise an `InfeasibleError` if it is soon shown that the conditions conflict."""
    start = Start(Anonymised(instance))
    incumbent = Incumbent(start.instance, (OBJECTIVES["violations"],))
    offer_any(incumbent, start, time.monotonic() + _CHECK_SECONDS, Stop())


def offer_any(incumbent: Incumbent, start: Start, deadline: float, stop: Stop) -> None:
    """A valid one, if that is found in time. A conflict raises an `InfeasibleError`."""
    offer_constructed(incumbent, start, 0, min(deadline, time.monotonic() + 1), stop)
    if not incumbent.entries:
        with contextlib.suppress(SolverError), WorkerPool() as pool:
            offer_feasible(incumbent, pool, deadline, stop)
