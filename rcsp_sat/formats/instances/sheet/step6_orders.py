"""Step 6 for an order list: a row per vehicle, as plants export it. Like cars become a type."""

import re
from collections import Counter
from dataclasses import dataclass, field

from rcsp_sat.formats.instances.sheet import hints as roles
from rcsp_sat.formats.instances.sheet import step6_types as cells
from rcsp_sat.formats.instances.sheet.columns import Columns
from rcsp_sat.formats.instances.sheet.step4_rows import car_rows
from rcsp_sat.formats.instances.sheet.step5_other_columns import assign_order_columns
from rcsp_sat.formats.instances.sheet.step6_types import TableContent
from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.names import folded, from_cell
from rcsp_sat.formats.tables.sheet import Row, Unreadable
from rcsp_sat.model.entities import VehicleType
from rcsp_sat.model.limits import require_size
from rcsp_sat.text import listing, unused_name

_LAYOUT = "an order list, with a row per vehicle"
_SHORTENED = re.compile(r"[0-9](?:[.,][0-9]+)?[eE]\+[0-9]{2}")


@dataclass
class _Group:
    """Orders that the line cannot tell apart. `labels` are their types or models."""

    needs: tuple[str, ...]
    cycles: tuple[int, int] | None
    colour: str | None
    labels: set[str] = field(default_factory=set)
    orders: list[str] = field(default_factory=list)


def read_order_list(columns: Columns, rows: list[Row], other_cars: int) -> TableContent:
    """`other_cars` are those of the fleets on another sheet."""
    rows = car_rows(columns, rows)
    assign_order_columns(columns, rows)
    plans = columns.demands
    demands = cells.read_demands(columns, rows) if plans else [[1]] * len(rows)
    cars = sum(it[0] for it in demands) + other_cars
    require_size(cars=cars)
    names = _name_cars(columns, rows, [it[0] * (len(set(it)) == 1) for it in demands])
    kind, label = columns.one(roles.TYPE), _label_column(columns)
    found: dict[object, _Group | VehicleType] = {}
    needs = cells.read_needs(columns, rows)
    for row, options, demand, orders in zip(rows, needs, demands, names, strict=True):
        if not orders:
            if vehicle := _type_of_its_own(columns, row, options, demand, cars):
                found[row.number] = vehicle
            continue
        said = "" if label is None else _text(row, label)
        cycles, colour = cells.read_cycles(columns, row, cars), cells.read_colour(columns, row)
        key = said if kind is not None else "", options, cycles, colour and folded(colour)
        group = found.setdefault(key, _Group(options, cycles, colour))
        assert isinstance(group, _Group)
        group.labels.add(said)
        group.orders += orders
    types = _named(list(found.values()))
    is_quantity = plans == columns.every(roles.QUANTITY)  # its header is no name for a plan
    plan_names = [] if is_quantity else columns.distinct_names(plans, "plan")
    return TableContent(columns, _LAYOUT, plan_names, types, _carried(columns, rows, names, types))


def _label_column(columns: Columns) -> int | None:
    """The column whose words can name the types."""
    carried = columns.every(roles.CARRY)
    models = [at for at in carried if words.plain(columns.header[at]) in words.MODEL]
    return next(iter(columns.every(roles.TYPE) + models), None)


def _type_of_its_own(
    columns: Columns, row: Row, needs: tuple[str, ...], demand: list[int], cars: int
) -> VehicleType | None:
    """A row whose cars have no numbers: a fleet, or a type as a table of types has it."""
    key, kind = columns.one(roles.ID), columns.one(roles.TYPE)
    if (key is None or row[key]) and not any(demand):
        columns.notices.append(f"{row.place} ({row[key or 0]!r:.60}) is left out: it is for 0 cars")
        return None
    named = next((at for at in (key, kind) if at is not None and row[at]), None)
    if named is None or not columns.every(roles.PLAN):
        raise row.fault(key or 0, "this car has no order number; give it one, or delete the row")
    return cells.read_type(columns, row, cells.read_name(row, named), needs, demand, cars)


