"""`rcsp-sat pareto`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rcsp_sat.cli import common, running
from rcsp_sat.cli.line_flags import takes_line
from rcsp_sat.cli.run_flags import takes_run
from rcsp_sat.cli.sheet_flags import SheetOptions, takes_sheet

if TYPE_CHECKING:
    from rcsp_sat.api.line import LineOptions


@takes_run
@takes_line
@takes_sheet
def command(
    instance: common.InstanceArgument,
    objectives: Annotated[
        str, typer.Option(metavar="NAMES", help="Two or three objectives, with commas.")
    ] = "g1,g2,g3",
    name: common.NameOption = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the front as .png, .svg or .pdf.")
    ] = None,
    output: Annotated[list[Path] | None, common.output_option("Save the front as .json")] = None,
    as_json: common.JsonOption = False,
    *,
    sheet: SheetOptions,
    line: "LineOptions",
    run: dict[str, Any],
) -> None:
    """Find the trade-offs between two or three objectives."""
    watcher = running.Watcher(output)
    with watcher.watching(run):
        from rcsp_sat.api.line import previous_file
        from rcsp_sat.api.reporting import plot_front, require_plot_output
        from rcsp_sat.api.solving import pareto
        from rcsp_sat.formats.solutions.solution_json import dumps, front_document
        from rcsp_sat.model.result import Front
        from rcsp_sat.report.terminal.results import print_front

        inputs = instance, run["start"], run["encoding"], previous_file(line)
        common.require_outputs(Front, output, inputs)
        if plot:
            require_plot_output(plot, inputs)
        problem = common.read_instance(instance, name, sheet)
        run |= {
            "time_limit": running.time_left(run["time_limit"], problem, plots=plot is not None),
            "on_progress": watcher,
            "stop": watcher.stop,
        }
        front = pareto(problem, objectives, **run, **line)
    with watcher.finishing(front), common.printing():
        if as_json:
            print(dumps(front_document(front)))
        else:
            print_front(front)
    if plot:
        plot_front(front, plot)
        common.say(f"Wrote {plot}.")
