"""`rcsp-sat export`."""

from pathlib import Path
from typing import Annotated

import typer

from rcsp_sat.cli.common import (
    EncodingOption,
    InstanceArgument,
    NameOption,
    ObjectiveOption,
    read_instance,
    say,
)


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
) -> None:
    """Write the MaxSAT formula or the MILP, for another solver."""
    from rcsp_sat.api.exchange import export
    from rcsp_sat.formats.output import require_writable

    require_writable(output, [instance])
    problem = read_instance(instance, name)
    export(problem, output, format=format, objective=objective, encoding=encoding)
    say(f"wrote {output} ({output.stat().st_size:,} bytes)")
