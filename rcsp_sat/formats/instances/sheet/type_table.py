"""A table with a row per type and a column per plan."""

from collections import Counter

from rcsp_sat.formats.instances.sheet import hints as roles
from rcsp_sat.formats.instances.sheet.columns import Columns
from rcsp_sat.formats.instances.sheet.draft import Draft, read_name, read_needs, read_type
from rcsp_sat.formats.instances.sheet.options import refuse_marks
from rcsp_sat.formats.instances.sheet.plans import settle_plans
from rcsp_sat.formats.instances.sheet.type_rows import TypeRows
from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.sheet import Row
from rcsp_sat.formats.tables.values import read_demand
from rcsp_sat.model.entities import VehicleType
from rcsp_sat.model.errors import InputError
from rcsp_sat.text import listing

LAYOUT = "a table with a row per type"


def read_type_table(columns: Columns, rows: list[Row]) -> Draft:
    for at in columns.every(roles.CARRY):
        columns.ignore(at, "only an order list carries columns into the plan")
    sorter = TypeRows(columns)
    rows = sorter.without_remarks(rows)
    settle_plans(columns, sorter.plain(rows))
    rows = sorter.without_totals(rows)
    plans = columns.demands
    names = columns.distinct_names(plans, "plan")
    demands = read_demands(columns, rows)
    cars = sum(demand[0] for demand in demands)
    types: dict[str, tuple[VehicleType, Row]] = {}
    for row, needs, demand in zip(rows, read_needs(columns, rows), demands, strict=True):
        if not (name := read_name(row, sorter.names)).strip():
            cause = "this row has no type name; if it is a total, call it `total`"
            raise row.fault(sorter.names, cause)
        if name in types:
            raise row.fault(
                sorter.names,
                f"duplicate type name {name!r:.60}, also in {types[name][1].place}. "
                "If each row is an order, name the column of its numbers with --column HEADER=id",
            )
        types[name] = read_type(columns, row, name, needs, demand, cars), row
    return Draft(columns, LAYOUT, names, [vehicle for vehicle, _ in types.values()])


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
