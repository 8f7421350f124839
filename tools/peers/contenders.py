"""How each solver is run and measured."""

import contextlib
import json
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

import psutil

from peers.cpsat import CpSat
from peers.highs import Highs
from rcsp_sat.api.instance_sets import Member
from rcsp_sat.compare.isolated import execute, tree_memory
from rcsp_sat.compare.rows import Key, Run
from rcsp_sat.engines.rc2 import Rc2Engine
from rcsp_sat.engines.workers import WorkerPool
from rcsp_sat.model.objectives import parse_objectives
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
        memory = psutil.virtual_memory().total * 3 // 4
        run = Run(key, instance, objective, engine, self.seconds, memory, libraries)
        row = execute(run, cancelled)
        columns = ("status", "value", "lower_bound", "seconds", "memory_mb", "detail")
        return None if row is None else {name: getattr(row, name) for name in columns}

    def _ours(self, member: Member, cancelled: Callable[[], bool]) -> dict[str, object] | None:
        source = [str(member.path), *([] if member.alone else ["--name", member.instance.name])]
        limits = [f"--time-limit={self.seconds}", f"--threads={self.cores}", f"--seed={self.seed}"]
        with (
            WorkerPool() as pool,  # for a folder that is removed however we end
            (pool.scratch / "solution.json").open("w+b") as output,
            (pool.scratch / "errors").open("w+b") as errors,
        ):
            started, peak = time.monotonic(), 0
            command = [*_COMMAND, "solve", *source, *limits, "--json"]
            process = subprocess.Popen(command, stdout=output, stderr=errors)
            while process.poll() is None:
                peak = max(peak, tree_memory(process.pid))
                if cancelled() or time.monotonic() - started > self.seconds + _OVERRUN_SECONDS:
                    process.kill()
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(0.1)
            row: dict[str, object] = {
                "seconds": round(time.monotonic() - started, 3),
                "memory_mb": round(peak / 2**20),
            }
            output.seek(0)
            errors.seek(0)
            if process.returncode:
                said = " ".join(errors.read().decode(errors="replace").split())[-300:]
                row |= {"status": "error", "detail": f"status {process.returncode}: {said}"}
            else:
                row |= _checked(json.load(output), [*source, output.name])
        return None if cancelled() else row


def _checked(solution: dict, arguments: list[str]) -> dict[str, object]:
    """What a saved solution claims, and whether `rcsp-sat check` accepts every claim."""
    check = subprocess.run([*_COMMAND, "check", *arguments], capture_output=True, check=False)
    accepted = check.returncode == 0
    row = {name: solution[name] for name in ("status", "value", "lower_bound", "proved_by")}
    return (
        row | {"checked": "yes" if accepted else "no"} | ({} if accepted else {"status": "error"})
    )
