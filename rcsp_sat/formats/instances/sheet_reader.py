"""An instance from a sheet with one row a type."""

from collections import Counter
from dataclasses import replace

from rcsp_sat.formats.instances.sheet_columns import (
    Columns,
    doubt_about,
    read_header,
    settle_plans,
)
from rcsp_sat.formats.instances.sheet_rows import data_rows, plain_types, type_rows
from rcsp_sat.formats.sheets import vocabulary as words
from rcsp_sat.formats.sheets.conditions import read_conditions
from rcsp_sat.formats.sheets.names import from_cell
from rcsp_sat.formats.sheets.sheet import Date, Row, Table
from rcsp_sat.formats.sheets.values import as_flag, read_demand, read_flag, read_range
from rcsp_sat.model.conditions import on_line
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.limits import MAX_TYPES
from rcsp_sat.model.parts import VehicleType
from rcsp_sat.model.validation import listing

_MOST_NOTICES = 12


def parse(table: Table, name: str) -> Instance:
    columns = read_header(table.header)
    if table.passed_over:
        columns.notices.append(
            f"sheet {table.sheet.name!r} is read, and not {listing(table.passed_over)} "
            "(hidden, or with an incomplete header)"
        )
    below, conditions = table.below(MAX_TYPES, "types")
    rows = data_rows(table, below, columns)
    settle_plans(columns, plain_types(rows, columns))
    rows = type_rows(rows, columns)
    demands = [[read_demand(row, at) for at in columns.plans] for row in rows]
    _check_empty_demands(rows, columns)
    _note_empty_marks(rows, columns)
    _require_equal_totals(rows, demands, columns)
    cars = sum(demand[0] for demand in demands)
    types = [_type(row, it, cars, columns) for row, it in zip(rows, demands, strict=True)]
    first: dict[str, Row] = {}
    for row, vehicle in zip(rows, types, strict=True):
        if (other := first.setdefault(vehicle.name, row)) is not row:
            cause = f"duplicate type name {vehicle.name!r:.60}, also in row {other.number}"
            raise row.fault(columns.type, cause)
    notices = columns.notices[:_MOST_NOTICES]
    if rest := len(columns.notices) - len(notices):
        notices.append(f"there are {rest} more such notices")
    options, plans = tuple(columns.options.values()), tuple(columns.plans.values())
    instance = Instance(options, plans, tuple(types), name=name, notices=tuple(notices))
    if not (line := read_conditions(conditions, instance)):
        return instance
    if line.demand is not None or line.filled:
        raise InputError("an order book belongs to a filled plan; here, give it a column as a plan")
    return replace(on_line(instance, line))  # the copy holds them as its own, not as added


def _type(row: Row, demands: list[int], cars: int, columns: Columns) -> VehicleType:
    cell = row.known(columns.type)
    if isinstance(cell, Date):
        raise row.fault(
            columns.type,
            f"the spreadsheet turned this name into the date {cell}; type it again after a '",
        )
    name = from_cell(cell)
    if not name.strip():
        raise row.fault(
            columns.type, "this row has no type name; if it is a total, call it `total`"
        )
    needs = tuple(
        option.name
        for at, option in columns.options.items()
        if read_flag(row, at, "the mark of an option (a header that ends in a ratio)")
    )
    varies = len(set(demands)) > 1
    is_fleet = varies if columns.fleet is None else _is_fleet(row, columns.fleet)
    if varies and not is_fleet:
        at = next(at for at, it in zip(columns.plans, demands, strict=True) if it != demands[0])
        raise row.fault(
            at,
            f"{name!r:.60} is not marked as a fleet, but its demand differs between plans "
            f"({demands[0]} and {read_demand(row, at)}); make them equal, or set `fleet` to yes",
        )
    cycles = read_range(row, columns.first_cycle, columns.last_cycle, cars)
    if is_fleet and cycles in (None, (1, cars)):
        return VehicleType(name, needs, tuple(demands))
    if is_fleet:
        at = next(
            at for at in (columns.first_cycle, columns.last_cycle) if at is not None and row[at]
        )
        raise row.fault(at, f"{name!r:.60} is a fleet, so it cannot have a range")
    return VehicleType(name, needs, demands[0], cycles)


def _is_fleet(row: Row, column: int) -> bool:
    word = words.plain(row.known(column))
    if as_flag(word) is None and word in words.FLEET | words.REGULAR:
        return word in words.FLEET
    return read_flag(row, column, "`fleet`")


def _empty_demands(rows: list[Row], columns: Columns) -> list[tuple[Row, int]]:
    return [(row, at) for row in rows for at in columns.plans if not row[at]]


def _check_empty_demands(rows: list[Row], columns: Columns) -> None:
    """Equal totals confirm that an empty cell means 0, but not when a whole row is empty."""
    for row in rows:
        if not any(row[at] for at in columns.plans):
            raise row.fault(min(columns.plans), "the demand is empty; write 0 if none is built")
    if empty := [row.address(at) for row, at in _empty_demands(rows, columns)]:
        columns.notices.append(f"empty demands are read as 0: {listing(empty)}")


def _note_empty_marks(rows: list[Row], columns: Columns) -> None:
    """In a sheet that spells out `no`, an empty cell may have been forgotten."""
    empty = [row.address(at) for row in rows for at in columns.options if not row[at]]
    if empty and any(row[at] and not as_flag(row[at]) for row in rows for at in columns.options):
        columns.notices.append(f"empty option cells are read as no: {listing(empty)}")


def _require_equal_totals(rows: list[Row], demands: list[list[int]], columns: Columns) -> None:
    totals = dict(zip(columns.plans, map(sum, zip(*demands, strict=True)), strict=False))
    if len(set(totals.values())) <= 1:
        return
    header = columns.header
    usual = Counter(totals.values()).most_common(1)[0][0]
    odd = [at for at, total in totals.items() if total != usual]
    shown = sorted([*odd[:6], *[at for at in totals if at not in odd][:6]])
    message = "every plan must have the same total, but there are " + ", ".join(
        f"{totals[at]} cars in {columns.plans[at]!r:.60} ({header.address(at)})" for at in shown
    )
    for row, at in _empty_demands(rows, columns):
        if totals[at] < max(totals.values()):
            raise InputError(f"{message}; cell {row.address(at)} is empty and counts as 0")
    doubts = {at: doubt for at in totals if (doubt := doubt_about(columns, at, rows))}
    if 0 < len(doubts) < len(totals):
        raise InputError(f"{message}; cell {header.address(min(doubts))}: {doubts[min(doubts)]}")
    raise InputError(f"{message}. If one of these columns is not a plan, head it `notes`")
