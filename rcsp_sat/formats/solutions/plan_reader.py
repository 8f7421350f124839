"""Reading back a plan, after a planner has edited it and a spreadsheet has saved it again.

A workbook holds each plan twice: on the sheet of all plans, and on its own sheet for the line.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest

from rcsp_sat.formats.solutions import plan_cars
from rcsp_sat.formats.solutions.checksums import Checksums, digest
from rcsp_sat.formats.solutions.plan_cars import REWRITE, CarReader, Cars
from rcsp_sat.formats.solutions.plan_tables import sheet_names
from rcsp_sat.formats.solutions.solution_json import StoredSolution
from rcsp_sat.formats.source import on_sheet
from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.conditions import read_conditions
from rcsp_sat.formats.tables.finding import best_tables, find_tables
from rcsp_sat.formats.tables.names import Names, from_cell
from rcsp_sat.formats.tables.sheet import Row, Sheet, Table, find_table
from rcsp_sat.model.conditions import ACTUAL, ON_CARS, Conditions
from rcsp_sat.model.errors import InputError, SequenceError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.limits import MAX_CARS, MAX_PLANS
from rcsp_sat.report.view.changes import FOLLOWS
from rcsp_sat.text import listing

_OUR_HEADERS = words.CYCLES | {words.SLOT, words.OVERLOADS}
_LINE_SHEET = 10 * MAX_PLANS  # a score above that of any other header of a plan
_CHANGE_LIST = _LINE_SHEET + 1
_TOO_MANY = f"too many cycles: the limit is {MAX_CARS:,}"


def parse(content: list[Sheet] | str, instance: Instance, *, strict: bool) -> StoredSolution | None:
    """None where no sheet holds a plan. Whether it is a multi-sequence is for the model to say.

    Unless `strict`, the plan may be another shift's or out of date: it can have other plans, and
    types that the instance lacks.
    """
    plans, types = Names([*instance.plans, ACTUAL]), Names(it.name for it in instance.types)
    score = partial(_header_score, plans, types, Names(instance.order_types))
    found = find_tables(content, partial(find_table, score=score))
    tables = [it for it in found if it.score != _CHANGE_LIST]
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
    cars = _with_line_sheets(cars, lines, _with_its_cars(instance, conditions, strict), strict)
    return StoredSolution(
        cars.sequences, {}, conditions, cars.orders, cars.needs, tuple(cars.notices), cars.colours
    )


def _read_table(table: Table, instance: Instance, strict: bool) -> tuple[Cars, Conditions]:
    header, (rows, below) = table.header, table.below(_TOO_MANY)
    conditions = read_conditions(below, instance, strict=strict)
    plans: Sequence[str] = instance.plans if conditions.demand is None else [ACTUAL]
    if not strict:
        plans = _plans_of_any_shift(header, plans) or plans
    instance = _with_its_cars(instance, conditions, strict)
    cars = CarReader(header, _plan_columns(header, plans), instance, strict).read(rows)
    cars.sequences = {plan: cars.sequences[plan] for plan in plans}
    return cars, conditions


def _with_its_cars(instance: Instance, conditions: Conditions, strict: bool) -> Instance:
    """A re-plan may hold built cars that its instance lacks, and lack pulled ones."""
    return instance.with_conditions(conditions.only(*ON_CARS)) if strict else instance


def _plans_of_any_shift(header: Row, expected: Sequence[str]) -> list[str]:
    """The expected plans that have a column, and whatever else stands where we write plans."""
    names = Names(expected)
    found = _plans_in(header, names)
    marks = [at for at, cell in enumerate(header.cells) if words.plain(cell) == words.SLOT]
    cycles = plan_cars.cycle_column(header, found)
    if len(found) < len(expected) and marks and cycles is not None:
        others = (at for at in range(cycles + 1, marks[-1]) if header[at] and at not in found)
        found |= {
            at: from_cell(header[at]) for at in others if not words.suggests_other_use(header[at])
        }
    return list(dict.fromkeys(found.values()))


def _plans_in(row: Row, plans: Names) -> dict[int, str]:
    found = {at: plan for at in row.filled if (plan := plans.find(row[at]))}
    # Our own headers give way to a plan of that name only if the plan has no other column.
    for at, plan in list(found.items()):
        if words.plain(row[at]) in _OUR_HEADERS and list(found.values()).count(plan) > 1:
            del found[at]
    return found


def _header_score(plans: Names, types: Names, orders: Names, row: Row, below: list[Row]) -> int:
    columns, checksums = _plans_in(row, plans), Checksums.find(row)
    if not checksums and FOLLOWS in row.cells and not columns:
        return _CHANGE_LIST
    if checksums.plan if checksums else not columns and _is_line_header(row, below, types, orders):
        return _LINE_SHEET
    said = set(map(words.plain, row.cells))
    has_ours = bool(said & _OUR_HEADERS) and len(row.cells) > 1
    if said & words.TYPE and not checksums and any(map(words.split_ratio, row.cells)):
        return 0  # the instance's own sheet names the plans too
    # A title or a metric may name plans too, but only the header has our own words beside them.
    weight = MAX_PLANS if columns or checksums or words.SLOT in said else 1
    return len(set(columns.values())) + has_ours * weight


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


@dataclass(frozen=True)
class _LineSheet:
    """One plan's own sheet, as it was read."""

    sheet: str
    plan: str
    checksums: Checksums | None
    cars: Cars

    @property
    def types(self) -> list[str]:
        return self.cars.sequences[self.plan]

    @property
    def orders(self) -> list[str | None]:
        return self.cars.orders or []


