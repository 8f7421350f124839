"""`rcsp-sat report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from rcsp_sat.cli import common
from rcsp_sat.cli.line_flags import takes_line
from rcsp_sat.cli.sheet_flags import SheetOptions, takes_sheet

if TYPE_CHECKING:
    from rcsp_sat.api.line import LineOptions


@takes_line
@takes_sheet
def command(
    instance: common.InstanceArgument,
    solution: common.SolutionArgument,
    output: Annotated[
        list[Path], common.output_option("The page as .html, or the plan as .xlsx, .csv or .json")
    ],
    point: common.PointOption = None,
    name: common.NameOption = None,
    *,
    sheet: SheetOptions,
    line: "LineOptions",
) -> None:
    """Rescore a solution, and write its HTML page or its plan."""
    from rcsp_sat.api.checking import rescore
    from rcsp_sat.api.line import previous_file
    from rcsp_sat.model.result import Result

    common.require_outputs(Result, output, [instance, solution, previous_file(line)])
    result = rescore(common.read_instance(instance, name, sheet), solution, point, **line)
    common.say_notices(result.notices)
    common.save(result, output)
    common.say_saved(output)
