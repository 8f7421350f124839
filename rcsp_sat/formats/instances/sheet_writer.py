"""An instance as a sheet with one row a type, and the line's conditions below."""

from dataclasses import replace

from rcsp_sat.formats.sheets import delimited
from rcsp_sat.formats.sheets import vocabulary as words
from rcsp_sat.formats.sheets.conditions import condition_rows
from rcsp_sat.formats.sheets.names import to_cell
from rcsp_sat.model.instance import Instance


def losses(instance: Instance) -> list[str]:
    """What a sheet cannot hold of the instance."""
    return ["its costs"] if instance.costs else []


def render(instance: Instance, extension: str) -> bytes:
    typed = extension not in delimited.SEPARATORS
    rows, line = _rows(instance, typed=typed), instance.conditions
    if line.ranges and not any(map(_names_a_range, instance.plans)):
        _add_ranges(rows, instance)
        line = replace(line, ranges={})
    below = condition_rows(line, instance, len(rows[0]), typed=typed)
    if not typed:
        return delimited.render(rows + below, delimited.SEPARATORS[extension])
    from rcsp_sat.formats.sheets.xlsx_writer import Book, put

    book = Book()
    sheet = book.table("Demand", rows)
    name = book.style(num_format="@")
    for number, row in enumerate(rows[1:], 1):
        for column, value in enumerate(row):
            put(sheet, number, column, value, book.centred if column else name)
    book.footnotes(sheet, len(rows), below)
    return book.close()


def _rows(instance: Instance, *, typed: bool) -> list[list[str | int]]:
    header: list[str | int] = ["type", "fleet"]
    header += [f"{to_cell(it.name, typed=typed)} ({it.p}/{it.q})" for it in instance.options]
    header += [to_cell(plan, typed=typed) for plan in instance.plans]
    return [header] + [
        [to_cell(vehicle.name, typed=typed), "yes" if vehicle.is_fleet else "no", *needs, *demands]
        for vehicle, needs, demands in zip(
            instance.types,
            instance.needs.astype(int).tolist(),
            instance.demand.T.tolist(),
            strict=True,
        )
    ]


def _names_a_range(plan: str) -> bool:
    return words.plain(plan) in words.FIRST_CYCLE | words.LAST_CYCLE


def _add_ranges(rows: list[list[str | int]], instance: Instance) -> None:
    """Some type starts at cycle 1. That cell is left empty, so the column is never a plan."""
    rows[0] += ["first cycle", "last cycle"]
    for row, vehicle in zip(rows[1:], instance.types, strict=True):
        first, last = vehicle.cycles or (1, "")
        row += ["" if first == 1 else first, last]
