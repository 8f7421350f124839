"""`rcsp-sat decode`."""

from pathlib import Path

from rcsp_sat.cli import common, flags
from rcsp_sat.cli.flags import Keywords, argument
from rcsp_sat.cli.sheet_flags import takes_sheet


@takes_sheet
def command(
    instance: Path = flags.INSTANCE,
    formula: Path = argument("FORMULA", "The WCNF, CNF, OPB, LP or MPS that `export` wrote."),
    solver_output: Path = argument(
        "SOLVER_OUTPUT", "What the solver printed, or the solution file of HiGHS, CBC or SCIP."
    ),
    output: list[Path] | None = flags.SOLUTION_OUTPUTS,
    as_json: bool = flags.JSON,
    name: str | None = flags.NAME,
    *,
    sheet: Keywords,
) -> None:
    """Turn another solver's output into a checked solution."""
    from rcsp_sat.api.exporting import decode
    from rcsp_sat.model.result import Result

    common.require_outputs(Result, output, [instance, formula, solver_output])
    result = decode(common.read_instance(instance, name, sheet), formula, solver_output)
    common.save(result, output)
    common.say_notices(result.notices)
    common.show_result(result, as_json)
