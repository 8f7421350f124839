"""Which rows of an order list are cars, and the name of each car."""

import re
from collections import Counter
from functools import cached_property
from typing import NamedTuple

from rcsp_sat.formats.instances.sheet import hints as roles
from rcsp_sat.formats.instances.sheet.columns import Columns
from rcsp_sat.formats.instances.sheet.draft import read_name
from rcsp_sat.formats.tables.conditions import refuse_stray_condition
from rcsp_sat.formats.tables.names import says_total
from rcsp_sat.formats.tables.sheet import Row
from rcsp_sat.formats.tables.values import amount, as_number
from rcsp_sat.text import listing

_SHORTENED = re.compile(r"[0-9](?:[.,][0-9]+)?[eE]\+[0-9]{2}")


def car_rows(columns: Columns, rows: list[Row]) -> list[Row]:
    """Without totals, headings and footers, each of which gets a notice."""
    cars, kept = _SureCars(columns, rows), []
    for row in rows:
        if reason := cars.why_not(row):
            label = f"{row.place} ({row[row.filled[0]]!r:.60})"
            columns.notices.append(f"{label} is not a car: {reason}")
        else:
            kept.append(row)
    if not kept:
        raise columns.header.fault(cars.key, "there are no orders under this header")
    return kept


class _Shape(NamedTuple):
    """What order numbers have in common, and remarks have not."""

    has_digit: bool
    spaces: int
    signs: frozenset[str]
    length: int

    @classmethod
    def of(cls, cell: str) -> "_Shape":
        signs = frozenset(it for it in cell if not it.isalnum())
        return cls(any(map(str.isdigit, cell)), cell.count(" "), signs, len(cell))

    def continues(self, other: "_Shape") -> bool:
        """Whether both are numbers of one series."""
        return self.has_digit and self[:3] == other[:3] and abs(self.length - other.length) <= 1

    def resembles(self, other: "_Shape") -> bool:
        """Names vary more than numbers do."""
        return self.has_digit == other.has_digit and (
            not self.has_digit or self.signs == other.signs
        )


class _SureCars:
    """The rows that are marked as cars. Any other is judged by how like them it is."""

    def __init__(self, columns: Columns, rows: list[Row]) -> None:
        self._columns = columns
        self.key = next(iter(columns.every(roles.ID)), columns.header.filled[0])
        cars = [row for row in rows if columns.has_marks(row) and not self._is_called_total(row)]
        self._cars, self._numbers = cars, {row.number for row in cars}
        self._shapes = {_Shape.of(row[self.key]) for row in cars if row[self.key]}
        filled = Counter(at for row in cars for at in row.filled if at not in columns.options)
        self._usual = {at for at, count in filled.items() if 2 * count > len(cars)}
        # Where no is spelled out, a car without options has marks too.
        self._may_be_bare = not any(all(row[at] for row in cars) for at in columns.options)

    def why_not(self, row: Row) -> str | None:
        """Why the row is no car, or None if it is one. Where that is open, it is refused."""
        if row.number in self._numbers:
            return None
        label, shape = row[self.key], _Shape.of(row[self.key])
        is_numbered = not self._cars or any(map(shape.continues, self._shapes))
        if self._is_called_total(row) or (not is_numbered and self._counts_marks(row)):
            return "it is a total"
        # Reading its marks says what is wrong with them, if anything.
        if is_numbered or any(at in self._columns.options for at in row.filled[1:]):
            return None
        is_filled = self._usual - {self.key} <= set(row.filled)
        is_alike = not label or any(map(shape.resembles, self._shapes))
        is_alike &= all(as_number(row[at]) is None for at in self._columns_of_words)
        has_evidence = len(self._usual) > 1 or not shape.has_digit
        if is_filled and is_alike and self._may_be_bare and has_evidence:
            return None
        could_be_car = is_alike or (self._may_be_bare and (len(row.filled) > 1 or not shape.spaces))
        if len(row.filled) > 2 or (is_filled and could_be_car):
            raise row.fault(
                row.filled[0],
                f"{row[row.filled[0]]!r:.60} has no option marks, and is unlike the other orders; "
                "if it is a car, write 0 under an option, else delete the row",
            )
        refuse_stray_condition(row)
        return "it has no order number and no marks"

    def _is_called_total(self, row: Row) -> bool:
        label = row[self.key] or row[row.filled[0]]
        is_code = " " not in label and any(map(str.isdigit, label))
        return says_total(label) and not is_code

    def _counts_marks(self, row: Row) -> bool:
        """Whether the row gives the number of cars with each option, under whatever label."""
        counts = self._cars_by_option
        return any(counts.values()) and all(amount(row[at]) == it for at, it in counts.items())

    @cached_property
    def _columns_of_words(self) -> list[int]:
        return [at for at in self._usual if not self._columns.cells(at, self._cars).numbers]

    @cached_property
    def _cars_by_option(self) -> dict[int, int]:
        marks, options = self._columns.marks(self._cars), self._columns.options
        return {at: sum(bool(marks.get(car, at)) for car in self._cars) for at in options}


def name_cars(columns: Columns, rows: list[Row], quantities: list[int]) -> list[list[str]]:
    """For each row, a name for each of its cars; none where it has no order number."""
    key = columns.one(roles.ID)
    if key is None:
        columns.notices.append("no column holds order numbers, so each car is named by its row")
        is_bare = len(columns.options) == len(columns.header.filled)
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
    return read_name(row, column)
