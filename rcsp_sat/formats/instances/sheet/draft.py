"""What one table gives to an instance, and what both layouts read from a row alike."""

from dataclasses import dataclass, field

from rcsp_sat.formats.instances.sheet import hints as roles
from rcsp_sat.formats.instances.sheet.colours import read_colour
from rcsp_sat.formats.instances.sheet.columns import Columns
from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.names import from_cell
from rcsp_sat.formats.tables.sheet import Date, Row
from rcsp_sat.formats.tables.values import as_flag, read_flag, read_range
from rcsp_sat.model.entities import VehicleType
from rcsp_sat.text import listing


@dataclass
class Draft:
    """`plans` is empty for an order list that names none."""

    columns: Columns
    layout: str
    plans: list[str]
    types: list[VehicleType]
    carried: dict[str, dict[str, str]] = field(default_factory=dict)
    conditions: list[Row] = field(default_factory=list)
    sheet: str = ""

    @property
    def cars(self) -> int:
        return sum(it.demand[0] if isinstance(it.demand, tuple) else it.demand for it in self.types)


def read_needs(columns: Columns, rows: list[Row]) -> list[tuple[str, ...]]:
    """The options of each row."""
    marks, options = columns.marks(rows), columns.options
    what = "the mark of an option (a header that ends in a ratio)"
    needs = [
        tuple(it.name for at, it in options.items() if marks.read(row, at, what)) for row in rows
    ]
    # In a sheet that spells out `no`, an empty cell may have been forgotten.
    empty = [row.address(at) for row in rows for at in options if not row[at]]
    if empty and any(row[at] and not marks.get(row, at) for row in rows for at in options):
        columns.notices.append(f"empty option cells are read as no: {listing(empty)}")
    return needs


def read_name(row: Row, column: int) -> str:
    cell = row.known(column)
    if isinstance(cell, Date):
        raise row.fault(
            column,
            f"the spreadsheet turned this name into the date {cell}; type it again after a '",
        )
    return from_cell(cell)


def is_marked_fleet(row: Row, column: int) -> bool:
    word = words.plain(row.known(column))
    if as_flag(word) is None and word in words.FLEET | words.REGULAR:
        return word in words.FLEET
    return read_flag(row, column, "`fleet`")


def read_type(
    columns: Columns, row: Row, name: str, needs: tuple[str, ...], demands: list[int], cars: int
) -> VehicleType:
    """A fleet, where the row says so or its demand varies; else a regular type."""
    fleet, varies = columns.one(roles.FLEET), len(set(demands)) > 1
    is_fleet = varies if fleet is None else is_marked_fleet(row, fleet)
    if varies and not is_fleet:
        plans = zip(columns.demands, demands, strict=True)
        at, other = next(it for it in plans if it[1] != demands[0])
        raise row.fault(
            at,
            f"{name!r:.60} is not marked as a fleet, but its demand differs between plans "
            f"({demands[0]} and {other}); make them equal, or set `fleet` to yes",
        )
    cycles, colour = read_cycles(columns, row, cars), read_colour(columns, row)
    if not is_fleet:
        return VehicleType(name, needs, demands[0], cycles, colour=colour)
    if cycles not in (None, (1, cars)):
        at = next(at for at in columns.every(roles.FIRST_CYCLE, roles.LAST_CYCLE) if row[at])
        raise row.fault(at, f"{name!r:.60} is a fleet, so it cannot have a range")
    return VehicleType(name, needs, tuple(demands), colour=colour)


def read_cycles(columns: Columns, row: Row, cars: int) -> tuple[int, int] | None:
    return read_range(row, columns.one(roles.FIRST_CYCLE), columns.one(roles.LAST_CYCLE), cars)
