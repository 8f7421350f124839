"""`rcsp-sat decode`."""

from pathlib import Path
from typing import Annotated

import typer

from rcsp_sat.cli import common
from rcsp_sat.cli.sheet_flags import SheetOptions, takes_sheet


@takes_sheet
def command(
    instance: common.InstanceArgument,
    formula: Annotated[
        Path, typer.Argument(metavar="FORMULA", help="The WCNF, CNF or OPB that `export` wrote.")
    ],
    solver_output: Annotated[
        Path, typer.Argument(metavar="SOLVER_OUTPUT", help="What the solver printed for it.")
    ],
    output: common.SolutionOutputs = None,
    as_json: common.JsonOption = False,
    name: common.NameOption = None,
    *,
    sheet: SheetOptions,
) -> None:
    """Turn another solver's output into a checked solution."""
    from rcsp_sat.api.exporting import decode
    from rcsp_sat.model.result import Result

    common.require_outputs(Result, output, [instance, formula, solver_output])
    result = decode(common.read_instance(instance, name, sheet), formula, solver_output)
    common.save(result, output)
    common.say_notices(result.notices)
    common.show_result(result, as_json)
