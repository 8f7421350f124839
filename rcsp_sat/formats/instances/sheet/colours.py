"""The column of a table that holds the paint colours, and what its cells mean."""

from dataclasses import replace

from rcsp_sat.formats.instances.sheet import hints as roles
from rcsp_sat.formats.instances.sheet.columns import Columns
from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.names import folded, from_cell
from rcsp_sat.formats.tables.sheet import Row
from rcsp_sat.model.entities import VehicleType
from rcsp_sat.text import listing


def find_colours(columns: Columns) -> None:
    """For a sheet that says that it has paint. Otherwise only a flag makes a column the colours."""
    headed = (at for at in columns.header.filled if words.says_colour(columns.header[at]))
    found = next((at for at in headed if at not in columns.roles), None)
    if found is not None and columns.one(roles.COLOUR) is None:
        columns.assign(found, roles.COLOUR)


def read_colour(columns: Columns, row: Row) -> str | None:
    if (at := columns.one(roles.COLOUR)) is None:
        return None
    if not (colour := from_cell(row.known(at))).strip():
        raise row.fault(at, "the colour is empty; with paint, every car needs one")
    return colour


def spelled_alike(types: list[VehicleType]) -> tuple[list[VehicleType], list[str]]:
    """`Red` and `red` are one colour, under its first spelling. Return the notices too."""
    first: dict[str, str] = {}
    colours = [it.colour and first.setdefault(folded(it.colour), it.colour) for it in types]
    pairs = list(zip(types, colours, strict=True))
    others = dict.fromkeys(str(it.colour) for it, colour in pairs if it.colour != colour)
    notice = f"colours that differ only in case or spacing are read as one: {listing(others)}"
    return [replace(it, colour=colour) for it, colour in pairs], [notice] * bool(others)
