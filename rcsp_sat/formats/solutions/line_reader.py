"""Reading the sheets for the line back, and setting them against the sheet of all plans."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest

from rcsp_sat.formats.solutions.line_sheet import sheet_names
from rcsp_sat.formats.solutions.plan_cars import (
    REWRITE,
    CarReader,
    Cars,
    cycle_column,
    order_column,
)
from rcsp_sat.formats.solutions.stamp import Stamp, digest
from rcsp_sat.formats.source import on_sheet
from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.names import Names
from rcsp_sat.formats.tables.sheet import Row, Table
from rcsp_sat.model.errors import InputError, SequenceError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.limits import MAX_CARS
from rcsp_sat.text import listing

TOO_MANY = f"too many cycles: the limit is {MAX_CARS:,}"


@dataclass(frozen=True)
class _Line:
    """One plan's own sheet, as it was read."""

    sheet: str
    plan: str
    stamp: Stamp | None
    cars: Cars

    @property
    def types(self) -> list[str]:
        return self.cars.sequences[self.plan]

    @property
    def orders(self) -> list[str | None]:
        return self.cars.orders or []


def is_header(row: Row, below: list[Row], types: Names, orders: Names) -> bool:
    """Without a stamp: it heads a column of orders, or one of cycles and one of types."""

    def heads(column: int | None, names: Names) -> bool:
        return column is not None and any(names.find(it[column]) for it in below)

    has_types = cycle_column(row, ()) is not None and heads(_type_column(row), types)
    return has_types or heads(order_column(row, ()), orders)


def merged(common: Cars | None, tables: list[Table], instance: Instance, strict: bool) -> Cars:
    """Each plan's cars, from the sheet that was edited; `common` is the sheet of all plans."""
    cars = common or Cars({})
    lines: dict[str, _Line] = {}
    for line in _lines(cars, tables, instance, strict):
        first = lines.setdefault(line.plan, line)
        if (first.types, first.cars.orders) != (line.types, line.cars.orders):
            both = listing([first.sheet, line.sheet])
            raise InputError(f"the sheets {both} each hold a plan; delete all but one")
    stale = [sheet for line in lines.values() for sheet in _settle(cars, line)]
    stale += _settle_orders(cars, list(lines.values()))
    stale += _spread_moves(cars, list(lines.values()), instance)
    if stale:
        sheets = listing(dict.fromkeys(stale))
        cars.notices.append(f"the edits are read, but are not on sheet {sheets}; {REWRITE}")
    if not common and any(it.stamp and it.stamp.has_conditions for it in lines.values()):
        cars.notices.append("this plan had line conditions, which only its sheet 'Sequence' holds")
    cars.notices = list(dict.fromkeys(cars.notices))
    return cars


def _lines(common: Cars, tables: list[Table], instance: Instance, strict: bool) -> Iterator[_Line]:
    plans = tuple(common.sequences) or instance.plans
    for table in tables:
        sheet, stamp = table.sheet.name, Stamp.find(table.header)
        plan = _plan_of(table, stamp, plans)
        is_own = plan in plans and (stamp or sheet in sheet_names(plans))
        if common.sequences and not is_own:
            common.notices.append(f"sheet {sheet!r} is not read: it is not one of a plan's own")
        elif plan is None:
            raise InputError(f"it lists one sequence, but there are the plans {listing(plans)}")
        else:
            reader = CarReader(table.header, {_type_column(table.header): plan}, instance, strict)
            with on_sheet(sheet):
                cars = reader.read(table.below(TOO_MANY)[0])
            yield _Line(sheet, plan, stamp, cars)


def _type_column(row: Row) -> int:
    return next((at for at in row.filled if words.plain(row[at]) in words.TYPE), len(row.cells))


def _plan_of(table: Table, stamp: Stamp | None, plans: tuple[str, ...]) -> str | None:
    if stamp and stamp.plan:
        return Names(plans).find(stamp.plan) or stamp.plan
    by_sheet = dict(zip(sheet_names(plans), plans, strict=True))
    return plans[0] if len(plans) == 1 else by_sheet.get(table.sheet.name)


def _settle(cars: Cars, line: _Line) -> list[str]:
    """Give the plan its sequence, and return the sheet that is out of date, if one is."""
    common = cars.sequences.setdefault(line.plan, line.types)
    cars.notices += line.cars.notices
    cars.needs |= line.cars.needs
    cars.colours |= line.cars.colours
    if common == line.types:
        return []
    if line.stamp and digest(common) == line.stamp.types:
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


def _settle_orders(cars: Cars, lines: list[_Line]) -> list[str]:
    """Regular cars stand alike in all plans, and so do their orders."""
    named = [line for line in lines if line.cars.orders is not None]
    moved = [it for it in named if not it.stamp or digest(it.orders) != it.stamp.orders]
    if len({tuple(line.orders) for line in moved}) > 1:
        raise SequenceError(
            f"the sheets {listing(it.sheet for it in moved)} put the orders in different places; "
            "an order keeps its cycle in all plans"
        )
    cars.orders = next((line.cars.orders for line in moved or named), cars.orders)
    return [line.sheet for line in named if line.cars.orders != cars.orders]


def _spread_moves(cars: Cars, lines: list[_Line], instance: Instance) -> list[str]:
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
