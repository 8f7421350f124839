"""`--proof`: for each optimum, a pair of files that a standard checker can verify."""

import math
import shlex
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from rcsp_sat.engines.protocol import Found
from rcsp_sat.engines.refutation import Refutation
from rcsp_sat.maxsat.encoding.recipe import Recipe
from rcsp_sat.model.objectives import Caps
from rcsp_sat.model.result import CERTIFICATE
from rcsp_sat.runtime.processes import machine
from rcsp_sat.runtime.processes.child import Finished
from rcsp_sat.runtime.processes.workers import Worker, WorkerPool
from rcsp_sat.solving.incumbent import Incumbent

_TICK = 0.05
_CERTIFIED_SECONDS = 5.0  # for a second proof of what a certificate proves, which may take forever


@dataclass(frozen=True)
class Prover:
    """`watch` is called often, and True stops the work. What happens goes into the notices."""

    incumbent: Incumbent
    pool: WorkerPool
    recipe: Recipe
    deadline: float
    watch: Callable[[], bool]

    def write(self, folder: Path) -> None:
        incumbent, entry = self.incumbent, self.incumbent.entries[0]
        caps: Caps = {}
        for level in incumbent.levels(entry):
            name, count = level.objective.name, entry.counts[level.objective]
            files = folder / f"{name}.cnf", folder / f"{name}.drat"
            for stale in files:
                stale.unlink(missing_ok=True)
            if level.bound < count:
                incumbent.note(f"{name} is not proved optimal, so there is no proof of it to write")
            elif count == 0:
                incumbent.note(f"{name} is 0, which needs no proof")
            else:
                better = caps | {level.objective: count - 1}
                job = Refutation(incumbent.instance, better, self.recipe, *files)
                incumbent.note(self._refute(job, is_certified=level.proved_by == CERTIFICATE))
            if incumbent.entries[0] is not entry:
                return
            caps[level.objective] = count

    def _refute(self, job: Refutation, is_certified: bool) -> str:
        """Return how it went."""
        seconds = _CERTIFIED_SECONDS if is_certified else math.inf
        worker = self.pool.start(int(0.9 * machine.free_memory()))
        try:
            worker.submit(job)
            cause = self._wait(worker, min(self.deadline, time.monotonic() + seconds))
        finally:
            self.pool.kill(worker)
        if job.drat.exists():
            return f"wrote {job.cnf} (a better solution exists) and {job.drat} (its refutation)"
        text = f"{job.drat} was not written: {cause}"
        if is_certified:
            job.cnf.unlink(missing_ok=True)
            return f"{text}. The certificate is a proof already, and `rcsp-sat check` verifies it"
        if job.cnf.exists():
            command = shlex.join(["cadical", "--no-binary", str(job.cnf), str(job.drat)])
            return f"{text}. Any SAT solver can go on from the formula, as in: {command}"
        return text

    def _wait(self, worker: Worker, deadline: float) -> str:
        """Return why the proof is missing, should it be."""
        while time.monotonic() < deadline:
            if self.watch():
                return "the run was stopped"
            match self.pool.receive(_TICK):
                case (sender, Found(assignment)) if sender is worker:
                    self.incumbent.offer(assignment, "maxsat")
                    return "the formula has a model, so the optimum was false"
                case (sender, Finished(failure)) if sender is worker:
                    return str(failure)
        return "it was not found in time"
