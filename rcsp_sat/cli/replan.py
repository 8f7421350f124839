"""`rcsp-sat replan`."""

from pathlib import Path

from rcsp_sat.cli import common, flags, running
from rcsp_sat.cli.flags import Keywords, argument, flag
from rcsp_sat.cli.line_flags import takes_line
from rcsp_sat.cli.run_flags import takes_replan_run
from rcsp_sat.cli.sheet_flags import takes_sheet


@takes_replan_run
@takes_line
@takes_sheet
def command(
    instance: Path = argument("INSTANCE", "Today's orders, in any format that solve reads."),
    plan: Path = argument("PLAN", "The published plan, as .json, .xlsx or .csv."),
    built: int | None = flag(
        "--built N", "The plan's first N cycles stay. Default: those that it has frozen."
    ),
    max_moves: int | None = flag(
        "--max-moves K", "Allow K moves, and do the best with them. Default: move the fewest cars."
    ),
    max_advance: int | None = flag(
        "--max-advance N", "No car comes more than N cycles earlier than published."
    ),
    pull: list[str] | None = flag(
        "--pull ORDER", "Take this car off the line, built or not; may be repeated."
    ),
    release: list[str] | None = flag(
        "--release X", "Drop the plan's holds, quotas, pins or pull for X; may be repeated."
    ),
    frozen_plan: str | None = flag(
        "--frozen-plan NAME", "The plan that was followed, where today's list has other plans."
    ),
    remaining: bool | None = flag(
        "--remaining/--no-remaining",
        "Today's demands leave out the built cars. Default: as the orders or counts show.",
    ),
    objective: str | None = flag(
        "--objective NAME", "What to minimise beside the moves. Default: as for solve."
    ),
    time_limit: float = flag("--time-limit SECONDS", "Wall time for the whole command.", 8),
    name: str | None = flags.NAME,
    output: list[Path] | None = flags.SOLUTION_OUTPUTS,
    as_json: bool = flags.JSON,
    *,
    sheet: Keywords,
    line: Keywords,
    run: Keywords,
) -> None:
    """Fit a published plan to what has changed, moving the fewest cars."""
    watcher = running.Watcher(output, run | {"start": plan, "time_limit": time_limit}, line)
    with watcher.watching():
        from rcsp_sat.api.solving import replan
        from rcsp_sat.model.result import Result

        problem = watcher.read(Result, instance, name, sheet)
        keywords = watcher.keywords(problem)
        del keywords["start"], keywords["freeze"]
        result = replan(
            problem,
            plan,
            built=built,
            max_moves=max_moves,
            max_advance=max_advance,
            pull=pull,
            release=release,
            frozen_plan=frozen_plan,
            remaining=remaining,
            objective=objective,
            **keywords,
        )
    with watcher.finishing(result):
        common.show_result(result, as_json)
