"""What MaxSAT alone reaches, against the greedy start; and stock RC2 from a bounded export.

python tools/maxsat_table.py INSTANCE... [--time-limit SECONDS] [--seed N] [--bounded]

A run of `--engine maxsat` ends early at a bound that `auto` has proved beforehand, and is not told.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import rcsp_sat

_CERTIFYING_SECONDS = 5


def maxsat_alone(instance: rcsp_sat.Instance, bound: float, seconds: float, seed: int) -> str:
    reached: dict[float, float] = {}

    def watch(progress: rcsp_sat.Progress) -> bool:
        assert isinstance(progress.best, rcsp_sat.Result)
        reached.setdefault(progress.best.value, progress.seconds)
        return 0 < progress.best.value <= bound

    result = rcsp_sat.solve(
        instance, engine="maxsat", time_limit=seconds, seed=seed, tie_break=False, on_progress=watch
    )
    found_at = reached.get(result.value, result.details["seconds"])
    return f"{max(reached)} | {result.value} | {found_at:.0f} s | {result.lower_bound}"


def stock_rc2(instance: rcsp_sat.Instance, certified: rcsp_sat.Result, seconds: float) -> str:
    with tempfile.TemporaryDirectory() as folder:
        formula, output = Path(folder, "formula.wcnf"), Path(folder, "output")
        rcsp_sat.export(instance, formula, bound=certified)
        command = [sys.executable, "-m", "pysat.examples.rc2", "-vv", formula]
        began = time.monotonic()
        try:
            output.write_bytes(subprocess.check_output(command, timeout=seconds))
        except subprocess.TimeoutExpired:
            return "no answer"
        took = time.monotonic() - began
        result = rcsp_sat.decode(instance, formula, output)
    return f"{result.value}, {result.status} in {took:.0f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="+")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--bounded", action="store_true")
    arguments = parser.parse_args()
    for instance in map(rcsp_sat.read, arguments.instances):
        certified = rcsp_sat.solve(instance, time_limit=_CERTIFYING_SECONDS, tie_break=False)
        cells = [
            maxsat_alone(instance, certified.lower_bound, arguments.time_limit, arguments.seed)
        ]
        if arguments.bounded:
            cells.append(stock_rc2(instance, certified, arguments.time_limit))
        print(f"| `{instance.name}` |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
