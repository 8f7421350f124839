"""The re-planning tables of the benchmarks page: `rcsp-sat replan`, one command at a time.

    python tools/replanning.py [--seeds N] [--renault DAY...]

Without `--renault` it re-plans the three plans of `instances/published`. DAY is the folder of one
of Renault's days. Every result goes through `check`.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import rcsp_sat
from rcsp_sat import Instance

INSTANCES = Path(__file__).parents[1] / "instances"
# By instance: the type that is held, and the plain annealer's violations for each cap on the moves.
REFERENCE = {
    "75-1": ("R04", {3: 58, 8: 0, 13: 0}),
    "85-2": ("R06", {4: 49, 9: 31, 14: 38}),
    "95-1": ("R10", {3: 288, 8: 193, 13: 193}),
}
BUILT, HELD_UNTIL = 30, 70
DAY_BUILT, DAY_HELD_FOR = 400, 30


def replanned(
    folder: Path, instance: Instance, plan: Path, *flags: object
) -> tuple[dict[str, Any], float]:
    """The saved result, and the whole command's seconds."""
    today, output = folder / "today.json", folder / "replanned.json"
    rcsp_sat.write(instance, today)
    arguments = map(str, ("replan", today, plan, *flags, "-o", output))
    began = time.perf_counter()
    subprocess.run([sys.executable, "-m", "rcsp_sat", *arguments], check=True, capture_output=True)
    seconds = time.perf_counter() - began
    if not rcsp_sat.check(instance, output).ok:
        sys.exit(f"{instance.name}: the re-plan fails its check")
    return json.loads(output.read_bytes()), seconds


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*names: str) -> None:
    print_row(*names)
    print("|---" * len(names) + "|")


def industrial(folder: Path, seeds: range) -> None:
    def runs(name: str, *flags: object) -> list[dict[str, Any]]:
        shift = rcsp_sat.read(INSTANCES / f"industrial/industrial-{name}.json")
        flags = *flags, "--built", BUILT, "--hold", f"{REFERENCE[name][0]}={HELD_UNTIL}"
        plan = INSTANCES / f"published/plan-{name}.json"
        return [replanned(folder, shift, plan, *flags, "--seed", seed)[0] for seed in seeds]

    print_header("Instance", "`--max-moves`", "Plain annealer", "rcsp-sat")
    totals = [0] * (1 + len(seeds))
    for name, (_, reached) in REFERENCE.items():
        for cap, reference in reached.items():
            values = [it["value"] for it in runs(name, "--max-moves", cap, "--time-limit", 5)]
            totals = [sum(it) for it in zip(totals, [reference, *values], strict=True)]
            print_row(f"`{name}`", cap, reference, ", ".join(map(str, values)))
    print_row("Total", "", totals[0], ", ".join(map(str, totals[1:])))
    values = [it["value"] for it in runs("85-2", "--max-moves", 40, "--time-limit", 10)]
    print_row("`85-2`, in 10 s", 40, "", ", ".join(map(str, values)))
    for name in REFERENCE:
        for result in runs(name):
            points = (f"{it['moves']}: {it['value']}" for it in result["trade_off"])
            print(f"{name} by default: {result['moves']} moves; then", ", ".join(points))


def renault(folder: Path, path: Path, seeds: range) -> None:
    """Each option is held in turn. Then an order is cancelled, one is pulled, and one is added."""
    day, plan = rcsp_sat.read(path, rules="roadef"), folder / "published.json"
    published = rcsp_sat.solve(day, time_limit=20)
    rcsp_sat.write(published, plan)
    types = {it.name: it for it in day.types}
    cars = [types[name] for name in published.sequences[day.plans[0]]]

    def row(event: str, in_the_way: object, today: Instance, *flags: object) -> None:
        flags = *flags, "--built", DAY_BUILT
        ends = [replanned(folder, today, plan, *flags, "--seed", seed) for seed in seeds]
        moves = ", ".join(f"{it['moves']} [{it['lower_bound']}]" for it, _ in ends)
        print_row(event, in_the_way, moves, f"{max(seconds for _, seconds in ends):.1f} s")

    def with_orders(at: int, orders: tuple[str, ...]) -> Instance:
        changed = replace(cars[at], demand=len(orders), orders=orders)
        return replace(day, types=[changed if it is cars[at] else it for it in day.types])

    print_header(f"`{path.name}`", "In the way", "Moves", "Slowest")
    for option in day.options:
        in_the_way = sum(option.name in it.options for it in cars[DAY_BUILT:][:DAY_HELD_FOR])
        hold = f"option:{option.name}={DAY_BUILT + DAY_HELD_FOR + 1}"
        row(f"Hold `{option.name}`", in_the_way, day, "--hold", hold)
    at = 2 * DAY_BUILT
    rest = tuple(it for it in cars[at].orders if it != published.orders[at])
    row("Cancel an order", "", with_orders(at, rest))
    row("Pull a built car", "", day, "--pull", published.orders[DAY_BUILT // 2])
    row("Add an order", "", with_orders(at, (*cars[at].orders, "new")))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--renault", type=Path, nargs="+", default=[])
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for day in arguments.renault:
            renault(Path(folder), day, range(arguments.seeds))
        if not arguments.renault:
            industrial(Path(folder), range(arguments.seeds))


if __name__ == "__main__":
    main()
