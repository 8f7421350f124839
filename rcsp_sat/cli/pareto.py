"""`rcsp-sat pareto`."""

from pathlib import Path

from rcsp_sat.cli import common, flags, running
from rcsp_sat.cli.flags import Keywords, flag
from rcsp_sat.cli.line_flags import takes_line
from rcsp_sat.cli.run_flags import takes_run
from rcsp_sat.cli.sheet_flags import takes_sheet


@takes_run
@takes_line
@takes_sheet
def command(
    instance: Path = flags.INSTANCE,
    objectives: str = flag(
        "--objectives NAMES", "Two or three objectives, with commas.", "g1,g2,g3"
    ),
    name: str | None = flags.NAME,
    plot: Path | None = flag("--plot FILE", "Draw the front as .png, .svg or .pdf."),
    output: list[Path] | None = flags.outputs("Save the front as .json"),
    as_json: bool = flags.JSON,
    *,
    sheet: Keywords,
    line: Keywords,
    run: Keywords,
) -> None:
    """Find the trade-offs between two or three objectives."""
    watcher = running.Watcher(output, run, line)
    with watcher.watching():
        from rcsp_sat.api.reporting import plot_front, require_plot_output
        from rcsp_sat.api.solving import pareto
        from rcsp_sat.formats.solutions.solution_json import dumps, front_document
        from rcsp_sat.model.result import Front
        from rcsp_sat.report.terminal.results import print_front

        if plot:
            require_plot_output(plot, [instance, *watcher.inputs])
        problem = watcher.read(Front, instance, name, sheet)
        front = pareto(problem, objectives, **watcher.keywords(problem, plots=plot is not None))
    with watcher.finishing(front), common.printing():
        if as_json:
            print(dumps(front_document(front)))
        else:
            print_front(front)
    if plot:
        plot_front(front, plot)
        common.say(f"Wrote {plot}.")
