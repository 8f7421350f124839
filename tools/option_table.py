"""Run `rcsp-sat solve` with several sets of options on several instances, one run at a time.

    python tools/option_table.py instances/early-shift.json --each="--objective g1" --each=""

It prints a Markdown row per run: the value, the bound, the whole command's wall time and peak
memory over all its processes, what found the answer, and the counts behind every metric.
"""

import argparse
import json
import shlex
import sys

import rcsp_sat
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.runtime.processes.command import run_command
from rcsp_sat.search.construct.greedy import greedy

COUNTED = ("violations", "g1", "g2", "g3", "g5", "g6", "g7", "changes")


def measure(path: str, options: list[str]) -> list[object]:
    printed: list[bytes] = []
    command = [sys.executable, "-m", "rcsp_sat", "solve", path, "--json", *options]
    ending = run_command(command, printed.append, weighed=True)
    for line in ending.errors:
        print(line, file=sys.stderr)
    if ending.status:
        sys.exit(ending.status)
    document = json.loads(b"".join(printed))
    instance = rcsp_sat.read(path)
    solution = MultiSequence.from_names(instance, document["sequences"])
    objective = OBJECTIVES[document["objective"].split(",")[0]]
    return [
        objective.count(MultiSequence(instance, greedy(instance))),
        objective.count(solution),
        round(document["lower_bound"] / objective.unit(instance)),
        f"{ending.seconds:.1f}",
        ending.peak_memory // 2**20,
        document["engine"],
        *(OBJECTIVES[name].count(solution) for name in COUNTED),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("instances", nargs="+")
    parser.add_argument("--all", default="", metavar="OPTIONS", help="given to every run")
    parser.add_argument("--each", action="append", metavar="OPTIONS", help="one run per instance")
    arguments = parser.parse_args()
    header = ["instance", "options", "greedy", "value", "bound", "s", "MB", "found by", *COUNTED]
    print("|", " | ".join(header), "|\n" + "|---" * len(header) + "|")
    for path in arguments.instances:
        for options in arguments.each or [""]:
            row = measure(path, shlex.split(f"{arguments.all} {options}"))
            cells = [rcsp_sat.read(path).name, options, *row]
            print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
