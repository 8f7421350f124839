"""Runs the steps on the tables of a file. An order list takes the fleets of another sheet."""

import contextlib
import copy
import re
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

from rcsp_sat.formats.instances.sheet import hints as roles
from rcsp_sat.formats.instances.sheet import step1_header
from rcsp_sat.formats.instances.sheet.columns import Columns
from rcsp_sat.formats.instances.sheet.hints import FLEET, Hints
from rcsp_sat.formats.instances.sheet.skipping import Skipper
from rcsp_sat.formats.instances.sheet.step1_header import (
    OVER_CODES,
    OVER_MARKS,
    find_instance_table,
)
from rcsp_sat.formats.instances.sheet.step2_options import ListedRatios, assign_options
from rcsp_sat.formats.instances.sheet.step2_rules import add_ruled_options
from rcsp_sat.formats.instances.sheet.step3_layout import decide_layout, find_colours
from rcsp_sat.formats.instances.sheet.step6_orders import read_order_list
from rcsp_sat.formats.instances.sheet.step6_types import TableContent, read_type_table
from rcsp_sat.formats.instances.sheet.step7_instance import build_instance
from rcsp_sat.formats.source import on_sheet
from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.conditions import speak_of_paint
from rcsp_sat.formats.tables.finding import best_tables, find_tables, shown_tables
from rcsp_sat.formats.tables.names import says_total
from rcsp_sat.formats.tables.sheet import Row, Sheet, Table
from rcsp_sat.formats.tables.values import as_flag, as_number
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.limits import MAX_CARS, MAX_TYPES
from rcsp_sat.text import listing

_RULE = re.compile("[-=_\N{EN DASH}\N{EM DASH}]*")
_MOST_PLACES = 8
_TOO_MANY = f"too many rows: the limit is {MAX_TYPES:,} types, or {MAX_CARS:,} orders"


def sheet_entries(
    content: list[Sheet] | str, hints: Hints
) -> list[tuple[str, Callable[[str], Instance]]]:
    """The sheet's name and a loader for each instance; none where no header is found."""
    tables = find_tables(content, partial(find_instance_table, hints=hints))
    sheets = [] if isinstance(content, str) else content
    readers = {id(it): _TableReader(it, hints, sheets) for it in tables}
    if len(tables) > 1:
        # A list of ratios has ones and twos, and may pass for a table of its own.
        sources = {name for it in readers.values() for name in it.ratio_sheets}
        tables = [it for it in tables if it.score > OVER_MARKS or it.sheet.name not in sources]
    chosen = [readers[id(it)] for it in best_tables(tables)]
    shown = [readers[id(it)] for it in shown_tables(tables) if it.score >= OVER_CODES]
    fleets = [it for it in shown if len(shown) > 1 and _holds_fleets(it)]
    lists = [it for it in shown if len(shown) > 1 and it not in fleets and _may_list_orders(it)]
    if lists and len(fleets) == 1:
        top = max(it.table.score for it in lists)
        parts = [[it, *fleets] for it in lists if it.table.score == top]
    else:
        # A table of types beside an order list may sum it up. If it has fewer cars, it does not.
        larger = [it for it in lists if it not in chosen and _cars(it) > max(map(_cars, chosen))]
        parts = [[it] for it in (*chosen, *larger)]
    used = {id(it.table) for part in parts for it in part}
    others = [it.sheet.name for it in tables if id(it) not in used]
    return [(it[0].table.sheet.name, partial(_load, it, hints, others)) for it in parts]


def joined_tables(sheets: list[Sheet], hints: Hints, name: str) -> Instance:
    """The instance of one table, or of an order list and its fleets."""
    parts = []
    for sheet in sheets:
        with on_sheet(sheet.name):
            if not (table := find_instance_table(sheet, hints)):
                raise InputError(f"there is no {step1_header.HEADER.removeprefix('a ')}")
        parts.append(_TableReader(table, hints, sheets))
    return _load(parts, hints, [], name)


def has_complete_header(content: list[Sheet] | str, hints: Hints) -> bool:
    with contextlib.suppress(InputError):
        tables = find_tables(content, partial(find_instance_table, hints=hints))
        return any(table.score == step1_header.COMPLETE for table in tables)
    return False


