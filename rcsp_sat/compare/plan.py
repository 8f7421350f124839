"""The runs of a campaign: instances x seeds x configurations."""

import random
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from rcsp_sat.compare.rows import Configuration, Key, Name, Run
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.limits import require_at_most
from rcsp_sat.model.objectives import parse_objectives

MAX_RUNS = 1_000_000
_LEAST_MEMORY = 0.2  # GB; Python and NumPy need about this much
Item = TypeVar("Item")


def plan_runs(
    instances: Mapping[str, Instance],
    configurations: Mapping[Name, Configuration],
    objective: str | None,
    seeds: int,
    time_limit: float,
    memory_limit: int,
) -> list[Run]:
    """The configurations take turns, so that a part of a campaign is fair."""
    require_at_most(len(instances) * len(configurations) * seeds, MAX_RUNS, "runs")
    runs = []
    for seed in range(seeds):
        for name, instance in instances.items():
            goal, *later = parse_objectives(objective, instance)
            if later:
                raise InputError(f"a campaign takes one objective, not the order {objective}")
            variant = shuffled(instance, seed)
            runs += [
                Run(Key(name, *pair, seed), variant, goal, configuration, time_limit, memory_limit)
                for pair, configuration in configurations.items()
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
