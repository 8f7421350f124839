"""Reading back a plan, after a planner has edited it and a spreadsheet has saved it again."""

from collections.abc import Iterable, Sequence
from functools import partial

from rcsp_sat.formats.results.solution_json import StoredSolution
from rcsp_sat.formats.sheets import vocabulary as words
from rcsp_sat.formats.sheets.conditions import read_conditions, refuse_stray_condition
from rcsp_sat.formats.sheets.finding import find_tables
from rcsp_sat.formats.sheets.names import Names, from_cell, is_literal
from rcsp_sat.formats.sheets.sheet import Date, Row
from rcsp_sat.formats.sheets.values import as_number
from rcsp_sat.model.conditions import ACTUAL
from rcsp_sat.model.errors import InputError, SequenceError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.limits import MAX_CARS, MAX_PLANS
from rcsp_sat.model.validation import listing

_OUR_HEADERS = words.CYCLES | {words.SLOT, words.OVERLOADS}


def parse(content: bytes | str, instance: Instance, *, strict: bool = True) -> StoredSolution:
    """Whether the sequences form a multi-sequence is for the model to say.

    Unless `strict`, the plan may be another shift's or out of date: it can have other plans, and
    types that the instance lacks.
    """
    tables = find_tables(content, partial(_header_score, Names([*instance.plans, ACTUAL])))
    if not tables:
        raise InputError(
            "not a solution: expected JSON, or a sheet (CSV, TSV or xlsx) with a row per cycle "
            f"under a header that names the plans, {listing(instance.plans)}"
        )
    if len(tables) > 1:
        raise InputError(
            f"the sheets {listing(table.sheet.name for table in tables)} each hold a plan; "
            "hide or delete all but one"
        )
    header, (rows, below) = tables[0].header, tables[0].below(MAX_CARS, "cycles")
    conditions = read_conditions(below, instance, strict=strict)
    plans: Sequence[str] = instance.plans if conditions.demand is None else [ACTUAL]
    if not strict:
        plans = _plans_of_any_shift(header, plans) or plans
    sequences = _sequences(header, rows, _plan_columns(header, plans), instance, strict)
    return StoredSolution({plan: sequences[plan] for plan in plans}, conditions=conditions)


def _plans_of_any_shift(header: Row, expected: Sequence[str]) -> list[str]:
    """The expected plans that have a column, and whatever else stands where we write plans."""
    names = Names(expected)
    found = _plans_in(header, names)
    marks = [at for at, cell in enumerate(header.cells) if words.plain(cell) == words.SLOT]
    cycles = _cycle_column(header, found)
    if len(found) < len(expected) and marks and cycles is not None:
        others = (at for at in range(cycles + 1, marks[-1]) if header[at] and at not in found)
        found |= {at: from_cell(header[at]) for at in others if not words.is_aside(header[at])}
    return list(dict.fromkeys(found.values()))


def _plans_in(row: Row, plans: Names) -> dict[int, str]:
    found = {at: plan for at in row.filled if (plan := plans.find(row[at]))}
    # Our own headers give way to a plan of that name only if the plan has no other column.
    for at, plan in list(found.items()):
        if words.plain(row[at]) in _OUR_HEADERS and list(found.values()).count(plan) > 1:
            del found[at]
    return found


def _cycle_column(row: Row, plans: Iterable[int]) -> int | None:
    free = (at for at in range(len(row.cells)) if at not in plans)
    return next((at for at in free if words.plain(row[at]) in words.CYCLES), None)


def _header_score(plans: Names, row: Row) -> int:
    columns = _plans_in(row, plans)
    if any(words.plain(cell) in words.TYPE for cell in row.cells) and any(
        map(words.split_ratio, row.cells)
    ):
        return 0  # the instance's own sheet names the plans too
    has_ours = any(words.plain(cell) in _OUR_HEADERS for cell in row.cells) and len(row.cells) > 1
    # A title or a metric may name plans too, but only the header has our own words beside them.
    return len(set(columns.values())) + has_ours * (MAX_PLANS if columns else 1)


def _plan_columns(header: Row, plans: Sequence[str]) -> dict[int, str]:
    columns = _plans_in(header, Names(plans))
    first: dict[str, int] = {}
    for at, plan in columns.items():
        if first.setdefault(plan, at) != at:
            other = header.address(first[plan])
            raise header.fault(at, f"a second column for plan {plan!r:.60}, after {other}")
    if missing := [plan for plan in plans if plan not in first]:
        raise SequenceError(
            f"row {header.number}: no column for plan {listing(missing)}; "
            f"the headers are {listing(filter(None, header.cells))}"
        )
    return columns


def _sequences(
    header: Row, rows: list[Row], columns: dict[int, str], instance: Instance, strict: bool
) -> dict[str, list[str]]:
    types = Names(vehicle.name for vehicle in instance.types)
    cycles = _cycle_column(header, columns)
    sequences: dict[str, list[str]] = {plan: [] for plan in columns.values()}
    last = None
    for row in rows:
        cycle = None if cycles is None else as_number(row[cycles])
        if cycle is None and not all(types.find(row[at]) for at in columns):
            refuse_stray_condition(row)
        if not any(row[at] for at in columns) or (
            cycle is None and _is_aside(row, header, columns, types)
        ):
            continue
        if cycles is not None and cycle is not None:
            if last is not None and cycle <= last:
                raise row.fault(
                    cycles,
                    f"cycle {cycle} comes after cycle {last}. To keep the order of the rows, "
                    "renumber or clear this column; to keep the numbers, sort the rows by it",
                )
            last = cycle
        for at, plan in columns.items():
            sequences[plan].append(_type_name(row, at, types, strict))
    return sequences


def _is_aside(row: Row, header: Row, columns: dict[int, str], types: Names) -> bool:
    """Whether a row with no cycle number is a previous car, a header, a total or a remark."""
    if any(
        words.plain(it) == words.PREVIOUS for at, it in enumerate(row.cells) if at not in columns
    ):
        return True
    if row.cells == header.cells and len(header.cells) > len(columns):
        return True
    label = next(cell for cell in row.cells if cell)
    if words.mentions(label, words.TOTAL) and not is_literal(label) and not types.find(label):
        return True
    return len(header.cells) > len(columns) and not any(types.find(row[at]) for at in columns)


def _type_name(row: Row, column: int, types: Names, strict: bool) -> str:
    cell = row.known(column)
    if name := types.find(cell):
        return name
    if isinstance(cell, Date):
        raise row.fault(column, f"the spreadsheet turned this name into the date {cell}")
    if cell and not strict:
        return from_cell(cell)
    cause = f"unknown type {cell!r:.60}" if cell else "it is empty, but every cycle builds a car"
    raise SequenceError(f"cell {row.address(column)}: {cause}")
