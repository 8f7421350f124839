"""Doing the runs that a campaign's folder lacks, and saving each row as it comes."""

import contextlib
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from rcsp_sat.compare.anytime import Known
from rcsp_sat.compare.campaign import Campaign
from rcsp_sat.compare.cluster import run_on_cluster
from rcsp_sat.compare.folder import read_rows, save_row
from rcsp_sat.compare.isolated import execute
from rcsp_sat.compare.results_csv import write_results
from rcsp_sat.compare.rows import Key, Row, Run
from rcsp_sat.formats.output import PathLike
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import parse_objectives
from rcsp_sat.runtime.processes import machine
from rcsp_sat.runtime.stop import Stop
from rcsp_sat.text import counted
from rcsp_sat.verify.best_known import read_known


class Runner:
    """`on_progress` gets the campaign so far, at the start and after each row or notice."""

    def __init__(self, on_progress: Callable[[Campaign], None] | None, stop: Stop) -> None:
        self.notices: list[str] = []
        self._on_progress, self._stop = on_progress, stop
        self._known: dict[str, Known] = {}

    def read_known(
        self, folder: PathLike, instances: dict[str, Instance], objective: str | None
    ) -> None:
        """Take the solutions in a folder as the truth."""
        for name, best_known in read_known([folder], instances, self.notices.append).items():
            order = parse_objectives(objective, best_known.instance)
            if best := best_known.best(order):
                self._known[name] = Known(best[0], best_known.bound(order[0]))
        proved = sum(it.count == it.bound for it in self._known.values())
        self.notices.append(
            f"{folder}: solutions of {len(self._known)} of {counted(len(instances), 'instance')}, "
            f"{proved} of them certified as optimal"
        )

    def run(self, runs: list[Run], folder: Path, client: Any, jobs: int | None) -> Campaign:
        """On the cluster of a Dask `client`, or else `jobs` at a time on this machine."""
        rows, limit = read_rows(folder), runs[0].time_limit
        done = [rows[run.key] for run in runs if run.key in rows]
        left = [run for run in runs if run.key not in rows]

        def so_far() -> Campaign:
            return Campaign(tuple(done), len(runs), limit, tuple(self.notices), self._known)

        def report(*news: str) -> None:
            self.notices += news
            if self._on_progress:
                self._on_progress(so_far())

        if client is None and left:
            self.notices += _memory_notices(runs[0].memory_limit / 2**30)
        report(*_resume_notices(list(rows.values()), done, len(left)))
        if client is None:
            source = _run_locally(left, jobs or _default_jobs(runs), self._stop)
        else:
            source = run_on_cluster(left, client, report, self._stop)
        with contextlib.closing(source), _saving(folder, rows, self._known) as save:
            for row in source:
                save(row)
                done.append(row)
                report()
        done = [rows[run.key] for run in runs if run.key in rows]
        if len(done) < len(runs):
            return replace(so_far(), stop_reason="stopped")
        campaign = replace(so_far(), stop_reason="completed")
        from rcsp_sat.compare.plots import draw_plots  # Matplotlib is slow to import

        draw_plots(campaign, folder)
        return campaign


def _run_locally(runs: Sequence[Run], jobs: int, request: Stop) -> Generator[Row, None, None]:
    """Yield rows as they finish. Closing the generator ends the runs under way."""
    stop = Stop(request)
    finished: SimpleQueue[Future[Row | None]] = SimpleQueue()
    watchers = ThreadPoolExecutor(jobs)  # each thread only watches one run's processes
    try:
        for run in runs:
            watchers.submit(execute, run, stop.is_set).add_done_callback(finished.put)
        left = len(runs)
        while left and not (stop.is_set() and finished.empty()):
            try:
                row = finished.get(timeout=0.2).result()  # Windows cannot interrupt a plain wait
            except Empty:
                continue
            if row is None:
                return
            left -= 1
            yield row
    finally:
        stop.set()
        watchers.shutdown(cancel_futures=True)


@contextlib.contextmanager
def _saving(
    folder: Path, rows: dict[Key, Row], known: dict[str, Known]
) -> Iterator[Callable[[Row], None]]:
    """Keep each row at once, and `results.csv` as fresh as a twentieth of the time allows."""
    results, due = folder / "results.csv", 0.0

    def save(row: Row) -> None:
        nonlocal due
        save_row(folder, row)
        rows[row.key] = row
        if time.monotonic() >= due:
            began = time.thread_time()
            write_results(rows.values(), known, results)
            due = time.monotonic() + 20 * (time.thread_time() - began)

    try:
        yield save
    finally:
        write_results(rows.values(), known, results)


def _resume_notices(stored: list[Row], asked: list[Row], left: int) -> Iterator[str]:
    if asked:
        yield f"resuming: {len(asked)} of {len(asked) + left} runs are already done"
    if others := len(stored) - len(asked):
        yield f"results.csv keeps {others} other rows, which the table and the plots leave out"


def _memory_notices(memory_limit: float) -> Iterator[str]:
    if (allowed := machine.memory_for_one() / 2**30) < memory_limit:
        yield (
            f"this machine leaves a run only {allowed:.1f} GB, "
            f"so one may run out of memory before its limit of {memory_limit:g} GB"
        )


def _default_jobs(runs: list[Run]) -> int:
    """A physical core for each engine, but no more runs than fit in memory: none may interfere."""
    cores_a_run = max(len(run.engines) for run in runs)
    fitting = machine.free_memory() // runs[0].memory_limit
    return max(1, min(machine.whole_cores() // cores_a_run, fitting))
