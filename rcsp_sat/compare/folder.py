"""The campaign folder: `campaign.json`, and one file for each finished run under `runs/`.

A row's file is named after its run and appears in one step, so no crash can tear or repeat a row.
Its solution and log are written before it.
"""

import contextlib
import hashlib
import json
import sys
from collections.abc import Iterator
from dataclasses import asdict, replace
from fractions import Fraction
from itertools import takewhile
from pathlib import Path
from typing import Any, get_args, get_type_hints

from rcsp_sat.compare.rows import Key, Outcome, Row, Status
from rcsp_sat.formats.output import make_folder, require_writable, safe_stem, write_text
from rcsp_sat.formats.solutions.solution_json import dumps, solution_document
from rcsp_sat.model.anonymised import Anonymised
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.model.result import Level, Result

FORMAT = "rcsp-campaign/1"
MANIFEST = "campaign.json"
MARK = "Written by rcsp-sat compare"  # at the start of each report, which no file of a user's has
_REPORTS = ("report.html", "report.tex")
_OUTPUTS = ("results.csv", "cactus.png", "scatter.png", "anytime.png", *_REPORTS)
_PARTS = ("settings", "instances", "encodings")
_FIELD_TYPES = get_type_hints(Row) | {"status": str, "trace": tuple, "statistics": dict}
_REQUIRED = list(takewhile(lambda name: name != "trace", _FIELD_TYPES))  # in every release


def read_rows(folder: Path) -> dict[Key, Row]:
    rows = map(_read_row, (folder / "runs").glob("[!.]*.json"))
    return {row.key: row for row in rows}


def save_outcome(folder: Path, outcome: Outcome, anonymised: Anonymised) -> Row:
    """Return the row, which now names its files."""
    row, sequences, log = outcome
    digest = hashlib.sha256(json.dumps(row.key).encode()).hexdigest()
    parts = (safe_stem(str(part))[:50] for part in row.key if part != "")
    stem = "_".join([*parts, digest[:8]])

    def write(name: str, text: str) -> str:
        make_folder((folder / name).parent)
        write_text(folder / name, text)
        return name

    if sequences is not None:
        document = solution_document(_result(row, sequences, anonymised))
        row = replace(row, solution=write(f"solutions/{stem}.json", dumps(document) + "\n"))
    if log:
        row = replace(row, log=write(f"logs/{stem}.log", log))
    write_text(folder / "runs" / f"{digest[:24]}.json", json.dumps(asdict(row)) + "\n")
    return row


def _result(row: Row, sequences: dict[str, list[str]], anonymised: Anonymised) -> Result:
    """By name, the sequences of a shuffled instance are those of the instance itself."""
    found = MultiSequence.from_names(anonymised.instance, sequences)
    level = Level(OBJECTIVES[row.objective])
    if row.bound and row.status != "error":
        level = replace(level, bound=row.bound, proved_by=row.engine)
    details = {"engine": row.engine, "seed": row.seed, "seconds": row.seconds}
    details |= {"encoding": row.encoding} if row.encoding else {}
    return Result(anonymised.solution(found.assignment), (level,), None, details)


def require_outputs(folder: Path) -> None:
    """That the reports can be written, and replace nothing of the user's."""
    for name in _OUTPUTS:
        require_writable(folder / name)
    for path in (folder / name for name in _REPORTS):
        if path.exists() and MARK.encode() not in path.read_bytes()[:500]:
            raise InputError(f"{path}: the report would replace this file; move it away first")


@contextlib.contextmanager
def open_folder(
    path: Path,
    settings: dict[str, Any],
    instances: dict[str, str],
    encodings: dict[str, str],
    latest: dict[str, Any],
) -> Iterator[Path]:
    """Lock the folder, and start a campaign or resume one whose rows fit those to come.

    `instances` and `encodings` give a digest, in words, by name. A campaign may gain names, but
    no name may change its meaning. `latest` is what this command asks for.
    """
    manifest = path / MANIFEST
    try:
        path.mkdir(parents=True, exist_ok=True)
        taken = [name for name in (*_OUTPUTS, "runs") if (path / name).exists()]
        if taken and not manifest.exists():
            raise InputError(f"{path}: it holds {taken[0]} but no campaign; choose another folder")
        lock = (path / ".lock").open("ab")
    except OSError as error:
        cause = "it is a file" if path.is_file() else error.strerror
        raise InputError(f"{path}: cannot keep a campaign there: {cause}") from None
    with lock:
        _acquire(lock.fileno(), path)
        wanted = dict(zip(_PARTS, (settings, instances, encodings), strict=True))
        if manifest.exists():
            wanted = _merged(read_manifest(path), wanted, path)
        require_outputs(path)
        document = {"format": FORMAT, **wanted, "latest": latest}
        write_text(manifest, json.dumps(document, indent=1) + "\n")
        with contextlib.suppress(OSError):  # the check below explains a failure
            (path / "runs").mkdir(exist_ok=True)
        require_writable(path / "runs" / "row.json")
        yield path


def _acquire(descriptor: int, path: Path) -> None:
    """The system drops this lock when its holder dies, so it is never stale."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        raise InputError(f"{path}: another campaign is running in this folder") from None
    except OSError:
        pass  # a file system without locks; two runs at once would only do the same work twice


def _merged(stored: dict[str, Any], wanted: dict[str, Any], path: Path) -> dict[str, Any]:
    for name, value in wanted["settings"].items():
        if (before := stored["settings"].get(name)) != value:
            raise InputError(
                f"{path}: this campaign was started with {name.replace('_', ' ')} {before}, "
                f"not {value}; use the same to resume it, or choose another folder"
            )
    for part in _PARTS[1:]:
        for name, digest in wanted[part].items():
            # A later release may describe a recipe with more settings than the stored ones.
            before = str(stored[part].get(name, digest)).lower()
            if not set(before.split()) <= set(digest.lower().split()):
                raise InputError(
                    f"{path}: the {part[:-1]} {name!r} has changed since this campaign ran it; "
                    "restore or rename it, or choose another folder"
                )
    return {part: stored[part] | wanted[part] for part in _PARTS}


def read_object(path: Path) -> dict[str, Any]:
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    except (ValueError, RecursionError):
        return {}
    return document if isinstance(document, dict) else {}


def read_manifest(folder: Path) -> dict[str, Any]:
    document = read_object(path := folder / MANIFEST)
    kind = document.get("format")
    if kind != FORMAT and str(kind).startswith("rcsp-campaign/"):
        raise InputError(f"{path}: {kind} is a newer format than {FORMAT}; upgrade rcsp-sat")
    if kind != FORMAT or not all(isinstance(document.get(part), dict) for part in _PARTS):
        raise InputError(f"{path}: this is damaged or is not a campaign; choose another folder")
    return document


def _read_row(path: Path) -> Row:
    document = read_object(path)
    with contextlib.suppress(LookupError, TypeError, ValueError, ArithmeticError, AttributeError):
        trace = document.get("trace", ())
        document["trace"] = tuple((float(seconds), int(count)) for seconds, count in trace)
        document["statistics"] = {k: int(n) for k, n in document.get("statistics", {}).items()}
        values = {it: document[it] for it in _FIELD_TYPES if it in document or it in _REQUIRED}
        typed = all(isinstance(value, _FIELD_TYPES[name]) for name, value in values.items())
        if typed and values["status"] in get_args(Status) and Fraction(values["unit"]) > 0:
            return Row(**values)
    raise InputError(f"{path}: this row is damaged; delete the file, and its run is done again")
