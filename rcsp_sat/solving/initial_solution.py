"""The multi-sequences that a run begins with. Only a batch limit can make one hard to find."""

import time
from dataclasses import dataclass
from typing import Any

from rcsp_sat.engines.protocol import Found
from rcsp_sat.model.errors import InfeasibleError, SolverError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment
from rcsp_sat.model.objectives import OBJECTIVES, Objective
from rcsp_sat.runtime.processes import machine
from rcsp_sat.runtime.processes.child import Finished
from rcsp_sat.runtime.processes.workers import WorkerPool
from rcsp_sat.search.construct.batch_repair import repair_batches
from rcsp_sat.search.construct.greedy import greedy
from rcsp_sat.search.construct.repair import repaired
from rcsp_sat.solving.incumbent import Incumbent

_TICK = 0.05


@dataclass(frozen=True)
class Start:
    """The instance, and a multi-sequence to start from. That of a re-plan need not be valid."""

    instance: Instance
    assignment: Assignment | None = None
    moved: Objective | None = None  # only a re-plan counts the cars that differ from its start
    notices: tuple[str, ...] = ()
    certificate: Any = None  # the one in the start's file, unverified


def offer_quick_ones(incumbent: Incumbent, start: Start, seed: int, deadline: float) -> None:
    """The user's start and the greedy's, as far as they keep the batch limit."""
    instance = start.instance

    def offer(assignment: Assignment, engine: str) -> None:
        if not instance.paint_shop.fault(assignment):
            incumbent.offer(assignment, engine)

    for notice in start.notices:
        incumbent.note(notice)
    if (given := start.assignment) is not None:
        valid = repaired(instance, given) if start.moved else given
        valid = repair_batches(instance, valid, seed, deadline)
        offer(valid, "start" if (valid == given).all() else "repair")
    offer(greedy(instance, seed, deadline), "greedy")
    if OBJECTIVES["colour_changes"] in (*incumbent.objectives, *incumbent.ties):
        offer(greedy(instance, seed, deadline, paint_first=True), "greedy")


def offer_any(incumbent: Incumbent, pool: WorkerPool, deadline: float) -> None:
    """Find a valid one. Raise a `InfeasibleError` if there is none, or else a `SolverError`."""
    from rcsp_sat.engines.feasibility import FeasibilityJob

    worker, cause = pool.start(int(0.9 * machine.free_memory())), "in time"
    try:
        worker.submit(FeasibilityJob(incumbent.instance))
        while time.monotonic() < deadline and cause == "in time":
            match pool.receive(_TICK):
                case (_, Found(assignment)):
                    incumbent.offer(assignment, "batches")
                    return
                case (_, Finished(failure) as ending):
                    if ending.kind is InfeasibleError:
                        raise InfeasibleError(failure)
                    cause = f"before the search for one failed ({failure})"
    except KeyboardInterrupt:
        cause = "before the run was stopped"
    finally:
        pool.kill(worker)
    raise SolverError(
        f"no sequence that keeps the batch limit of {incumbent.instance.paint_shop.limit:,} "
        f"was found {cause}, but one may exist; give the run more time, "
        "or loosen the pins and ranges"
    )
