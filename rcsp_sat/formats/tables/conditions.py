"""The conditions of a real line, as rows under an instance's table or a plan's.

They share the table's sheet so that saving a workbook as CSV keeps them. A row's first cell says
what it is.
"""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import replace

from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.names import Names, from_cell, to_cell
from rcsp_sat.formats.tables.sheet import Row
from rcsp_sat.formats.tables.values import as_number, read_cycle, read_demand, read_flag, read_range
from rcsp_sat.model.conditions import ACTUAL
from rcsp_sat.model.entities import PER_CAR, PER_WINDOW, Conditions, Pin, PreviousCar, exact_cost
from rcsp_sat.model.errors import InputError, naming
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.limits import MAX_CARS, MAX_RATIO
from rcsp_sat.text import counted, listing

_TYPED, _DESCRIBED, _EMPTY_LINE = "previous car", "previous car with", "empty line"
_OPEN_END, _PIN, _RANGE, _FROZEN = "open end", "pin", "range", "frozen"
_ORDERED, _FILLED = "ordered", "filled"
_PAINT, _BATCH_LIMIT, _CHANGE_COST = "paint", "batch limit", "change cost"
_COLOURS, _COST_PER = "previous colours", "cost per"


def condition_rows(
    conditions: Conditions,
    instance: Instance,
    width: int,
    *,
    typed: bool,
    has_colours: bool = False,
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
    colours = [car.colour for car in conditions.previous or () if car.colour]
    starts = range(0, len(colours), width - 1)
    rows += [[_COLOURS, *cells(colours[at : at + width - 1])] for at in starts]
    rows += [[_OPEN_END, "yes"]] * conditions.open_end
    rows += [[_PIN, int(pin.cycle), *cells([pin.type])] for pin in conditions.pins]
    rows += [[_RANGE, *cells([name]), *map(int, it)] for name, it in conditions.ranges.items()]
    for plan, names in conditions.frozen:
        starts = range(0, len(names), width - 2)
        rows += [[_FROZEN, *cells([plan, *names[at : at + width - 2]])] for at in starts]
    rows += [[_ORDERED, *cells([name]), int(n)] for name, n in (conditions.demand or {}).items()]
    rows += [[_FILLED, "yes"]] * conditions.filled
    rows += [[_PAINT, "yes"]] * has_colours
    if conditions.batch_limit is not None:
        rows.append([_BATCH_LIMIT, int(conditions.batch_limit)])
    if (cost := conditions.change_cost) is not None:
        rows.append([_CHANGE_COST, f"{cost:f}"])
    if conditions.cost_per:
        rows.append([_COST_PER, conditions.cost_per])
    return [[], [words.CONDITIONS], *rows] if rows else []


def speak_of_paint(rows: list[Row]) -> bool:
    """Whether these conditions say that the table above them has a column of colours."""
    kinds = {words.plain(row[row.filled[0]]): row for row in rows}
    if _PAINT in kinds and len(filled := kinds[_PAINT].filled) > 1:
        return read_flag(kinds[_PAINT], filled[1], f"`{_PAINT}`")
    return not kinds.keys().isdisjoint([_PAINT, _BATCH_LIMIT, _CHANGE_COST])


def refuse_stray_condition(row: Row) -> None:
    """Call this on a row of a table that holds no data: a condition must not pass for a remark."""
    first, *rest = row.filled
    for at in row.filled:
        if words.plain(row[at]) == words.CONDITIONS:
            raise row.fault(at, f"`{words.CONDITIONS}` must stand alone in its row")
    if rest and words.plain(row[first]) in (_TYPED, _DESCRIBED, _OPEN_END, _PIN, _BATCH_LIMIT):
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
        self._colour_of = {vehicle.name: vehicle.colour for vehicle in instance.types}
        self._names = {
            "colour": Names(instance.paint_shop.names),
            "type": Names(self._needs),
            "option": Names(option.name for option in instance.options),
            "plan": Names([*instance.plans, ACTUAL]),
        }
        self._switches: dict[str, bool] = {}
        self._previous: list[PreviousCar] = []
        self._colours: list[str] = []
        self._colour_row: Row | None = None
        self._rules = Conditions()  # those for paint and costs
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
            _PAINT: (self._switch, 0, 1, "yes or no"),
            _COLOURS: (self._previous_colours, 1, math.inf, "those of the previous cars"),
            _BATCH_LIMIT: (self._batch_limit, 1, 1, "a number of cars"),
            _CHANGE_COST: (self._change_cost, 1, 1, "the cost of a colour change"),
            _COST_PER: (self._cost_per, 1, 1, "car or window"),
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
                f"start the row with one of {listing(self._kinds, most=20)}, or with `note`",
            )
        read, least, most, expected = self._kinds[word]
        if not least <= len(rest) <= most:
            raise row.fault(first, f"the cells after `{word}` must be {expected}")
        read(row, *rest)

    def conditions(self) -> Conditions:
        previous = self._painted_cars()
        return Conditions(
            previous if previous or self._switches.get(_EMPTY_LINE) else None,
            self._switches.get(_OPEN_END, False),
            tuple(self._pins),
            self._ranges,
            tuple((plan, tuple(names)) for plan, names in self._frozen.items()),
            self._demand or None,
            self._switches.get(_FILLED, False),
            self._rules.batch_limit,
            self._rules.change_cost,
            self._rules.cost_per,
        )

    def _painted_cars(self) -> tuple[PreviousCar, ...]:
        """Without a row of colours, a previous car has that of its type."""
        cars, row = self._previous, self._colour_row
        if row and len(self._colours) != len(cars):
            cause = (
                f"there are {counted(len(cars), 'previous car')}, but {len(self._colours)} colours"
            )
            raise row.fault(row.filled[0], cause)
        colours = self._colours if row else [self._colour_of.get(car.type or "") for car in cars]
        return tuple(replace(car, colour=it) for car, it in zip(cars, colours, strict=True))

    def _previous_colours(self, row: Row, *colours: int) -> None:
        cells = map(row.known, colours)
        self._colours += [self._names["colour"].find(cell) or from_cell(cell) for cell in cells]
        self._colour_row = row

    def _batch_limit(self, row: Row, cars: int) -> None:
        limit = as_number(row.known(cars))
        if limit is None or not 1 <= limit <= MAX_RATIO or limit != int(limit):
            raise row.fault(
                cars, f"the batch limit is a whole number from 1, not {row[cars]!r:.60}"
            )
        self._rules = replace(self._rules, batch_limit=int(limit))

    def _change_cost(self, row: Row, cost: int) -> None:
        with naming(f"cell {row.address(cost)}"):
            if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", text := row.known(cost)):
                raise InputError(f"{text} could be thousands or a fraction; write it with no comma")
            self._rules = replace(self._rules, change_cost=exact_cost(text.replace(",", ".")))

    def _cost_per(self, row: Row, unit: int) -> None:
        if (word := words.plain(row.known(unit))) not in (PER_CAR, PER_WINDOW):
            raise row.fault(unit, f"a cost is per car or per window, not {row[unit]!r:.60}")
        self._rules = replace(self._rules, cost_per=word)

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
