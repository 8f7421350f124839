"""The cells of a plan's sheets: one of all plans, and one per plan for the line."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rcsp_sat.formats.solutions.checksums import Checksums
from rcsp_sat.formats.solutions.recorded_reading import reading_rows
from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.conditions import condition_rows
from rcsp_sat.formats.tables.names import option_header, text_cell, to_cell
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.report.view.line_list import SequenceView, beside, line_list, text_headers
from rcsp_sat.text import printable

# A workbook also colours the cells, so its text can be shorter.
_PLANS_LISTED = {True: 2, False: 12}
_LONGEST_REMARK = 2_000
_MOST_PREVIOUS = 200  # with the next shift's rows, they must fit a table's spare ones
_MOST_FOLLOWING = 200
MARK = "x"
_LONGEST_SHEET_NAME = 31


class PlanRow(NamedTuple):
    cycle: int | str
    names: list[str]  # [plan]
    overloaded: list[bool]  # [plan]: an overloaded window ends here
    is_slot: bool = False
    mark: str = ""  # why the solver could not choose the car
    remark: str = ""


class PlanTable:
    """All plans, with a row per cycle and a column per plan.

    `cells` holds the header and then each of `rows`; `below` follows after them.
    """

    def __init__(self, solution: MultiSequence, *, typed: bool) -> None:
        instance = solution.instance
        self.rows = _rows(solution, typed)
        self.has_marks = any(row.mark for row in self.rows)
        plans = [to_cell(plan, typed=typed) for plan in instance.plans]
        headers = [words.SLOT, *[_mark_header(plans)] * self.has_marks, words.OVERLOADS]
        self.cells: list[list[str | int]] = [[words.CYCLE, *plans, *headers]]
        for row in self.rows:
            marks = ["fleet" * row.is_slot, *[row.mark] * self.has_marks]
            self.cells.append([row.cycle, *row.names, *marks, to_cell(row.remark, typed=typed)])
        width, read = len(self.cells[0]), reading_rows(instance.read_with)
        self.below = condition_rows(instance.added, instance, width, typed=typed, more=read)


def _mark_header(plans: list[str]) -> str:
    """One that a reader cannot take for a plan's."""
    header, taken = words.FIXED, set(map(words.plain, plans))
    while header in taken:
        header += " car"
    return header


def _rows(solution: MultiSequence, typed: bool) -> list[PlanRow]:
    sequence, plans = SequenceView(solution), len(solution.instance.plans)
    names = [to_cell(vehicle.name, typed=typed) for vehicle in sequence.types]
    remarks = _overloads(solution, _PLANS_LISTED[typed])
    overloaded = (sequence.overloads.max(axis=1) > 0).T.tolist()
    clear = [False] * plans
    before = (to_cell(name, typed=typed) for name, _ in sequence.previous[-_MOST_PREVIOUS:])
    rows = [PlanRow(words.PREVIOUS, [it] * plans, clear, mark="previous") for it in before]
    cars = sequence.built.T.tolist(), sequence.is_slot.tolist(), sequence.marks
    for at, (kinds, is_slot, mark) in enumerate(zip(*cars, strict=True)):
        built = [names[kind] for kind in kinds]
        rows.append(PlanRow(at + 1, built, overloaded[at], is_slot, mark, remarks[at]))
    following = [at for at in range(sequence.cars, len(remarks)) if remarks[at]]
    return rows + [
        PlanRow(at + 1, [""] * plans, overloaded[at], mark="next shift", remark=remarks[at])
        for at in following[:_MOST_FOLLOWING]
    ]


def _overloads(solution: MultiSequence, most_listed: int) -> list[str]:
    """For each cycle, the stations whose overloaded window ends there, and in which plans."""
    instance = solution.instance
    remarks: list[list[str]] = [[] for _ in range(instance.line.cycles)]
    for index, option in enumerate(instance.options):
        overloaded = solution.overloads[:, index] > 0
        for position in np.flatnonzero(overloaded.any(axis=0)).tolist():
            plans = overloaded[:, position].nonzero()[0].tolist()
            if len(instance.plans) == 1:
                where = ""
            elif len(plans) == len(instance.plans):
                where = " (all plans)"
            elif len(plans) > most_listed:
                where = f" ({len(plans)} plans)"
            else:
                where = f" ({', '.join(instance.plans[plan] for plan in plans)})"
            remarks[position].append(option.name + where)
    return [printable("; ".join(parts))[:_LONGEST_REMARK] for parts in remarks]


class LineTable:
    """One plan for the line: cycle, order, type, its texts, and a mark per option.

    `cells` holds the header and a row for each of `rows`. The marks start at `first_mark`.
    """

    def __init__(self, solution: MultiSequence, plan: int) -> None:
        instance = solution.instance
        self.rows = line_list(solution, plan)
        has_orders = bool(instance.order_types)
        own = [words.CYCLE, *[words.ORDER_NUMBER] * has_orders, "type"]
        carried = beside(text_headers(instance), [*own, words.OVERLOADS])
        self.first_mark = len(own) + len(carried)
        options = [option_header(option, True) for option in instance.options]
        checksums = Checksums.of([row.type for row in self.rows], solution.orders)
        checksums = replace(
            checksums, plan=instance.plans[plan], has_conditions=bool(instance.added)
        )
        names = {it.name: to_cell(it.name, typed=True) for it in instance.types}
        self.cells: list[list[str | int]] = [
            [*own, *carried, *options, words.OVERLOADS, checksums.cell]
        ]
        for row in self.rows:
            order = [text_cell(row.order or "", typed=True)] * has_orders
            marks = [MARK * it for it in row.needs]
            stations = printable("; ".join(instance.options[at].name for at in row.overloaded))
            remark = stations[:_LONGEST_REMARK]
            self.cells.append([row.cycle, *order, names[row.type], *row.texts, *marks, remark, ""])


def csv_rows(solution: MultiSequence) -> list[list[str | int]]:
    """A CSV file is one sheet, so the orders stand beside the plans."""
    table = PlanTable(solution, typed=False)
    if solution.instance.order_types:
        own = [*map(str, table.cells[0]), *solution.instance.plans]
        built = [cells for cells in table.cells if cells[0] != words.PREVIOUS]
        for cells, more in zip(built, _order_columns(solution, own), strict=False):
            cells += more
    return table.cells + table.below


def _order_columns(solution: MultiSequence, own: list[str]) -> list[list[str]]:
    """What a CSV plan adds for cars with orders, beside its `own` headers: a header and rows."""
    instance, rows = solution.instance, line_list(solution, 0)
    titles = beside([words.ORDER_NUMBER, *text_headers(instance)], own)
    checksums = Checksums.of([row.type for row in rows], solution.orders)
    options = [option_header(option, False) for option in instance.options]
    cells = [[*(text_cell(it, typed=False) for it in titles), *options, checksums.cell]]
    for row in rows:
        texts = [text_cell(it, typed=False) for it in (row.order or "", *row.texts)]
        cells.append([*texts, *(MARK * it for it in row.needs)] if row.order else [])
    return cells


def sheet_names(plans: tuple[str, ...]) -> list[str]:
    """Such as `Line busy`, within what a workbook allows of a sheet's name."""
    if len(plans) == 1:
        return ["Line"]
    names = [re.sub(r"[\[\]:*?/\\'_]", " ", printable(f"Line {plan}")) for plan in plans]
    # A name is counted in UTF-16, and a number may follow it.
    room = 2 * (_LONGEST_SHEET_NAME - len(" (200)"))
    return beside(
        (it.encode("utf-16-le")[:room].decode("utf-16-le", "ignore").strip() for it in names), ()
    )
