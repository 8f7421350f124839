"""Run a program under watch: read its output as it comes, and end it gently when time is up.

It stays in the caller's process group, so whatever kills a worker kills its program too.
"""

import subprocess
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import IO

from rcsp_sat.runtime.processes.tree import ProcessTree

_GRACE = 0.6  # seconds for a program to print its last results after SIGTERM
_POLL = 0.02
_LONGEST_LINE = 200_000_000  # a longer one comes in pieces


@dataclass(frozen=True)
class Exit:
    """How a program ended. `errors` holds the last lines of its standard error."""

    status: int
    interrupted: bool
    errors: list[str]
    seconds: float
    peak_memory: int  # bytes over all its processes; 0 unless it was weighed


def describe_status(status: int) -> str:
    """A process's exit status, to follow "it"."""
    return f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"


def run_command(
    words: Sequence[str],
    on_line: Callable[[bytes], object],
    watch: Callable[[], bool] = lambda: False,
    *,
    weighed: bool = False,
) -> Exit:
    """Run until the program ends, or `watch` returns True. Raises `OSError` if it cannot start.

    `watch` is called often, to the very end. `on_line` gets standard output, in another thread.
    """
    began = time.monotonic()
    process = subprocess.Popen(
        words, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    )
    tree = ProcessTree(process.pid)
    errors: deque[bytes] = deque(maxlen=8)
    readers = [_Reader(process.stdout, on_line), _Reader(process.stderr, errors.append)]
    deadline = None
    try:
        while process.poll() is None or any(reader.is_alive() for reader in readers):
            if weighed:
                tree.weigh()
            if watch() and deadline is None:
                tree.terminate()
                deadline = time.monotonic() + _GRACE
            if deadline is not None and time.monotonic() >= deadline:
                break
            time.sleep(_POLL)
        seconds = time.monotonic() - began
    finally:
        tree.kill()
        process.wait()
        for reader in readers:
            reader.dismiss()
    last = [line[:200].decode(errors="replace").strip() for line in errors if line.strip()]
    return Exit(process.returncode, deadline is not None, last, seconds, tree.peak_memory)


class _Reader(threading.Thread):
    """Hands each line of a pipe to `take`, until it is dismissed."""

    def __init__(self, pipe: IO[bytes] | None, take: Callable[[bytes], object]) -> None:
        super().__init__(daemon=True)
        assert pipe is not None
        self._pipe, self._take = pipe, take
        self._taking = threading.Lock()
        self._dismissed = False
        self.start()

    def run(self) -> None:
        with self._pipe:
            while not self._dismissed and (line := self._pipe.readline(_LONGEST_LINE)):
                with self._taking:
                    if not self._dismissed:
                        self._take(line)

    def dismiss(self) -> None:
        """Let it take what is left in the pipe, but do not wait for a stray writer to close it."""
        self.join(0.05)
        self._dismissed = True
        with self._taking:
            pass
