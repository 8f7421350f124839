"""Telling the format of an instance file from its content, whatever its extension."""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from rcsp_sat.formats import strict_json
from rcsp_sat.formats.instances import (
    csplib,
    instance_json,
    minizinc,
    pycsp3,
    renault,
    sheet_reader,
)
from rcsp_sat.formats.instances.entry import Entry
from rcsp_sat.formats.instances.sheet_columns import COMPLETE_HEADER, header_score
from rcsp_sat.formats.output import PathLike
from rcsp_sat.formats.sheets.finding import find_tables
from rcsp_sat.formats.sheets.xlsx_archive import is_workbook
from rcsp_sat.formats.source import decode, encoding_notices, read_bytes
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance

_HEADER = "a header such as `type, sunroof (1/3), plan A`"
_SUPPORTED = (
    f"the supported formats are native JSON; CSV, TSV or xlsx with {_HEADER}; CSPLib text; "
    "MiniZinc .dzn; PyCSP3 JSON; and a Renault ROADEF 2005 folder"
)
_NATIVE_KEYS = {"format", "options", "plans", "types"}


def find_entries(path: PathLike) -> list[Entry]:
    """The instances in a file or a Renault folder: at least one."""
    with contextlib.suppress(OSError):  # reading it says what is wrong
        if Path(path).is_dir():
            return [Entry("", partial(renault.parse, Path(path)))]
    data = read_bytes(path)
    if is_workbook(data):
        if entries := _sheets(data):
            return entries
        raise InputError(f"no sheet has {_HEADER}")
    try:
        text = decode(data)
    except InputError as error:
        raise InputError(f"{error}; {_SUPPORTED}") from None
    notices = encoding_notices(data)
    return [
        replace(entry, load=partial(_with_notices, entry.load, notices))
        for entry in _text_entries(text)
    ]


def _text_entries(text: str) -> list[Entry]:
    if not text or text.isspace():
        raise InputError(f"the file is empty; {_SUPPORTED}")
    if strict_json.looks_like_json(text):
        return [_json_entry(strict_json.loads(text, exact=True))]
    if renault.looks_like_renault(text):
        raise InputError("this is one table of a Renault day; give the folder that holds it")
    if minizinc.looks_like_minizinc(text):
        return [Entry("", partial(minizinc.parse, text))]
    # A row of three numbers in a sheet looks like the start of CSPLib text.
    if (entries := csplib.entries(text)) and not _has_complete_header(text):
        return entries
    if entries := _sheets(text):
        return entries
    raise InputError(f"not an instance; {_SUPPORTED}")


def _json_entry(document: Any) -> Entry:
    if isinstance(document, dict):
        if pycsp3.is_pycsp3(document):
            return Entry("", partial(pycsp3.parse, document))
        if not _NATIVE_KEYS.isdisjoint(document):
            return Entry("", partial(instance_json.parse, document))
    raise InputError(f"this JSON is not an instance; {_SUPPORTED}")


def _sheets(content: bytes | str) -> list[Entry]:
    return [
        Entry(table.sheet.name, partial(sheet_reader.parse, table), isinstance(content, bytes))
        for table in find_tables(content, header_score)
    ]


def _has_complete_header(text: str) -> bool:
    with contextlib.suppress(InputError):
        return any(table.score == COMPLETE_HEADER for table in find_tables(text, header_score))
    return False


def _with_notices(load: Callable[[str], Instance], notices: list[str], name: str) -> Instance:
    instance = load(name)
    return replace(instance, notices=(*notices, *instance.notices)) if notices else instance
