"""The conditions of a real line, as rows under an instance's table or a plan's.

They share the table's sheet so that saving a workbook as CSV keeps them. A row's first cell says
what it is.
"""

import math
from collections.abc import Callable, Iterable

from rcsp_sat.formats.sheets import vocabulary as words
from rcsp_sat.formats.sheets.names import Names, from_cell, to_cell
from rcsp_sat.formats.sheets.sheet import Row
from rcsp_sat.formats.sheets.values import read_cycle, read_demand, read_flag, read_range
from rcsp_sat.model.conditions import ACTUAL
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.limits import MAX_CARS
from rcsp_sat.model.parts import Conditions, Pin, PreviousCar
from rcsp_sat.model.validation import listing

_TYPED, _DESCRIBED, _EMPTY_LINE = "previous car", "previous car with", "empty line"
_OPEN_END, _PIN, _RANGE, _FROZEN = "open end", "pin", "range", "frozen"
_ORDERED, _FILLED = "ordered", "filled"


def condition_rows(
    conditions: Conditions, instance: Instance, width: int, *, typed: bool
) -> list[list[str | int]]:
    """What follows a table that is `width` cells wide; nothing where there is no condition."""

    def cells(names: Iterable[str]) -> list[str]:
        return [to_cell(name, typed=typed) for name in names]

    needs = {vehicle.name: set(vehicle.options) for vehicle in instance.types}
    rows: list[list[str | int]] = [[_EMPTY_LINE]] if conditions.previous == () else []
    for car in conditions.previous or ():
        if car.type and needs.get(car.type) == set(car.options):
            # With its options, so that it can still be read once the instance has lost the type.
            rows.append([_TYPED, *cells([car.type, *car.options])])
        else:
            rows.append([_DESCRIBED, *cells(car.options)])
    rows += [[_OPEN_END, "yes"]] * conditions.open_end
    rows += [[_PIN, int(pin.cycle), *cells([pin.type])] for pin in conditions.pins]
    rows += [[_RANGE, *cells([name]), *map(int, it)] for name, it in conditions.ranges.items()]
    for plan, names in conditions.frozen:
        starts = range(0, len(names), width - 2)
        rows += [[_FROZEN, *cells([plan, *names[at : at + width - 2]])] for at in starts]
    rows += [[_ORDERED, *cells([name]), int(n)] for name, n in (conditions.demand or {}).items()]
    rows += [[_FILLED, "yes"]] * conditions.filled
    return [[], [words.CONDITIONS], *rows] if rows else []


def refuse_stray_condition(row: Row) -> None:
    """Call this on a row of a table that holds no data: a condition must not pass for a remark."""
    first, *rest = row.filled
    for at in row.filled:
        if words.plain(row[at]) == words.CONDITIONS:
            raise row.fault(at, f"`{words.CONDITIONS}` must stand alone in its row")
    if rest and words.plain(row[first]) in (_TYPED, _DESCRIBED, _OPEN_END, _PIN):
        raise row.fault(first, f"put a row `{words.CONDITIONS}` between the table and this one")


def read_conditions(rows: list[Row], instance: Instance, *, strict: bool = True) -> Conditions:
    """Unless `strict`, a name that the instance lacks is passed on, for a later check."""
    reader = _Reader(instance, strict)
    for row in rows:
        reader.read(row)
    return reader.conditions()


