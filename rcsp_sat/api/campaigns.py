"""Comparing encodings and solvers over sets of instances."""

import contextlib
import math
import os
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from rcsp_sat.api.files import Ratios, Roles
from rcsp_sat.api.instance_sets import gather
from rcsp_sat.compare import cluster
from rcsp_sat.compare.campaign import Campaign
from rcsp_sat.compare.folder import CampaignFolder, open_folder
from rcsp_sat.compare.local import run_locally
from rcsp_sat.compare.plan import plan_runs
from rcsp_sat.compare.plots import draw_plots
from rcsp_sat.compare.results_csv import write_results
from rcsp_sat.compare.rows import Key, Row
from rcsp_sat.engines.protocol import Engine
from rcsp_sat.engines.rc2 import SAT_SOLVERS, Rc2Engine
from rcsp_sat.formats.instances.sheet.hints import Hints
from rcsp_sat.formats.output import PathLike
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.processes import machine
from rcsp_sat.sat.recipe import Recipe, load_recipe, recipe_names

_LEAST_MEMORY = 0.2  # GB; Python and NumPy need about this much


def run_campaign(
    instances: PathLike | Instance | Iterable[PathLike | Instance],
    folder: PathLike,
    *,
    encodings: PathLike | Iterable[PathLike] | None = None,
    sat_solvers: str | Iterable[str] | None = None,
    solvers: str | Iterable[str] | None = None,
    objective: str | None = None,
    seeds: int = 1,
    time_limit: float = 60,
    memory_limit: float = 4,
    jobs: int | None = None,
    scheduler: str | None = None,
    columns: Roles = None,
    ratios: Ratios = None,
    on_progress: Callable[[Campaign], None] | None = None,
) -> Campaign:
    """Run a MaxSAT solver alone on every instance, with every encoding, solver and seed.

    `instances` are files, folders or instances. `encodings` defaults to all. `sat_solvers` are
    back ends for RC2 and `solvers` are external commands; with neither, RC2 runs on its default.
    The limits, in seconds and GB, are for each run. `jobs` runs go at once on this machine, or
    else `scheduler` is the address of a Dask cluster. `columns` and `ratios` are those of `read`,
    for whichever sheets have those headers.

    Rows are saved in `folder` as they finish, and runs that it already holds are not repeated.
    `on_progress` is called with the campaign so far, at the start and after each row or notice.
    """
    _require_limits(seeds, time_limit, memory_limit, jobs, scheduler)
    recipes = _recipes(encodings)
    engines = _engines(recipes, _names(sat_solvers), _several(solvers))
    notices: list[str] = []
    members = gather(_several(instances), notices.append, Hints.of(columns, ratios, optional=True))
    named = {name: member.instance for name, member in members.items()}
    runs = plan_runs(named, engines, objective, seeds, time_limit, int(memory_limit * 2**30))
    settings = {
        "objective": "default" if objective is None else runs[0].objective.name,
        "time_limit": float(time_limit) if math.isfinite(time_limit) else "inf",
        "memory_limit": float(memory_limit),
    }
    fingerprints = {name: instance.fingerprint for name, instance in named.items()}
    choices = {name: _spelled(recipe) for name, recipe in recipes.items()}

    with contextlib.ExitStack() as stack:
        client = None if scheduler is None else stack.enter_context(cluster.connected(scheduler))
        store = stack.enter_context(open_folder(Path(folder), settings, fingerprints, choices))
        rows = store.rows()
        asked = [rows[run.key] for run in runs if run.key in rows]
        left = [run for run in runs if run.key not in rows]

        def report(*news: str) -> Campaign:
            notices.extend(news)
            campaign = Campaign(tuple(asked), len(runs), time_limit, tuple(notices))
            if on_progress:
                on_progress(campaign)
            return campaign

        if client is None and left:
            notices += _memory_notices(memory_limit)
        report(*_resume_notices(list(rows.values()), asked, len(left)))
        if client is None:
            source = run_locally(left, jobs or _default_jobs(memory_limit))
        else:
            source = cluster.run_on_cluster(left, client, report)
        with contextlib.closing(source), _saving(store, rows) as save:
            for row in source:
                save(row)
                asked.append(row)
                report()
        campaign = Campaign(tuple(rows[it.key] for it in runs), len(runs), time_limit, (*notices,))
        draw_plots(campaign, store.path)
    return campaign


@contextlib.contextmanager
def _saving(store: CampaignFolder, rows: dict[Key, Row]) -> Iterator[Callable[[Row], None]]:
    """Keep each row at once, and `results.csv` as fresh as a twentieth of the time allows."""
    results, due = store.path / "results.csv", 0.0

    def save(row: Row) -> None:
        nonlocal due
        store.save(row)
        rows[row.key] = row
        if time.monotonic() >= due:
            began = time.thread_time()
            write_results(rows.values(), results)
            due = time.monotonic() + 20 * (time.thread_time() - began)

    try:
        yield save
    finally:
        write_results(rows.values(), results)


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


def _require_limits(
    seeds: int, time_limit: float, memory_limit: float, jobs: int | None, scheduler: str | None
) -> None:
    for name, number in (("seeds", seeds), ("jobs", 1 if jobs is None else jobs)):
        if not isinstance(number, int) or number < 1:
            raise InputError(f"the number of {name} must be a whole number from 1, not {number!r}")
    if not time_limit > 0:
        raise InputError(f"the time limit must be above 0 seconds, not {time_limit}")
    if not _LEAST_MEMORY <= memory_limit <= 1_000_000:
        raise InputError(
            f"the memory limit is in GB, from {_LEAST_MEMORY} to 1,000,000, not {memory_limit}"
        )
    if jobs is not None and scheduler is not None:
        raise InputError("with a scheduler, the workers' threads set how many runs go at once")


def _several(given: Any) -> list[Any]:
    single = isinstance(given, str | os.PathLike | Instance)
    return [] if given is None else [given] if single else list(given)


def _names(given: Any) -> list[Any]:
    """A string may hold several names, with commas."""
    return (
        [name.strip() for name in given.split(",")] if isinstance(given, str) else _several(given)
    )


def _recipes(encodings: Any) -> dict[str, Recipe]:
    recipes: dict[str, Recipe] = {}
    for recipe in map(load_recipe, _names(encodings) or recipe_names()):
        if recipes.setdefault(recipe.name, recipe).settings() != recipe.settings():
            raise InputError(f"two encodings are called {recipe.name!r}; rename the file of one")
    return recipes


def _spelled(recipe: Recipe) -> str:
    return " ".join(f"{key}={value}" for key, value in sorted(recipe.settings().items()))


def _engines(
    recipes: dict[str, Recipe], back_ends: list[str], commands: list[str]
) -> dict[tuple[str, str], Engine]:
    engines: dict[tuple[str, str], Engine] = {}
    for name, recipe in recipes.items():
        for back_end in back_ends or ([] if commands else SAT_SOLVERS[:1]):
            engines[name, back_end] = Rc2Engine(recipe, back_end)
        for command in commands:
            from rcsp_sat.engines.external import ExternalEngine

            engines[name, command] = ExternalEngine(command, recipe)
    return engines


def _default_jobs(memory_limit: float) -> int:
    """A run for each physical core, but no more than fit in memory: timings must not interfere."""
    return max(1, min(machine.whole_cores(), int(machine.free_memory() / 2**30 / memory_limit)))