class _TableReader:
    """Takes a table through steps 2 to 6. Its layout can be asked for before its rows are read."""

    def __init__(self, table: Table, hints: Hints, workbook: list[Sheet]) -> None:
        self.table, self._hints = table, hints
        self._beside = [it for it in workbook if it.name != table.sheet.name]
        self._listed = ListedRatios(self._beside)

    @property
    def is_called_fleets(self) -> bool:
        return words.says(self.table.sheet.name, words.FLEET | {"flotas", "flotten", "flottes"})

    @property
    def is_order_list(self) -> bool:
        return self._layout[0].is_order_list

    @property
    def has_paint(self) -> bool:
        with on_sheet(self.table.sheet.name):
            return self._layout[0].one(roles.COLOUR) is not None

    @property
    def ratio_sheets(self) -> set[str]:
        """The other sheets that its options' ratios come from, even if it has a fault."""
        with contextlib.suppress(InputError):
            _ = self._layout
        return self._listed.sources

    @property
    def unread_sheets(self) -> list[str]:
        """The workbook's other visible sheets, apart from those that give it ratios."""
        return [it.name for it in self._beside if not (it.hidden or it.name in self.ratio_sheets)]

    def read(self, other_cars: int = 0, has_paint: bool = False) -> TableContent:
        """`other_cars` are those that another sheet adds to the shift. It may bring paint."""
        with on_sheet(self.table.sheet.name):
            decided, rows, conditions = self._layout
            columns = copy.deepcopy(decided, {id(decided.header): decided.header})
            self._note_hidden_cells(columns, rows)
            if has_paint:
                find_colours(columns)
            if columns.is_order_list:
                content = read_order_list(columns, rows, other_cars)
            else:
                content = read_type_table(columns, rows)
        layout = content.layout + ", turned on its side" * columns.header.turned
        if self.ratio_sheets:
            layout += f", with the ratios of sheet {listing(sorted(self.ratio_sheets))}"
        return replace(content, layout=layout, conditions=conditions, sheet=self.table.sheet.name)

    @cached_property
    def _layout(self) -> tuple[Columns, list[Row], list[Row]]:
        header, above = self.table.header, self.table.above()
        skipper = Skipper(header, self._hints)
        below, conditions = self.table.below(_TOO_MANY, skipper.keeps)
        columns = Columns.as_hinted(header, self._hints)
        columns.notices += skipper.notices
        if skipper.notices and not below:
            raise header.fault(min(skipper.columns), "--skip leaves out every row")
        if speak_of_paint(conditions):
            find_colours(columns)
        below = [row for row in below if row.cells != header.cells and not _is_unused(row)]
        stating = assign_options(columns, above, below, self._hints, self._listed)
        rows = [row for row in below if row not in stating]
        with_marks = add_ruled_options(columns, rows, self._hints)
        rows = list(map(with_marks, rows))
        decide_layout(columns, rows)
        columns.tested = {*skipper.columns, *columns.sources.values()}
        for row in above:
            if row not in stating and _belongs_below_header(columns, with_marks(row)):
                kind = "an order" if columns.is_order_list else "a type"
                raise row.fault(
                    min(columns.every(roles.TYPE, roles.ID), default=0),
                    f"this row looks like {kind}, but the header is below it, in {header.place}; "
                    "move the header to the top",
                )
        return columns, rows, conditions

    def _note_hidden_cells(self, columns: Columns, rows: list[Row]) -> None:
        """A planner who has filtered the sheet may expect only what shows."""
        hidden, header = self.table.sheet.hidden_cells(), columns.header
        across, down = (
            (hidden.columns, hidden.rows) if header.turned else (hidden.rows, hidden.columns)
        )
        shift = int(header.turned)  # rows count from 1, and columns from 0
        places = [row.place for row in rows if row.number - shift in across]
        places += [header.column_place(at) for at in header.filled if at + shift in down]
        if places:
            rest = len(places) - _MOST_PLACES
            named = ", ".join(places[:_MOST_PLACES]) + f" and {rest:,} more" * (rest > 0)
            columns.notices.append(f"what is hidden or filtered out is read like the rest: {named}")


def _holds_fleets(table: _TableReader) -> bool:
    """Whether its types are all fleets: marked so, varying, or on a sheet that is called so."""
    try:
        if table.is_order_list:
            return False
        content = table.read()
    except InputError:
        return table.is_called_fleets
    is_unmarked = content.columns.one(FLEET) is None
    return all(it.is_fleet for it in content.types) or (is_unmarked and table.is_called_fleets)


def _may_list_orders(table: _TableReader) -> bool:
    """One that cannot be read must be asked about, and not passed over."""
    try:
        return table.is_order_list
    except InputError:
        return True


def _cars(table: _TableReader) -> int:
    try:
        return table.read().cars
    except InputError:
        return 0


def _load(parts: list[_TableReader], hints: Hints, others: list[str], name: str) -> Instance:
    doubts = hints.require_met([it.table.header for it in parts])
    main, *fleets = parts
    has_paint = any(it.has_paint for it in parts)
    contents = [it.read(0, has_paint) for it in fleets]
    content = main.read(sum(it.cars for it in contents), has_paint)
    is_fleets = all(it.is_fleet for it in content.types) or (others and main.is_called_fleets)
    if is_fleets and not content.columns.is_order_list and main.unread_sheets:
        content.columns.doubts.append(
            f"only sheet {content.sheet!r} is read, as no order list is found on sheet "
            f"{listing(main.unread_sheets)}; a list needs a column of marks for each option"
        )
    content.columns.doubts += doubts
    instance = build_instance([content, *contents], hints, name)
    if not others:
        return instance
    read = " and ".join(repr(it.table.sheet.name) for it in parts)
    notice = (
        f"sheet {read} is read, and not {listing(others)} (hidden, or with an incomplete header)"
    )
    return replace(instance, notices=(notice, *instance.notices))


def _is_unused(row: Row) -> bool:
    """A rule of dashes, or a spare row of a template: no name, and only zeros and noes."""
    if all(_RULE.fullmatch(cell) for cell in row.cells):
        return True
    return not row[0] and all(as_flag(cell) is False for cell in row.cells)


def _belongs_below_header(columns: Columns, row: Row) -> bool:
    """Whether a row above the header is one of the table's own."""
    names = [row[at] for at in columns.every(roles.TYPE, roles.ID)]
    if not columns.has_marks(row) or not any(names) or says_total(names[0]):
        return False
    others = (row[at] for at in columns.header.filled if at not in columns.options)
    return columns.is_order_list or any(as_number(cell) is not None for cell in others)
