"""The main loop of a child process: do the jobs that the parent sends, one at a time."""

import contextlib
import os
import pickle
import queue
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, BinaryIO

from rcsp_sat.model.errors import (
    CompilerError,
    EncoderError,
    InfeasibleError,
    InputError,
    SolverError,
)

# The errors that the parent tells apart, narrowest first.
_KINDS = (CompilerError, EncoderError, InfeasibleError, InputError, SolverError)
_MOST_WAITING = 8  # of the things told to a job; older ones are dropped
_LONGEST_ALONE = 120.0  # seconds for which a released child goes on compiling


@dataclass(frozen=True)
class Finished:
    """The job has returned, or has failed for the reason given, with that kind of error."""

    failure: str | None = None
    kind: type[Exception] = SolverError


@dataclass(frozen=True)
class Compiling:
    """The child has begun to compile, or has ended."""

    has_begun: bool


@dataclass(frozen=True)
class Told:
    """Something for the last job to read when it likes."""

    content: Any


@dataclass(frozen=True)
class Mailbox:
    """What the parent has sent to one job."""

    stop: threading.Event = field(default_factory=threading.Event)
    told: deque[Any] = field(default_factory=lambda: deque(maxlen=_MOST_WAITING))

    def stopped(self) -> bool:
        return self.stop.is_set()

    def received(self) -> list[Any]:
        return [self.told.popleft() for _ in range(len(self.told))]


@dataclass(frozen=True, kw_only=True)
class Pipe(Mailbox):
    """A job's line to the parent."""

    output: BinaryIO

    def send(self, message: object) -> None:
        self.output.write(pickle.dumps(message))
        self.output.flush()


Job = Callable[[Pipe], None]
_Jobs = queue.SimpleQueue[tuple[bytes, Pipe]]
_to_parent: list[Pipe] = []  # empty in a process that is no child
_compile_lock, _alone = threading.Lock(), threading.Event()


@contextlib.contextmanager
def compiling() -> Iterator[None]:
    """Work that later runs need too. A child that its parent releases finishes it, and exits."""
    if not _to_parent or _compile_lock.locked():
        yield
        return
    with _compile_lock:
        _to_parent[0].send(Compiling(True))
        try:
            yield
        finally:
            if _alone.is_set():
                os._exit(0)
            _to_parent[0].send(Compiling(False))


def serve(memory_limit: int, *preloaded: str) -> None:
    """Each request is a pickled job, something `Told` to the last, or None to stop that.

    A dict adds to the environment. The modules `preloaded` are imported before the first job.
    """
    signal.signal(signal.SIGINT, lambda *_: None)  # the parent decides what Ctrl-C means
    if memory_limit:
        from rcsp_sat.runtime.processes.machine import limit_own_memory

        limit_own_memory(memory_limit)
    requests, output = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # Whatever a library prints or reads must stay out of the two message streams.
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    jobs: _Jobs = queue.SimpleQueue()
    _to_parent.append(Pipe(output=output))
    threading.Thread(target=_listen, args=(requests, output, jobs), daemon=True).start()
    for module in preloaded:
        with contextlib.suppress(Exception):  # the job that needs it will fail, and say why
            import_module(module)
    while True:
        job, pipe = jobs.get()
        pipe.send(Finished() if pipe.stopped() else _run(job, pipe))


def _listen(requests: BinaryIO, output: BinaryIO, jobs: _Jobs) -> None:
    pipe = Pipe(output=output)
    try:
        while True:
            request = pickle.load(requests)
            if request is None:
                pipe.stop.set()
            elif isinstance(request, dict):
                os.environ.update(request)
            elif isinstance(request, Told):
                pipe.told.append(request.content)
            else:
                pipe = Pipe(output=output)
                jobs.put((request, pipe))
    finally:
        _alone.set()
        _compile_lock.acquire(timeout=_LONGEST_ALONE)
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
