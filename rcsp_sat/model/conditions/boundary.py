"""The conditions at the two ends of a shift. `instance.line` turns them into windows."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from rcsp_sat.model import limits
from rcsp_sat.model.conditions.base import (
    Condition,
    RowKind,
    Rows,
    SheetRow,
    Shift,
    Switch,
    wrapped,
)
from rcsp_sat.model.entities import PreviousCar
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.json_values import as_list, as_name, as_names, as_object
from rcsp_sat.model.validation import require_name, require_options
from rcsp_sat.text import counted

_TYPED, _DESCRIBED = "previous car", "previous car with"
_EMPTY_LINE, _COLOURS = "empty line", "previous colours"
_Cars = tuple[PreviousCar, ...]


class Previous(Condition):
    """The cars that are on the line when the shift begins. An empty line counts too."""

    name = "previous"
    row_kinds = (
        RowKind(_TYPED, 1, math.inf, "its type"),
        RowKind(_DESCRIBED, 0, math.inf, "its options"),
        RowKind(_EMPTY_LINE),
        RowKind(_COLOURS, 1, math.inf, "those of the previous cars"),
    )

    def validate(self, instance: Shift, value: _Cars | None) -> None:
        limits.require_at_most(len(value or ()), limits.MAX_CARS, "previous cars")
        known = dict.fromkeys(option.name for option in instance.options)
        for number, car in enumerate(value or (), 1):
            if not isinstance(car, PreviousCar):
                raise InputError(f"previous car {number} must be a PreviousCar, not {car!r:.60}")
            require_options(car.options, known, f"previous car {number}")
            if car.type is not None:
                require_name(car.type, f"the type of previous car {number}")

    def traits(self, instance: Shift) -> list[Any]:
        return []

    def phrase(self, value: _Cars) -> str:
        return counted(len(value), "previous car") if value else "an empty line before it"

    def to_json(self, value: _Cars) -> list[dict[str, Any]]:
        return [
            {"options": list(car.options)}
            | ({"type": car.type} if car.type else {})
            | ({"colour": car.colour} if car.colour else {})
            for car in value
        ]

    def from_json(self, entry: Any) -> _Cars:
        cars = []
        for number, car in enumerate(as_list(entry, '"previous"'), 1):
            as_object(car, f"previous car {number}", ("options",), ("type", "colour"))
            options = as_names(car["options"], f'previous car {number}: "options"')
            cars.append(PreviousCar(options, car.get("type"), colour=as_name(car.get("colour"))))
        return tuple(cars)

    def to_rows(self, value: _Cars, instance: Shift, width: int) -> Rows:
        needs = {vehicle.name: set(vehicle.options) for vehicle in instance.types}
        # A type comes with its options, so that it can still be read once the instance has lost it.
        rows: Rows = [
            [_TYPED, car.type, *car.options]
            if car.type and needs.get(car.type) == set(car.options)
            else [_DESCRIBED, *car.options]
            for car in value
        ]
        colours = [car.colour for car in value if car.colour]
        return rows + wrapped([_COLOURS], colours, width) if value else [[_EMPTY_LINE]]

    def from_rows(self, rows: Sequence[SheetRow], instance: Shift) -> _Cars | None:
        """Without a row of colours, a previous car has that of its type."""
        types = {vehicle.name: vehicle for vehicle in instance.types}
        cars = [_read_car(row, types) for row in rows if row.word in (_TYPED, _DESCRIBED)]
        if colour_rows := [row for row in rows if row.word == _COLOURS]:
            colours = [colour for row in colour_rows for colour in row.names(0, "colour")]
            if len(colours) != len(cars):
                cause = (
                    f"there are {counted(len(cars), 'previous car')}, but {len(colours)} colours"
                )
                raise colour_rows[-1].fault(None, cause)
            cars = [replace(car, colour=it) for car, it in zip(cars, colours, strict=True)]
        is_empty = [row.is_yes() for row in rows if row.word == _EMPTY_LINE][-1:] == [True]
        return tuple(cars) if cars or is_empty else None


def _read_car(row: SheetRow, types: dict[str, Any]) -> PreviousCar:
    if row.word == _DESCRIBED:
        return PreviousCar(row.names(0, "option"))
    name, listed = row.name(0, "type"), row.names(1, "option")
    if (vehicle := types.get(name)) is None:
        return PreviousCar(listed, name)
    if row.strict and listed and set(listed) != set(vehicle.options):
        cause = f"these are not the options of type {name!r:.60}; clear them, or correct it"
        raise row.fault(1, cause)
    return PreviousCar(listed or vehicle.options, name, colour=vehicle.colour)


class OpenEnd(Switch):
    """Another shift follows, so the windows that reach into it count too."""

    name = "open_end"
    row_kinds = (RowKind("open end"),)

    def from_keyword(self, given: Any) -> bool:
        return bool(given)

    def validate(self, instance: Shift, value: Any) -> None:
        if not isinstance(value, bool):
            raise InputError(f"open_end must be true or false, not {value!r:.60}")

    def traits(self, instance: Shift) -> list[Any]:
        return []

    def phrase(self, value: bool) -> str:
        return "an open end"
