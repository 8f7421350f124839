"""A campaign's runs on this machine."""

import threading
from collections.abc import Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from queue import Empty, SimpleQueue

from rcsp_sat.compare.isolated import execute
from rcsp_sat.compare.rows import Row, Run


def run_locally(runs: Sequence[Run], jobs: int) -> Generator[Row, None, None]:
    """Yield rows as they finish. Closing the generator ends the runs under way."""
    cancel = threading.Event()
    finished: SimpleQueue[Future[Row | None]] = SimpleQueue()
    watchers = ThreadPoolExecutor(jobs)  # each thread only watches one child process
    try:
        for run in runs:
            watchers.submit(execute, run, cancel.is_set).add_done_callback(finished.put)
        left = len(runs)
        while left:
            try:
                row = finished.get(timeout=0.2).result()  # Windows cannot interrupt a plain wait
            except Empty:
                continue
            assert row is not None
            left -= 1
            yield row
    finally:
        cancel.set()
        watchers.shutdown(cancel_futures=True)
