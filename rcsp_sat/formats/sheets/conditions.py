"""The conditions of a real line, as rows under an instance's table or a plan's.

They share the table's sheet so that saving a workbook as CSV keeps them. A row's first cell says
what it is.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace

from rcsp_sat.formats.sheets import vocabulary as words
from rcsp_sat.formats.sheets.names import Names, from_cell, to_cell
from rcsp_sat.formats.sheets.sheet import Row
from rcsp_sat.formats.sheets.values import read_cycle, read_flag, read_range, read_whole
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
            rows.append([_TYPED, *cells([car.type])])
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
    """Call this on a row that is about to be left out of a table."""
    first = next(at for at, cell in enumerate(row.cells) if cell)
    if words.plain(row[first]) in (_TYPED, _DESCRIBED, _OPEN_END, _PIN) and row[first + 1]:
        raise row.fault(first, f"put a row `{words.CONDITIONS}` between the table and this one")


def read_conditions(rows: list[Row], instance: Instance, *, strict: bool = True) -> Conditions:
    """Unless `strict`, a name that the instance lacks is passed on, for a later check."""
    reader = _Reader(instance, strict)
    for row in rows:
        reader.read(row)
    return reader.conditions()


class _Reader:
    def __init__(self, instance: Instance, strict: bool) -> None:
        self._cars, self._strict = instance.cars, strict
        self._needs = {vehicle.name: vehicle.options for vehicle in instance.types}
        self._names = {
            "type": Names(self._needs),
            "option": Names(option.name for option in instance.options),
            "plan": Names([*instance.plans, ACTUAL]),
        }
        self._switched = Conditions()
        self._previous: list[PreviousCar] = []
        self._pins: list[Pin] = []
        self._ranges: dict[str, tuple[int, int]] = {}
        self._frozen: dict[str, list[str]] = {}
        self._demand: dict[str, int] = {}
        # For each kind of row: what reads it from its second cell, and how many cells follow.
        self._kinds: dict[str, tuple[Callable[[Row, int], None], int | None]] = {
            _TYPED: (self._typed_car, 1),
            _DESCRIBED: (self._described_car, None),
            _EMPTY_LINE: (self._empty_line, 1),
            _OPEN_END: (self._open_end, 1),
            _PIN: (self._pin, 2),
            _RANGE: (self._range, 3),
            _FROZEN: (self._frozen_cars, None),
            _ORDERED: (self._ordered, 2),
            _FILLED: (self._filled, 1),
        }

    def read(self, row: Row) -> None:
        first = next(at for at, cell in enumerate(row.cells) if cell)
        word = words.plain(row[first])
        if words.mentions(word.partition(" ")[0], words.NOTE) or row.heads_conditions:
            return
        if word not in self._kinds:
            raise row.fault(
                first,
                f"{row[first]!r:.60} is not a line condition; "
                f"start the row with one of {listing(self._kinds)}, or with `note`",
            )
        read, cells = self._kinds[word]
        read(row, first + 1)
        if cells and (extra := self._filled_from(row, first + 1 + cells)):
            cause = f"{row[extra[0]]!r:.60} is one cell too many: each `{word}` has its own row"
            raise row.fault(extra[0], cause)

    def conditions(self) -> Conditions:
        return replace(
            self._switched,
            previous=tuple(self._previous) or self._switched.previous,
            pins=tuple(self._pins),
            ranges=self._ranges,
            frozen=tuple((plan, tuple(names)) for plan, names in self._frozen.items()),
            demand=self._demand or None,
        )

    def _typed_car(self, row: Row, at: int) -> None:
        name = self._name(row, at, "type")
        if name in self._needs:
            self._previous.append(PreviousCar(self._needs[name], name))
        else:
            self._previous.clear()  # what stood before an unknown car is of no use

    def _described_car(self, row: Row, at: int) -> None:
        options = (self._name(row, it, "option") for it in self._filled_from(row, at))
        self._previous.append(PreviousCar(tuple(options)))

    def _empty_line(self, row: Row, at: int) -> None:
        self._switched = replace(self._switched, previous=() if _is_on(row, at) else None)

    def _open_end(self, row: Row, at: int) -> None:
        self._switched = replace(self._switched, open_end=_is_on(row, at))

    def _filled(self, row: Row, at: int) -> None:
        self._switched = replace(self._switched, filled=_is_on(row, at))

    def _pin(self, row: Row, at: int) -> None:
        self._pins.append(Pin(read_cycle(row, at, MAX_CARS), self._name(row, at + 1, "type")))

    def _range(self, row: Row, at: int) -> None:
        cycles = read_range(row, at + 1, at + 2, self._cars)
        if cycles is None:
            raise row.fault(at + 1, "a range needs a first cycle, a last cycle or both")
        self._ranges[self._new_type(row, at, self._ranges)] = cycles

    def _frozen_cars(self, row: Row, at: int) -> None:
        names = [self._name(row, it, "type") for it in range(at + 1, len(row.cells))]
        self._frozen.setdefault(self._name(row, at, "plan"), []).extend(names)

    def _ordered(self, row: Row, at: int) -> None:
        self._demand[self._new_type(row, at, self._demand)] = read_whole(row, at + 1, "the demand")

    def _new_type(self, row: Row, at: int, taken: Iterable[str]) -> str:
        if (name := self._name(row, at, "type")) in taken:
            raise row.fault(at, f"a second such row for type {name!r:.60}")
        return name

    def _name(self, row: Row, at: int, kind: str) -> str:
        name = self._names[kind].find(cell := row.known(at))
        if name is None and (self._strict or not cell):
            raise row.fault(at, f"unknown {kind} {cell!r:.60}" if cell else f"a {kind} is missing")
        return name or from_cell(cell)

    @staticmethod
    def _filled_from(row: Row, first: int) -> list[int]:
        return [at for at in range(first, len(row.cells)) if row[at]]


def _is_on(row: Row, at: int) -> bool:
    """The row alone says yes."""
    return not row[at] or read_flag(row, at, "this condition")
