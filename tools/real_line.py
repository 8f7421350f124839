"""What the conditions of a real line gain and cost, through the public API and the command line.

    python tools/real_line.py instances/industrial-shift.json [--only chain,fill,pins,speed]

Each part prints a table. The instance needs fleets.
"""

import argparse
import random
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from statistics import median

import rcsp_sat
from rcsp_sat import Instance, Pin, Result
from rcsp_sat.api.line import with_line
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.search.anneal.annealer import Annealer
from rcsp_sat.search.construct.greedy import greedy

SHIFTS = 5
PINS = 10


def table(header: list[str], rows: list[list[object]]) -> None:
    print("\n|", " | ".join(header), "|\n" + "|---" * len(header) + "|")
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)


def as_one_line(instance: Instance, shifts: list[Result], plan: str) -> int:
    """The violations of the shifts' sequences for one plan, joined into one isolated sequence."""
    cars = [name for shift in shifts for name in shift.sequences[plan]]
    types = [replace(it, demand=cars.count(it.name)) for it in instance.types]
    joined = Instance(instance.options, [plan], types)
    return int(rcsp_sat.check(joined, {plan: cars}).metrics.violations)


def chain(instance: Instance, seconds: float) -> None:
    isolated = [rcsp_sat.solve(instance, time_limit=seconds, seed=at) for at in range(SHIFTS)]
    rows = []
    for plan in instance.plans:
        shifts: list[Result] = []
        for seed in range(SHIFTS):
            before = {"previous": shifts[-1], "previous_plan": plan} if shifts else {}
            shift = rcsp_sat.solve(instance, time_limit=seconds, seed=seed, open_end=True, **before)
            shifts.append(shift)
        rows.append([plan, *(as_one_line(instance, it, plan) for it in (isolated, shifts))])
    rows.append(["Total", *(sum(row[at] for row in rows) for at in (1, 2))])
    shares = [[*row, f"{row[2] / max(1, row[1]):.0%}"] for row in rows]
    table(["Plan followed", "Isolated", "Chained", "Share"], shares)


def fill(instance: Instance, seconds: float) -> None:
    def timed(*flags: str) -> float:
        began = time.perf_counter()
        command = [sys.executable, "-m", "rcsp_sat", "fill", shift, plan, *flags]
        subprocess.run(command, check=True, capture_output=True)
        return time.perf_counter() - began

    solution = rcsp_sat.solve(instance, time_limit=seconds)
    books = rcsp_sat.fill(instance, solution, sample=200).samples
    with tempfile.TemporaryDirectory() as folder:
        shift, plan = Path(folder, "shift.json"), Path(folder, "plan.json")
        rcsp_sat.write(instance, shift)
        rcsp_sat.write(solution, plan)
        orders = (",".join(f"{name}={n}" for name, n in it.demand.items()) for it in books[:9])
        slowest = max(timed("--demand", book) for book in orders)
        sample = timed("--sample", "200")
    proved = sum(book.status == "optimal" for book in books)
    header = ["Instance", "`--demand`, slowest of 9", "`--sample 200`", "Proved"]
    table(header, [[instance.name, f"{slowest:.2f} s", f"{sample:.2f} s", proved]])


def on_the_line(instance: Instance, seconds: float) -> Instance:
    """The shift after one like it, and with an open end."""
    before = rcsp_sat.solve(instance, time_limit=seconds, open_end=True)
    return with_line(instance, previous=before, previous_plan=instance.plans[0], open_end=True)


def pinned_from(good: Result, seed: int) -> Instance:
    """The pins hold regular cars of a solution, so they need not cost a violation."""
    cars = enumerate(good.sequences[good.instance.plans[0]], 1)
    slots = good.solution.fleet_slots
    regular = [Pin(*car) for car, slot in zip(cars, slots, strict=True) if not slot]
    return replace(good.instance, pins=random.Random(seed).sample(regular, PINS))


def pins(instance: Instance, seconds: float, seeds: int = 3) -> None:
    ends, rows = on_the_line(instance, seconds), []
    for seed in range(seeds):
        good = rcsp_sat.solve(ends, time_limit=seconds, seed=seed)
        pinned, limits = pinned_from(good, seed), (seconds, 10 * seconds)
        cold = [rcsp_sat.solve(pinned, time_limit=it, seed=seed).value for it in limits]
        rows.append([seed, good.value, *cold])
    table(["Seed", instance.name, f"With {PINS} of its cars pinned", "In ten times as long"], rows)


def speed(instance: Instance, seconds: float, repeats: int = 15, moves: int = 30_000_000) -> None:
    def anneal(shift: Instance, seed: int) -> tuple[float, int]:
        start, violations = MultiSequence(shift, greedy(shift, seed)), OBJECTIVES["violations"]
        annealer = Annealer(start, violations, {}, lower_bound=-1, seed=seed, moves=moves)
        began = time.process_time()
        best = [start.assignment, *annealer.offers()][-1]
        rate = annealer.moves_tried / (time.process_time() - began) / 1e6
        return rate, violations.count(MultiSequence(shift, best))

    ends = on_the_line(instance, seconds)
    good = rcsp_sat.solve(ends, time_limit=seconds)
    anneal(instance, 0)  # loads the compiled code
    turns = []
    for seed in range(repeats):
        pinned = pinned_from(good, seed)
        turns.append([anneal(shift, seed) for shift in (instance, ends, pinned)])
    rows = [
        [
            name,
            f"{median(turn[at][0] for turn in turns):.1f}",
            f"{median(turn[at][0] / turn[0][0] for turn in turns):.0%}",
            median(turn[at][1] for turn in turns),
        ]
        for at, name in enumerate(["Isolated", "Previous cars, open end", f"And {PINS} pins"])
    ]
    table([instance.name, "Million moves a second", "Share", "Violations"], rows)


def main() -> None:
    parts = {part.__name__: part for part in (chain, fill, pins, speed)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("instances", nargs="+")
    parser.add_argument("--only", default=",".join(parts))
    parser.add_argument("--seconds", type=float, default=10, help="for each solve")
    options = parser.parse_args()
    for name in options.only.split(","):
        for path in options.instances:
            parts[name](rcsp_sat.read(path), options.seconds)


if __name__ == "__main__":
    main()
