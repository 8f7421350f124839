"""Doing the runs that a campaign's folder lacks, and saving each row as it comes."""

import contextlib
import math
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import replace
from pathlib import Path
from typing import Any

from rcsp_sat.compare.anytime import Known
from rcsp_sat.compare.campaign import Campaign
from rcsp_sat.compare.cluster import run_on_cluster
from rcsp_sat.compare.folder import read_rows, require_outputs, save_outcome
from rcsp_sat.compare.isolated import execute
from rcsp_sat.compare.provenance import Command, add_command
from rcsp_sat.compare.request import stored_campaign
from rcsp_sat.compare.results_csv import write_results
from rcsp_sat.compare.rows import Key, Outcome, Row, Run
from rcsp_sat.engines.plugin_check import check_plugins
from rcsp_sat.formats.output import PathLike
from rcsp_sat.maxsat.encoding.recipe import Recipe
from rcsp_sat.model.anonymised import Anonymised
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import parse_objectives
from rcsp_sat.runtime.processes import machine
from rcsp_sat.runtime.processes.workers import WorkerPool
from rcsp_sat.runtime.stop import Stop
from rcsp_sat.text import counted
from rcsp_sat.verify.best_known import read_known

_CHECK_SECONDS = 30.0  # for a recipe's plug-ins, on average for each instance


class Runner:
    """`on_progress` gets the campaign so far, at the start and after each row or notice.

    `study` is the text of the study file, for the record.
    """

    def __init__(
        self, on_progress: Callable[[Campaign], None] | None, stop: Stop, study: str | None
    ) -> None:
        self.notices: list[str] = []
        self._on_progress, self._stop, self._study = on_progress, stop, study

    def read_known(
        self, folder: PathLike, instances: dict[str, Instance], objective: str | None
    ) -> dict[str, Known]:
        """Take the solutions in a folder as the truth."""
        known = {}
        for name, best_known in read_known([folder], instances, self.notices.append).items():
            order = parse_objectives(objective, best_known.instance)
            if best := best_known.best(order):
                known[name] = Known(best[0], best_known.bound(order[0]))
        proved = sum(it.count == it.bound for it in known.values())
        self.notices.append(
            f"{folder}: solutions of {len(known)} of {counted(len(instances), 'instance')}, "
            f"{proved} of them certified as optimal"
        )
        return known

    def check_plugins(self, recipes: Iterable[Recipe], runs: list[Run]) -> None:
        """A seed changes no shape, so each instance is checked once."""
        problems = {
            it.key.instance: (it.instance, [it.objective]) for it in runs if not it.key.seed
        }
        doubts: dict[str, str | None] = {}
        for recipe in (it for it in recipes if it.plugins):
            ends = time.monotonic() + _CHECK_SECONDS * len(problems)
            with WorkerPool() as pool:
                check_plugins(
                    recipe, [*problems.values()], pool, ends, self._stop, runs[0].memory_limit
                )
            doubts |= {plugin.name: plugin.doubt for plugin in recipe.plugins}
        self.notices += filter(None, doubts.values())

    def run(
        self,
        runs: list[Run],
        instances: Mapping[str, Anonymised],
        folder: Path,
        client: Any,
        jobs: int | None,
    ) -> Campaign:
        """On the cluster of a Dask `client`, or else `jobs` at a time on this machine."""
        rows = read_rows(folder)
        left = [run for run in runs if run.key not in rows]
        cores = math.inf if jobs else machine.whole_cores()
        if left:
            jobs = None if client else jobs or _default_jobs(left)
            used = {run.key[1:3]: run.configuration for run in left}.values()
            add_command(folder, Command.now(used, jobs, self._study))
            self.notices += _machine_notices(left, jobs, cores) if jobs else ()
        campaign = stored_campaign(folder, rows)
        done = list(campaign.rows)

        def report(*news: str) -> None:
            self.notices += news
            if self._on_progress:
                self._on_progress(replace(campaign, rows=tuple(done), notices=tuple(self.notices)))

        report(*_resume_notices(len(rows), len(done), len(left)))
        if client is None:
            source = _run_locally(left, jobs or 1, cores, self._stop)
        else:
            source = run_on_cluster(left, client, report, self._stop)
        with contextlib.closing(source), _listing(folder, rows, campaign.known) as add:
            for outcome in source:
                done.append(save_outcome(folder, outcome, instances[outcome.row.instance]))
                add(done[-1])
                report()
        campaign = replace(stored_campaign(folder, rows), notices=tuple(self.notices))
        if len(done) < len(runs):
            return replace(campaign, stop_reason="stopped")
        return _reported(campaign, folder)


