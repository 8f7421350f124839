"""Reading the sheets for the line back, and setting them against the sheet of all plans."""

from rcsp_sat.formats.results.line_sheet import sheet_names
from rcsp_sat.formats.results.plan_cars import REWRITE, CarReader, Cars, cycle_column, order_column
from rcsp_sat.formats.results.stamp import Stamp, digest
from rcsp_sat.formats.sheets import vocabulary as words
from rcsp_sat.formats.sheets.names import Names
from rcsp_sat.formats.sheets.sheet import Row, Table
from rcsp_sat.formats.source import on_sheet
from rcsp_sat.model.errors import InputError, SequenceError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.limits import MAX_CARS
from rcsp_sat.model.validation import listing

TOO_MANY = f"too many cycles: the limit is {MAX_CARS:,}"


def is_header(row: Row, has_orders: bool) -> bool:
    """Without a stamp: a column of orders, or one of cycles and one of types."""
    if has_orders and (order := order_column(row, ())) is not None:
        return len(words.terms(row[order])) <= 2 and not any(map(str.isdigit, row[order]))
    return cycle_column(row, ()) is not None and _type_column(row) < len(row.cells)


def merged(common: Cars | None, tables: list[Table], instance: Instance, strict: bool) -> Cars:
    """Each plan's cars, from the sheet that was edited; `common` is the sheet of all plans."""
    cars = common or Cars({})
    plans = tuple(cars.sequences) or instance.plans
    read: dict[str, tuple[Table, Cars]] = {}
    stale = []
    for table in tables:
        name, stamp = table.sheet.name, Stamp.find(table.header)
        plan = _plan_of(table, stamp, plans)
        if common and (plan not in plans or not (stamp or name in sheet_names(plans))):
            cars.notices.append(f"sheet {name!r} is not read: it is not one of a plan's own")
            continue
        if plan is None:
            raise InputError(f"it lists one sequence, but there are the plans {listing(plans)}")
        with on_sheet(name):
            rows, _ = table.below(TOO_MANY)
            line = CarReader(
                table.header, {_type_column(table.header): plan}, instance, strict
            ).read(rows)
        if (
            plan in read
            and line.orders == read[plan][1].orders
            and line.sequences == read[plan][1].sequences
        ):
            continue
        if plan in read:
            names = listing([read[plan][0].sheet.name, name])
            raise InputError(f"the sheets {names} each hold a plan; delete all but one")
        read[plan] = table, line
        stale += _settle(cars, line, plan, name, stamp)
        if stamp and stamp.has_conditions and not common:
            cars.notices.append(
                "this plan had line conditions, which only its sheet 'Sequence' holds"
            )
    stale += _settle_orders(cars, {table.sheet.name: line for table, line in read.values()})
    if stale:
        cars.notices.append(
            f"the edits are read, but {listing(dict.fromkeys(stale))} lacks them; {REWRITE}"
        )
    cars.notices = list(dict.fromkeys(cars.notices))
    return cars


def _type_column(row: Row) -> int:
    return next((at for at in row.filled if words.plain(row[at]) in words.TYPE), len(row.cells))


def _plan_of(table: Table, stamp: Stamp | None, plans: tuple[str, ...]) -> str | None:
    if stamp and stamp.plan:
        return Names(plans).find(stamp.plan) or stamp.plan
    by_sheet = dict(zip(sheet_names(plans), plans, strict=True))
    return plans[0] if len(plans) == 1 else by_sheet.get(table.sheet.name)


def _settle(cars: Cars, line: Cars, plan: str, sheet: str, stamp: Stamp | None) -> list[str]:
    """Give the plan its sequence, and return the sheet that is out of date, if one is."""
    own = line.sequences[plan]
    common = cars.sequences.setdefault(plan, own)
    cars.notices += line.notices
    cars.needs |= line.needs
    if common == own:
        return []
    if stamp and digest(common) == stamp.types:
        cars.sequences[plan] = own
        return ["Sequence"]
    if not line.is_edited:
        return [sheet]
    pairs = enumerate(zip(common, own, strict=False), 1)
    cycle = next((at for at, pair in pairs if pair[0] != pair[1]), min(len(common), len(own)) + 1)
    raise SequenceError(
        f"sheet {sheet!r} and the sheet of all plans differ at cycle {cycle}, and both may have "
        "been edited; make them agree, or delete the one that is wrong"
    )


def _settle_orders(cars: Cars, lines: dict[str, Cars]) -> list[str]:
    """Regular cars stand alike in all plans, and so do their orders."""
    named = {sheet: line for sheet, line in lines.items() if line.orders is not None}
    edited = {sheet: line for sheet, line in named.items() if line.is_edited}
    if len({tuple(line.orders or ()) for line in edited.values()}) > 1:
        raise SequenceError(
            f"the sheets {listing(edited)} put the orders in different places; "
            "an order keeps its cycle in all plans"
        )
    cars.orders = next((line.orders for line in (edited or named).values()), cars.orders)
    return [sheet for sheet, line in named.items() if line.orders != cars.orders]
