"""`--proof`: for each optimum, or each zone of a front, a pair of files for a DRAT checker."""

import math
import re
import shlex
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from rcsp_sat.engines.protocol import Found
from rcsp_sat.engines.refutation import Refutation
from rcsp_sat.maxsat.encoding.recipe import Recipe
from rcsp_sat.model.objectives import Caps
from rcsp_sat.runtime.processes.child import Finished
from rcsp_sat.runtime.processes.workers import WorkerPool
from rcsp_sat.runtime.stop import Stop
from rcsp_sat.solving.incumbent import Incumbent
from rcsp_sat.solving.pareto import all_zones, caps_of, open_zones

_CERTIFIED_SECONDS = 5.0  # for a second proof of what a certificate proves, which may take forever


@dataclass(frozen=True)
class Prover:
    """`report` is called often. What happens goes into the notices."""

    incumbent: Incumbent
    pool: WorkerPool
    recipe: Recipe
    deadline: float
    stop: Stop
    report: Callable[[], None]

    def write_order(self, folder: Path) -> None:
        """For each level, that nothing is better on it and as good on the earlier ones."""
        incumbent, entry = self.incumbent, self.incumbent.entries[0]
        caps = dict(incumbent.caps)
        for level in incumbent.levels(entry):
            name, count = level.objective.name, entry.counts[level.objective]
            _remove_stale(folder, re.escape(name))
            if level.bound < count:
                incumbent.note(f"{name} is not proved optimal, so there is no proof of it to write")
            elif count == 0:
                incumbent.note(f"{name} is 0, which needs no proof")
            else:
                incumbent.note(self._refute(caps | {level.objective: count - 1}, folder / name))
            if incumbent.entries[0] is not entry:
                return
            caps[level.objective] = count

    def write_front(self, folder: Path) -> None:
        """For each zone, that it is empty."""
        incumbent, entries = self.incumbent, self.incumbent.entries
        _remove_stale(folder, "zone-[0-9]+")
        if open_zones(incumbent, exactly=True):
            incumbent.note("the front is not proved complete, so there is no proof of it to write")
            return
        zones = [zone for zone in all_zones(incumbent) if min(zone) >= 0]
        if not zones:
            incumbent.note("every objective is 0, which needs no proof")
        for number, zone in enumerate(zones, 1):
            incumbent.note(self._refute(caps_of(incumbent, zone), folder / f"zone-{number}"))
            if incumbent.entries is not entries or self.stop.is_set():
                return

    def _refute(self, caps: Caps, stem: Path) -> str:
        """Write the proof that nothing is within the caps, and return how it went."""
        files = Path(f"{stem}.cnf"), Path(f"{stem}.drat")
        job = Refutation(self.incumbent.instance, caps, self.recipe, *files)
        is_certified = any(self.incumbent.certified(it) > cap for it, cap in caps.items())
        cause = self._run(job, _CERTIFIED_SECONDS if is_certified else math.inf)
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

    def _run(self, job: Refutation, seconds: float) -> str:
        """Return why the proof is missing, should it be."""
        deadline = min(self.deadline, time.monotonic() + seconds)

        def go_on() -> bool:
            self.report()
            return time.monotonic() < deadline and not self.stop.is_set()

        match self.pool.first_message(job, go_on):
            case Found(assignment):
                self.incumbent.offer(assignment, "maxsat")
                return "the formula has a model, so the optimum was false"
            case Finished(failure):
                return str(failure)
        return "the run was stopped" if self.stop.is_set() else "it was not found in time"


def _remove_stale(folder: Path, stem_pattern: str) -> None:
    for path in folder.iterdir():
        if re.fullmatch(rf"{stem_pattern}\.(cnf|drat)", path.name):
            path.unlink(missing_ok=True)
