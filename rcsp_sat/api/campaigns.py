"""Comparing encodings and solvers over sets of instances."""

import contextlib
import math
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from rcsp_sat.api.files import Ratios, Roles
from rcsp_sat.compare import cluster
from rcsp_sat.compare.anytime import Known
from rcsp_sat.compare.campaign import Campaign
from rcsp_sat.compare.folder import CampaignFolder, open_folder
from rcsp_sat.compare.local import run_locally
from rcsp_sat.compare.plan import plan_runs
from rcsp_sat.compare.plots import draw_plots
from rcsp_sat.compare.results_csv import write_results
from rcsp_sat.compare.rows import MAXSAT, Key, Row
from rcsp_sat.engines.lns import LnsEngine
from rcsp_sat.engines.protocol import Engine
from rcsp_sat.engines.rc2 import SAT_SOLVERS, Rc2Engine
from rcsp_sat.formats.instances.sets import gather, several
from rcsp_sat.formats.instances.sheet.hints import Hints
from rcsp_sat.formats.output import PathLike
from rcsp_sat.maxsat.encoding.recipe import Recipe, load_recipe, recipe_names
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import parse_objectives
from rcsp_sat.runtime.processes import machine
from rcsp_sat.text import counted
from rcsp_sat.verify.best_known import read_known

_ENGINES = ("rc2", MAXSAT)
_LEAST_MEMORY = 0.2  # GB; Python and NumPy need about this much


def run_campaign(
    instances: PathLike | Instance | Iterable[PathLike | Instance],
    folder: PathLike,
    *,
    encodings: PathLike | Iterable[PathLike] | None = None,
    engines: str | Iterable[str] | None = None,
    sat_solvers: str | Iterable[str] | None = None,
    solvers: str | Iterable[str] | None = None,
    objective: str | None = None,
    known: PathLike | None = None,
    seeds: int = 1,
    time_limit: float = 60,
    memory_limit: float = 4,
    jobs: int | None = None,
    scheduler: str | None = None,
    columns: Roles = None,
    ratios: Ratios = None,
    rules: str | None = None,
    on_progress: Callable[[Campaign], None] | None = None,
) -> Campaign:
    """Run a MaxSAT solver alone on every instance, with every encoding, solver and seed.

    `instances` are files, folders or instances. `encodings` defaults to all. `engines` are `rc2`
    and `maxsat`, `sat_solvers` their back ends, and `solvers` external commands or names; with none
    of these, RC2 runs on its default. `known` is a folder of solutions to take as the truth.
    The limits, in seconds and GB, are for each run. `jobs` runs go at once on this machine, or
    else `scheduler` is the address of a Dask cluster. `columns`, `ratios` and `rules` are those of
    `read`, for whichever files they fit.

    Rows are saved in `folder` as they finish, and runs that it already holds are not repeated.
    `on_progress` is called with the campaign so far, at the start and after each row or notice.
    """
    _require_limits(seeds, time_limit, memory_limit, jobs, scheduler)
    recipes = _recipes(encodings)
    teams = _teams(recipes, _names(engines), _names(sat_solvers), several(solvers))
    notices: list[str] = []
    hints = Hints.of(columns, ratios, rules, optional=True)
    members = gather(several(instances), notices.append, hints)
    named = {name: member.instance for name, member in members.items()}
    runs = plan_runs(named, teams, objective, seeds, time_limit, int(memory_limit * 2**30))
    truth = _known(known, named, objective, notices.append)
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
            campaign = Campaign(tuple(asked), len(runs), time_limit, tuple(notices), truth)
            if on_progress:
                on_progress(campaign)
            return campaign

        if client is None and left:
            notices += _memory_notices(memory_limit)
        report(*_resume_notices(list(rows.values()), asked, len(left)))
        if client is None:
            cores = max(map(len, teams.values()))
            source = run_locally(left, jobs or _default_jobs(memory_limit, cores))
        else:
            source = cluster.run_on_cluster(left, client, report)
        with contextlib.closing(source), _saving(store, rows, truth) as save:
            for row in source:
                save(row)
                asked.append(row)
                report()
        in_order = tuple(rows[run.key] for run in runs)
        campaign = Campaign(in_order, len(runs), time_limit, tuple(notices), truth)
        draw_plots(campaign, store.path)
    return campaign


@contextlib.contextmanager
def _saving(
    store: CampaignFolder, rows: dict[Key, Row], known: dict[str, Known]
) -> Iterator[Callable[[Row], None]]:
    """Keep each row at once, and `results.csv` as fresh as a twentieth of the time allows."""
    results, due = store.path / "results.csv", 0.0

    def save(row: Row) -> None:
        nonlocal due
        store.save(row)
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


def _names(given: Any) -> list[Any]:
    """A string may hold several names, with commas."""
    return [name.strip() for name in given.split(",")] if isinstance(given, str) else several(given)


def _recipes(encodings: Any) -> dict[str, Recipe]:
    recipes: dict[str, Recipe] = {}
    for recipe in map(load_recipe, _names(encodings) or recipe_names()):
        if recipes.setdefault(recipe.name, recipe).settings() != recipe.settings():
            raise InputError(f"two encodings are called {recipe.name!r}; rename the file of one")
    return recipes


def _spelled(recipe: Recipe) -> str:
    return " ".join(f"{key}={value}" for key, value in sorted(recipe.settings().items()))


def _teams(
    recipes: dict[str, Recipe], engines: list[str], back_ends: list[str], commands: list[str]
) -> dict[tuple[str, str], tuple[Engine, ...]]:
    """The engines of each run, by encoding and solver."""
    for engine in engines:
        if engine not in _ENGINES:
            raise InputError(f"a campaign's engine is rc2 or maxsat, not {engine!r:.60}")
    engines = engines or (["rc2"] if back_ends or not commands else [])
    chosen: list[str | None] = [*back_ends] if back_ends else [None]
    teams: dict[tuple[str, str], tuple[Engine, ...]] = {}
    for name, recipe in recipes.items():
        for back_end in chosen:
            if "rc2" in engines:
                teams[name, back_end or SAT_SOLVERS[0]] = (Rc2Engine(recipe, back_end),)
            if "maxsat" in engines:
                team = Rc2Engine(recipe, back_end, guided=True), LnsEngine(recipe, back_end)
                teams[name, f"{MAXSAT}+{back_end}" if back_end else MAXSAT] = team
        for command in commands:
            from rcsp_sat.engines.external import ExternalEngine

            teams[name, command] = (ExternalEngine(command, recipe),)
    return teams


def _known(
    folder: PathLike | None,
    instances: dict[str, Instance],
    objective: str | None,
    notify: Callable[[str], None],
) -> dict[str, Known]:
    if folder is None:
        return {}
    known = {}
    for name, best_known in read_known([folder], instances, notify).items():
        order = parse_objectives(objective, best_known.instance)
        if best := best_known.best(order):
            known[name] = Known(best[0], best_known.bound(order[0]))
    proved = sum(it.count == it.bound for it in known.values())
    notify(
        f"{folder}: solutions of {len(known)} of {counted(len(instances), 'instance')}, "
        f"{proved} of them certified as optimal"
    )
    return known


def _default_jobs(memory_limit: float, cores_a_run: int) -> int:
    """A physical core for each engine, but no more runs than fit in memory: none may interfere."""
    fitting = int(machine.free_memory() / 2**30 / memory_limit)
    return max(1, min(machine.whole_cores() // cores_a_run, fitting))
