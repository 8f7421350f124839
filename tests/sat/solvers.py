"""Ways to solve our formulas in tests: RC2 in this process, and real solvers where installed."""

import shlex
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

from rcsp_sat.engines import hermax_command
from rcsp_sat.engines.protocol import Bounded, Found, Task
from rcsp_sat.model.multisequence import MultiSequence

_SAT4J = Path("/usr/share/java/org.ow2.sat4j.maxsat.jar")
_SAT4J_PB = _SAT4J.with_name("org.ow2.sat4j.pb.jar")
_HERMAX = [sys.executable, "-P", hermax_command.__file__]


def solver_command(name):
    """The words that run a real solver, but for the formula; skips if it is not installed."""
    words, present = {
        "clasp": (["clasp"], shutil.which("clasp")),
        "cadical": (["cadical"], shutil.which("cadical")),
        "sat4j": (["java", "-jar", str(_SAT4J)], _SAT4J.exists() and shutil.which("java")),
        "sat4j-pb": (["java", "-jar", str(_SAT4J_PB)], _SAT4J_PB.exists() and shutil.which("java")),
        **{it: ([*_HERMAX, it], find_spec("hermax")) for it in hermax_command.SOLVERS},
    }[name]
    if not present:
        pytest.skip(f"{name} is not installed")
    return words


def run_solver(name, formula, output):
    with output.open("wb") as file:
        subprocess.run([*solver_command(name), formula], stdout=file, timeout=120)


def solve_file(formula, output):
    """Stock RC2."""
    with RC2(WCNF(from_file=str(formula))) as solver:
        model = " ".join(map(str, solver.compute()))
        output.write_text(f"o {solver.cost}\ns OPTIMUM FOUND\nv {model} 0\n")
        return solver.cost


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
        self.received = list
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
