"""Child processes that do jobs. None outlives its parent, except to finish compiling.

They are plain subprocesses rather than `multiprocessing` ones, so that the caller's script needs
no `__main__` guard and may itself be a daemon, as a Dask worker is.
"""

import contextlib
import json
import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any, Self

import cloudpickle

from rcsp_sat.model.errors import SolverError
from rcsp_sat.runtime.processes import machine, reaper
from rcsp_sat.runtime.processes.child import Compiling, Finished, Job, Told
from rcsp_sat.runtime.processes.command import describe_status
from rcsp_sat.runtime.processes.tree import ProcessTree

TICK = 0.05
_BOOT = (
    "import gc, json, sys; gc.set_threshold(200_000); sys.path[:] = json.loads(sys.argv[1]); "
    "from rcsp_sat.runtime.processes.child import serve; serve(int(sys.argv[2]), *sys.argv[3:])"
)
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_Booted = tuple[subprocess.Popen[bytes], IO[bytes]]  # with the log of its errors
_preforked: list[_Booted] = []


def _spawn(arguments: list[str], **options: Any) -> subprocess.Popen[bytes]:
    """Start Python in a process group of its own, which the terminal's Ctrl-C does not reach."""
    if sys.platform == "win32":
        options["creationflags"] = subprocess.CREATE_NEW_PROCESS_GROUP
    else:
        options["start_new_session"] = True
    return subprocess.Popen([sys.executable, *arguments], stdin=subprocess.PIPE, **options)


def _boot(
    folder: Path | None, environment: dict[str, str], memory_limit: int, *preloaded: str
) -> _Booted:
    log = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115
    path = json.dumps([*map(str, sys.path), str(Path(__file__).parents[3])])
    process = _spawn(
        ["-P", "-c", _BOOT, path, str(memory_limit), *preloaded],
        stdout=subprocess.PIPE,
        stderr=log,
        env=os.environ | _ONE_THREAD | environment,
    )
    return process, log


@contextlib.contextmanager
def preforked_worker(*preloaded: str) -> Iterator[None]:
    """Start the process of the next worker now, so that it imports while this one does."""
    with contextlib.suppress(OSError):  # a pool will meet the same fault, and explain it
        _preforked.append(_boot(None, {}, 0, *preloaded))
    try:
        yield
    finally:
        while _preforked:
            process, log = _preforked.pop()
            with process, log:
                process.kill()


class Worker:
    """One child process. Each job ends with exactly one `Finished`, unless the worker is killed."""

    def __init__(self, pool: "WorkerPool", memory_limit: int) -> None:
        self._inbox, self.is_compiling = pool.inbox, False
        self._requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        if _preforked and not memory_limit:
            self.process, self._log = _preforked.pop()
            self._requests.put(pickle.dumps(pool.environment))
        else:
            self.process, self._log = _boot(pool.scratch, pool.environment, memory_limit)
        self.tree = ProcessTree(self.process.pid)
        # Threads do the pipe work, so that a hung child can never block the parent.
        threading.Thread(target=self._write, args=(self.process.stdin,), daemon=True).start()
        threading.Thread(target=self._read, args=(self.process.stdout,), daemon=True).start()

    def submit(self, job: Job) -> None:
        """Queue a job. Cloudpickle also carries encoders that a script or notebook defined."""
        self._requests.put(pickle.dumps(cloudpickle.dumps(job)))

    def tell(self, content: object) -> None:
        self._requests.put(pickle.dumps(Told(content)))

    def ask_to_stop(self) -> None:
        self._requests.put(pickle.dumps(None))

    def close(self) -> None:
        """The child exits, as soon as it is not compiling."""
        self._requests.put(b"")

    def _write(self, pipe: IO[bytes]) -> None:
        with contextlib.suppress(OSError), pipe:
            while request := self._requests.get():
                pipe.write(request)
                pipe.flush()

    def _read(self, pipe: IO[bytes]) -> None:
        with pipe, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                if isinstance(message := pickle.load(pipe), Compiling):
                    self.is_compiling = message.has_begun
                else:
                    self._inbox.put((self, message))
        self.close()
        with self._log:
            self._inbox.put((self, self._exit_report()))

    def _exit_report(self) -> Finished:
        status = self.process.wait()
        self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - 400))
        output_tail = " ".join(self._log.read().decode(errors="replace").split())
        if any(sign in output_tail for sign in ("bad_alloc", "MemoryError", "OutOfMemory")):
            return Finished("it ran out of memory", MemoryError)
        cause = describe_status(status)
        return Finished(f"its process {cause}" + (f": {output_tail}" if output_tail else ""))


class WorkerPool:
    """A context that owns workers and a scratch folder, and leaves neither behind."""

    def __init__(self) -> None:
        self.environment: dict[str, str] = {}  # added to that of workers started from now on
        self.inbox: queue.SimpleQueue[tuple[Worker, Any]] = queue.SimpleQueue()
        self._workers: set[Worker] = set()
        try:
            self.scratch = Path(tempfile.mkdtemp(prefix="rcsp-sat-"))
        except OSError as error:
            raise SolverError(f"no folder for temporary files; set TMPDIR ({error})") from None
        self._reaper = _spawn(
            ["-I", "-S", reaper.__file__, str(self.scratch)],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            bufsize=0,
        )

    def start(self, memory_limit: int = 0) -> Worker:
        """Start a worker. `memory_limit`, in bytes, is enforced by the system on Linux only."""
        worker = Worker(self, memory_limit)
        self._workers.add(worker)
        self._tell_reaper(worker.process.pid)
        return worker

    def supervise(self, go_on: Callable[[], bool]) -> Iterator[tuple[Worker, Any]]:
        """The one loop that waits for children: the messages of workers that were not killed.

        `go_on` is asked before each message, and at least every `TICK` seconds.
        """
        while go_on():
            try:
                worker, message = self.inbox.get(timeout=TICK)
            except queue.Empty:
                continue
            if worker in self._workers:
                yield worker, message

    def first_message(self, job: Job, go_on: Callable[[], bool]) -> Any:
        """Do a job in a worker of its own, and kill that. None if `go_on` gave out first."""
        worker = self.start(machine.solver_memory())
        try:
            worker.submit(job)
            return next((it for sender, it in self.supervise(go_on) if sender is worker), None)
        finally:
            self.kill(worker)

    def kill(self, worker: Worker) -> None:
        """End a worker and whatever it started."""
        if worker in self._workers:
            self._workers.remove(worker)
            reaper.kill_tree(worker.process.pid)
            self._tell_reaper(-worker.process.pid)
            worker.process.wait()

    def release_compiling(self) -> None:
        """Let the workers that are compiling finish that, after the pool and even its process."""
        for worker in [it for it in self._workers if it.is_compiling]:
            self._workers.remove(worker)
            self._tell_reaper(-worker.process.pid)
            worker.close()

    def _tell_reaper(self, pid: int) -> None:
        assert self._reaper.stdin is not None
        with contextlib.suppress(OSError):
            self._reaper.stdin.write(b"%d\n" % pid)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for worker in list(self._workers):
            self.kill(worker)
        self._reaper.communicate()
