"""The table of Renault's days on the benchmarks page: `solve --rules roadef`, one run at a time.

    python tools/renault_days.py FOLDER --reference CSV [--time-limit SECONDS] [--seeds N]

FOLDER holds a folder for each day. The CSV has the columns `instance` and `annealer`, a mark to
compare with. Each solution goes through `check`, which also gives the mark of Renault's own order.
"""

import argparse
import csv
import sys
import tempfile
from pathlib import Path

import rcsp_sat
from rcsp_sat.runtime.processes.command import run_command


def solved(day: Path, seconds: float, seed: int) -> tuple[rcsp_sat.Result, float, int]:
    """The checked result, the whole command's seconds, and its peak memory in MB."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "solution.json")
        flags = "--rules", "roadef", "--time-limit", seconds, "--seed", seed, "--json", "-o", path
        command = [sys.executable, "-m", "rcsp_sat", "solve", *map(str, (day, *flags))]
        ending = run_command(command, lambda _: None, weighed=True)
        if ending.status:
            sys.exit("\n".join(ending.errors))
        report = rcsp_sat.check(rcsp_sat.read(day, rules="roadef"), path)
    if not report.ok:
        sys.exit(f"{day.name}: the solution fails its check")
    return report.results[0], ending.seconds, ending.peak_memory // 2**20


def span(numbers: list[float]) -> str:
    return " to ".join(f"{number:,}" for number in sorted({min(numbers), max(numbers)}))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--reference", type=Path, required=True)
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--seeds", type=int, default=1)
    arguments = parser.parse_args()
    with arguments.reference.open() as file:
        marks = {row["instance"]: int(row["annealer"]) for row in csv.DictReader(file)}

    header = "Day", "Cars", "Renault's order", "Plain annealer", "rcsp-sat", "Bounds by level"
    print("|", " | ".join(header), "|\n" + "|---" * len(header) + "|")
    as_good, better = [0] * arguments.seeds, [0] * arguments.seeds
    longest, largest, worse_at_first = 0.0, 0, 0
    for name, mark in marks.items():
        day, results = arguments.folder / name, []
        for seed in range(arguments.seeds):
            result, seconds, memory = solved(day, arguments.time_limit, seed)
            longest, largest = max(longest, seconds), max(largest, memory)
            as_good[seed] += result.value <= mark
            better[seed] += result.value < mark
            dearest = result.cost_levels[0]
            worse_at_first += dearest.count > mark // dearest.cost
            results.append(result)
        instance = results[0].instance
        own = rcsp_sat.check(instance, day / "vehicles.txt").results[0].value
        levels = zip(*(it.cost_levels for it in results), strict=True)
        bounds = "; ".join(span([it.lower_bound for it in level]) for level in levels)
        cells = f"{instance.cars:,}", f"{own:,}", f"{mark:,}", span([it.value for it in results])
        print(f"| `{name}` |", " | ".join(cells), f"| {bounds} |", flush=True)
    print(f"\nBy seed, as good: {as_good}; better: {better}. Worse on level 1: {worse_at_first}.")
    print(f"Longest run: {longest:.1f} s. Peak memory: {largest} MB.")


if __name__ == "__main__":
    main()
