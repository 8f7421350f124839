"""Comparing encodings and solvers over sets of instances."""

import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import nullcontext
from dataclasses import asdict
from pathlib import Path
from typing import Any

from rcsp_sat.api.files import Ratios, Roles, Skips, read_set
from rcsp_sat.api.line import with_line
from rcsp_sat.compare import cluster
from rcsp_sat.compare.campaign import Campaign
from rcsp_sat.compare.configurations import configure, load_recipes
from rcsp_sat.compare.folder import MANIFEST, open_folder
from rcsp_sat.compare.plan import plan_runs, require_limits
from rcsp_sat.compare.request import Request
from rcsp_sat.compare.runner import Runner, report_again
from rcsp_sat.compare.study import Study
from rcsp_sat.formats.instances.sets import several
from rcsp_sat.formats.output import PathLike
from rcsp_sat.maxsat.encoding.registry import Plugins, load_installed, load_plugins
from rcsp_sat.model.anonymised import Anonymised
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.runtime.stop import Event, Stop

Sources = PathLike | Instance | Iterable[PathLike | Instance]


class _Default(int):
    """A value that the caller has not given, so that a study's takes its place."""


_SEEDS, _SECONDS, _GIGABYTES = map(_Default, (Study.seeds, Study.time_limit, Study.memory_limit))


def run_campaign(
    instances: Sources | Mapping[str, Sources] | None = None,
    folder: PathLike | None = None,
    *,
    study: PathLike | None = None,
    encodings: PathLike | Iterable[PathLike] | None = None,
    grid: Mapping[str, Any] | None = None,
    plugins: Plugins = None,
    engines: str | Iterable[str] | None = None,
    sat_solvers: str | Iterable[str] | None = None,
    solvers: str | Iterable[str] | None = None,
    objective: str | None = None,
    known: PathLike | None = None,
    seeds: int = _SEEDS,
    time_limit: float = _SECONDS,
    memory_limit: float = _GIGABYTES,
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
    """Run every encoding, solver and seed on every instance, and write a report in `folder`.

    Args:
        instances: Files, folders or instances; or a mapping of such by family.
        folder: Rows are saved there as they finish, and runs that it holds are not repeated. Given
            alone, it is reported again.
        study: A TOML file with these keywords. Those that are also given here win.
        encodings: Recipes. The default is all, or with a `grid` the default recipe.
        grid: Values by key of a recipe. Each encoding runs with each combination of them.
        plugins: Python files that register encoders.
        engines: `rc2` and `maxsat`, and the baselines `search`, `auto`, `milp` and `cpsat`.
        sat_solvers: Back ends for the first two.
        solvers: External commands or names. With none of these three, RC2 runs on its default.
        known: A folder of solutions to take as the truth.
        time_limit: In seconds, for each run; `memory_limit` is in GB.
        jobs: Runs at once on this machine; or else `scheduler` is the address of a Dask cluster.
        columns: With `ratios`, `skip`, `rules` and `plant`, as in `read`, for the files they fit.
        on_progress: Called with the campaign so far, at the start and after each row or notice.
        stop: Once this event is set, the runs under way are dropped, and the finished returned.
    """
    arguments = locals()
    given = {key: arguments[key] for key in Study.keywords()}
    given = {key: it for key, it in given.items() if not isinstance(it, _Default | None)}
    if folder is None:
        raise InputError("a campaign needs a folder for its results: add -o FOLDER")
    if study is None and not given and (Path(folder) / MANIFEST).exists():
        return report_again(Path(folder))
    asked = Study(**given) if study is None else Study.read(study, given)
    if asked.instances is None:
        raise InputError(
            "no instances were given; name files or folders, or a --study that lists some. "
            "To report on a campaign again, name only its folder"
        )
    require_limits(asked.seeds, asked.time_limit, asked.memory_limit, jobs, scheduler)
    reading = {"columns": columns, "ratios": ratios, "skip": skip, "rules": rules}
    runner = Runner(on_progress, Stop(stop), asked.text)
    return _run(asked, runner, Path(folder), reading, jobs, scheduler)


def _run(
    study: Study,
    runner: Runner,
    folder: Path,
    reading: dict[str, Any],
    jobs: int | None,
    scheduler: str | None,
) -> Campaign:
    load_plugins(study.plugins)
    recipes = load_recipes(study.encodings, study.grid)
    configurations = configure(recipes, study.engines, study.sat_solvers, study.solvers)
    recipes = {name: recipes[name] for name, _ in configurations if name}
    if not (study.encodings or study.grid):
        runner.notices += load_installed() if recipes else ()
    elif not recipes:
        runner.notices.append("no engine here takes an encoding; add rc2 or maxsat to compare them")

    instances, families = _read_instances(study, runner.notices.append, reading)
    anonymised = {name: Anonymised(instance) for name, instance in instances.items()}
    by_types = {name: it.instance for name, it in anonymised.items()}
    limits = study.time_limit, int(study.memory_limit * 2**30)
    runs = plan_runs(by_types, configurations, study.objective, study.seeds, *limits)
    known = runner.read_known(study.known, instances, study.objective) if study.known else {}
    runner.check_plugins(recipes.values(), runs)

    settings = {
        "objective": "default" if study.objective is None else runs[0].objective.name,
        "time_limit": float(study.time_limit) if math.isfinite(study.time_limit) else "inf",
        "memory_limit": float(study.memory_limit),
    }
    fingerprints = {name: instance.fingerprint for name, instance in instances.items()}
    choices = {name: recipe.spelled_out for name, recipe in recipes.items()}
    request = asdict(Request(families, list(configurations), study.seeds, known))
    with (
        nullcontext() if scheduler is None else cluster.connected(scheduler) as client,
        open_folder(folder, settings, fingerprints, choices, request) as store,
    ):
        return runner.run(runs, anonymised, store, client, jobs)


def _read_instances(
    study: Study, notify: Callable[[str], None], reading: dict[str, Any]
) -> tuple[dict[str, Instance], dict[str, str]]:
    """By name, each instance and its family."""
    named = study.instances if isinstance(study.instances, Mapping) else {"": study.instances}
    sources = [(family, it) for family, own in named.items() for it in several(own)]
    members = read_set([it for _, it in sources], notify, study.plant, **reading)
    instances, families = {}, {}
    for name, member in members.items():
        instances[name] = with_line(member.instance) if study.plant else member.instance
        stated = (family for family, source in sources if family and member.is_from(source))
        families[name] = next(stated, member.family)
    return instances, families
