"""A result as a plan sheet, in the format of an extension."""

from rcsp_sat.formats.solutions.line_sheet import order_columns
from rcsp_sat.formats.solutions.plan_rows import PlanTable
from rcsp_sat.formats.tables import delimited
from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.model.result import Result


def render(result: Result, extension: str) -> bytes:
    if extension not in delimited.SEPARATORS:
        from rcsp_sat.formats.solutions.plan_workbook import render_workbook

        return render_workbook(result, PlanTable(result.solution, typed=True))
    table = PlanTable(result.solution, typed=False)
    if result.instance.order_types:
        own = [*map(str, table.cells[0]), *result.instance.plans]
        built = [cells for cells in table.cells if cells[0] != words.PREVIOUS]
        for cells, more in zip(built, order_columns(result.solution, own), strict=False):
            cells += more
    return delimited.render(table.cells + table.below, delimited.SEPARATORS[extension])
