"""Reading back a plan, after a planner has edited it and a spreadsheet has saved it again."""

import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from functools import partial

from rcsp_sat.formats.sheets import vocabulary as words
from rcsp_sat.formats.sheets.finding import find_tables
from rcsp_sat.formats.sheets.names import from_cell, is_literal
from rcsp_sat.formats.sheets.sheet import Date, Row, Table
from rcsp_sat.formats.sheets.values import as_number
from rcsp_sat.model.errors import InputError, SequenceError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.limits import MAX_CARS, MAX_PLANS
from rcsp_sat.model.validation import listing

_OUR_HEADERS = words.CYCLES | {words.SLOT, words.OVERLOADS}


class _Names:
    """Finds the name that a cell stands for: itself, or the only one that it differs from in
    case, spacing or Unicode form, or as a spreadsheet's 7 differs from 007."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = set(names)
        self._loose: dict[str | Decimal, list[str]] = {}
        for name in self._exact:
            self._loose.setdefault(self._key(name), []).append(name)

    def find(self, cell: str) -> str | None:
        name = from_cell(cell)
        if name in self._exact:
            return name
        similar = self._loose.get(self._key(name)) or self._loose.get(self._key(name.lstrip("'")))
        return similar[0] if similar and len(similar) == 1 else None

    @staticmethod
    def _key(name: str) -> str | Decimal:
        number = as_number(name)
        letters = unicodedata.normalize("NFKC", name).casefold()
        return " ".join(letters.split()) if number is None else number


def parse(content: bytes | str, instance: Instance) -> dict[str, list[str]]:
    """Type names by plan name. Whether they form a multi-sequence is for the model to say."""
    plans = _Names(instance.plans)
    tables = find_tables(content, partial(_header_score, plans))
    if not tables:
        raise InputError(
            "not a solution: expected JSON, or a sheet (CSV, TSV or xlsx) with a row per cycle "
            f"under a header that names the plans, {listing(instance.plans)}"
        )
    if len(tables) > 1:
        raise InputError(
            f"the sheets {listing(table.sheet.name for table in tables)} each hold a plan; "
            "hide or delete all but one"
        )
    return _sequences(tables[0], _plan_columns(tables[0].header, plans, instance), instance)


def _plans_in(row: Row, plans: _Names) -> dict[int, str]:
    named = ((at, cell) for at, cell in enumerate(row.cells) if cell)
    found = {at: plan for at, cell in named if (plan := plans.find(cell))}
    # Our own headers give way to a plan of that name only if the plan has no other column.
    for at, plan in list(found.items()):
        if words.plain(row[at]) in _OUR_HEADERS and list(found.values()).count(plan) > 1:
            del found[at]
    return found


def _cycle_column(row: Row, plans: Iterable[int]) -> int | None:
    free = (at for at in range(len(row.cells)) if at not in plans)
    return next((at for at in free if words.plain(row[at]) in words.CYCLES), None)


def _header_score(plans: _Names, row: Row) -> int:
    columns = _plans_in(row, plans)
    if any(words.plain(cell) in words.TYPE for cell in row.cells) and any(
        map(words.split_ratio, row.cells)
    ):
        return 0  # the instance's own sheet names the plans too
    has_ours = any(words.plain(cell) in _OUR_HEADERS for cell in row.cells) and len(row.cells) > 1
    # A title or a metric may name plans too, but only the header has our own words beside them.
    return len(set(columns.values())) + has_ours * (MAX_PLANS if columns else 1)


def _plan_columns(header: Row, plans: _Names, instance: Instance) -> dict[int, str]:
    columns = _plans_in(header, plans)
    first: dict[str, int] = {}
    for at, plan in columns.items():
        if first.setdefault(plan, at) != at:
            other = header.address(first[plan])
            raise header.fault(at, f"a second column for plan {plan!r:.60}, after {other}")
    if missing := [plan for plan in instance.plans if plan not in first]:
        raise SequenceError(
            f"row {header.number}: no column for plan {listing(missing)}; "
            f"the headers are {listing(filter(None, header.cells))}"
        )
    return columns


def _sequences(table: Table, columns: dict[int, str], instance: Instance) -> dict[str, list[str]]:
    types = _Names(vehicle.name for vehicle in instance.types)
    cycles = _cycle_column(table.header, columns)
    sequences: dict[str, list[str]] = {plan: [] for plan in instance.plans}
    last = None
    for row in table.below(MAX_CARS, "cycles"):
        cycle = None if cycles is None else as_number(row[cycles])
        if not any(row[at] for at in columns) or (
            cycle is None and _is_aside(row, table.header, columns, types)
        ):
            continue
        if cycles is not None and cycle is not None:
            if last is not None and cycle <= last:
                raise row.fault(
                    cycles,
                    f"cycle {cycle} comes after cycle {last}. To keep the order of the rows, "
                    "renumber or clear this column; to keep the numbers, sort the rows by it",
                )
            last = cycle
        for at, plan in columns.items():
            sequences[plan].append(_type_name(row, at, types))
    return sequences


def _is_aside(row: Row, header: Row, columns: dict[int, str], types: _Names) -> bool:
    """Whether a row with no cycle number is a repeated header, a total or a remark."""
    if row.cells == header.cells and len(header.cells) > len(columns):
        return True
    label = next(cell for cell in row.cells if cell)
    if words.mentions(label, words.TOTAL) and not is_literal(label) and not types.find(label):
        return True
    return len(header.cells) > len(columns) and not any(types.find(row[at]) for at in columns)


def _type_name(row: Row, column: int, types: _Names) -> str:
    cell = row.known(column)
    if name := types.find(cell):
        return name
    if isinstance(cell, Date):
        raise row.fault(column, f"the spreadsheet turned this name into the date {cell}")
    cause = f"unknown type {cell!r:.60}" if cell else "it is empty, but every cycle builds a car"
    raise SequenceError(f"cell {row.address(column)}: {cause}")
