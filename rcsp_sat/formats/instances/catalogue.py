"""The instances in a file, whose format is told from its content and not its extension."""

import re
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from rcsp_sat.formats import strict_json
from rcsp_sat.formats.compression import without_packing
from rcsp_sat.formats.instances import (
    classic,
    csplib,
    csplib_cells,
    hexaly,
    instance_json,
    minizinc_essence,
)
from rcsp_sat.formats.instances.renault_tables import isolated_day, looks_like_renault, whole_day
from rcsp_sat.formats.instances.sheet.entries import has_complete_header, sheet_entries
from rcsp_sat.formats.instances.sheet.hints import FLAG, Hints
from rcsp_sat.formats.instances.sheet.step1_header import HEADER
from rcsp_sat.formats.output import PathLike
from rcsp_sat.formats.source import decode, encoding_notices, read_bytes
from rcsp_sat.formats.tables.finding import open_sheets
from rcsp_sat.formats.tables.sheet import Sheet
from rcsp_sat.formats.tables.workbook import is_workbook
from rcsp_sat.model.entities import Reading
from rcsp_sat.model.errors import InputError, naming
from rcsp_sat.model.instance import Instance
from rcsp_sat.text import listing

_FLEET_SHEET = "A sheet joins an order list when it says yes under `fleet` for all its types"
_SUPPORTED = (
    f"the supported formats are native JSON; CSV, TSV, xlsx, xls or ods with {HEADER}; "
    "CSPLib text; MiniZinc, Essence, PyCSP3 or CPMpy data; and a Renault ROADEF 2005 day"
)
_WHOLE_DAY = "a Renault day, by the rules of the ROADEF 2005 challenge"
_HEXALY = "a Renault day in Hexaly's layout"
_XCSP = re.compile(r"\s*(?:<[?!][^>]*>\s*)*<instance\b")
_PLANT = re.compile(r"""^format *= *["']rcsp-plant/""", re.MULTILINE)
_NATIVE_KEYS = {"format", "options", "plans", "types"}


@dataclass(frozen=True)
class _Entry:
    """An instance in a file, not yet read: a fault in one must not hide the others.

    `label` is what the file calls the instance; `load` reads it, under the name it is given.
    `layout` names the format. A sheet has none here: only reading it tells its layout.
    """

    label: str
    load: Callable[[str], Instance]
    layout: str | None = None
    notices: Sequence[str] = ()  # about the file as a whole
    keywords: dict[str, str] = field(default_factory=dict)  # those of `read` that chose it

    def read(self, name: str) -> Instance:
        instance = self.load(name)
        if not self.layout and not self.notices and not self.keywords:
            return instance  # a copy would be validated anew
        reading = instance.reading or Reading(self.layout or "")
        reading = replace(reading, keywords=self.keywords | reading.keywords)
        return replace(instance, notices=(*self.notices, *instance.notices), reading=reading)


def read_one(path: PathLike, hints: Hints) -> Instance:
    with naming(path):
        entries, name = _find_entries(path, hints), hints.name
        if len(entries) == 1:
            return _only(entries[0], path, name if hints.origin("name") == FLAG else None)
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
        entry = replace(chosen[0], keywords={"name": chosen[0].label})
        with naming(f"instance {entry.label!r}") if entry.layout else nullcontext():
            return entry.read(entry.label)


def names_in(path: PathLike, hints: Hints) -> list[str]:
    """What `--name` can choose from; nothing where there is no choice."""
    with suppress(InputError):
        entries = _find_entries(path, hints)
        return [entry.label for entry in entries if len(entries) > 1]
    return []


def read_every(path: PathLike, hints: Hints) -> list[Instance]:
    with naming(path):
        entries = _find_entries(path, hints)
        if len(entries) == 1:
            return [_only(entries[0], path, None)]
        instances = []
        faulty: dict[str, list[str]] = {}
        for entry in entries:
            try:
                instances.append(entry.read(entry.label))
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


def _only(entry: _Entry, path: PathLike, name: str | None) -> Instance:
    """A file's single instance takes the file's name, unless it has one of its own."""
    file = Path(path)
    stem = file.resolve().name if file.is_dir() else Path(without_packing(file.name)).stem
    stem = stem.encode(errors="replace").decode().strip() or "instance"
    instance = entry.read(stem)
    if name is not None and _loosely(name) not in map(_loosely, (instance.name, entry.label, stem)):
        raise InputError(f"no instance is named {name!r}; the only one is {instance.name!r}")
    return instance


