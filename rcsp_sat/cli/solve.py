"""`rcsp-sat solve`."""

from typing import TYPE_CHECKING, Any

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
    objective: common.ObjectiveOption = None,
    name: common.NameOption = None,
    output: common.SolutionOutputs = None,
    as_json: common.JsonOption = False,
    *,
    sheet: SheetOptions,
    line: "LineOptions",
    run: dict[str, Any],
) -> None:
    """Find the best sequence for each plan, and prove how good it is."""
    watcher = running.Watcher(output)
    with watcher.watching(run):
        from rcsp_sat.api.line import previous_file
        from rcsp_sat.api.solving import solve
        from rcsp_sat.model.result import Result

        common.require_outputs(
            Result, output, [instance, run["start"], run["encoding"], previous_file(line)]
        )
        problem = common.read_instance(instance, name, sheet)
        run |= {
            "time_limit": running.time_left(run["time_limit"], problem, output),
            "on_progress": watcher,
            "stop": watcher.stop,
        }
        result = solve(problem, objective, **run, **line)
    with watcher.finishing(result):
        common.show_result(result, as_json)
