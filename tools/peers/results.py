"""The CSV of finished runs, and running what it lacks."""

import csv
import io
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from peers import views
from peers.contenders import SINGLE_THREADED, Solver
from rcsp_sat.formats.instances.sets import Member
from rcsp_sat.formats.output import write_text
from rcsp_sat.model.errors import InputError
from rcsp_sat.text import printable

KEY = ("fingerprint", "solver", "time_limit", "cores", "seed")
MEASURED = ("status", "value", "lower_bound", "seconds", "memory_mb", "proved_by", "checked")
ADDED = ("check_seconds", "file_kb")  # a CSV may lack these
COLUMNS = ("set", "instance", *KEY, *MEASURED, *ADDED, "detail")


def say(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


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


class Results:
    """The CSV of finished runs. It is rewritten in one step, so a kill cannot tear it."""

    def __init__(self, path: Path) -> None:
        self.path, self.lock, self.stop = path, threading.Lock(), threading.Event()
        rows = read_table(path, (*KEY, *MEASURED)) if path.exists() else []
        self.rows = {tuple(it[name] for name in KEY): dict.fromkeys(ADDED, "") | it for it in rows}
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: self.stop.set())

    def row(self, group: str, name: str, member: Member, solver: Solver) -> dict[str, str]:
        """The stored row of a run, doing the run first if there is none."""
        limits = f"{solver.seconds:g}", str(solver.cores), str(solver.seed)
        key = (member.instance.fingerprint, solver.name, *limits)
        if key not in self.rows:
            measured = solver.measure(member, self.stop.is_set)
            if measured is None:
                raise KeyboardInterrupt
            row = {"set": group, "instance": name, **dict(zip(KEY, key, strict=True)), **measured}
            with self.lock:
                self.rows[key] = {it: "" if row.get(it) is None else str(row[it]) for it in COLUMNS}
                self._save()
            say(
                f"{name} {solver.label}: "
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
        self, group: str, members: dict[str, Member], solvers: list[Solver], jobs: int
    ) -> views.Grid:
        """Up to `jobs` of the one-core peers run at a time."""
        grid: views.Grid = {}
        with ThreadPoolExecutor(jobs) as threads:
            for name, member in members.items():
                one_core = [it for it in solvers if it.name in SINGLE_THREADED]
                for run in [threads.submit(self.row, group, name, member, it) for it in one_core]:
                    run.result()
                cells = grid[name] = {}
                for it in solvers:
                    cells.setdefault(it.label, []).append(self.row(group, name, member, it))
        return grid


def run_tool(main: Callable[[], None]) -> None:
    try:
        main()
    except InputError as error:
        say(f"error: {error}")
        sys.exit(2)
    except KeyboardInterrupt:
        say("stopped; the same command resumes")
        sys.exit(130)
