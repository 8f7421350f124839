"""The campaign folder: `campaign.json`, and one file for each finished run under `runs/`.

A row's file is named after its run and appears in one step, so no crash can tear or repeat a row.
"""

import contextlib
import hashlib
import json
import sys
from collections.abc import Iterator
from dataclasses import asdict, fields
from fractions import Fraction
from pathlib import Path
from typing import Any, get_args, get_type_hints

from rcsp_sat.compare.rows import Key, Row, Status
from rcsp_sat.formats.output import require_writable, write_text
from rcsp_sat.model.errors import InputError

FORMAT = "rcsp-campaign/1"
OUTPUTS = ("results.csv", "cactus.png", "scatter.png", "anytime.png")
_PARTS = ("settings", "instances", "encodings")
_FIELD_TYPES = get_type_hints(Row) | {"status": str, "trace": tuple}


def read_rows(folder: Path) -> dict[Key, Row]:
    rows = map(_read_row, (folder / "runs").glob("[!.]*.json"))
    return {row.key: row for row in rows}


def save_row(folder: Path, row: Row) -> None:
    name = hashlib.sha256(json.dumps(row.key).encode()).hexdigest()[:24]
    write_text(folder / "runs" / f"{name}.json", json.dumps(asdict(row)) + "\n")


@contextlib.contextmanager
def open_folder(
    path: Path, settings: dict[str, Any], instances: dict[str, str], encodings: dict[str, str]
) -> Iterator[Path]:
    """Lock the folder, and start a campaign or resume one whose rows fit those to come.

    `instances` and `encodings` give a digest, in words, by name. A campaign may gain names, but
    no name may change its meaning.
    """
    manifest = path / "campaign.json"
    try:
        path.mkdir(parents=True, exist_ok=True)
        taken = [name for name in (*OUTPUTS, "runs") if (path / name).exists()]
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
            wanted = _merged(_read_manifest(manifest), wanted, path)
        for name in OUTPUTS:
            require_writable(path / name)
        write_text(manifest, json.dumps({"format": FORMAT, **wanted}, indent=1) + "\n")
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
            if not set(str(stored[part].get(name, digest)).split()) <= set(digest.split()):
                raise InputError(
                    f"{path}: the {part[:-1]} {name!r} has changed since this campaign ran it; "
                    "restore or rename it, or choose another folder"
                )
    return {part: stored[part] | wanted[part] for part in _PARTS}


def _read_object(path: Path) -> dict[str, Any]:
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    except (ValueError, RecursionError):
        return {}
    return document if isinstance(document, dict) else {}


def _read_manifest(path: Path) -> dict[str, Any]:
    document = _read_object(path)
    kind = document.get("format")
    if kind != FORMAT and str(kind).startswith("rcsp-campaign/"):
        raise InputError(f"{path}: {kind} is a newer format than {FORMAT}; upgrade rcsp-sat")
    if kind != FORMAT or not all(isinstance(document.get(part), dict) for part in _PARTS):
        raise InputError(f"{path}: this is damaged or is not a campaign; choose another folder")
    return document


def _read_row(path: Path) -> Row:
    document = _read_object(path)
    with contextlib.suppress(KeyError, TypeError, ValueError, ArithmeticError):
        trace = document.get("trace", ())
        document["trace"] = tuple((float(seconds), int(count)) for seconds, count in trace)
        values = {field.name: document[field.name] for field in fields(Row)}
        typed = all(isinstance(value, _FIELD_TYPES[name]) for name, value in values.items())
        if typed and values["status"] in get_args(Status) and Fraction(values["unit"]) > 0:
            return Row(**values)
    raise InputError(f"{path}: this row is damaged; delete the file, and its run is done again")
