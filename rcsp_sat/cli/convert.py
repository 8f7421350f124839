"""`rcsp-sat convert`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rcsp_sat.cli.common import InstanceArgument, NameOption, say
from rcsp_sat.cli.line import takes_line

if TYPE_CHECKING:
    from rcsp_sat.api.line import LineOptions


@takes_line
def command(
    instance: InstanceArgument,
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Save as .json, .xlsx, .csv, .tsv or .txt (CSPLib).",
        ),
    ],
    name: NameOption = None,
    *,
    line: "LineOptions",
) -> None:
    """Save an instance in another format, unless something would be lost."""
    from rcsp_sat.api.files import convert

    converted = convert(instance, output, name=name, **line)
    for notice in converted.notices:
        say(f"note: {notice}")
    plans, options, _ = converted.shape
    say(
        f"wrote {output} (cars: {converted.cars}, types: {len(converted.types)}, "
        f"options: {options}, plans: {plans})"
    )
