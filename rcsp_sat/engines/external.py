"""Any MaxSAT solver with a command line: write the formula, run the solver, read its model."""

import os
import shlex
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.engines import hermax_command
from rcsp_sat.engines.protocol import Bounded, Encoded, Found, Link, Logged, Notice, Task
from rcsp_sat.formats.exchange.solver_output import SolverOutput
from rcsp_sat.formats.exchange.wcnf import write_formula
from rcsp_sat.maxsat.encoding.formula import Formula, build
from rcsp_sat.maxsat.encoding.objectives import within_caps
from rcsp_sat.maxsat.encoding.recipe import Recipe
from rcsp_sat.model.errors import InputError, SequenceError, SolverError
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import respects
from rcsp_sat.runtime.processes.command import Exit, describe_status, run_command

_DIALECTS = ("wcnf", "wcnf-legacy")
_LEGACY_ONLY = ("clasp", "sat4j")  # this only saves a first try
_LONGEST_LOGGED = 1000  # bytes of a line
_USUAL_STATUSES = (0, 10, 20, 30)


@dataclass(frozen=True)
class ExternalEngine:
    """`{}` in the command stands for the formula, which otherwise comes last. There is no shell.

    `{seed}` stands for the task's seed.
    The bare name of one of hermax's solvers runs that, unless a program of that name is installed.
    With no `format`, a solver that fails on one dialect of WCNF is given the other.
    """

    command: str
    recipe: Recipe
    format: str | None = None

    name = "external"
    interruptible = True

    def __post_init__(self) -> None:
        if self.format not in (None, *_DIALECTS):
            raise InputError(f"a solver's format is wcnf or wcnf-legacy, not {self.format!r}")
        if not shutil.which(program := self.program):
            raise SolverError(
                f"the solver {program!r} was not found, or is not executable; "
                f"those that run by name alone are {', '.join(hermax_command.SOLVERS)}"
            )

    @property
    def program(self) -> str:
        return self._words()[0]

    def run(self, task: Task, link: Link) -> None:
        began = time.monotonic()
        formula = build(task.instance, [task.objective], task.caps, self.recipe)
        link.send(Encoded(formula.variables, formula.clauses, time.monotonic() - began))

        def over() -> bool:
            return link.stopped() or time.monotonic() - began >= task.seconds

        failures = []
        for dialect in self._dialects():
            if over():
                return
            answer = _Answer(task, formula, link)
            with tempfile.TemporaryDirectory(dir=task.scratch) as folder:
                path = Path(folder, "formula.wcnf")
                write_formula(path, dialect, [], formula.variables, formula.hard, formula.soft)
                seeded = (word.replace("{seed}", str(task.seed)) for word in self._words())
                words = [word.replace("{}", str(path)) for word in seeded]
                ending = answer.listen(words, over)
            failure = answer.conclude(ending)
            if failure is None:
                return
            failures.append(f"given {dialect}, it {failure}{answer.output_tail(ending)}")
            if answer.solution:  # so the dialect was not the trouble
                break
        raise SolverError(f"the solver {self.command!r} failed:\n" + "\n".join(failures))

    def _dialects(self) -> tuple[str, ...]:
        if self.format:
            return (self.format,)
        legacy = any(name in self.command.lower() for name in _LEGACY_ONLY)
        return _DIALECTS[::-1] if legacy else _DIALECTS

    def _words(self) -> list[str]:
        # A backslash separates folders on Windows, and must not escape what follows.
        command = self.command.replace("\\", "\\\\") if os.name == "nt" else self.command
        try:
            words = shlex.split(command)
        except ValueError as error:
            raise InputError(f"cannot read the solver command {self.command!r}: {error}") from None
        if not words or "\0" in command:
            raise InputError('the solver command names no program; it looks like "clasp {}"')
        if operators := {"|", "<", ">", ">>", "2>&1", "&&"}.intersection(words):
            raise InputError(
                f"the solver command runs without a shell, so {min(operators)} has no meaning; "
                "put the pipeline in a script"
            )
        words[0] = os.path.expanduser(words[0])  # noqa: PTH111 (Path would drop a leading ./)
        if words[1:] in ([], ["{}"]) and words[0].lower() in hermax_command.SOLVERS:
            words[:1] = [words[0]] if shutil.which(words[0]) else _from_hermax(words[0].lower())
        return words if "{}" in command else [*words, "{}"]


