"""Reading one table, step by step: its options, then its layout, then its rows."""

import contextlib
import copy
import re
from dataclasses import replace
from functools import cached_property

from rcsp_sat.formats.instances.sheet import hints as roles
from rcsp_sat.formats.instances.sheet.colours import find_colours
from rcsp_sat.formats.instances.sheet.columns import Columns
from rcsp_sat.formats.instances.sheet.draft import Draft
from rcsp_sat.formats.instances.sheet.hints import Hints
from rcsp_sat.formats.instances.sheet.layout import settle_layout
from rcsp_sat.formats.instances.sheet.options import settle_options
from rcsp_sat.formats.instances.sheet.order_list import read_order_list
from rcsp_sat.formats.instances.sheet.ratios import ListedRatios
from rcsp_sat.formats.instances.sheet.type_table import read_type_table
from rcsp_sat.formats.source import on_sheet
from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.conditions import speak_of_paint
from rcsp_sat.formats.tables.names import says_total
from rcsp_sat.formats.tables.sheet import Row, Sheet, Table
from rcsp_sat.formats.tables.values import as_flag, as_number
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.limits import MAX_CARS, MAX_TYPES
from rcsp_sat.text import listing

_RULE = re.compile("[-=_\N{EN DASH}\N{EM DASH}]*")
_MOST_PLACES = 8
_TOO_MANY = f"too many rows: the limit is {MAX_TYPES:,} types, or {MAX_CARS:,} orders"


class OpenedTable:
    """A table whose layout can be asked for before its rows are read."""

    def __init__(self, table: Table, hints: Hints, workbook: list[Sheet]) -> None:
        self.table, self._hints = table, hints
        self._beside = [it for it in workbook if it.name != table.sheet.name]
        self._listed = ListedRatios(self._beside)

    @property
    def is_called_fleets(self) -> bool:
        return words.says(self.table.sheet.name, words.FLEET | {"flotas", "flotten", "flottes"})

    @property
    def is_order_list(self) -> bool:
        return self._opened[0].is_order_list

    @property
    def has_paint(self) -> bool:
        with on_sheet(self.table.sheet.name):
            return self._opened[0].one(roles.COLOUR) is not None

    @property
    def ratio_sheets(self) -> set[str]:
        """The other sheets that its options' ratios come from, even if it has a fault."""
        with contextlib.suppress(InputError):
            _ = self._opened
        return self._listed.sources

    @property
    def unread_sheets(self) -> list[str]:
        """The workbook's other visible sheets, apart from those that give it ratios."""
        return [it.name for it in self._beside if not (it.hidden or it.name in self.ratio_sheets)]

    def draft(self, other_cars: int = 0, has_paint: bool = False) -> Draft:
        """`other_cars` are those that another sheet adds to the shift. It may bring paint."""
        with on_sheet(self.table.sheet.name):
            settled, rows, conditions = self._opened
            columns = copy.deepcopy(settled, {id(settled.header): settled.header})
            self._note_hidden_cells(columns, rows)
            if has_paint:
                find_colours(columns)
            if columns.is_order_list:
                draft = read_order_list(columns, rows, other_cars)
            else:
                draft = read_type_table(columns, rows)
        layout = draft.layout + ", turned on its side" * columns.header.turned
        if self.ratio_sheets:
            layout += f", with the ratios of sheet {listing(sorted(self.ratio_sheets))}"
        return replace(draft, layout=layout, conditions=conditions, sheet=self.table.sheet.name)

    @cached_property
    def _opened(self) -> tuple[Columns, list[Row], list[Row]]:
        header, above = self.table.header, self.table.above()
        below, conditions = self.table.below(_TOO_MANY)
        columns = Columns.as_hinted(header, self._hints)
        if speak_of_paint(conditions):
            find_colours(columns)
        below = [row for row in below if row.cells != header.cells and not _is_unused(row)]
        stating = settle_options(columns, above, below, self._hints, self._listed)
        rows = [row for row in below if row not in stating]
        settle_layout(columns, rows)
        for row in above:
            if row not in stating and _is_sorted_up(columns, row):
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


def _is_unused(row: Row) -> bool:
    """A rule of dashes, or a spare row of a template: no name, and only zeros and noes."""
    if all(_RULE.fullmatch(cell) for cell in row.cells):
        return True
    return not row[0] and all(as_flag(cell) is False for cell in row.cells)


def _is_sorted_up(columns: Columns, row: Row) -> bool:
    """Whether a row above the header is one of the table's own."""
    names = [row[at] for at in columns.every(roles.TYPE, roles.ID)]
    if not columns.has_marks(row) or not any(names) or says_total(names[0]):
        return False
    others = (row[at] for at in columns.header.filled if at not in columns.options)
    return columns.is_order_list or any(as_number(cell) is not None for cell in others)
