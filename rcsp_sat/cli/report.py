"""`rcsp-sat report`."""

from pathlib import Path

from rcsp_sat.cli import common, flags
from rcsp_sat.cli.flags import Keywords
from rcsp_sat.cli.line_flags import takes_line
from rcsp_sat.cli.sheet_flags import takes_sheet


@takes_line
@takes_sheet
def command(
    instance: Path = flags.INSTANCE,
    solution: Path = flags.SOLUTION,
    output: list[Path] = flags.outputs(
        "The page as .html, or the plan as .xlsx, .csv or .json", ...
    ),
    point: int | None = flags.POINT,
    name: str | None = flags.NAME,
    *,
    sheet: Keywords,
    line: Keywords,
) -> None:
    """Rescore a solution, and write its HTML page or its plan."""
    from rcsp_sat.api.checking import rescore
    from rcsp_sat.model.result import Result

    common.require_outputs(Result, output, [instance, solution, line["previous"]])
    result = rescore(common.read_instance(instance, name, sheet, solution), solution, point, **line)
    common.say_notices(result.notices)
    common.save(result, output)
    common.say_saved(output)
