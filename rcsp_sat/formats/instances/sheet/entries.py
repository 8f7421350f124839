"""The instances in a sheet or a workbook. An order list takes the fleets of another sheet."""

import contextlib
from dataclasses import replace
from functools import partial

from rcsp_sat.formats.instances.entry import Entry
from rcsp_sat.formats.instances.sheet.assembly import assemble
from rcsp_sat.formats.instances.sheet.headers import (
    COMPLETE,
    HEADER,
    OVER_MARKS,
    find_instance_table,
)
from rcsp_sat.formats.instances.sheet.hints import FLEET, Hints
from rcsp_sat.formats.instances.sheet.table import OpenedTable
from rcsp_sat.formats.source import on_sheet
from rcsp_sat.formats.tables.finding import best_tables, find_tables, shown_tables
from rcsp_sat.formats.tables.sheet import Sheet
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.text import listing


def sheet_entries(content: list[Sheet] | str, hints: Hints) -> list[Entry]:
    """Of a workbook's sheets, or of the text of a CSV file; none where no header is found."""
    tables = find_tables(content, partial(find_instance_table, hints=hints))
    sheets = [] if isinstance(content, str) else content
    opened = {id(it): OpenedTable(it, hints, sheets) for it in tables}
    if len(tables) > 1:
        # A list of ratios has ones and twos, and may pass for a table of its own.
        sources = {name for it in opened.values() for name in it.ratio_sheets}
        tables = [it for it in tables if it.score > OVER_MARKS or it.sheet.name not in sources]
    chosen = [opened[id(it)] for it in best_tables(tables)]
    shown = [opened[id(it)] for it in shown_tables(tables) if it.score >= OVER_MARKS]
    fleets = [it for it in shown if len(shown) > 1 and _holds_fleets(it)]
    lists = [it for it in shown if len(shown) > 1 and it not in fleets and _may_list_orders(it)]
    if lists and len(fleets) == 1:
        top = max(it.table.score for it in lists)
        parts = [[it, *fleets] for it in lists if it.table.score == top]
    else:
        # A table of types beside an order list may sum it up. If it has fewer cars, it does not.
        rivals = [it for it in lists if it not in chosen and _cars(it) > max(map(_cars, chosen))]
        parts = [[it] for it in (*chosen, *rivals)]
    used = {id(it.table) for part in parts for it in part}
    others = [it.sheet.name for it in tables if id(it) not in used]
    return [Entry(it[0].table.sheet.name, partial(_load, it, hints, others)) for it in parts]


def joined_tables(sheets: list[Sheet], hints: Hints, name: str) -> Instance:
    """The instance of one table, or of an order list and its fleets."""
    parts = []
    for sheet in sheets:
        with on_sheet(sheet.name):
            if not (table := find_instance_table(sheet, hints)):
                raise InputError(f"there is no {HEADER.removeprefix('a ')}")
        parts.append(OpenedTable(table, hints, sheets))
    return _load(parts, hints, [], name)


def has_complete_header(text: str, hints: Hints) -> bool:
    with contextlib.suppress(InputError):
        tables = find_tables(text, partial(find_instance_table, hints=hints))
        return any(table.score == COMPLETE for table in tables)
    return False


def _holds_fleets(table: OpenedTable) -> bool:
    """Whether its types are all fleets: marked so, varying, or on a sheet that is called so."""
    try:
        if table.is_order_list:
            return False
        draft = table.draft()
    except InputError:
        return table.is_called_fleets
    is_unmarked = draft.columns.one(FLEET) is None
    return all(it.is_fleet for it in draft.types) or (is_unmarked and table.is_called_fleets)


def _may_list_orders(table: OpenedTable) -> bool:
    """One that cannot be read must be asked about, and not passed over."""
    try:
        return table.is_order_list
    except InputError:
        return True


def _cars(table: OpenedTable) -> int:
    try:
        return table.draft().cars
    except InputError:
        return 0


def _load(parts: list[OpenedTable], hints: Hints, others: list[str], name: str) -> Instance:
    hints.require_met(it.table.header for it in parts)
    main, *fleets = parts
    has_paint = any(it.has_paint for it in parts)
    drafts = [it.draft(0, has_paint) for it in fleets]
    draft = main.draft(sum(it.cars for it in drafts), has_paint)
    is_fleets = all(it.is_fleet for it in draft.types) or (others and main.is_called_fleets)
    if is_fleets and not draft.columns.is_order_list and main.unread_sheets:
        draft.columns.doubts.append(
            f"only sheet {draft.sheet!r} is read, as no order list is found on sheet "
            f"{listing(main.unread_sheets)}; a list needs a column of marks for each option"
        )
    instance = assemble([draft, *drafts], name)
    if not others:
        return instance
    read = " and ".join(repr(it.table.sheet.name) for it in parts)
    notice = (
        f"sheet {read} is read, and not {listing(others)} (hidden, or with an incomplete header)"
    )
    return replace(instance, notices=(notice, *instance.notices))
