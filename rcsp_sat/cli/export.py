"""`rcsp-sat export`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rcsp_sat.cli.common import (
    EncodingOption,
    InstanceArgument,
    NameOption,
    ObjectiveOption,
    output_option,
    read_instance,
    say,
)
from rcsp_sat.cli.line import takes_line
from rcsp_sat.cli.sheet import SheetOptions, takes_sheet

if TYPE_CHECKING:
    from rcsp_sat.api.line import LineOptions


@takes_line
@takes_sheet
def command(
    instance: InstanceArgument,
    output: Annotated[list[Path], output_option("Add .gz, .xz or .bz2 to the name to compress it")],
    format: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="FORMAT",
            help="wcnf (MaxSAT Evaluation, since 2022), wcnf-legacy (with a p line), cnf (is there "
            "a strongly robust multi-sequence?), lp or mps. Default: by extension.",
        ),
    ] = None,
    objective: ObjectiveOption = None,
    encoding: EncodingOption = None,
    name: NameOption = None,
    *,
    sheet: SheetOptions,
    line: "LineOptions",
) -> None:
    """Write the MaxSAT formula or the MILP, for another solver."""
    from rcsp_sat.api.exchange import export
    from rcsp_sat.api.line import previous_file
    from rcsp_sat.formats.output import require_writable

    for path in output:
        require_writable(path, [instance, previous_file(line)])
    problem = read_instance(instance, name, sheet)
    for path in dict.fromkeys(output):
        export(problem, path, format=format, objective=objective, encoding=encoding, **line)
        say(f"wrote {path} ({path.stat().st_size:,} bytes)")