def _from_hermax(name: str) -> list[str]:
    if find_spec("hermax") is None:
        raise SolverError(
            f"the solver {name} comes with hermax, which is not installed; "
            "install rcsp-sat with its `solvers` extra, or: pip install hermax"
        )
    return [sys.executable, "-P", hermax_command.__file__, name]


class _Answer:
    """Judges what one run of the solver prints."""

    def __init__(self, task: Task, formula: Formula, link: Link) -> None:
        self._task, self._formula, self._link = task, formula, link
        self.solution: MultiSequence | None = None
        self._output = SolverOutput(formula.variables)
        self._offered: NDArray[np.int8] | None = None
        self._fault: str | None = None

    def listen(self, words: list[str], over: Callable[[], bool]) -> Exit:
        """Run the solver until it ends or `over()`."""

        def watch() -> bool:
            self._offer_new_model()
            return over()

        def take(line: bytes) -> None:
            self._output.feed(line)
            if self._task.is_logged and not line.startswith(b"v "):
                self._link.send(Logged(line[:_LONGEST_LOGGED].decode(errors="replace")))

        try:
            ending = run_command(words, take, watch)
        except OSError as error:
            raise SolverError(f"cannot start the solver {words[0]!r}: {error.strerror}") from None
        if self._task.is_logged and ending.errors:
            self._link.send(Logged("\n".join(["The end of its standard error:", *ending.errors])))
        self._output.finish()
        self._offer_new_model()
        return ending

    def output_tail(self, ending: Exit) -> str:
        """The end of both outputs, to follow a sentence."""
        lines = [*self._output.tail, *ending.errors]
        return ". Its output ends:" + "".join(f"\n    {line}" for line in lines) if lines else ""

    def _offer_new_model(self) -> None:
        """Pass a model on at once, so that it is not lost if the run is cut short."""
        values = self._output.values
        if values is None or values is self._offered:
            return
        self._offered = values
        try:
            solution = self._formula.placement.decode(values > 0)
        except SequenceError as error:
            self._fault = f"printed a model that breaks a hard clause: {error}"
            return
        if respects(solution, self._task.caps):
            self.solution, self._fault = solution, None
            self._link.send(Found(solution.assignment))
        else:
            self._fault = "printed a model that breaks a hard clause: it exceeds a cap"

    def conclude(self, ending: Exit) -> str | None:
        """Send what the solver has proved; or return how it failed."""
        output, task, ended = self._output, self._task, describe_status(ending.status)
        if self._fault:
            return self._fault
        if self.solution and output.values is not None:
            if output.status == "optimum":
                count = task.objective.count(self.solution)
                if self._formula.cost(output.values) == count and output.proves_optimum(count):
                    self._link.send(Bounded(count))
                else:
                    self._link.send(Notice("the solver's optimum disagrees with its own model"))
            elif not ending.interrupted and ending.status not in _USUAL_STATUSES:
                # clasp ends with 11 at its own time limit. The model has been checked anyway.
                self._link.send(Notice(f"the solver {ended} after a valid model, which is kept"))
            return None
        if ending.interrupted:
            return None
        if output.status != "unsatisfiable":
            return f"{ended}: {output.damage}" if output.damage else f"{ended}, no model"
        if not task.caps or within_caps(task.instance, task.start, task.caps):
            return "called a satisfiable formula unsatisfiable"
        self._link.send(Bounded(None))
        return None