def _is_line_header(row: Row, below: list[Row], types: Names, orders: Names) -> bool:
    """Without checksums: it heads a column of orders, or one of cycles and one of types."""

    def heads(column: int | None, names: Names) -> bool:
        return column is not None and any(names.find(it[column]) for it in below)

    has_types = plan_cars.cycle_column(row, ()) is not None and heads(_type_column(row), types)
    return has_types or heads(plan_cars.order_column(row, ()), orders)


def _with_line_sheets(
    common: Cars | None, tables: list[Table], instance: Instance, strict: bool
) -> Cars:
    """Each plan's cars, from the sheet that was edited; `common` is the sheet of all plans."""
    cars = common or Cars({})
    lines: dict[str, _LineSheet] = {}
    for line in _read_line_sheets(cars, tables, instance, strict):
        first = lines.setdefault(line.plan, line)
        if (first.types, first.cars.orders) != (line.types, line.cars.orders):
            both = listing([first.sheet, line.sheet])
            raise InputError(f"the sheets {both} each hold a plan; delete all but one")
    stale = [sheet for line in lines.values() for sheet in _take_sequence(cars, line)]
    stale += _take_orders(cars, list(lines.values()))
    stale += _repeat_moves(cars, list(lines.values()), instance)
    if stale:
        sheets = listing(dict.fromkeys(stale))
        cars.notices.append(f"the edits are read, but are not on sheet {sheets}; {REWRITE}")
    if not common and any(it.checksums and it.checksums.has_conditions for it in lines.values()):
        cars.notices.append("this plan had line conditions, which only its sheet 'Sequence' holds")
    cars.notices = list(dict.fromkeys(cars.notices))
    return cars


def _read_line_sheets(
    common: Cars, tables: list[Table], instance: Instance, strict: bool
) -> Iterator[_LineSheet]:
    plans = tuple(common.sequences) or instance.plans
    for table in tables:
        sheet, checksums = table.sheet.name, Checksums.find(table.header)
        plan = _plan_of(table, checksums, plans)
        is_own = plan in plans and (checksums or sheet in sheet_names(plans))
        if common.sequences and not is_own:
            common.notices.append(f"sheet {sheet!r} is not read: it is not one of a plan's own")
        elif plan is None:
            raise InputError(f"it lists one sequence, but there are the plans {listing(plans)}")
        else:
            reader = CarReader(table.header, {_type_column(table.header): plan}, instance, strict)
            with on_sheet(sheet):
                cars = reader.read(table.below(_TOO_MANY)[0])
            yield _LineSheet(sheet, plan, checksums, cars)


def _type_column(row: Row) -> int:
    return next((at for at in row.filled if words.plain(row[at]) in words.TYPE), len(row.cells))


def _plan_of(table: Table, checksums: Checksums | None, plans: tuple[str, ...]) -> str | None:
    if checksums and checksums.plan:
        return Names(plans).find(checksums.plan) or checksums.plan
    by_sheet = dict(zip(sheet_names(plans), plans, strict=True))
    return plans[0] if len(plans) == 1 else by_sheet.get(table.sheet.name)


def _take_sequence(cars: Cars, line: _LineSheet) -> list[str]:
    """Give the plan its sequence, and return the sheet that is out of date, if one is."""
    common = cars.sequences.setdefault(line.plan, line.types)
    cars.notices += line.cars.notices
    cars.needs |= line.cars.needs
    cars.colours |= line.cars.colours
    if common == line.types:
        return []
    if line.checksums and digest(common) == line.checksums.types:
        cars.sequences[line.plan] = line.types
        return ["Sequence"]
    if not line.cars.is_edited:
        return [line.sheet]
    pairs = enumerate(zip_longest(common, line.types), 1)
    cycle = next(at for at, (there, here) in pairs if there != here)
    raise SequenceError(
        f"sheet {line.sheet!r} and the sheet of all plans differ at cycle {cycle}, and both may "
        "have been edited; make them agree, or delete the one that is wrong"
    )


def _take_orders(cars: Cars, lines: list[_LineSheet]) -> list[str]:
    """Regular cars stand alike in all plans, and so do their orders."""
    named = [line for line in lines if line.cars.orders is not None]
    moved = [it for it in named if not it.checksums or digest(it.orders) != it.checksums.orders]
    if len({tuple(line.orders) for line in moved}) > 1:
        raise SequenceError(
            f"the sheets {listing(it.sheet for it in moved)} put the orders in different places; "
            "an order keeps its cycle in all plans"
        )
    cars.orders = next((line.cars.orders for line in moved or named), cars.orders)
    return [line.sheet for line in named if line.cars.orders != cars.orders]


def _repeat_moves(cars: Cars, lines: list[_LineSheet], instance: Instance) -> list[str]:
    """Regular cars that changed places on one plan's sheet do so in the plans that nobody edited.

    Not where a fleet slot moved: nothing says which of another plan's fleet cars went with it.
    """
    fleets = {vehicle.name for vehicle in instance.types if vehicle.is_fleet}
    model = next((line.types for line in lines if line.cars.is_edited), [])
    stale = []
    for line in lines:
        own = cars.sequences[line.plan]
        is_untouched = not line.cars.is_edited and own == line.types
        if is_untouched and [it in fleets for it in own] == [it in fleets for it in model]:
            moved = [it if it in fleets else new for it, new in zip(own, model, strict=True)]
            cars.sequences[line.plan] = moved
            stale += [line.sheet] * (moved != own)
    return stale
