"""The main loop of a child process: run the engines that the parent sends, one at a time."""

import os
import pickle
import queue
import signal
import sys
import threading
import time
from dataclasses import dataclass, replace
from typing import BinaryIO

from rcsp_sat.engines.protocol import Engine, Message, Task
from rcsp_sat.model.errors import InputError, SolverError

_Jobs = queue.SimpleQueue[tuple[bytes, float, threading.Event]]


@dataclass(frozen=True)
class Finished:
    """The engine has returned, or has failed for the reason given."""

    failure: str | None = None
    out_of_memory: bool = False
    bad_input: bool = False


class _Pipe:
    """The `Link` of a child process."""

    def __init__(self, output: BinaryIO) -> None:
        self._output = output
        self.stop = threading.Event()  # of the job that is running

    def send(self, message: Message | Finished) -> None:
        self._output.write(pickle.dumps(message))
        self._output.flush()

    def stopped(self) -> bool:
        return self.stop.is_set()


def serve(memory_limit: int) -> None:
    """Each order is a pickled job and the time at which it was sent, or None to stop the last."""
    signal.signal(signal.SIGINT, lambda *_: None)  # the parent decides what Ctrl-C means
    if memory_limit and sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (memory_limit, memory_limit))
    orders, pipe = os.fdopen(os.dup(0), "rb"), _Pipe(os.fdopen(os.dup(1), "wb"))
    # Whatever a library prints or reads must stay out of the two message streams.
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    jobs: _Jobs = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(orders, jobs), daemon=True).start()
    while True:
        job, sent_at, pipe.stop = jobs.get()
        pipe.send(Finished() if pipe.stop.is_set() else _run(job, sent_at, pipe))


def _listen(orders: BinaryIO, jobs: _Jobs) -> None:
    stop = threading.Event()
    try:
        while True:
            order = pickle.load(orders)
            if order is None:
                stop.set()
            else:
                stop = threading.Event()
                jobs.put((order[0], order[1], stop))
    finally:
        os._exit(0)


def _run(job: bytes, sent_at: float, pipe: _Pipe) -> Finished:
    engine: Engine
    task: Task
    try:
        engine, task = pickle.loads(job)
        delay = max(0.0, time.time() - sent_at)
        engine.run(replace(task, seconds=max(0.0, task.seconds - delay)), pipe)
    except MemoryError:
        return Finished("it ran out of memory", out_of_memory=True)
    except (InputError, SolverError) as error:
        return Finished(str(error), bad_input=isinstance(error, InputError))
    except Exception as error:
        return Finished(f"{type(error).__name__}: {error}")
    return Finished()
