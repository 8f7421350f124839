"""A result as a plan sheet, in the format of an extension."""

from rcsp_sat.formats.results.plan_rows import PlanTable
from rcsp_sat.formats.sheets import delimited
from rcsp_sat.model.result import Result


def render(result: Result, extension: str) -> bytes:
    if extension in delimited.SEPARATORS:
        table = PlanTable(result.solution, typed=False)
        return delimited.render(table.cells + table.below, delimited.SEPARATORS[extension])
    from rcsp_sat.formats.results.plan_workbook import render_workbook

    return render_workbook(result, PlanTable(result.solution, typed=True))