def report_again(folder: Path) -> Campaign:
    """Write the table and the reports of the runs that a folder holds. Nothing is run."""
    rows = read_rows(folder)
    campaign = stored_campaign(folder, rows)
    if not campaign.rows:
        raise InputError(f"{folder}: no run of this campaign has finished, so nothing to report")
    require_outputs(folder)
    write_results(rows.values(), campaign.known, folder / "results.csv")
    return _reported(campaign, folder)


def _reported(campaign: Campaign, folder: Path) -> Campaign:
    from rcsp_sat.compare.reporting.files import write_reports  # its libraries are slow to import

    campaign = replace(campaign, stop_reason="completed")
    write_reports(campaign, folder)
    return campaign


def _run_locally(
    runs: Sequence[Run], jobs: int, cores: float, request: Stop
) -> Generator[Outcome, None, None]:
    """Start the runs in order, `jobs` at a time and on no more `cores`, and yield the outcomes.

    Closing the generator ends the runs under way.
    """
    stop, waiting = Stop(request), deque(runs)
    under_way: dict[Future[Outcome | None], int] = {}  # with their cores

    def has_room() -> bool:
        wanted = sum(under_way.values()) + waiting[0].configuration.cores
        return not under_way or (len(under_way) < jobs and wanted <= cores)

    with ThreadPoolExecutor(jobs) as watchers:  # each thread only watches one run's processes
        try:
            while under_way or (waiting and not stop.is_set()):
                while waiting and has_room() and not stop.is_set():
                    run = waiting.popleft()
                    under_way[watchers.submit(execute, run, stop.is_set)] = run.configuration.cores
                # Windows cannot interrupt a wait with no limit.
                for future in wait(under_way, 0.2, FIRST_COMPLETED).done:
                    del under_way[future]
                    if outcome := future.result():
                        yield outcome
        finally:
            stop.set()


@contextlib.contextmanager
def _listing(
    folder: Path, rows: dict[Key, Row], known: Mapping[str, Known]
) -> Iterator[Callable[[Row], None]]:
    """Keep `results.csv` as fresh as a twentieth of the time allows."""
    results, due = folder / "results.csv", 0.0

    def add(row: Row) -> None:
        nonlocal due
        rows[row.key] = row
        if time.monotonic() >= due:
            began = time.thread_time()
            write_results(rows.values(), known, results)
            due = time.monotonic() + 20 * (time.thread_time() - began)

    try:
        yield add
    finally:
        write_results(rows.values(), known, results)


def _resume_notices(stored: int, done: int, left: int) -> Iterator[str]:
    if done:
        yield f"resuming: {done} of {done + left} runs are already done"
    if others := stored - done:
        yield f"results.csv keeps {others} other rows, which the table and the plots leave out"


def _machine_notices(runs: list[Run], jobs: int, cores: float) -> Iterator[str]:
    memory_limit = runs[0].memory_limit / 2**30
    if (allowed := machine.memory_for_one() / 2**30) < memory_limit:
        yield (
            f"this machine leaves a run only {allowed:.1f} GB, "
            f"so one may run out of memory before its limit of {memory_limit:g} GB"
        )
    most = sorted(it.configuration.cores for it in runs)[-jobs:]
    if (wanted := max(most[-1], min(cores, sum(most)))) > machine.cores():
        yield (
            f"the runs may want {wanted} cores at once, and this machine gives {machine.cores()}, "
            "so they will slow one another"
        )


def _default_jobs(runs: list[Run]) -> int:
    """A physical core for each that a run uses, but no more runs than fit in memory."""
    cores_a_run = min(run.configuration.cores for run in runs)
    fitting = machine.free_memory() // runs[0].memory_limit
    return max(1, min(machine.whole_cores() // cores_a_run, fitting))
