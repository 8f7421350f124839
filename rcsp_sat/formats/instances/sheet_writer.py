"""An instance as a sheet with one row a type."""

from rcsp_sat.formats.sheets import delimited
from rcsp_sat.formats.sheets.names import to_cell
from rcsp_sat.model.instance import Instance


def losses(instance: Instance) -> list[str]:
    """What a sheet cannot hold of the instance."""
    return ["its costs"] if instance.costs else []


def render(instance: Instance, extension: str) -> bytes:
    if extension in delimited.SEPARATORS:
        return delimited.render(_rows(instance, typed=False), delimited.SEPARATORS[extension])
    from rcsp_sat.formats.sheets.xlsx_writer import Book, put

    rows = _rows(instance, typed=True)
    book = Book()
    sheet = book.table("Demand", rows)
    name = book.style(num_format="@")
    for number, row in enumerate(rows[1:], 1):
        for column, value in enumerate(row):
            put(sheet, number, column, value, book.centred if column else name)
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