def _named(found: list[_Group | VehicleType]) -> list[VehicleType]:
    """A group takes its model's name where that tells it apart, and else spells out its options.

    Numbered names would mean other cars in tomorrow's list.
    """
    groups = [it for it in found if isinstance(it, _Group)]
    spread = Counter(label for group in groups for label in group.labels)
    taken = {it.name for it in found if isinstance(it, VehicleType)}
    types = []
    for group in found:
        if isinstance(group, VehicleType):
            types.append(group)
            continue
        label = min(group.labels) if len(group.labels) == 1 else ""
        name = "+".join(group.needs) or "no options"
        name += f" in {group.colour}" * bool(group.colour)
        if label.strip():
            name = label if spread[label] == 1 else f"{label}: {name}"
        if name in taken and group.cycles:
            name += " (cycles {} to {})".format(*group.cycles)
        taken.add(name := unused_name(name, taken))
        orders = tuple(group.orders)
        types.append(
            VehicleType(
                name, group.needs, len(orders), group.cycles, orders=orders, colour=group.colour
            )
        )
    return types


def _carried(
    columns: Columns, rows: list[Row], names: list[list[str]], types: list[VehicleType]
) -> dict[str, dict[str, str]]:
    """Also the columns with a role of their own, where the plan would otherwise lose their text."""
    numbered = [(row, orders) for row, orders in zip(rows, names, strict=True) if orders]
    kept = columns.every(roles.CARRY, roles.CODES)
    type_of = {order: it.name for it in types for order in it.orders}
    for at in columns.every(roles.TYPE, roles.ID):
        shown = type_of if columns.roles[at] == roles.TYPE else {it: it for it in type_of}
        kept += [at] * any(shown[orders[0]] != _text(row, at) for row, orders in numbered)
    for at in columns.every(roles.FLEET):
        if firm := [orders[0] for row, orders in numbered if cells.is_marked_fleet(row, at)]:
            kept.append(at)
            columns.notices.append(
                f"a fleet car with an order number is sure, and is read as regular: {listing(firm)}"
            )
    carried: dict[str, dict[str, str]] = {}
    for at in sorted(kept):
        texts = {it: text for row, orders in numbered if (text := _text(row, at)) for it in orders}
        carried[unused_name(from_cell(columns.header[at]), set(carried))] = texts
    return carried


def _text(row: Row, column: int) -> str:
    """An error value is carried as it shows, but an unknown one is not passed off as a text."""
    cell = row[column]
    is_shown = not isinstance(cell, Unreadable) or cell.startswith("#")
    return from_cell(cell if is_shown else row.known(column))


def _name_cars(columns: Columns, rows: list[Row], quantities: list[int]) -> list[list[str]]:
    """For each row, a name for each of its cars; none where it has no order number."""
    key = columns.one(roles.ID)
    if key is None:
        columns.notices.append("no column holds order numbers, so each car is named by its row")
        is_bare = len(columns.own_options) == len(columns.header.filled)
        if is_bare and (gaps := rows[-1].number - columns.header.number - len(rows)):
            columns.doubts.append(
                f"{gaps:,} of the rows are not read as cars; for a car without options, write 0"
            )
    numbers = [row.place if key is None else _order_number(row, key) for row in rows]
    first: dict[str, Row] = {}
    for row, number in zip(rows, numbers, strict=True):
        is_repeat = number and first.setdefault(number, row) is not row
        if is_repeat and key is not None and key not in columns.stated:
            raise row.fault(
                key,
                f"the order {number!r:.60} is also in {first[number].place}. Delete one row; or, "
                f"if an order may have several, add {columns.flag(key, roles.ID)}",
            )
    cars: Counter[str] = Counter()
    for number, quantity in zip(numbers, quantities, strict=True):
        cars[number] += quantity
    if shared := [number for number, count in cars.items() if number and count > 1]:
        columns.notices.append(
            f"the cars of one order are numbered, as in '{shared[0]:.60} #1': " + listing(shared)
        )
    counted = {number: iter(range(1, count + 1)) for number, count in cars.items()}
    return [
        [
            number + f" #{next(counted[number])}" * (cars[number] > 1)
            for _ in range(quantity)
            if number
        ]
        for number, quantity in zip(numbers, quantities, strict=True)
    ]


def _order_number(row: Row, column: int) -> str:
    if _SHORTENED.fullmatch(row[column]):
        raise row.fault(
            column,
            f"the spreadsheet cut this order number short, to {row[column]}; "
            "export the list again with the column as text",
        )
    return cells.read_name(row, column)
