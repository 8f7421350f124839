"""Telling the format of an instance file from its content, whatever its extension."""

from functools import partial

from rcsp_sat.formats import csplib, instance_json, strict_json
from rcsp_sat.formats.entry import Entry
from rcsp_sat.formats.output import PathLike
from rcsp_sat.formats.source import decode, read_bytes
from rcsp_sat.model.errors import InputError


def find_entries(path: PathLike) -> list[Entry]:
    """The instances in a file: at least one."""
    text = decode(read_bytes(path))
    if strict_json.looks_like_json(text):
        return [Entry("", partial(instance_json.parse, strict_json.loads(text, exact=True)))]
    if found := csplib.entries(text):
        return found
    raise InputError("not an instance in a supported format: native JSON or CSPLib text")
