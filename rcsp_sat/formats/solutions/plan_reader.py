"""Reading back a plan, after a planner has edited it and a spreadsheet has saved it again."""

from collections.abc import Sequence
from functools import partial

from rcsp_sat.formats.solutions import line_reader
from rcsp_sat.formats.solutions.plan_cars import CarReader, Cars, cycle_column
from rcsp_sat.formats.solutions.solution_json import StoredSolution
from rcsp_sat.formats.solutions.stamp import Stamp
from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.conditions import read_conditions
from rcsp_sat.formats.tables.finding import best_tables, find_tables
from rcsp_sat.formats.tables.names import Names, from_cell
from rcsp_sat.formats.tables.sheet import Row, Sheet, Table, find_table
from rcsp_sat.model.conditions import ACTUAL, Conditions
from rcsp_sat.model.errors import InputError, SequenceError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.limits import MAX_PLANS
from rcsp_sat.text import listing

_OUR_HEADERS = words.CYCLES | {words.SLOT, words.OVERLOADS}
_LINE_SHEET = 10 * MAX_PLANS  # a score above that of any other header


def parse(content: list[Sheet] | str, instance: Instance, *, strict: bool) -> StoredSolution | None:
    """None where no sheet holds a plan. Whether it is a multi-sequence is for the model to say.

    Unless `strict`, the plan may be another shift's or out of date: it can have other plans, and
    types that the instance lacks.
    """
    plans, types = Names([*instance.plans, ACTUAL]), Names(it.name for it in instance.types)
    score = partial(_header_score, plans, types, Names(instance.order_types))
    tables = find_tables(content, partial(find_table, score=score))
    lines = [it for it in tables if it.score == _LINE_SHEET]
    # Beside sheets for the line, a plan's name without our own headers is only a mention.
    least = MAX_PLANS - 1 if lines else 0
    common = best_tables([it for it in tables if least < it.score < _LINE_SHEET])
    if len(common) > 1:
        raise InputError(
            f"the sheets {listing(table.sheet.name for table in common)} each hold a plan; "
            "hide or delete all but one"
        )
    if not tables:
        return None
    cars, conditions = _read_table(common[0], instance, strict) if common else (None, Conditions())
    cars = line_reader.merged(cars, lines, instance, strict)
    return StoredSolution(
        cars.sequences, {}, conditions, cars.orders, cars.needs, tuple(cars.notices), cars.colours
    )


def _read_table(table: Table, instance: Instance, strict: bool) -> tuple[Cars, Conditions]:
    header, (rows, below) = table.header, table.below(line_reader.TOO_MANY)
    conditions = read_conditions(below, instance, strict=strict)
    plans: Sequence[str] = instance.plans if conditions.demand is None else [ACTUAL]
    if not strict:
        plans = _plans_of_any_shift(header, plans) or plans
    cars = CarReader(header, _plan_columns(header, plans), instance, strict).read(rows)
    cars.sequences = {plan: cars.sequences[plan] for plan in plans}
    return cars, conditions


def _plans_of_any_shift(header: Row, expected: Sequence[str]) -> list[str]:
    """The expected plans that have a column, and whatever else stands where we write plans."""
    names = Names(expected)
    found = _plans_in(header, names)
    marks = [at for at, cell in enumerate(header.cells) if words.plain(cell) == words.SLOT]
    cycles = cycle_column(header, found)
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


def _header_score(plans: Names, types: Names, orders: Names, row: Row, below: list[Row]) -> int:
    columns, stamp = _plans_in(row, plans), Stamp.find(row)
    if stamp.plan if stamp else not columns and line_reader.is_header(row, below, types, orders):
        return _LINE_SHEET
    has_ours = any(words.plain(cell) in _OUR_HEADERS for cell in row.cells) and len(row.cells) > 1
    has_type = any(words.plain(cell) in words.TYPE for cell in row.cells)
    if has_type and not stamp and any(map(words.split_ratio, row.cells)):
        return 0  # the instance's own sheet names the plans too
    # A title or a metric may name plans too, but only the header has our own words beside them.
    return len(set(columns.values())) + has_ours * (
        MAX_PLANS if columns or stamp or _has_slots(row) else 1
    )


def _has_slots(row: Row) -> bool:
    return any(words.plain(cell) == words.SLOT for cell in row.cells)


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
