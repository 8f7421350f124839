"""`rcsp-sat convert`."""

from pathlib import Path
from typing import Annotated

import typer

from rcsp_sat.cli.common import InstanceArgument, NameOption, say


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
) -> None:
    """Save an instance in another format, unless something would be lost."""
    from rcsp_sat.api.files import convert

    converted = convert(instance, output, name=name)
    for notice in converted.notices:
        say(f"note: {notice}")
    plans, options, cars = converted.shape
    say(
        f"wrote {output} (cars: {cars}, types: {len(converted.types)}, "
        f"options: {options}, plans: {plans})"
    )
