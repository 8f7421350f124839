"""`rcsp-sat export`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rcsp_sat.cli.common import (
    EncodingOption,
    InstanceArgument,
    NameOption,
    ObjectiveOption,
    read_instance,
    say,
)
from rcsp_sat.cli.line import takes_line

if TYPE_CHECKING:
    from rcsp_sat.api.line import LineOptions


@takes_line
def command(
    instance: InstanceArgument,
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Add .gz or .xz to the name to compress it."
        ),
    ],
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
    line: "LineOptions",
) -> None:
    """Write the MaxSAT formula or the MILP, for another solver."""
    from rcsp_sat.api.exchange import export
    from rcsp_sat.api.line import previous_file
    from rcsp_sat.formats.output import require_writable

    require_writable(output, [instance, previous_file(line)])
    problem = read_instance(instance, name)
    export(problem, output, format=format, objective=objective, encoding=encoding, **line)
    say(f"wrote {output} ({output.stat().st_size:,} bytes)")
