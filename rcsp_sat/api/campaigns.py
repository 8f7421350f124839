"""Comparing encodings and solvers over sets of instances."""

import math
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from pathlib import Path

from rcsp_sat.api.files import Ratios, Roles, Skips, read_set
from rcsp_sat.api.line import with_line
from rcsp_sat.compare import cluster
from rcsp_sat.compare.campaign import Campaign
from rcsp_sat.compare.folder import open_folder
from rcsp_sat.compare.plan import choose_engines, load_recipes, plan_runs, require_limits, spell_out
from rcsp_sat.compare.runner import Runner
from rcsp_sat.formats.output import PathLike
from rcsp_sat.model.anonymised import Anonymised
from rcsp_sat.model.instance import Instance
from rcsp_sat.runtime.stop import Event, Stop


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
    skip: Skips = None,
    rules: str | None = None,
    plant: PathLike | None = None,
    on_progress: Callable[[Campaign], None] | None = None,
    stop: Event | None = None,
) -> Campaign:
    """Run a MaxSAT solver alone on every instance, with every encoding, solver and seed.

    `instances` are files, folders or instances. `encodings` defaults to all. `engines` are `rc2`
    and `maxsat`, `sat_solvers` their back ends, and `solvers` external commands or names; with none
    of these, RC2 runs on its default. `known` is a folder of solutions to take as the truth.
    The limits, in seconds and GB, are for each run. `jobs` runs go at once on this machine, or
    else `scheduler` is the address of a Dask cluster. `columns`, `ratios`, `skip`, `rules` and
    `plant` are those of `read`, for whichever files they fit.

    Rows are saved in `folder` as they finish, and runs that it already holds are not repeated.
    `on_progress` is called with the campaign so far, at the start and after each row or notice.
    Once the event `stop` is set, the runs under way are dropped, and the finished ones returned.
    """
    require_limits(seeds, time_limit, memory_limit, jobs, scheduler)
    recipes = load_recipes(encodings)
    engine_sets = choose_engines(recipes, engines, sat_solvers, solvers)
    runner = Runner(on_progress, Stop(stop))
    reading = {"columns": columns, "ratios": ratios, "skip": skip, "rules": rules}
    named = read_set(instances, runner.notices.append, plant, **reading)
    named = {name: it if plant is None else with_line(it) for name, it in named.items()}
    by_types = {name: Anonymised(instance).instance for name, instance in named.items()}
    runs = plan_runs(by_types, engine_sets, objective, seeds, time_limit, int(memory_limit * 2**30))
    if known is not None:
        runner.read_known(known, named, objective)
    settings = {
        "objective": "default" if objective is None else runs[0].objective.name,
        "time_limit": float(time_limit) if math.isfinite(time_limit) else "inf",
        "memory_limit": float(memory_limit),
    }
    fingerprints = {name: instance.fingerprint for name, instance in named.items()}
    choices = {name: spell_out(recipe) for name, recipe in recipes.items()}
    with (
        nullcontext() if scheduler is None else cluster.connected(scheduler) as client,
        open_folder(Path(folder), settings, fingerprints, choices) as store,
    ):
        return runner.run(runs, store, client, jobs)
