"""Ways to solve our formulas in tests: RC2 in this process, and real solvers where installed."""

import shlex
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from rcsp_sat.engines.protocol import Bounded, Found, Task
from rcsp_sat.model.multisequence import MultiSequence

_SAT4J = Path("/usr/share/java/org.ow2.sat4j.maxsat.jar")
_HERMAX = [sys.executable, str(Path(__file__).parents[2] / "tools/hermax_solver.py")]


def solver_command(name):
    """The words that run a real solver, but for the formula; skips if it is not installed."""
    words, present = {
        "clasp": (["clasp"], shutil.which("clasp")),
        "cadical": (["cadical"], shutil.which("cadical")),
        "sat4j": (["java", "-jar", str(_SAT4J)], _SAT4J.exists() and shutil.which("java")),
        "EvalMaxSAT": ([*_HERMAX, "EvalMaxSAT"], find_spec("hermax")),
        "UWrMaxSat": ([*_HERMAX, "UWrMaxSat"], find_spec("hermax")),
    }[name]
    if not present:
        pytest.skip(f"{name} is not installed")
    return words


def script_command(folder, source):
    """A command that runs Python source as a solver."""
    script = folder / "a solver.py"
    script.write_text(source)
    return shlex.join([sys.executable, str(script)]) + " {}"


class Heard:
    """Runs an engine in this process, and keeps what it sends."""

    def __init__(self, engine, instance, objective, caps=None, *, seconds=60, stop=None, **task):
        self.messages = []
        self.stopped = lambda: bool(stop and stop(self))
        self._instance = instance
        engine.run(
            Task(instance, objective, caps or {}, seconds, task.pop("scratch", None), **task), self
        )

    def send(self, message):
        self.messages.append(message)

    @property
    def bounds(self):
        return [it.count for it in self.messages if isinstance(it, Bounded)]

    @property
    def solutions(self):
        found = (it.assignment for it in self.messages if isinstance(it, Found))
        return [MultiSequence(self._instance, assignment) for assignment in found]
