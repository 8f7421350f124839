"""The main loop of a child process: do the jobs that the parent sends, one at a time."""

import os
import pickle
import queue
import signal
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import BinaryIO

from rcsp_sat.model.errors import CompilerError, InputError, SolverError

_KINDS = (CompilerError, InputError, SolverError)  # that the parent tells apart, narrowest first
_Jobs = queue.SimpleQueue[tuple[bytes, threading.Event]]


@dataclass(frozen=True)
class Finished:
    """The job has returned, or has failed for the reason given, with that kind of error."""

    failure: str | None = None
    kind: type[Exception] = SolverError


class Pipe:
    """A job's line to the parent."""

    def __init__(self, output: BinaryIO) -> None:
        self._output = output
        self.stop = threading.Event()  # of the job that is running

    def send(self, message: object) -> None:
        self._output.write(pickle.dumps(message))
        self._output.flush()

    def stopped(self) -> bool:
        return self.stop.is_set()


Job = Callable[[Pipe], None]


def serve(memory_limit: int) -> None:
    """Each order is a pickled job, or None to stop the last."""
    signal.signal(signal.SIGINT, lambda *_: None)  # the parent decides what Ctrl-C means
    if memory_limit:
        from rcsp_sat.processes.machine import limit_own_memory

        limit_own_memory(memory_limit)
    orders, pipe = os.fdopen(os.dup(0), "rb"), Pipe(os.fdopen(os.dup(1), "wb"))
    # Whatever a library prints or reads must stay out of the two message streams.
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    jobs: _Jobs = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(orders, jobs), daemon=True).start()
    while True:
        job, pipe.stop = jobs.get()
        pipe.send(Finished() if pipe.stop.is_set() else _run(job, pipe))


def _listen(orders: BinaryIO, jobs: _Jobs) -> None:
    stop = threading.Event()
    try:
        while True:
            order = pickle.load(orders)
            if order is None:
                stop.set()
            else:
                stop = threading.Event()
                jobs.put((order, stop))
    finally:
        os._exit(0)


def _run(job: bytes, pipe: Pipe) -> Finished:
    try:
        pickle.loads(job)(pipe)
    except MemoryError:
        return Finished("it ran out of memory", MemoryError)
    except _KINDS as error:
        return Finished(str(error), next(kind for kind in _KINDS if isinstance(error, kind)))
    except Exception as error:
        return Finished(f"{type(error).__name__}: {error}")
    return Finished()
