"""`rcsp-sat pareto`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rcsp_sat.cli import common, running
from rcsp_sat.cli.line import takes_line
from rcsp_sat.cli.sheet import SheetOptions, takes_sheet

if TYPE_CHECKING:
    from rcsp_sat.api.line import LineOptions


@takes_line
@takes_sheet
def command(
    instance: common.InstanceArgument,
    objectives: Annotated[
        str, typer.Option(metavar="NAMES", help="Two or three objectives, with commas.")
    ] = "g1,g2,g3",
    engine: running.EngineOption = "auto",
    encoding: common.EncodingOption = None,
    sat_solver: running.SatSolverOption = None,
    start: running.StartOption = None,
    point: common.PointOption = None,
    freeze: running.FreezeOption = None,
    inherit: running.InheritOption = True,
    time_limit: running.TimeLimitOption = 60,
    threads: running.ThreadsOption = None,
    seed: running.SeedOption = 0,
    name: common.NameOption = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the front as .png, .svg or .pdf.")
    ] = None,
    output: Annotated[list[Path] | None, common.output_option("Save the front as .json")] = None,
    as_json: common.JsonOption = False,
    *,
    sheet: SheetOptions,
    line: "LineOptions",
) -> None:
    """Find the trade-offs between two or three objectives."""
    watcher = running.Watcher(output)
    with watcher.watching():
        from rcsp_sat.api.line import previous_file
        from rcsp_sat.api.reporting import plot_front, require_plot_output
        from rcsp_sat.api.solving import pareto
        from rcsp_sat.formats.solutions.solution_json import dumps, front_document
        from rcsp_sat.model.result import Front
        from rcsp_sat.report.terminal.results import print_front

        inputs = instance, start, encoding, previous_file(line)
        common.require_outputs(Front, output, inputs)
        if plot:
            require_plot_output(plot, inputs)
        problem = common.read_instance(instance, name, sheet)
        front = pareto(
            problem,
            objectives,
            engine=engine,
            encoding=encoding,
            sat_solver=sat_solver,
            start=start,
            point=point,
            freeze=freeze,
            inherit=inherit,
            time_limit=running.time_left(time_limit, problem, plots=plot is not None),
            threads=threads,
            seed=seed,
            on_progress=watcher,
            **line,
        )
    with watcher.finishing(front), common.printing():
        if as_json:
            print(dumps(front_document(front)))
        else:
            print_front(front)
    if plot:
        plot_front(front, plot)
        common.say(f"Wrote {plot}.")
