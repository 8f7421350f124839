"""Telling the format of an instance file from its content, whatever its extension."""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from rcsp_sat.formats import strict_json
from rcsp_sat.formats.instances import (
    classic,
    csplib,
    instance_json,
    minizinc_essence,
    renault_tables,
)
from rcsp_sat.formats.instances.entry import Entry
from rcsp_sat.formats.instances.sheet.entries import has_complete_header, sheet_entries
from rcsp_sat.formats.instances.sheet.headers import HEADER
from rcsp_sat.formats.instances.sheet.hints import Hints
from rcsp_sat.formats.output import PathLike
from rcsp_sat.formats.source import decode, encoding_notices, read_bytes
from rcsp_sat.formats.tables.finding import open_sheets
from rcsp_sat.formats.tables.workbook import is_workbook
from rcsp_sat.model.entities import Reading
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance

_SUPPORTED = (
    f"the supported formats are native JSON; CSV, TSV, xlsx, xls or ods with {HEADER}; "
    "CSPLib text; MiniZinc, Essence, PyCSP3 or CPMpy data; and a Renault ROADEF 2005 folder"
)
_NATIVE_KEYS = {"format", "options", "plans", "types"}


def find_entries(path: PathLike, hints: Hints) -> list[Entry]:
    """The instances in a file or a Renault folder: at least one."""
    entries, notices = _entries(path, hints)
    if hints.rules and not hints.optional and not Path(path).is_dir():
        raise InputError(f"--rules {hints.rules} is for the folder of a Renault day, not a file")
    if hints and not hints.optional and entries[0].layout:
        raise InputError(f"--column and --ratio are for sheets, and this is {entries[0].layout}")
    return [replace(it, load=partial(_labelled, it.load, it.layout, notices)) for it in entries]


def _entries(path: PathLike, hints: Hints) -> tuple[list[Entry], list[str]]:
    with contextlib.suppress(OSError):  # reading it says what is wrong
        if Path(path).is_dir() and hints.rules:
            layout = "a Renault day, by the rules of the ROADEF 2005 challenge"
            return [Entry("", partial(renault_tables.whole_day, Path(path)), layout)], []
        if Path(path).is_dir():
            return [
                Entry("", partial(renault_tables.isolated_day, Path(path)), "a Renault day")
            ], []
    data = read_bytes(path)
    if is_workbook(data):
        if entries := sheet_entries(open_sheets(data), hints):
            return entries, []
        raise InputError(f"no sheet has {HEADER}")
    try:
        text = decode(data)
    except InputError as error:
        raise InputError(f"{error}; {_SUPPORTED}") from None
    return _text_entries(text, hints), encoding_notices(data)


def _text_entries(text: str, hints: Hints) -> list[Entry]:
    if not text or text.isspace():
        raise InputError(f"the file is empty; {_SUPPORTED}")
    if strict_json.looks_like_json(text):
        return _json_entries(strict_json.loads(text, exact=True))
    if renault_tables.looks_like_renault(text) and not hints.ratios:
        raise InputError("this is one table of a Renault day; give the folder that holds it")
    if language := minizinc_essence.language_of(text):
        return [Entry("", partial(minizinc_essence.parse, text), f"{language} data")]
    # A row of three numbers in a sheet looks like the start of CSPLib text.
    if (entries := csplib.entries(text)) and not has_complete_header(text, hints):
        return entries
    if entries := sheet_entries(text, hints):
        return entries
    raise InputError(f"not an instance; {_SUPPORTED}")


def _json_entries(document: Any) -> list[Entry]:
    listed = document if isinstance(document, list) else [document]
    if listed and all(isinstance(it, dict) and classic.are_parameters(it) for it in listed):
        names = [str(it.get("name", at)) for at, it in enumerate(listed, 1)]
        return [
            Entry(csplib.title_in(name) or name, partial(classic.from_parameters, it), "CPMpy data")
            for name, it in zip(names, listed, strict=True)
        ]
    if isinstance(document, dict):
        if classic.is_pycsp3(document):
            return [Entry("", partial(classic.from_pycsp3, document), "PyCSP3 data")]
        if not _NATIVE_KEYS.isdisjoint(document):
            return [Entry("", partial(instance_json.parse, document), "native JSON")]
    raise InputError(f"this JSON is not an instance; {_SUPPORTED}")


def _labelled(
    load: Callable[[str], Instance], layout: str | None, notices: list[str], name: str
) -> Instance:
    instance = load(name)
    if not layout and not notices:
        return instance  # a copy would be validated anew
    reading = Reading(layout) if layout else instance.reading
    return replace(instance, notices=(*notices, *instance.notices), reading=reading)
