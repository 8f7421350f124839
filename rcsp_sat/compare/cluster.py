"""A campaign's runs on a Dask cluster. Each run travels whole, so no file system is shared."""

import contextlib
import logging
import secrets
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from typing import Any

import cloudpickle

from rcsp_sat.compare.isolated import execute
from rcsp_sat.compare.rows import Outcome, Row, Run
from rcsp_sat.model.errors import InputError, SolverError
from rcsp_sat.runtime.stop import Stop
from rcsp_sat.version import __version__

_CONNECT_SECONDS = 5


@contextlib.contextmanager
def connected(address: str) -> Iterator[Any]:
    """A Dask client, or an `InputError` that says why there is none."""
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError(
            "a scheduler needs Dask, which is not installed; "
            "install rcsp-sat with its `cluster` extra, or: pip install 'dask[distributed]'"
        ) from None
    try:
        get_address_host_port(address)  # a client given a malformed address fails again at exit
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address} ({error}); "
            "`dask scheduler` starts one and prints its address"
        ) from None
    # Dask logs the loss of a scheduler as a traceback; we raise an error that explains it.
    log = logging.getLogger("distributed.client")
    was_disabled, log.disabled = log.disabled, True
    try:
        yield client
    finally:
        with contextlib.suppress(OSError):
            client.close(timeout=2)
        log.disabled = was_disabled


def run_on_cluster(
    runs: Sequence[Run], client: Any, notify: Callable[[str], object], stop: Stop
) -> Generator[Outcome, None, None]:
    """Yield outcomes as they finish. Dask gives the run of a lost worker to another one."""
    from distributed import KilledWorker, as_completed

    if runs and not client.nthreads():
        notify("the scheduler has no workers yet; waiting for `dask worker` to join it")
    remote, campaign = _remote_function(), secrets.token_hex(4)
    pending = {}
    for at, run in enumerate(runs):
        key = f"rcsp-{campaign}-{at}"
        pending[client.submit(remote, cloudpickle.dumps(run), key=key, priority=-at)] = run
    finished = as_completed(pending, loop=client.loop)
    while pending:
        if not finished.has_ready():
            if stop.is_set():
                return
            if client.status == "closed":
                raise _lost()
            time.sleep(0.05)
            continue
        future = next(finished)
        run = pending.pop(future)
        try:
            outcome = future.result()
        except KilledWorker:
            outcome = Outcome(Row.failed(run, "every worker that took this run died"))
        except (CancelledError, OSError):
            raise _lost() from None
        except Exception as error:
            # A fault of the cluster says nothing about the encoding, so it must not become a row.
            raise SolverError(
                f"a Dask worker could not start a run ({type(error).__name__}: {error}); "
                f"every worker needs rcsp-sat {__version__} on the same version of Python, "
                "and any installed plug-in or solver that the campaign uses"
            ) from None
        future.release()
        yield outcome


def _lost() -> SolverError:
    return SolverError("lost the Dask scheduler; finished rows are saved, and a rerun resumes")


def _remote_function() -> Callable[[bytes], Outcome]:
    """A nested function is pickled by value, so the scheduler can read it without rcsp-sat."""
    version = __version__

    def do_run(job: bytes) -> Any:
        from rcsp_sat.compare import cluster

        if cluster.__version__ != version:
            raise RuntimeError(f"it has rcsp-sat {cluster.__version__}")
        return cluster.on_worker(job)

    return do_run


def on_worker(job: bytes) -> Outcome:
    """Do a run in a worker's thread, and give it up once nobody wants it."""
    from distributed import Reschedule, get_worker

    worker = get_worker()
    key = worker.get_current_task()

    def cancelled() -> bool:
        task = worker.state.tasks.get(key)
        return task is None or task.state == "cancelled"

    if (outcome := execute(cloudpickle.loads(job), cancelled)) is None:
        raise Reschedule  # in case the scheduler has changed its mind since
    return outcome
