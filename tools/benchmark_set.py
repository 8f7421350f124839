"""Write the grid of instances for comparing encodings, and print what is known of their optima.

python tools/benchmark_set.py FOLDER [--solutions FOLDER] [--time-limit SECONDS]

With `--solutions`, each instance that has no solution there is solved under `auto`.
"""

import argparse
import itertools
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import rcsp_sat

# Cars, options and regular types.
SIZES = ((20, 5, 6), (30, 5, 8), (45, 6, 10), (60, 7, 14), (90, 8, 17), (135, 10, 20))
PLANS = (2, 5)
LOADS = (75, 85, 92, 96)


def grid() -> Iterator[rcsp_sat.Instance]:
    """Every combination, each with its number in the grid as the seed."""
    combinations = itertools.product(SIZES, PLANS, LOADS)
    for seed, ((cars, options, types), plans, load) in enumerate(combinations, 1):
        instance = rcsp_sat.generate(
            cars=cars,
            options=options,
            types=types,
            fleets=3,
            plans=plans,
            load=load / 100,
            seed=seed,
        )
        yield replace(instance, name=f"grid-{cars:03}x{plans}-load{load}")


def known(instance: rcsp_sat.Instance, folder: Path, time_limit: float) -> str:
    """The least violations; with * where that rests on a solver's word; or a range."""
    path = folder / f"{instance.name}.json"
    if not path.exists():
        rcsp_sat.write(rcsp_sat.solve(instance, time_limit=time_limit, tie_break=False), path)
    (result,) = rcsp_sat.check(instance, path).results
    mark = "" if result.levels[0].proved_by in ("certificate", "trivial") else "*"
    bound = f"{result.lower_bound}{mark}"
    return bound if result.status == "optimal" else f"{bound} to {result.value}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--solutions", type=Path)
    parser.add_argument("--time-limit", type=float, default=60)
    arguments = parser.parse_args()
    for folder in filter(None, (arguments.folder, arguments.solutions)):
        folder.mkdir(parents=True, exist_ok=True)
    instances = list(grid())
    for instance in instances:
        rcsp_sat.write(instance, arguments.folder / f"{instance.name}.json")
    for first in range(0, len(instances) if arguments.solutions else 0, len(LOADS)):
        row = instances[first : first + len(LOADS)]
        sizes = row[0].cars, len(row[0].options), int((~row[0].is_fleet).sum()), len(row[0].plans)
        optima = (known(it, arguments.solutions, arguments.time_limit) for it in row)
        print("|", " | ".join(map(str, [*sizes, *optima])), "|", flush=True)


if __name__ == "__main__":
    main()
