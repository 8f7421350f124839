"""`rcsp-sat solve`."""

from pathlib import Path

from rcsp_sat.cli import common, flags, running
from rcsp_sat.cli.flags import Keywords
from rcsp_sat.cli.line_flags import takes_line
from rcsp_sat.cli.run_flags import takes_run
from rcsp_sat.cli.sheet_flags import takes_sheet


@takes_run
@takes_line
@takes_sheet
def command(
    instance: Path = flags.INSTANCE,
    objective: str | None = flags.OBJECTIVE,
    name: str | None = flags.NAME,
    output: list[Path] | None = flags.SOLUTION_OUTPUTS,
    as_json: bool = flags.JSON,
    *,
    sheet: Keywords,
    line: Keywords,
    run: Keywords,
) -> None:
    """Find the best sequence for each plan, and prove how good it is."""
    watcher = running.Watcher(output, run, line)
    with watcher.watching():
        from rcsp_sat.api.solving import solve
        from rcsp_sat.model.result import Result

        problem = watcher.read(Result, instance, name, sheet)
        result = solve(problem, objective, **watcher.keywords(problem))
    with watcher.finishing(result):
        common.show_result(result, as_json)
