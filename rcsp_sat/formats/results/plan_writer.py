"""A result as a plan for the line: a row per cycle and a column per plan."""

from typing import Any

import numpy as np

from rcsp_sat.formats.sheets import delimited
from rcsp_sat.formats.sheets import vocabulary as words
from rcsp_sat.formats.sheets.names import to_cell
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.result import Result
from rcsp_sat.model.text import printable

# A workbook also colours the cells, so its text can be shorter.
_PLANS_LISTED = {True: 2, False: 12}
_LONGEST_REMARK = 2_000


def render(result: Result, extension: str) -> bytes:
    if extension in delimited.SEPARATORS:
        rows = _rows(result.solution, typed=False)
        return delimited.render(rows, delimited.SEPARATORS[extension])
    from rcsp_sat.formats.results.plan_workbook import render_workbook

    return render_workbook(result, _rows(result.solution, typed=True))


def _rows(solution: MultiSequence, *, typed: bool) -> list[list[Any]]:
    instance = solution.instance
    plans = [to_cell(plan, typed=typed) for plan in instance.plans]
    names = [to_cell(vehicle.name, typed=typed) for vehicle in instance.types]
    cycles = zip(
        solution.assignment.T.tolist(),
        solution.fleet_slots.tolist(),
        _overloads(solution, _PLANS_LISTED[typed]),
        strict=True,
    )
    rows: list[list[Any]] = [[words.CYCLE, *plans, words.SLOT, words.OVERLOADS]]
    for cycle, (kinds, is_slot, overloads) in enumerate(cycles, 1):
        marks = "fleet" if is_slot else "", to_cell(overloads, typed=typed)
        rows.append([cycle, *(names[kind] for kind in kinds), *marks])
    return rows


def _overloads(solution: MultiSequence, most_listed: int) -> list[str]:
    """For each cycle, the stations whose overloaded window ends there, and in which plans."""
    instance = solution.instance
    remarks: list[list[str]] = [[] for _ in range(instance.cars)]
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
