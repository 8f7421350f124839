"""`explain` on some shifts: its time, whether each value holds, and whether noise passes for gain.

    python tools/what_if.py instances/industrial/*.json

Each shift is solved for 10 s and then explained, both as commands with no other flag. It is given
three more options that no car needs, so that easing one of those can only seem to gain by chance.
Each row's variant is built here, and its sequences are scored by `rcsp_sat.check`. The exit status
is 1 where a value does not hold, or an idle option is said to gain.
"""

import json
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import rcsp_sat
from rcsp_sat import Instance, Option

IDLE = [Option(f"idle {number}", 1, 5) for number in range(3)]


def variant(instance: Instance, row: dict[str, Any]) -> Instance:
    name, types = row["name"], instance.types
    if row["kind"] == "ratio":
        eased = Option(name, *row["ratio"] or (1, 1))
        return replace(
            instance, options=[eased if it.name == name else it for it in instance.options]
        )
    if row["kind"] == "cars":
        fewer = [replace(it, demand=it.demand - 1) if it.name == name else it for it in types]
        return replace(instance, types=fewer)
    at = instance.plans.index(name)
    return replace(
        instance,
        plans=[it for it in instance.plans if it != name],
        types=[
            replace(it, demand=it.demand[:at] + it.demand[at + 1 :]) if it.is_fleet else it
            for it in types
        ],
    )


def holds(instance: Instance, row: dict[str, Any]) -> bool:
    metrics = rcsp_sat.check(variant(instance, row), row["sequences"]).metrics
    return metrics is not None and metrics.violations == row["value"] >= row["lower_bound"]


def command(*arguments: object) -> dict[str, Any]:
    line = [sys.executable, "-m", "rcsp_sat", *map(str, arguments), "--json"]
    return json.loads(subprocess.run(line, capture_output=True, check=True).stdout)


def main() -> None:
    print(
        "| Shift | Given | Best | Bound | Noise | Rows | Hold | Gain | Idle that gain | Time, s |"
    )
    print("|---" * 10 + "|")
    is_right = True
    for path in sys.argv[1:]:
        instance = rcsp_sat.read(path)
        instance = replace(instance, options=[*instance.options, *IDLE])
        with tempfile.TemporaryDirectory() as folder:
            shift, plan = Path(folder, "shift.json"), Path(folder, "plan.json")
            rcsp_sat.write(instance, shift)
            command("solve", shift, "--time-limit", 10, "-o", plan)
            began = time.perf_counter()
            found = command("explain", shift, plan)
            seconds = time.perf_counter() - began
        rows = found["what_if"]
        valid = sum(holds(instance, row) for row in rows)
        gains = [row["name"] for row in rows if row["gain"]]
        idle = sum(it.name in gains for it in IDLE)
        figures = [found[key] for key in ("present_value", "value", "lower_bound", "noise")]
        cells = [Path(path).stem, *figures, len(rows), valid, len(gains), idle, f"{seconds:.1f}"]
        print("|", " | ".join(map(str, cells)), "|", flush=True)
        is_right &= valid == len(rows) and not idle
    sys.exit(not is_right)


if __name__ == "__main__":
    main()
