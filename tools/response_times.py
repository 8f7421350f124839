"""How soon a command starts, and how soon a call ends once it is told to stop.

    python tools/response_times.py start-up --against ../other-checkout
    python tools/response_times.py stop

A start-up is a whole short command, run in turn in both checkouts; a figure is the median. A stop
is set from another thread after each of several delays; a figure is the longest wait after it.
"""

import argparse
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median

import rcsp_sat

HERE = Path(__file__).resolve().parents[1]
SHIFT, ORDERS = (str(HERE / "instances" / it) for it in ("early-shift.json", "early-shift.xlsx"))
COMMANDS = {
    "--help": ["--help"],
    "check": ["check", SHIFT],
    "check, from a workbook": ["check", ORDERS],
    "solve, up to the greedy sequence": ["solve", SHIFT, "--time-limit=0.001"],
    "solve, up to the search's first moves": [
        *("solve", SHIFT, "--engine=search", "--iterations=1", "--threads=1", "--no-tie-break"),
    ],
}
DELAYS = (0.0, 0.3, 1.1, 2.3, 4.7)


def seconds_in(checkout: Path, arguments: list[str]) -> float:
    environment = os.environ | {"PYTHONPATH": str(checkout), "PYTHONDONTWRITEBYTECODE": ""}
    command, began = [sys.executable, "-m", "rcsp_sat", *arguments], time.perf_counter()
    subprocess.run(command, cwd=checkout, env=environment, capture_output=True, check=True)
    return time.perf_counter() - began


def start_up(against: Path, repeats: int) -> None:
    print("| Command | Here, s | There, s | Ratio |\n|---|---|---|---|")
    for name, arguments in COMMANDS.items():
        pairs = [[seconds_in(it, arguments) for it in (HERE, against)] for _ in range(repeats + 1)]
        here, there = zip(*pairs[1:], strict=True)  # the first pair may compile
        ratio = median(a / b for a, b in pairs[1:])
        print(f"| {name} | {median(here):.3f} | {median(there):.3f} | {ratio:.3f} |", flush=True)


def with_paint(instance: rcsp_sat.Instance) -> rcsp_sat.Instance:
    types = [replace(it, colour=str(at % 5)) for at, it in enumerate(instance.types)]
    return replace(instance, types=tuple(types), paint=rcsp_sat.Paint(12, 1))


def long_calls() -> dict[str, Callable[..., object]]:
    tight, long = (rcsp_sat.generate(cars=cars, load=0.95, seed=1) for cars in (135, 5000))
    fleets = rcsp_sat.generate(cars=200, load=0.95, fleet_share=0.7, fleets=12, seed=1)
    book = {it.name: it.demand[1] for it in fleets.types if it.is_fleet}

    def fill(instance: rcsp_sat.Instance, **options: object) -> Callable[..., object]:
        return partial(rcsp_sat.fill, instance, rcsp_sat.solve(instance, time_limit=0), **options)

    published = rcsp_sat.solve(tight, time_limit=0)
    engines = ("auto", "search", "rc2", "maxsat", "milp")
    return {
        **{f"solve, {it}": partial(rcsp_sat.solve, tight, engine=it) for it in engines},
        "solve, 5,000 cars": partial(rcsp_sat.solve, long),
        "solve, 5,000 cars with paint": partial(rcsp_sat.solve, with_paint(long)),
        "replan": partial(rcsp_sat.replan, tight, published, built=30, hold={"R01": 70}),
        "pareto": partial(rcsp_sat.pareto, tight),
        "fill, 140 slots": fill(fleets, demand=book),
        "fill, a sample of 100,000": fill(tight, sample=100_000),
        "fill, a sample with a batch limit": fill(with_paint(fleets), sample=50),
    }


def wait_after_stop(call: Callable[..., object], delay: float) -> float:
    stop = threading.Event()
    threading.Timer(delay, stop.set).start()
    began = time.perf_counter()
    call(time_limit=None, stop=stop)
    return time.perf_counter() - began - delay


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("what", choices=["start-up", "stop"])
    parser.add_argument("--against", type=Path, default=HERE, metavar="CHECKOUT")
    parser.add_argument("--repeats", type=int, default=30)
    options = parser.parse_args()
    if options.what == "start-up":
        start_up(options.against.resolve(), options.repeats)
        return
    print("| Call | Longest wait, s |\n|---|---|")
    for name, call in long_calls().items():
        print(f"| {name} | {max(wait_after_stop(call, it) for it in DELAYS):.2f} |", flush=True)


if __name__ == "__main__":
    main()
