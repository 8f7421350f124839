"""A plant's day: how level its plan is, how fast its export is read, and a first run with paint.

    python tools/plant_days.py level
    python tools/plant_days.py read
    python tools/plant_days.py first-run

Every figure is of a whole command, on exports that are drawn here. `first-run` starts from an empty
cache, and keeps every core busy with other work. The exit status is 1 where a target is missed.
"""

import argparse
import csv
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

from rcsp_sat.runtime.processes import machine
from rcsp_sat.runtime.processes.workers import WorkerPool

# By code: its ratio, and the share of the cars that have it. The loads are 64% to 94%.
STATIONS = {
    "3FE": ("1/3", 0.31),
    "1X1": ("1/2", 0.34),
    "8FA": ("1/5", 0.16),
    "1D4": ("1/4", 0.215),
    "N5W": ("2/3", 0.44),
    "L0R": ("1/8", 0.08),
    "4E7": ("1/3", 0.25),
}
COLOURS = {"white": 25, "black": 22, "grey": 18, "silver": 12, "blue": 11, "red": 8, "green": 4}
FLAGS = [
    *("--column=Codes=codes", "--skip=Status=cancelled"),
    *(f"--ratio={code}={ratio}" for code, (ratio, _) in STATIONS.items()),
]
DAYS = ((282, 5, 2), (1300, 20, 3))  # cars, the time limit, and the target for the drift


def export(folder: Path, cars: int, seed: int, codes: int = 0) -> Path:
    """Each order has the codes of its stations, and others up to so many `codes`."""
    draw, path = random.Random(seed), folder / f"export-{cars}-{seed}.csv"
    others = [f"{draw.choice('ABCDEFGH')}{number:02}" for number in range(400)]
    numbers = range(cars)
    having = {code: {*draw.sample(numbers, round(cars * it[1]))} for code, it in STATIONS.items()}
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["Order", "Colour", "Codes", "Status"])
        for car, colour in enumerate(draw.choices([*COLOURS], [*COLOURS.values()], k=cars)):
            own = [code for code in STATIONS if car in having[code]]
            own += draw.sample(others, max(0, codes - len(own)))
            writer.writerow([f"SO{car:06}", colour, " ".join(draw.sample(own, len(own))), "firm"])
    return path


def timed(*arguments: object) -> tuple[dict[str, Any], float]:
    command = [sys.executable, "-m", "rcsp_sat", *map(str, arguments), *FLAGS, "--json"]
    began = time.perf_counter()
    output = subprocess.run(command, capture_output=True, check=True).stdout
    return json.loads(output), time.perf_counter() - began


def level(folder: Path, repeats: int) -> bool:
    print("| Cars | Limit, s | Overloads | Drift | Without the tie-break | Median time, s |")
    print("|---|---|---|---|---|---|")
    is_met = True
    for cars, limit, target in DAYS:
        days = [export(folder, cars, seed) for seed in range(repeats)]
        runs = [timed("solve", it, "--open-end", f"--time-limit={limit}") for it in days]
        plain = [timed("solve", it, "--open-end", "--no-tie-break") for it in days]
        overloads, drift, unlevelled = (
            sorted(result["metrics"][name] for result, _ in results)
            for results, name in ((runs, "violations"), (runs, "drift"), (plain, "drift"))
        )
        spans = " | ".join(f"{it[0]} to {it[-1]}" for it in (overloads, drift, unlevelled))
        print(f"| {cars:,} | {limit} | {spans} | {median(it[1] for it in runs):.1f} |", flush=True)
        is_met &= overloads[-1] == 0 and drift[-1] <= target
    return is_met


def read(folder: Path, repeats: int) -> bool:
    path = export(folder, 10_000, 0, codes=40)
    seconds = median(timed("check", path)[1] for _ in range(repeats))
    print(f"`check` of 10,000 orders with 40 codes each: {seconds:.2f} s (target: 3 s)")
    return seconds < 3


def keep_busy(_: object) -> None:
    while True:
        pass


def first_run(folder: Path, repeats: int) -> bool:
    """Each repeat is up to five runs in a row, until one has searched."""
    path, firsts = export(folder, 300, 0), []
    paint = "--column=Colour=colour", "--batch-limit=15", "--open-end", "--time-limit=5"
    with WorkerPool() as pool:
        for _ in range(machine.cores()):
            pool.start().submit(keep_busy)
        for repeat in range(repeats):
            os.environ["RCSP_SAT_CACHE"] = str(folder / f"cache-{repeat}")
            for run in range(1, 6):
                result, seconds = timed("solve", path, *paint)
                has_searched = not any("never ran" in it for it in result.get("notices", ()))
                changes = result["metrics"]["colour_changes"]
                print(f"run {run}: {seconds:.1f} s, {changes} colour changes, {has_searched=}")
                if has_searched:
                    break
            firsts.append(run + (not has_searched))
    print(f"The first run that searched: {firsts} (target: 3)")
    return max(firsts) <= 3


def main() -> None:
    measures = {"level": level, "read": read, "first-run": first_run}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("what", choices=measures)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        sys.exit(not measures[options.what](Path(folder), options.repeats))


if __name__ == "__main__":
    main()
