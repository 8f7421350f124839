"""The conditions of a real line, as rows under an instance's table or a plan's.

They share the table's sheet so that saving a workbook as CSV keeps them. A row's first cell says
what it is, and the condition's description says what the other cells hold.
"""

import re
from collections.abc import Sequence
from decimal import Decimal

from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.names import Names, from_cell, to_cell
from rcsp_sat.formats.tables.sheet import Row
from rcsp_sat.formats.tables.values import as_number, read_cycle, read_demand, read_flag, read_range
from rcsp_sat.model.conditions import ACTUAL, CONDITIONS, ON_CARS, Conditions
from rcsp_sat.model.conditions.base import RowKind, Rows, Verbatim
from rcsp_sat.model.entities import exact_cost
from rcsp_sat.model.errors import InputError, naming
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.limits import MAX_CARS, MAX_RATIO
from rcsp_sat.text import listing

_PAINT = "paint"  # this row is no condition: it says that the table has a column of colours
READING = "read"  # nor are those that begin with this word: `recorded_reading.py` has them
# The first words that nobody would begin a remark with.
_UNMISTAKABLE = ("previous car", "previous car with", "open end", "pin", "batch limit")


def condition_rows(
    conditions: Conditions,
    instance: Instance,
    width: int,
    *,
    typed: bool,
    has_colours: bool = False,
    more: Sequence[list[str | int]] = (),
) -> Rows:
    """What follows a table that is `width` cells wide: any conditions, and `more` rows."""

    def written(cell: str | int) -> str | int:
        if isinstance(cell, Verbatim):
            return str(cell)
        return to_cell(cell, typed=typed) if isinstance(cell, str) else cell

    rows: Rows = []
    for name, condition in CONDITIONS.items():
        if has_colours and name == "batch_limit":  # it heads the rows on paint
            rows.append([_PAINT, "yes"])
        rows += condition.to_rows(conditions[name], instance, width) if name in conditions else []
    rows = [[word, *map(written, cells)] for word, *cells in (*rows, *more)]
    return [[], [words.CONDITIONS], *rows] if rows else []


def speak_of_paint(rows: list[Row]) -> bool:
    """Whether these conditions say that the table above them has a column of colours."""
    kinds = {words.plain(row[row.filled[0]]): row for row in rows}
    if _PAINT in kinds and len(filled := kinds[_PAINT].filled) > 1:
        return read_flag(kinds[_PAINT], filled[1], f"`{_PAINT}`")
    on_paint = (it.row_kinds for it in CONDITIONS.values() if it.json_group == _PAINT)
    return _PAINT in kinds or any(kind.word in kinds for own in on_paint for kind in own)


def refuse_stray_condition(row: Row) -> None:
    """Call this on a row of a table that holds no data: a condition must not pass for a remark."""
    first, *rest = row.filled
    for at in row.filled:
        if words.plain(row[at]) == words.CONDITIONS:
            raise row.fault(at, f"`{words.CONDITIONS}` must stand alone in its row")
    if rest and words.plain(row[first]) in _UNMISTAKABLE:
        raise row.fault(first, f"put a row `{words.CONDITIONS}` between the table and this one")


def read_conditions(rows: list[Row], instance: Instance, *, strict: bool = True) -> Conditions:
    """Unless `strict`, a name that the instance lacks is passed on, for a later check."""
    if not rows:
        return Conditions()
    kinds = {kind.word: kind for it in CONDITIONS.values() for kind in it.row_kinds}
    kinds[_PAINT] = RowKind(_PAINT)
    names, read = _names_of(instance), []
    for row in rows:
        own = _ConditionRow(row, names, instance.cars, strict)
        first_word = own.word.split(" ")[0]
        is_remark = first_word == READING or words.mentions(first_word, words.NOTE | words.TOTAL)
        if row.heads_conditions or is_remark:
            continue
        if (kind := kinds.get(own.word)) is None:
            raise own.fault(
                None,
                f"{row[row.filled[0]]!r:.60} is not a line condition; "
                f"start the row with one of {listing(kinds, most=len(kinds))}, or with `note`",
            )
        if not kind.least <= len(row.filled) - 1 <= kind.most:
            raise own.fault(None, f"the cells after `{own.word}` must be {kind.expected}")
        if own.word == _PAINT:
            own.is_yes()
        read.append(own)
    values = {}
    for name, condition in CONDITIONS.items():
        if its_rows := [row for row in read if kinds[row.word] in condition.row_kinds]:
            values[name] = condition.from_rows(its_rows, instance)
            if strict and name in ON_CARS:  # the later rows may name these cars
                instance = instance.with_conditions(Conditions(**{name: values[name]}))
                names |= _names_of(instance)
                for row_read in read:
                    row_read.last_cycle = instance.cars
    return Conditions(**values)


def _names_of(instance: Instance) -> dict[str, Names]:
    return {
        "colour": Names(instance.paint_shop.names),
        "type": Names(instance.type_numbers),
        "order": Names(instance.order_types),
        "option": Names(option.name for option in instance.options),
        "plan": Names([*instance.plans, ACTUAL]),
    }


class _ConditionRow:
    """A `SheetRow`, as the descriptions read it."""

    def __init__(self, row: Row, names: dict[str, Names], cars: int, strict: bool) -> None:
        self._row, self._names, self.last_cycle, self.strict = row, names, cars, strict
        self._first, *self._columns = row.filled  # a column put into the table leaves gaps here
        self.word = words.plain(row[self._first])

    def __len__(self) -> int:
        return len(self._columns)

    def name(self, cell: int, kind: str, *, known: bool = True) -> str:
        name = self._names[kind].find(text := self._text(cell))
        # The shift before may have other colours.
        if name is None and self.strict and known and kind != "colour":
            raise self.fault(cell, f"unknown {kind} {text!r:.60}")
        return name or from_cell(text)

    def names(self, first: int, kind: str) -> tuple[str, ...]:
        return tuple(self.name(cell, kind) for cell in range(first, len(self._columns)))

    def cycle(self, cell: int) -> int:
        return read_cycle(self._row, self._columns[cell], MAX_CARS)

    def cycles(self, first: int, last: int) -> tuple[int, int]:
        columns = self._columns[first], self._columns[last]
        return read_range(self._row, *columns, self.last_cycle) or (1, self.last_cycle)

    def cars(self, cell: int) -> int:
        return read_demand(self._row, self._columns[cell])

    def limit(self, cell: int, what: str) -> int:
        limit = as_number(text := self._text(cell))
        if limit is None or not 1 <= limit <= MAX_RATIO or limit != int(limit):
            raise self.fault(cell, f"{what} is a whole number from 1, not {text!r:.60}")
        return int(limit)

    def cost(self, cell: int) -> Decimal:
        text = self._text(cell)
        with naming(f"cell {self._row.address(self._columns[cell])}"):
            if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", text):
                raise InputError(f"{text} could be thousands or a fraction; write it with no comma")
            return exact_cost(text.replace(",", "."))

    def choice(self, cell: int, choices: Sequence[str], what: str) -> str:
        if (word := words.plain(text := self._text(cell))) not in choices:
            raise self.fault(cell, f"{what}, not {text!r:.60}")
        return word

    def is_yes(self) -> bool:
        return not self._columns or read_flag(self._row, self._columns[0], f"`{self.word}`")

    def fault(self, cell: int | None, cause: str) -> InputError:
        return self._row.fault(self._first if cell is None else self._columns[cell], cause)

    def _text(self, cell: int) -> str:
        return self._row.known(self._columns[cell])
