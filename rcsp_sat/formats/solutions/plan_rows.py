"""A result as a plan for the line: a row per cycle and a column per plan."""

from typing import NamedTuple

import numpy as np

from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.conditions import condition_rows
from rcsp_sat.formats.tables.names import to_cell
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.report.view.marks import fixed_marks, previous_label
from rcsp_sat.text import printable

# A workbook also colours the cells, so its text can be shorter.
_PLANS_LISTED = {True: 2, False: 12}
_LONGEST_REMARK = 2_000
_MOST_PREVIOUS = 200  # with the next shift's rows, they must fit a table's spare ones
_MOST_FOLLOWING = 200


class PlanRow(NamedTuple):
    cycle: int | str
    names: list[str]  # [plan]
    overloaded: list[bool]  # [plan]: an overloaded window ends here
    is_slot: bool = False
    mark: str = ""  # why the solver could not choose the car
    remark: str = ""


class PlanTable:
    """`cells` holds the header and then each of `rows`; `below` follows after them."""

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
        self.below = condition_rows(instance.added, instance, len(self.cells[0]), typed=typed)


def _mark_header(plans: list[str]) -> str:
    """One that a reader cannot take for a plan's."""
    header, taken = words.FIXED, set(map(words.plain, plans))
    while header in taken:
        header += " car"
    return header


def _rows(solution: MultiSequence, typed: bool) -> list[PlanRow]:
    instance, plans = solution.instance, len(solution.instance.plans)
    names = [to_cell(vehicle.name, typed=typed) for vehicle in instance.types]
    remarks = _overloads(solution, _PLANS_LISTED[typed])
    overloaded = (solution.overloads.max(axis=1) > 0).T.tolist()
    labels = (previous_label(car) for car in instance.line.cars_before[-_MOST_PREVIOUS:])
    rows = [
        PlanRow(
            words.PREVIOUS, [to_cell(it, typed=typed)] * plans, [False] * plans, mark="previous"
        )
        for it in labels
    ]
    cars = solution.assignment.T.tolist(), solution.fleet_slots.tolist(), fixed_marks(instance)
    for at, (kinds, is_slot, mark) in enumerate(zip(*cars, strict=True)):
        built = [names[kind] for kind in kinds]
        rows.append(PlanRow(at + 1, built, overloaded[at], is_slot, mark, remarks[at]))
    following = [at for at in range(instance.cars, len(remarks)) if remarks[at]]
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
