"""`rcsp-sat decode`."""

from pathlib import Path
from typing import Annotated

import typer

from rcsp_sat.cli.common import (
    InstanceArgument,
    JsonOption,
    NameOption,
    SolutionOutput,
    read_instance,
    say,
    show_result,
)


def command(
    instance: InstanceArgument,
    formula: Annotated[
        Path, typer.Argument(metavar="FORMULA", help="The WCNF or CNF that `export` wrote.")
    ],
    solver_output: Annotated[
        Path, typer.Argument(metavar="SOLVER_OUTPUT", help="What the solver printed for it.")
    ],
    output: SolutionOutput = None,
    as_json: JsonOption = False,
    name: NameOption = None,
) -> None:
    """Turn another solver's output into a checked and scored solution."""
    from rcsp_sat.api.exchange import decode
    from rcsp_sat.api.files import require_output, write
    from rcsp_sat.model.result import Result

    if output:
        require_output(Result, output, [instance, formula, solver_output])
    result = decode(read_instance(instance, name), formula, solver_output)
    if output:
        write(result, output)
    for notice in result.notices:
        say(f"note: {notice}")
    show_result(result, as_json)
