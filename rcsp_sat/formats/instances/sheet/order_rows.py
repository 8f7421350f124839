"""Which rows of an order list are cars, and the name of each car."""

import re
from collections import Counter

from rcsp_sat.formats.instances.sheet import hints as roles
from rcsp_sat.formats.instances.sheet.columns import Columns
from rcsp_sat.formats.instances.sheet.draft import read_name
from rcsp_sat.formats.sheets import vocabulary as words
from rcsp_sat.formats.sheets.conditions import refuse_stray_condition
from rcsp_sat.formats.sheets.names import is_literal
from rcsp_sat.formats.sheets.sheet import Row
from rcsp_sat.formats.sheets.values import amount
from rcsp_sat.model.validation import listing

_SHORTENED = re.compile(r"[0-9](?:[.,][0-9]+)?[eE]\+[0-9]{2}")


def car_rows(columns: Columns, rows: list[Row]) -> list[Row]:
    """Without totals, headings and footers, each of which gets a notice."""
    key = next(iter(columns.every(roles.ID)), columns.header.filled[0])
    marked = [row for row in rows if columns.has_marks(row) and not _says_total(row, key)]
    filled = Counter(at for row in marked for at in row.filled if at not in columns.options)
    usual = {at for at, count in filled.items() if 2 * count > len(marked)}
    names = [row[key] for row in marked if row[key]]
    shapes, is_spelled = (
        set(map(_shape, names)),
        any(all(row[at] for row in marked) for at in columns.options),
    )
    kept, sure = [], {row.number for row in marked}
    for row in rows:
        is_named = _shape(row[key]) in shapes or not marked
        if row.number in sure:
            kept.append(row)
        elif _says_total(row, key) or (not is_named and _counts_marks(columns, row, marked)):
            _leave_out(columns, row, "it is a total")
        elif is_named or any(row[at] for at in columns.options if at in row.filled[1:]):
            kept.append(row)  # reading its marks says what is wrong with them, if anything
        elif (
            len(usual) > 1
            and usual - {key} <= set(row.filled)
            and len(row.filled) > 1
            and not is_spelled
        ):
            kept.append(row)
        elif len(row.filled) > 2 or (
            row[key] and " " not in row[key] and not is_spelled and len(usual) < 2
        ):
            raise row.fault(
                row.filled[0],
                f"{row[row.filled[0]]!r:.60} has no option marks, and is unlike the other orders; "
                "if it is a car, write 0 under an option, else delete the row",
            )
        else:
            refuse_stray_condition(row)
            _leave_out(columns, row, "it has no order number and no marks")
    if not kept:
        raise columns.header.fault(key, "there are no orders under this header")
    return kept


def name_cars(columns: Columns, rows: list[Row], quantities: list[int]) -> list[list[str]]:
    """For each row, a name for each of its cars; none where it has no order number."""
    key = columns.one(roles.ID)
    if key is None:
        columns.notices.append("no column holds order numbers, so each car is named by its row")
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
    return read_name(row, column)


def _shape(cell: str) -> tuple[int, int, bool]:
    """What order numbers have in common and remarks have not: about their length, and no words."""
    has_digit = any(map(str.isdigit, cell))
    return len(cell) // 3 if has_digit else bool(cell), cell.count(" "), has_digit


def _says_total(row: Row, key: int) -> bool:
    label = row[key] or row[row.filled[0]]
    is_code = " " not in label and any(map(str.isdigit, label))
    return words.mentions(label, words.TOTAL) and not is_literal(label) and not is_code


def _counts_marks(columns: Columns, row: Row, cars: list[Row]) -> bool:
    """Whether the row gives the number of cars with each option, under whatever label."""
    marks = columns.marks(cars)
    counts = {at: sum(bool(marks.get(car, at)) for car in cars) for at in columns.options}
    return any(counts.values()) and all(amount(row[at]) == count for at, count in counts.items())


def _leave_out(columns: Columns, row: Row, reason: str) -> None:
    columns.notices.append(f"{row.place} ({row[row.filled[0]]!r:.60}) is not a car: {reason}")
