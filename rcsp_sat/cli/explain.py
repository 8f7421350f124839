"""`rcsp-sat explain`."""

from pathlib import Path

from rcsp_sat.cli import common, flags, running
from rcsp_sat.cli.flags import Keywords, argument, flag
from rcsp_sat.cli.line_flags import takes_line
from rcsp_sat.cli.sheet_flags import takes_sheet


@takes_line
@takes_sheet
def command(
    instance: Path = flags.INSTANCE,
    solution: Path | None = argument(
        "[SOLUTION]", "The present plan, as .json, .xlsx or .csv. Without one, it solves first."
    ),
    objective: str | None = flag(
        "--objective NAME", "violations, cost or excess. Default: as for solve."
    ),
    time_limit: float = flag("--time-limit SECONDS", "Wall time for the whole command.", 60),
    threads: int | None = flags.THREADS,
    seed: int = flags.SEED,
    name: str | None = flags.NAME,
    point: int | None = flags.POINT,
    output: list[Path] | None = flags.outputs("Save as .json, or as the plan's .html page"),
    as_json: bool = flags.JSON,
    *,
    sheet: Keywords,
    line: Keywords,
) -> None:
    """Say why overloads remain, and which changes would help most."""
    problem = None
    stop = running.stop_on_signals(may_abort=lambda: problem is None)
    from rcsp_sat.api.solving import explain
    from rcsp_sat.formats.solutions.explanation_json import explanation_document
    from rcsp_sat.formats.strict_json import dumps
    from rcsp_sat.model.explanation import Explanation
    from rcsp_sat.report.terminal.explanation import print_explanation
    from rcsp_sat.report.terminal.progress import live_progress

    common.require_outputs(Explanation, output, [instance, solution, line["previous"]])
    problem = common.read_instance(instance, name, sheet, solution)
    with live_progress() as show:
        explanation = explain(
            problem,
            solution,
            point=point,
            objective=objective,
            time_limit=running.time_left(time_limit, problem, output),
            threads=threads,
            seed=seed,
            on_progress=show,
            stop=stop,
            **line,
        )
    common.say_notices(explanation.notices)
    try:
        common.save(explanation, output)
    finally:
        with common.printing():
            if as_json:
                print(dumps(explanation_document(explanation)))
            else:
                print_explanation(explanation)
    common.say_saved(output)
