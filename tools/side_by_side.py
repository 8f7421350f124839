"""Run rcsp-sat beside CP-SAT, HiGHS and textbook RC2, with equal time and cores.

    python tools/side_by_side.py instances/industrial -o results.csv --time-limit 60

Each folder is a set, and the files named on their own make one more. Runs take place one at a
time, each in its own process. Peers' solutions are rescored by us; ours go through `rcsp-sat
check`. Our time is that of the whole command, while a peer's starts once its library is
loaded. HiGHS and RC2 use one core. A rerun with the same CSV does only the runs it lacks.
"""

import argparse
import csv
import io
import math
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path

from peers import views
from peers.contenders import NAMES, SINGLE_THREADED, Contender

from rcsp_sat.api.instance_sets import Member, gather
from rcsp_sat.formats.output import require_writable, write_text
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.text import printable
from rcsp_sat.processes import machine

KEY = ("fingerprint", "solver", "time_limit", "cores", "seed")
MEASURED = ("status", "value", "lower_bound", "seconds", "memory_mb", "proved_by", "checked")
COLUMNS = ("set", "instance", *KEY, *MEASURED, "detail")


def say(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("paths", nargs="+", type=Path, metavar="PATH", help="instance files and folders")
    add("-o", "--output", type=Path, required=True, metavar="CSV", help="rows are added to it")
    add(
        "--solvers",
        default=",".join(NAMES),
        help="NAME@SECONDS gives one its own limit (default: %(default)s)",
    )
    add("--time-limit", type=float, default=60, metavar="SECONDS")
    add("--cores", type=int, default=machine.cores())
    add("--seed", type=int, default=0)
    add("--together", action="store_true", help="run the one-core peers side by side")
    add("--set", default="files", metavar="NAME", help="the set of the files named on their own")
    add(
        "--reference",
        metavar="CSV:COLUMN",
        help="values to show, from a CSV with an instance column",
    )
    add("--plot", type=Path, metavar="FILE", help="a .png, .svg or .pdf (default: beside the CSV)")
    return parser.parse_args()


def parse_contenders(arguments: argparse.Namespace) -> list[Contender]:
    contenders = []
    for label in dict.fromkeys(part.strip() for part in arguments.solvers.split(",")):
        name, _, own_limit = label.partition("@")
        if name not in NAMES:
            raise InputError(f"unknown solver {name!r}; choose from {', '.join(NAMES)}")
        if name == "cpsat" and not find_spec("ortools"):
            raise InputError("cpsat needs OR-Tools: pip install -e '.[peers]'")
        try:
            seconds = float(own_limit or arguments.time_limit)
        except ValueError:
            seconds = math.nan
        if not 0 < seconds < math.inf or arguments.cores < 1:
            raise InputError(f"{label}: the time limit and the cores must be finite and above 0")
        cores = 1 if name in SINGLE_THREADED else arguments.cores
        contenders.append(Contender(label, name, seconds, cores, arguments.seed))
    return contenders


def read_table(path: Path, columns: tuple[str, ...]) -> list[dict[str, str]]:
    try:
        with path.open(newline="", encoding="utf-8-sig") as file:
            reader = csv.DictReader(file, restval="")
            if missing := [name for name in columns if name not in (reader.fieldnames or ())]:
                raise InputError(f"{path}: it has no column {missing[0]!r}")
            return list(reader)
    except (OSError, UnicodeError, csv.Error) as error:
        raise InputError(f"{path}: cannot read it: {error}") from None


def read_reference(text: str) -> tuple[str, dict[str, str]]:
    path, _, column = text.rpartition(":")
    if not path:
        raise InputError("--reference takes CSV:COLUMN, such as best-known.csv:best_known")
    return column, {
        it["instance"]: it[column] for it in read_table(Path(path), ("instance", column))
    }


class Ledger:
    """The CSV of finished runs. It is rewritten in one step, so a kill cannot tear it."""

    def __init__(self, path: Path) -> None:
        self.path, self.lock, self.stop = path, threading.Lock(), threading.Event()
        rows = read_table(path, COLUMNS) if path.exists() else []
        self.rows = {tuple(row[name] for name in KEY): row for row in rows}

    def row(self, group: str, name: str, member: Member, contender: Contender) -> dict[str, str]:
        """The stored row of a run, doing the run first if there is none."""
        limits = f"{contender.seconds:g}", str(contender.cores), str(contender.seed)
        key = (member.instance.fingerprint, contender.name, *limits)
        if key not in self.rows:
            measured = contender.measure(member, self.stop.is_set)
            if measured is None:
                raise KeyboardInterrupt
            row = {"set": group, "instance": name, **dict(zip(KEY, key, strict=True)), **measured}
            with self.lock:
                self.rows[key] = {it: "" if row.get(it) is None else str(row[it]) for it in COLUMNS}
                self._save()
            say(
                f"{name} {contender.label}: "
                + " ".join(
                    f"{it}={row[it]}"
                    for it in (*MEASURED, "detail")
                    if row.get(it) not in (None, "")
                )
            )
        return self.rows[key]

    def _save(self) -> None:
        text = io.StringIO()
        writer = csv.DictWriter(text, COLUMNS, extrasaction="ignore", lineterminator="\n")
        writer.writeheader()
        writer.writerows(self.rows.values())
        write_text(self.path, text.getvalue())


def run_set(
    group: str, members: dict[str, Member], contenders: list[Contender], ledger: Ledger, jobs: int
) -> views.Grid:
    with ThreadPoolExecutor(jobs) as threads:
        grid = {}
        for name, member in members.items():
            one_core = [it for it in contenders if it.name in SINGLE_THREADED]
            for run in [threads.submit(ledger.row, group, name, member, it) for it in one_core]:
                run.result()
            grid[name] = {it.label: ledger.row(group, name, member, it) for it in contenders}
        return grid


def main() -> None:
    arguments = parse_arguments()
    contenders = parse_contenders(arguments)
    reference = read_reference(arguments.reference) if arguments.reference else None
    picture = arguments.plot or arguments.output.with_suffix(".png")
    if picture.suffix not in (".png", ".svg", ".pdf") or picture == arguments.output:
        raise InputError(f"{picture}: the plot must be a .png, .svg or .pdf of its own")
    for path in (arguments.output, picture):
        require_writable(path, arguments.paths)
    sources: dict[str, list[Path]] = {}
    for path in arguments.paths:
        sources.setdefault(path.resolve().name if path.is_dir() else arguments.set, []).append(path)
    sets = {group: gather(paths, say) for group, paths in sources.items()}
    ledger = Ledger(arguments.output)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: ledger.stop.set())
    jobs = arguments.cores if arguments.together else 1
    grids = {}
    for group, members in sets.items():
        grids[group] = run_set(group, members, contenders, ledger, jobs)
        print(views.markdown(group, grids[group], reference), flush=True)
    views.plot(grids, picture)


if __name__ == "__main__":
    try:
        main()
    except InputError as error:
        say(f"error: {error}")
        sys.exit(2)
    except KeyboardInterrupt:
        say("stopped; the same command resumes")
        sys.exit(130)
