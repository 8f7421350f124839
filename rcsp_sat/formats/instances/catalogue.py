"""Taking one instance, or all, from a file that may hold many."""

import re
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from rcsp_sat.formats.compression import without_packing
from rcsp_sat.formats.instances.entry import Entry
from rcsp_sat.formats.instances.recognise import find_entries
from rcsp_sat.formats.instances.sheet.hints import Hints
from rcsp_sat.formats.output import PathLike
from rcsp_sat.model.errors import InputError, naming
from rcsp_sat.model.instance import Instance
from rcsp_sat.text import listing

_FLEET_SHEET = "A sheet joins an order list when it says yes under `fleet` for all its types"


def read_one(path: PathLike, name: str | None, hints: Hints) -> Instance:
    with naming(path):
        entries = _distinct(find_entries(path, hints))
        if len(entries) == 1:
            return _only(entries[0], path, name)
        labels = listing(entry.label for entry in entries)
        if name is None:
            advice = "" if entries[0].layout else f". {_FLEET_SHEET}"
            raise InputError(
                f"it holds {len(entries)} instances; choose one with --name: {labels}{advice}"
            )
        chosen = [entry for entry in entries if entry.label == name] or [
            entry for entry in entries if _loosely(entry.label) == _loosely(name)
        ]
        if len(chosen) != 1:
            raise InputError(f"no instance is named {name!r}; the names are {labels}")
        with naming(f"instance {chosen[0].label!r}") if chosen[0].layout else nullcontext():
            return chosen[0].load(chosen[0].label)


def read_every(path: PathLike, hints: Hints) -> list[Instance]:
    with naming(path):
        entries = _distinct(find_entries(path, hints))
        if len(entries) == 1:
            return [_only(entries[0], path, None)]
        instances = []
        faulty: dict[str, list[str]] = {}
        for entry in entries:
            try:
                instances.append(entry.load(entry.label))
            except InputError as error:
                faulty.setdefault(str(error), []).append(entry.label)
        faults = [
            f"{len(labels)} of {len(entries)} instances ({listing(labels)}): {cause}"
            for cause, labels in faulty.items()
        ]
        if not instances:
            raise InputError(f"cannot read {faults[0]}")
    skipped = tuple(f"{path}: skipped {fault}" for fault in faults)
    return [replace(instances[0], notices=skipped + instances[0].notices), *instances[1:]]


def _only(entry: Entry, path: PathLike, name: str | None) -> Instance:
    """A file's single instance takes the file's name, unless it has one of its own."""
    stem = (
        Path(path).resolve().name
        if Path(path).is_dir()
        else Path(without_packing(Path(path).name)).stem
    )
    stem = stem.encode(errors="replace").decode().strip() or "instance"
    instance = entry.load(stem)
    if name is not None and _loosely(name) not in map(_loosely, (instance.name, entry.label, stem)):
        raise InputError(f"no instance is named {name!r}; the only one is {instance.name!r}")
    return instance


def _distinct(entries: list[Entry]) -> list[Entry]:
    """Number the repeats of a label, so that each instance can be asked for."""
    seen: dict[str, int] = {}
    labelled = []
    for entry in entries:
        count = seen[entry.label] = seen.get(entry.label, 0) + 1
        labelled.append(entry if count == 1 else replace(entry, label=f"{entry.label} ({count})"))
    return labelled


def _loosely(name: str) -> str:
    """CSPLib's 4/72 is also written 4-72 and 4_72."""
    return re.sub(r"[\s/_-]+", "-", str(name).strip().casefold())