class _Reader:
    """Each kind of row has a method, which takes the row and the columns of its further cells."""

    def __init__(self, instance: Instance, strict: bool) -> None:
        self._cars, self._strict = instance.cars, strict
        self._needs = {vehicle.name: vehicle.options for vehicle in instance.types}
        self._names = {
            "type": Names(self._needs),
            "option": Names(option.name for option in instance.options),
            "plan": Names([*instance.plans, ACTUAL]),
        }
        self._switches: dict[str, bool] = {}
        self._previous: list[PreviousCar] = []
        self._pins: list[Pin] = []
        self._ranges: dict[str, tuple[int, int]] = {}
        self._frozen: dict[str, list[str]] = {}
        self._demand: dict[str, int] = {}
        # For each kind: its method, the least and most further cells, and what they are.
        self._kinds: dict[str, tuple[Callable[..., None], int, float, str]] = {
            _TYPED: (self._typed_car, 1, math.inf, "its type"),
            _DESCRIBED: (self._described_car, 0, math.inf, "its options"),
            _EMPTY_LINE: (self._switch, 0, 1, "yes or no"),
            _OPEN_END: (self._switch, 0, 1, "yes or no"),
            _PIN: (self._pin, 2, 2, "a cycle and a type"),
            _RANGE: (self._range, 3, 3, "a type, a first cycle and a last cycle"),
            _FROZEN: (self._frozen_cars, 2, math.inf, "a plan and its next types"),
            _ORDERED: (self._ordered, 2, 2, "a fleet type and a number of cars"),
            _FILLED: (self._switch, 0, 1, "yes or no"),
        }

    def read(self, row: Row) -> None:
        first, *rest = row.filled  # a column that is put into the table leaves gaps here
        word = words.plain(row[first])
        if row.heads_conditions or words.mentions(word.split(" ")[0], words.NOTE | words.TOTAL):
            return
        if word not in self._kinds:
            raise row.fault(
                first,
                f"{row[first]!r:.60} is not a line condition; "
                f"start the row with one of {listing(self._kinds)}, or with `note`",
            )
        read, least, most, expected = self._kinds[word]
        if not least <= len(rest) <= most:
            raise row.fault(first, f"the cells after `{word}` must be {expected}")
        read(row, *rest)

    def conditions(self) -> Conditions:
        return Conditions(
            tuple(self._previous) if self._previous or self._switches.get(_EMPTY_LINE) else None,
            self._switches.get(_OPEN_END, False),
            tuple(self._pins),
            self._ranges,
            tuple((plan, tuple(names)) for plan, names in self._frozen.items()),
            self._demand or None,
            self._switches.get(_FILLED, False),
        )

    def _typed_car(self, row: Row, kind: int, *options: int) -> None:
        name = self._name(row, kind, "type")
        listed = tuple(self._name(row, at, "option") for at in options)
        if self._strict and listed and set(listed) != set(self._needs[name]):
            cause = f"these are not the options of type {name!r:.60}; clear them, or correct it"
            raise row.fault(options[0], cause)
        self._previous.append(PreviousCar(listed or self._needs.get(name, ()), name))

    def _described_car(self, row: Row, *options: int) -> None:
        self._previous.append(PreviousCar(tuple(self._name(row, at, "option") for at in options)))

    def _switch(self, row: Row, answer: int | None = None) -> None:
        word = words.plain(row[row.filled[0]])
        self._switches[word] = answer is None or read_flag(row, answer, f"`{word}`")

    def _pin(self, row: Row, cycle: int, kind: int) -> None:
        self._pins.append(Pin(read_cycle(row, cycle, MAX_CARS), self._name(row, kind, "type")))

    def _range(self, row: Row, kind: int, first: int, last: int) -> None:
        cycles = read_range(row, first, last, self._cars) or (1, self._cars)
        self._ranges[self._new_type(row, kind, self._ranges)] = cycles

    def _frozen_cars(self, row: Row, plan: int, *kinds: int) -> None:
        names = [self._name(row, at, "type") for at in kinds]
        self._frozen.setdefault(self._name(row, plan, "plan"), []).extend(names)

    def _ordered(self, row: Row, kind: int, cars: int) -> None:
        self._demand[self._new_type(row, kind, self._demand)] = read_demand(row, cars)

    def _new_type(self, row: Row, at: int, taken: Iterable[str]) -> str:
        if (name := self._name(row, at, "type")) in taken:
            raise row.fault(at, f"a second such row for type {name!r:.60}")
        return name

    def _name(self, row: Row, at: int, kind: str) -> str:
        name = self._names[kind].find(cell := row.known(at))
        if name is None and self._strict:
            raise row.fault(at, f"unknown {kind} {cell!r:.60}")
        return name or from_cell(cell)
