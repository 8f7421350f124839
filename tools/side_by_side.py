"""Time the whole `rcsp-sat solve` command, of this checkout and of an earlier release.

    python tools/side_by_side.py instances/industrial -o rows.csv --solvers rcsp-sat@3,release@3

Runs take place one at a time, and each solution goes through `rcsp-sat check`. A rerun with the
same CSV does only the runs that it lacks. `rcsp-sat compare` runs the other solvers.
"""

import argparse
import csv
import json
import sys
import tempfile
import time
from pathlib import Path

from side_by_side_table import Grid, Row, markdown

from rcsp_sat.formats.instances.sets import Member, gather
from rcsp_sat.runtime.processes import machine
from rcsp_sat.runtime.processes.command import describe_status, run_command

KEY = ("fingerprint", "solver", "time_limit", "cores", "seed")
CLAIMS = ("status", "value", "lower_bound", "proved_by")
COLUMNS = ("instance", *KEY, *CLAIMS, "seconds", "memory_mb", "check_seconds", "file_kb", "detail")
BOOT = (
    "import runpy, sys; sys.path.insert(0, sys.argv.pop(1)); "
    "runpy.run_module('rcsp_sat', run_name='__main__')"
)
OVERRUN_SECONDS = 30


def measure(checkout: Path, member: Member, seconds: float, cores: int, seed: int) -> dict:
    program = [sys.executable, "-P", "-c", BOOT, str(checkout)]
    source = [str(member.path), *([] if member.alone else ["--name", member.instance.name])]
    flags = [f"--time-limit={seconds}", f"--threads={cores}", f"--seed={seed}", "--json"]
    deadline, printed = time.monotonic() + seconds + OVERRUN_SECONDS, []
    ending = run_command(
        [*program, "solve", *source, *flags],
        printed.append,
        lambda: time.monotonic() > deadline,
        weighed=True,
    )
    row = {"seconds": round(ending.seconds, 3), "memory_mb": round(ending.peak_memory / 2**20)}
    if ending.status or ending.interrupted:
        cause = "overran its limit" if ending.interrupted else describe_status(ending.status)
        return row | {"status": "error", "detail": " ".join([f"it {cause}.", *ending.errors])}
    text = b"".join(printed)
    with tempfile.TemporaryDirectory() as folder:
        (saved := Path(folder, "solution.json")).write_bytes(text)
        check = run_command([*program, "check", *source, str(saved)], len)
    solution = json.loads(text)
    row |= {name: solution[name] for name in CLAIMS}
    row |= {"check_seconds": round(check.seconds, 3), "file_kb": len(text) // 1000}
    return row | ({"status": "error", "detail": "check refuses it"} if check.status else {})


def read_rows(path: Path) -> list[Row]:
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def add_row(path: Path, cells: dict) -> Row:
    row = {name: str(cells.get(name, "")) for name in COLUMNS}
    with path.open("a", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([*[COLUMNS] * (not file.tell()), row.values()])
    return row


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("paths", nargs="+", type=Path, metavar="PATH", help="instance files and folders")
    add("-o", "--output", type=Path, required=True, metavar="CSV", help="rows are added to it")
    add("--solvers", default="rcsp-sat", help="rcsp-sat and release; NAME@SECONDS sets a limit")
    add("--release", type=Path, metavar="CHECKOUT", help="the rcsp-sat of the solver `release`")
    add("--time-limit", type=float, default=60, metavar="SECONDS")
    add("--cores", type=int, default=machine.cores())
    add("--seeds", type=int, default=1, help="how many, from 0")
    add("--reference", metavar="CSV:COLUMN", help="values to show, from a CSV with `instance`")
    arguments = parser.parse_args()
    arguments.checkouts = {"rcsp-sat": Path(__file__).parents[1], "release": arguments.release}
    for label in arguments.solvers.split(","):
        checkout = arguments.checkouts.get(label.partition("@")[0])
        if checkout is None or not (checkout / "rcsp_sat").is_dir():
            parser.error(f"{label}: a solver is rcsp-sat, or release with a checkout as --release")
    return arguments


def main() -> None:
    arguments, reference = parse_arguments(), None
    if arguments.reference:
        path, _, column = arguments.reference.rpartition(":")
        reference = column, {it["instance"]: it[column] for it in read_rows(Path(path))}
    stored = read_rows(arguments.output) if arguments.output.exists() else []
    rows = {tuple(row[name] for name in KEY): row for row in stored}
    grid: Grid = {}
    for name, member in gather(arguments.paths, lambda it: print(it, file=sys.stderr)).items():
        for seed in range(arguments.seeds):
            for label in arguments.solvers.split(","):
                solver, _, limit = label.partition("@")
                limits = float(limit or arguments.time_limit), arguments.cores, seed
                key = member.instance.fingerprint, solver, *map(str, limits)
                if key not in rows:
                    cells = measure(arguments.checkouts[solver], member, *limits)
                    cells |= {"instance": name, **dict(zip(KEY, key, strict=True))}
                    rows[key] = add_row(arguments.output, cells)
                grid.setdefault(name, {}).setdefault(label, []).append(rows[key])
    print(markdown(grid, reference))


if __name__ == "__main__":
    main()
