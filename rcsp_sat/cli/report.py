"""`rcsp-sat report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rcsp_sat.cli.common import InstanceArgument, NameOption, SolutionArgument, read_instance, say
from rcsp_sat.cli.line import takes_line

if TYPE_CHECKING:
    from rcsp_sat.api.line import LineOptions


@takes_line
def command(
    instance: InstanceArgument,
    solution: SolutionArgument,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The page to write, as .html.")
    ],
    name: NameOption = None,
    *,
    line: "LineOptions",
) -> None:
    """Draw a solution as one self-contained HTML page."""
    from rcsp_sat.api.checking import load_result
    from rcsp_sat.api.line import previous_file
    from rcsp_sat.api.reporting import require_report_output, write_report

    require_report_output(output, [instance, solution, previous_file(line)])
    result = load_result(read_instance(instance, name), solution, **line)
    for notice in result.notices:
        say(f"note: {notice}")
    write_report(result, output)
    say(f"Wrote {output}.")
