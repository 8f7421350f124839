"""The runs of a campaign: instances x seeds x encodings x solvers."""

import random
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from rcsp_sat.compare.rows import MAXSAT, Key, Run
from rcsp_sat.engines.lns import LnsEngine
from rcsp_sat.engines.protocol import Engine
from rcsp_sat.engines.rc2 import SAT_SOLVERS, Rc2Engine
from rcsp_sat.formats.instances.sets import several
from rcsp_sat.maxsat.encoding.recipe import Recipe, load_recipe, recipe_names
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.limits import require_at_most
from rcsp_sat.model.objectives import parse_objectives

MAX_RUNS = 1_000_000
_ENGINES = ("rc2", MAXSAT)
_LEAST_MEMORY = 0.2  # GB; Python and NumPy need about this much
Item = TypeVar("Item")


def plan_runs(
    instances: Mapping[str, Instance],
    engines: Mapping[tuple[str, str], tuple[Engine, ...]],
    objective: str | None,
    seeds: int,
    time_limit: float,
    memory_limit: int,
) -> list[Run]:
    """`engines` are by encoding and solver. They take turns, so a part of a campaign is fair."""
    require_at_most(len(instances) * len(engines) * seeds, MAX_RUNS, "runs")
    runs = []
    for seed in range(seeds):
        for name, instance in instances.items():
            goal, *later = parse_objectives(objective, instance)
            if later:
                raise InputError(f"a campaign takes one objective, not the order {objective}")
            variant = shuffled(instance, seed)
            runs += [
                Run(Key(name, *pair, seed), variant, goal, engine_set, time_limit, memory_limit)
                for pair, engine_set in engines.items()
            ]
    return runs


def shuffled(instance: Instance, seed: int) -> Instance:
    """The same instance with its types, options and plans in another order; seed 0 keeps it.

    SAT solvers are deterministic, and most take no seed. But this renumbers the variables and
    reorders the clauses, which sends any of them down another path to the same optimum.
    """
    if seed == 0:
        return instance
    generator = random.Random(seed)

    def mixed(items: Sequence[Item]) -> tuple[Item, ...]:
        # Of all the generator's methods, only `random` is promised to repeat in every Python.
        return tuple(sorted(items, key=lambda _: generator.random()))

    plans = mixed(range(len(instance.plans)))
    types = [
        replace(it, demand=tuple(it.demand[at] for at in plans))
        if isinstance(it.demand, tuple)
        else it
        for it in instance.types
    ]
    return replace(
        instance,
        options=mixed(instance.options),
        plans=tuple(instance.plans[at] for at in plans),
        types=mixed(types),
    )


def require_limits(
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


def load_recipes(encodings: Any) -> dict[str, Recipe]:
    recipes: dict[str, Recipe] = {}
    for recipe in map(load_recipe, _names(encodings) or recipe_names()):
        if recipes.setdefault(recipe.name, recipe).settings() != recipe.settings():
            raise InputError(f"two encodings are called {recipe.name!r}; rename the file of one")
    return recipes


def spell_out(recipe: Recipe) -> str:
    return " ".join(f"{key}={value}" for key, value in sorted(recipe.settings().items()))


def choose_engines(
    recipes: dict[str, Recipe], engines: Any, back_ends: Any, commands: Any
) -> dict[tuple[str, str], tuple[Engine, ...]]:
    """The engines of each run, by encoding and solver."""
    engines, back_ends, commands = _names(engines), _names(back_ends), several(commands)
    for engine in engines:
        if engine not in _ENGINES:
            raise InputError(f"a campaign's engine is rc2 or maxsat, not {engine!r:.60}")
    engines = engines or (["rc2"] if back_ends or not commands else [])
    engine_sets: dict[tuple[str, str], tuple[Engine, ...]] = {}
    for name, recipe in recipes.items():
        for back_end in back_ends or [None]:
            if "rc2" in engines:
                engine_sets[name, back_end or SAT_SOLVERS[0]] = (Rc2Engine(recipe, back_end),)
            if "maxsat" in engines:
                engine_set = Rc2Engine(recipe, back_end, guided=True), LnsEngine(recipe, back_end)
                engine_sets[name, f"{MAXSAT}+{back_end}" if back_end else MAXSAT] = engine_set
        for command in commands:
            from rcsp_sat.engines.external import ExternalEngine

            engine_sets[name, command] = (ExternalEngine(command, recipe),)
    return engine_sets
