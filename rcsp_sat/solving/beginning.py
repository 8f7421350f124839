"""The multi-sequences that a run begins with. Only a batch limit can make one hard to find."""

import time
from dataclasses import dataclass
from typing import Any

from rcsp_sat.engines.protocol import Found
from rcsp_sat.model.errors import BatchLimitError, SolverError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment
from rcsp_sat.model.objectives import OBJECTIVES, Objective
from rcsp_sat.processes import machine
from rcsp_sat.processes.child import Finished
from rcsp_sat.processes.workers import WorkerPool
from rcsp_sat.search.batching import mended
from rcsp_sat.search.greedy import greedy
from rcsp_sat.search.placing import repaired
from rcsp_sat.solving.keeper import Keeper

_TICK = 0.05


@dataclass(frozen=True)
class Start:
    """The instance, and a multi-sequence to start from. That of a re-plan need not be valid."""

    instance: Instance
    assignment: Assignment | None = None
    moved: Objective | None = None  # only a re-plan counts the cars that differ from its start
    notices: tuple[str, ...] = ()
    certificate: Any = None  # the one in the start's file, unverified


def offer_quick_ones(keeper: Keeper, start: Start, seed: int, deadline: float) -> None:
    """The user's start and the greedy's, as far as they keep the batch limit."""
    instance = start.instance

    def offer(assignment: Assignment, engine: str) -> None:
        if not instance.shop.fault(assignment):
            keeper.offer(assignment, engine)

    for notice in start.notices:
        keeper.note(notice)
    if (given := start.assignment) is not None:
        valid = repaired(instance, given) if start.moved else given
        valid = mended(instance, valid, seed, deadline)
        offer(valid, "start" if (valid == given).all() else "repair")
    offer(greedy(instance, seed, deadline), "greedy")
    if OBJECTIVES["colour_changes"] in (*keeper.objectives, *keeper.ties):
        offer(greedy(instance, seed, deadline, paint_first=True), "greedy")


def offer_any(keeper: Keeper, pool: WorkerPool, deadline: float) -> None:
    """Find a valid one. Raise a `BatchLimitError` if there is none, or else a `SolverError`."""
    from rcsp_sat.engines.first_sequence import FirstSequence

    worker, cause = pool.start(int(0.9 * machine.free_memory())), "in time"
    try:
        worker.submit(FirstSequence(keeper.instance))
        while time.monotonic() < deadline and cause == "in time":
            match pool.receive(_TICK):
                case (_, Found(assignment)):
                    keeper.offer(assignment, "batches")
                    return
                case (_, Finished(failure) as ending):
                    if ending.kind is BatchLimitError:
                        raise BatchLimitError(failure)
                    cause = f"before the search for one failed ({failure})"
    except KeyboardInterrupt:
        cause = "before the run was stopped"
    finally:
        pool.kill(worker)
    raise SolverError(
        f"no sequence that keeps the batch limit of {keeper.instance.shop.limit:,} was found "
        f"{cause}, but one may exist; give the run more time, or loosen the pins and ranges"
    )
