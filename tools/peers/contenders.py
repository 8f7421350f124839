"""How each solver is run and measured."""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

from peers.cpsat import CpSat
from peers.highs import Highs
from rcsp_sat.api.instance_sets import Member
from rcsp_sat.compare.isolated import execute
from rcsp_sat.compare.rows import Key, Run
from rcsp_sat.engines.rc2 import Rc2Engine
from rcsp_sat.model.objectives import parse_objectives
from rcsp_sat.processes import machine
from rcsp_sat.processes.command import describe_status, run_command
from rcsp_sat.processes.workers import WorkerPool
from rcsp_sat.sat.recipe import load_recipe

OURS = "rcsp-sat"
SINGLE_THREADED = ("highs", "rc2")
NAMES = (OURS, "cpsat", *SINGLE_THREADED)
_COMMAND = [sys.executable, "-m", "rcsp_sat"]
_OVERRUN_SECONDS = 30


@dataclass(frozen=True)
class Contender:
    """A solver with its own limits. `label` is its column in the tables."""

    label: str
    name: str
    seconds: float
    cores: int
    seed: int

    def measure(self, member: Member, cancelled: Callable[[], bool]) -> dict[str, object] | None:
        """The measured columns of a row, or None if the run was cancelled."""
        return (self._ours if self.name == OURS else self._peer)(member, cancelled)

    def _peer(self, member: Member, cancelled: Callable[[], bool]) -> dict[str, object] | None:
        engine, libraries = {
            "cpsat": (CpSat(self.cores), ("ortools.sat.python.cp_model",)),
            "highs": (Highs(), ("highspy",)),
            "rc2": (Rc2Engine(load_recipe("totalizer"), "cadical195"), Run.libraries),
        }[self.name]
        instance = member.instance
        [objective] = parse_objectives(None, instance)
        key = Key(instance.name, "", self.name, self.seed)
        memory = machine.free_memory() * 3 // 4
        run = Run(key, instance, objective, engine, self.seconds, memory, libraries)
        row = execute(run, cancelled)
        columns = ("status", "value", "lower_bound", "seconds", "memory_mb", "detail")
        return None if row is None else {name: getattr(row, name) for name in columns}

    def _ours(self, member: Member, cancelled: Callable[[], bool]) -> dict[str, object] | None:
        source = [str(member.path), *([] if member.alone else ["--name", member.instance.name])]
        limits = [f"--time-limit={self.seconds}", f"--threads={self.cores}", f"--seed={self.seed}"]
        deadline = time.monotonic() + self.seconds + _OVERRUN_SECONDS
        printed: list[bytes] = []
        ending = run_command(
            [*_COMMAND, "solve", *source, *limits, "--json"],
            printed.append,
            lambda: cancelled() or time.monotonic() > deadline,
            weighed=True,
        )
        if cancelled():
            return None
        row = {"seconds": round(ending.seconds, 3), "memory_mb": round(ending.peak_memory / 2**20)}
        if ending.status or ending.interrupted:
            cause = "overran its limit" if ending.interrupted else describe_status(ending.status)
            return row | {"status": "error", "detail": " ".join([f"it {cause}.", *ending.errors])}
        with WorkerPool() as pool:  # for a folder that is removed however we end
            saved = pool.scratch / "solution.json"
            saved.write_bytes(b"".join(printed))
            row |= _checked(json.loads(saved.read_bytes()), [*source, str(saved)])
        return None if cancelled() else row


def _checked(solution: dict, arguments: list[str]) -> dict[str, object]:
    """What a saved solution claims, and whether `rcsp-sat check` accepts every claim."""
    check = subprocess.run([*_COMMAND, "check", *arguments], capture_output=True, check=False)
    accepted = check.returncode == 0
    row = {name: solution[name] for name in ("status", "value", "lower_bound", "proved_by")}
    return (
        row | {"checked": "yes" if accepted else "no"} | ({} if accepted else {"status": "error"})
    )