def _distinct(entries: list[_Entry]) -> list[_Entry]:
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


def _find_entries(path: PathLike, hints: Hints) -> list[_Entry]:
    """The instances in a file or a Renault folder: at least one."""
    entries = _recognise(path, hints)
    if hints.origin("rules") == FLAG and entries[0].layout not in (_WHOLE_DAY, _HEXALY):
        raise InputError(f"--rules {hints.rules} is for the folder of a Renault day, not a file")
    if hints.has_sheet_flags and entries[0].layout:
        raise InputError(
            f"--skip, --column and --ratio are for sheets, and this is {entries[0].layout}"
        )
    return _distinct(entries)


def _recognise(path: PathLike, hints: Hints) -> list[_Entry]:
    with suppress(OSError):  # reading it says what is wrong
        if Path(path).is_dir() and hints.rules:
            whole = partial(whole_day, Path(path))
            return [_Entry("", whole, _WHOLE_DAY, keywords={"rules": hints.rules})]
        if Path(path).is_dir():
            return [_Entry("", partial(isolated_day, Path(path)), "a Renault day")]
    data = read_bytes(path)
    if is_workbook(data):
        if found := _sheet_entries(open_sheets(data), hints):
            return found
        raise InputError(f"no sheet has {HEADER}")
    try:
        text = decode(data)
    except InputError as error:
        raise InputError(f"{error}; {_SUPPORTED}") from None
    entries, notices = _text_entries(text, hints), encoding_notices(data)
    return [replace(it, notices=notices) for it in entries]


def _text_entries(text: str, hints: Hints) -> list[_Entry]:
    if not text or text.isspace():
        raise InputError(f"the file is empty; {_SUPPORTED}")
    if strict_json.looks_like_json(text):
        return _json_entries(strict_json.loads(text, exact=True))
    if _XCSP.match(text[:10_000]):
        raise InputError(
            "this is an XCSP3 model, which holds the constraints and not the data; give the JSON "
            "data that PyCSP3 made it from, which is read"
        )
    if _PLANT.search(text[:10_000]):
        raise InputError("this is a plant file; give it as --plant, beside the orders")
    if looks_like_renault(text) and not hints.ratios:
        raise InputError("this is one table of a Renault day; give the folder that holds it")
    if language := minizinc_essence.language_of(text):
        return [_Entry("", partial(minizinc_essence.parse, text), f"{language} data")]
    if hexaly.fits(text):
        return [_Entry("", partial(hexaly.parse, text), _HEXALY)]
    # A row of three numbers in a sheet looks like the start of CSPLib text.
    if (entries := csplib.entries(text)) and not has_complete_header(text, hints):
        return [_Entry(*it, "CSPLib text") for it in entries]
    if found := _sheet_entries(text, hints):
        return found
    raise InputError(f"not an instance; {_SUPPORTED}")


def _sheet_entries(content: list[Sheet] | str, hints: Hints) -> list[_Entry]:
    bare = csplib_cells.entries(content)
    if bare and not has_complete_header(content, hints):
        return [_Entry(*it, "CSPLib's numbers in cells") for it in bare]
    return [_Entry(*it) for it in sheet_entries(content, hints)]


def _json_entries(document: Any) -> list[_Entry]:
    listed = document if isinstance(document, list) else [document]
    if listed and all(isinstance(it, dict) and classic.are_parameters(it) for it in listed):
        names = [str(it.get("name", at)) for at, it in enumerate(listed, 1)]
        return [
            _Entry(
                csplib.title_in(name) or name, partial(classic.from_parameters, it), "CPMpy data"
            )
            for name, it in zip(names, listed, strict=True)
        ]
    if isinstance(document, dict):
        if classic.is_pycsp3(document):
            return [_Entry("", partial(classic.from_pycsp3, document), "PyCSP3 data")]
        if not _NATIVE_KEYS.isdisjoint(document):
            return [_Entry("", partial(instance_json.parse, document), "native JSON")]
    raise InputError(f"this JSON is not an instance; {_SUPPORTED}")
