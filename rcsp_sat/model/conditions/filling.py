"""The conditions that `fill` adds. They become plans and pins, so only a solution records them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from rcsp_sat.model.conditions.base import (
    Condition,
    Fields,
    RowKind,
    Rows,
    SheetRow,
    Shift,
    Switch,
    rows_by_type,
)
from rcsp_sat.model.entities import Kept
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.json_values import as_mapping, as_whole
from rcsp_sat.model.limits import MAX_CARS
from rcsp_sat.model.validation import require_known, require_whole
from rcsp_sat.text import counted

ACTUAL = "actual"  # the one plan of an order book
_Book = Mapping[str, int]


class OrderBook(Condition):
    """The cars by fleet type that were really ordered. It takes the place of the plans."""

    name = "demand"
    row_kinds = (RowKind("ordered", 2, 2, "a fleet type and a number of cars"),)
    in_instance_json = False

    def held_by(self, instance: Shift) -> None:
        return None

    def apply(self, fields: Fields, value: _Book) -> Fields:
        types = fields["types"]
        _validate_book(value, {it.name: it.demand[0] for it in types if it.is_fleet})
        return {
            "plans": (ACTUAL,),
            "types": tuple(
                replace(it, demand=(int(value.get(it.name, 0)),)) if it.is_fleet else it
                for it in types
            ),
            "costs": tuple(rule for rule in fields["costs"] if rule.plan in (None, ACTUAL)),
            "frozen": tuple(row for row in fields["frozen"] if row[0] == ACTUAL),
        }

    def phrase(self, value: _Book) -> str:
        return "an actual order book"

    def to_json(self, value: _Book) -> dict[str, int]:
        return dict(value)

    def from_json(self, entry: Any) -> _Book | None:
        book = as_mapping(entry, '"demand"').items()
        return {name: as_whole(cars, f"the demand for {name!r:.60}") for name, cars in book} or None

    def to_rows(self, value: _Book, instance: Shift, width: int) -> Rows:
        return [["ordered", name, int(cars)] for name, cars in value.items()]

    def from_rows(self, rows: Sequence[SheetRow], instance: Shift) -> _Book:
        return {name: row.cars(1) for name, row in rows_by_type(rows).items()}


def _validate_book(book: _Book, fleets: _Book) -> None:
    if not fleets:
        raise InputError("the instance has no fleet types, so there are no fleet slots to fill")
    for name, cars in book.items():
        require_known("fleet type", name, fleets, "the order book")
        require_whole(cars, f"the order book: the demand for {name!r}", 0, MAX_CARS)
    ordered, slots = int(sum(book.values())), int(sum(fleets.values()))
    if ordered != slots:
        listed = ", ".join(f"{cars} of {name!r}" for name, cars in book.items())
        raise InputError(
            f"the order book has {counted(ordered, 'car')} ({listed:.400}), "
            f"but the shift has {counted(slots, 'fleet slot')}"
        )


class Filled(Switch):
    """The regular cars stay where a sequence of types has them, which is the value.

    A file says only True, since the sequence is its own.
    """

    name = "filled"
    row_kinds = (RowKind("filled"),)
    in_instance_json = False

    def held_by(self, instance: Shift) -> bool:
        return False

    def apply(self, fields: Fields, value: Sequence[str] | bool) -> Fields:
        taken = {pin.cycle for pin in fields["pins"]}
        regular = {vehicle.name for vehicle in fields["types"] if not vehicle.is_fleet}
        cars = enumerate(() if isinstance(value, bool) else value, 1)
        kept = (Kept(at, name) for at, name in cars if name in regular and at not in taken)
        return {"pins": (*fields["pins"], *kept)}

    def phrase(self, value: Any) -> str:
        return "the regular cars kept in place"
