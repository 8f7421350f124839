"""CSPLib's numbers in the cells of a sheet, as workbooks are published.

The first row has the cars, and the options, the classes or both. Columns may follow the options.
"""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from rcsp_sat.formats.instances.classic import CarClass, classic_instance
from rcsp_sat.formats.source import on_sheet
from rcsp_sat.formats.tables.finding import find_tables, shown_tables
from rcsp_sat.formats.tables.sheet import Row, Sheet, Table
from rcsp_sat.formats.tables.values import as_number, read_whole
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.limits import MAX_TYPES, require_size


def entries(content: list[Sheet] | str) -> list[tuple[str, Callable[[str], Instance]]]:
    """The sheet's name and a loader for each instance; none where no sheet has this layout."""
    tables = []
    with contextlib.suppress(InputError):  # the reader of other sheets will say what is wrong
        tables = shown_tables(find_tables(content, _find))
    return [(table.sheet.name, partial(_parse, table)) for table in tables]


def _find(sheet: Sheet) -> Table | None:
    """Under any titles: the sizes, two rows of ratios, and a wider row."""
    first = next((at for at, row in enumerate(sheet.head) if _is_numbers(row)), len(sheet.head))
    if len(rows := sheet.head[first : first + 4]) < 4 or not all(map(_is_numbers, rows[:3])):
        return None
    sizes, p, q, classes = (len(row.filled) for row in rows)
    is_bare = all(len(row.filled) == 1 for row in sheet.head[:first])
    return (
        Table(sheet, rows[0], 1) if is_bare and sizes in (2, 3) and p == q < classes - 1 else None
    )


def _is_numbers(row: Row) -> bool:
    return all(as_number(row[at]) is not None for at in row.filled)


def _parse(table: Table, name: str) -> Instance:
    with on_sheet(table.sheet.name):
        (p, q, *rows), _ = table.below(f"too many classes: the limit is {MAX_TYPES:,}")
        header, options, left = table.header, len(p.filled), rows[0].filled[0]
        require_size(options=options, types=len(rows))
        ratios = [
            (read_whole(p, one, "p"), read_whole(q, other, "q"))
            for one, other in zip(p.filled, q.filled, strict=True)
        ]
        stop = left + 2 + options
        instance = classic_instance(name, ratios, [_car_class(row, left, stop) for row in rows])
        cars, *sizes = (read_whole(header, at, "a size") for at in header.filled)
        if cars != instance.cars:
            cause = f"it says {cars} cars, but the rows add up to {instance.cars}"
            raise header.fault(header.filled[0], cause)
        if sizes not in ([options, len(rows)], [options], [len(rows)]):
            cause = f"this does not fit the {options} options and {len(rows)} classes below it"
            raise header.fault(header.filled[1], cause)
    others = sorted({at for row in rows for at in row.filled if at >= stop})
    notices = (f"{header.column_place(at)} is left out: it has no ratio" for at in others)
    return replace(instance, notices=tuple(notices))


def _car_class(row: Row, left: int, stop: int) -> CarClass:
    flags = [read_whole(row, at, "an option flag") for at in range(left + 2, stop)]
    return CarClass(row.place, str(row.known(left)), read_whole(row, left + 1, "the demand"), flags)
