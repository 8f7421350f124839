"""Run a solver's process: read its output as it comes, and end it gently when time is up.

The solver stays in the worker's process group, so whatever kills the worker kills it too.
"""

import contextlib
import subprocess
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import IO

import numpy as np
import psutil
from numpy.typing import NDArray

from rcsp_sat.formats.solver_output import SolverOutput
from rcsp_sat.formats.solver_output_stream import MAX_LINE_BYTES
from rcsp_sat.model.errors import SolverError

_GRACE = 0.6  # seconds for an anytime solver to print its best model after SIGTERM
_POLL = 0.02
_USUAL_STATUSES = (0, 10, 20, 30)


@dataclass(frozen=True)
class Run:
    output: SolverOutput
    errors: list[str]
    status: int
    interrupted: bool

    @property
    def crashed(self) -> bool:
        return not self.interrupted and self.status not in _USUAL_STATUSES

    @property
    def ending(self) -> str:
        if self.status < 0:
            return f"was killed by signal {-self.status}"
        return f"ended with status {self.status}"

    def last_words(self) -> str:
        """The end of both outputs, to follow a sentence."""
        lines = [*self.output.tail, *self.errors]
        return ". Its output ends:" + "".join(f"\n    {line}" for line in lines) if lines else ""


def run_solver(
    words: list[str],
    variables: int,
    over: Callable[[], bool],
    on_model: Callable[[NDArray[np.int8]], None],
) -> Run:
    """Run until the solver ends or `over()`. `on_model` hears of whole models, the last surely."""
    try:
        process = subprocess.Popen(
            words, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE
        )
    except OSError as error:
        raise SolverError(f"cannot start the solver {words[0]!r}: {error.strerror}") from None
    output = SolverOutput(variables)
    errors: deque[bytes] = deque(maxlen=8)
    readers = [_Reader(process.stdout, output.feed), _Reader(process.stderr, errors.append)]
    family: list[psutil.Process] = []
    offered = None
    deadline = None
    try:
        while process.poll() is None or any(reader.is_alive() for reader in readers):
            if deadline is None and over():
                # A script may stand between us and the solver, and not pass the signal on.
                family = _family(process)
                _signal(family, psutil.Process.terminate)
                deadline = time.monotonic() + _GRACE
            if deadline is not None and time.monotonic() >= deadline:
                break
            if (values := output.values) is not offered and values is not None:
                on_model(offered := values)
            time.sleep(_POLL)
    finally:
        _signal([*family, *_family(process)], psutil.Process.kill)
        process.wait()
        for reader in readers:
            reader.dismiss()
    output.finish()
    if output.values is not offered and output.values is not None:
        on_model(output.values)
    last = [line[:200].decode(errors="replace").strip() for line in errors if line.strip()]
    return Run(output, last, process.returncode, interrupted=deadline is not None)


class _Reader(threading.Thread):
    """Hands each line of a pipe to `take`, until it is dismissed."""

    def __init__(self, pipe: IO[bytes] | None, take: Callable[[bytes], None]) -> None:
        super().__init__(daemon=True)
        assert pipe is not None
        self._pipe, self._take = pipe, take
        self._taking = threading.Lock()
        self._dismissed = False
        self.start()

    def run(self) -> None:
        with self._pipe:
            while not self._dismissed and (line := self._pipe.readline(MAX_LINE_BYTES)):
                with self._taking:
                    if not self._dismissed:
                        self._take(line)

    def dismiss(self) -> None:
        """Let it take what is left in the pipe, but do not wait for a stray writer to close it."""
        self.join(0.05)
        self._dismissed = True
        with self._taking:
            pass


def _family(process: subprocess.Popen[bytes]) -> list[psutil.Process]:
    if process.poll() is None:
        with contextlib.suppress(psutil.Error):
            parent = psutil.Process(process.pid)
            return [parent, *parent.children(recursive=True)]
    return []


def _signal(processes: list[psutil.Process], send: Callable[[psutil.Process], None]) -> None:
    for process in processes:
        with contextlib.suppress(psutil.Error):
            send(process)
