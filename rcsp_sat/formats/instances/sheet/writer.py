"""An instance as a sheet with a row per type or per order, and the line's conditions below."""

from rcsp_sat.formats.instances.sheet.entries import sheet_entries
from rcsp_sat.formats.instances.sheet.hints import FLEET, NO_HINTS, TYPE
from rcsp_sat.formats.tables import delimited
from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.conditions import condition_rows
from rcsp_sat.formats.tables.finding import sheet_content
from rcsp_sat.formats.tables.names import option_header, to_cell
from rcsp_sat.formats.tables.xlsx_writer import Book, put
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance

_Rows = list[list[str | int]]


def losses(instance: Instance) -> list[str]:
    """What no sheet can hold of the instance."""
    return ["its costs"] if instance.costs else []


def losses_on_reading(instance: Instance, content: bytes) -> list[str]:
    """What its sheet would not give back: a carried column can look like an option, for one."""
    if not instance.order_types and not instance.paint:
        return []
    try:
        ((_, load),) = sheet_entries(sheet_content(content), NO_HINTS)
        copy = load(instance.name)
    except InputError:
        return ["the roles of its carried columns"]
    has_orders = (copy.order_types, copy.carried) == (instance.order_types, instance.carried)
    is_whole = copy == instance and has_orders
    return [] if is_whole else ["some of its orders, colours or carried texts"]


def render(instance: Instance, extension: str) -> bytes:
    typed = extension not in delimited.SEPARATORS
    line = instance.conditions
    has_ranges = bool(line.ranges) and not any(map(_names_a_range, instance.plans))
    rows = _rows(instance, typed, has_ranges)
    below = condition_rows(
        line.replace(ranges=None) if has_ranges else line,
        instance,
        len(rows[0]),
        typed=typed,
        has_colours=bool(instance.paint),
    )
    if not typed:
        return delimited.render(rows + below, delimited.SEPARATORS[extension])
    book = Book()
    sheet = book.table("Demand", rows)
    name = book.style(num_format="@")
    for number, row in enumerate(rows[1:], 1):
        for column, value in enumerate(row):
            put(sheet, number, column, value, book.centred if column else name)
    book.footnotes(sheet, len(rows), below)
    return book.close()


def _rows(instance: Instance, typed: bool, has_ranges: bool) -> _Rows:
    def cell(name: str) -> str:
        return to_cell(name, typed=typed)

    is_listed = bool(instance.order_types)
    header: list[str | int] = [*[words.ORDER_NUMBER] * is_listed, TYPE, FLEET]
    header += [words.COLOUR] * bool(instance.paint)
    header += [*map(cell, instance.carried), *(option_header(it, typed) for it in instance.options)]
    header += [*map(cell, instance.plans), *["first cycle", "last cycle"] * has_ranges]
    rows = [header]
    for at, vehicle in enumerate(instance.types):
        kind = [cell(vehicle.name), "yes" if vehicle.is_fleet else "no"]
        kind += [cell(vehicle.colour)] if vehicle.colour else []
        needs = instance.needs[at].astype(int).tolist()
        demands = [1] * len(instance.plans) if vehicle.orders else instance.demand[:, at].tolist()
        # Some type starts at cycle 1. That cell is left empty, so the column is never a plan.
        first, last = vehicle.cycles or (1, "")
        cycles = ["" if first == 1 else first, last] * has_ranges
        for order in vehicle.orders or [""]:
            texts = [cell(it.get(order, "")) for it in instance.carried.values()]
            rows.append([*[cell(order)] * is_listed, *kind, *texts, *needs, *demands, *cycles])
    return rows


def _names_a_range(plan: str) -> bool:
    return words.plain(plan) in words.FIRST_CYCLE | words.LAST_CYCLE
