"""How each solver is run and measured."""

import json
import math
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from peers.cpsat import CpSat
from peers.highs import Highs
from rcsp_sat.compare.isolated import execute
from rcsp_sat.compare.rows import Key, Run
from rcsp_sat.engines.rc2 import Rc2Engine
from rcsp_sat.formats.instances.sets import Member
from rcsp_sat.maxsat.encoding.recipe import load_recipe
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.objectives import parse_objectives
from rcsp_sat.runtime.processes import machine
from rcsp_sat.runtime.processes.command import describe_status, run_command
from rcsp_sat.runtime.processes.workers import WorkerPool

OURS, RELEASE = "rcsp-sat", "release"
SINGLE_THREADED = ("highs", "rc2")
NAMES = (OURS, "cpsat", *SINGLE_THREADED)
_HERE = Path(__file__).parents[2]
_BOOT = (
    "import runpy, sys; sys.path.insert(0, sys.argv.pop(1)); "
    "runpy.run_module('rcsp_sat', run_name='__main__')"
)
_OVERRUN_SECONDS = 30


@dataclass(frozen=True)
class Solver:
    """A solver with its own limits. `label` is its column in the tables.

    `checkout` holds the rcsp-sat to run, for ours and for the last release.
    """

    label: str
    name: str
    seconds: float
    cores: int
    seed: int
    checkout: Path = _HERE

    def measure(self, member: Member, cancelled: Callable[[], bool]) -> dict[str, object] | None:
        """The measured columns of a row, or None if the run was cancelled."""
        return (self._ours if self.name in (OURS, RELEASE) else self._peer)(member, cancelled)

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
        run = Run(key, instance, objective, (engine,), self.seconds, memory, libraries)
        row = execute(run, cancelled)
        columns = ("status", "value", "lower_bound", "seconds", "memory_mb", "detail")
        return None if row is None else {name: getattr(row, name) for name in columns}

    def _ours(self, member: Member, cancelled: Callable[[], bool]) -> dict[str, object] | None:
        source = [str(member.path), *([] if member.alone else ["--name", member.instance.name])]
        limits = [f"--time-limit={self.seconds}", f"--threads={self.cores}", f"--seed={self.seed}"]
        deadline = time.monotonic() + self.seconds + _OVERRUN_SECONDS
        printed: list[bytes] = []
        ending = run_command(
            [*self._command, "solve", *source, *limits, "--json"],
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
            row |= self._checked(saved, source)
        return None if cancelled() else row

    @property
    def _command(self) -> list[str]:
        return [sys.executable, "-P", "-c", _BOOT, str(self.checkout)]

    def _checked(self, saved: Path, source: list[str]) -> dict[str, object]:
        """What a saved solution claims, and whether `rcsp-sat check` accepts every claim."""
        solution = json.loads(saved.read_bytes())
        check = run_command([*self._command, "check", *source, str(saved)], len)
        row = {name: solution[name] for name in ("status", "value", "lower_bound", "proved_by")}
        row |= {"check_seconds": round(check.seconds, 3), "file_kb": saved.stat().st_size // 1000}
        return row | ({"checked": "no", "status": "error"} if check.status else {"checked": "yes"})


def contenders_for(
    labels: str, time_limit: float, cores: int, seeds: range, release: Path | None
) -> list[Solver]:
    """From NAME or NAME@SECONDS, with commas. Ours runs with every seed, others with the first."""
    solvers = []
    for label in dict.fromkeys(part.strip() for part in labels.split(",")):
        name, _, own_limit = label.partition("@")
        if name not in (*NAMES, RELEASE):
            raise InputError(f"unknown solver {name!r}; choose from {', '.join(NAMES)}, {RELEASE}")
        if name == "cpsat" and not find_spec("ortools"):
            raise InputError("cpsat needs OR-Tools: pip install -e '.[peers]'")
        checkout = release if name == RELEASE else _HERE
        if checkout is None or not (checkout / "rcsp_sat").is_dir():
            raise InputError(f"{RELEASE} needs --release, with a checkout of rcsp-sat")
        try:
            seconds = float(own_limit or time_limit)
        except ValueError:
            seconds = math.nan
        if not 0 < seconds < math.inf or cores < 1:
            raise InputError(f"{label}: the time limit and the cores must be finite and above 0")
        solvers += [
            Solver(label, name, seconds, 1 if name in SINGLE_THREADED else cores, seed, checkout)
            for seed in (seeds if name == OURS else seeds[:1])
        ]
    return solvers
