"""Step 6: a row as a vehicle type, and a table with a row per type and a column per plan."""

from collections import Counter
from dataclasses import dataclass, field

from rcsp_sat.formats.instances.sheet import hints as roles
from rcsp_sat.formats.instances.sheet.columns import Columns
from rcsp_sat.formats.instances.sheet.step2_options import refuse_marks
from rcsp_sat.formats.instances.sheet.step4_rows import TypeRows
from rcsp_sat.formats.instances.sheet.step5_other_columns import assign_plans
from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.names import from_cell
from rcsp_sat.formats.tables.sheet import Date, Row
from rcsp_sat.formats.tables.values import as_flag, read_demand, read_flag, read_range
from rcsp_sat.model.entities import VehicleType
from rcsp_sat.model.errors import InputError
from rcsp_sat.text import listing

_LAYOUT = "a table with a row per type"


@dataclass
class TableContent:
    """What one table gives to an instance. `plans` is empty for an order list that names none."""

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


def read_type_table(columns: Columns, rows: list[Row]) -> TableContent:
    for at in columns.every(roles.CARRY):
        columns.ignore(at, "only an order list carries columns into the plan")
    type_rows = TypeRows(columns)
    rows = type_rows.without_remarks(rows)
    assign_plans(columns, type_rows.plain(rows))
    rows = type_rows.without_totals(rows)
    plans = columns.demands
    names = columns.distinct_names(plans, "plan")
    demands = read_demands(columns, rows)
    cars = sum(demand[0] for demand in demands)
    types: dict[str, tuple[VehicleType, Row]] = {}
    for row, needs, demand in zip(rows, read_needs(columns, rows), demands, strict=True):
        if not (name := read_name(row, type_rows.names)).strip():
            cause = "this row has no type name; if it is a total, call it `total`"
            raise row.fault(type_rows.names, cause)
        if name in types:
            raise row.fault(
                type_rows.names,
                f"duplicate type name {name!r:.60}, also in {types[name][1].place}. "
                "If each row is an order, name the column of its numbers with --column HEADER=id",
            )
        types[name] = read_type(columns, row, name, needs, demand, cars), row
    return TableContent(columns, _LAYOUT, names, [vehicle for vehicle, _ in types.values()])


def read_needs(columns: Columns, rows: list[Row]) -> list[tuple[str, ...]]:
    """The options of each row."""
    marks, options = columns.marks(rows), columns.options
    what = "the mark of an option (a header that ends in a ratio)"
    needs = [
        tuple(it.name for at, it in options.items() if marks.read(row, at, what)) for row in rows
    ]
    # In a sheet that spells out `no`, an empty cell may have been forgotten.
    empty = [row.address(at) for row in rows for at in columns.own_options if not row[at]]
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


def read_colour(columns: Columns, row: Row) -> str | None:
    if (at := columns.one(roles.COLOUR)) is None:
        return None
    if not (colour := from_cell(row.known(at))).strip():
        raise row.fault(at, "the colour is empty; with paint, every car needs one")
    return colour


def read_demands(columns: Columns, rows: list[Row]) -> list[list[int]]:
    """[row][plan]. Equal totals confirm that an empty cell means 0, unless all of a row's are."""
    plans = columns.demands
    demands = [[_demand(columns, row, at) for at in plans] for row in rows]
    for row in rows:
        if not any(row[at] for at in plans):
            raise row.fault(plans[0], "the demand is empty; write 0 if none is built")
    empty = [(row, at) for row in rows for at in plans if not row[at]]
    if empty:
        cells = listing(row.address(at) for row, at in empty)
        columns.notices.append(f"empty demands are read as 0: {cells}")
    totals = dict(zip(plans, map(sum, zip(*demands, strict=True)), strict=False))
    if len(set(totals.values())) > 1:
        raise _unequal_totals(columns, totals, rows, empty)
    return demands


def _demand(columns: Columns, row: Row, column: int) -> int:
    try:
        return read_demand(row, column)
    except InputError as error:
        if column in columns.stated:
            raise
        flag = columns.flag(column, roles.IGNORE)
        raise InputError(f"{error}. If the column holds no demands, add {flag}") from None


def _unequal_totals(
    columns: Columns, totals: dict[int, int], rows: list[Row], empty: list[tuple[Row, int]]
) -> InputError:
    header = columns.header
    shared = Counter(totals.values())
    usual = totals[max(totals, key=lambda at: (shared[totals[at]], _is_like_a_plan(header[at])))]
    odd = [at for at, total in totals.items() if total != usual]
    shown = sorted([*odd[:6], *[at for at in totals if at not in odd][:6]])
    message = "every plan must have the same total, but there are " + ", ".join(
        f"{totals[at]} cars in {header[at]!r:.60} ({header.address(at)})" for at in shown
    )
    marked = [at for at in totals if None not in columns.cells(at, rows).marks]
    if 0 < len(marked) < len(totals):
        return InputError(f"{message}; {refuse_marks(columns, marked, roles.IGNORE)}")
    for row, at in empty:
        if totals[at] < max(totals.values()):
            message += f"; cell {row.address(at)} is empty and counts as 0"
            break
    flags = roles.column_flags((header[at] for at in odd), roles.IGNORE)
    return InputError(f"{message}. Correct it, or leave out what is no plan, as with {flags}")


def _is_like_a_plan(header: str) -> tuple[bool, bool]:
    return not words.says(header, words.MEASURE), words.says(header, words.QUANTITY)
