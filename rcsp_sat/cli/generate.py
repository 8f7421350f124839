"""`rcsp-sat generate`."""

from pathlib import Path
from typing import Annotated

import typer

from rcsp_sat.cli.common import NameOption, read_instance, say
from rcsp_sat.model.errors import InputError


def command(
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Save as .json, .csv, .xlsx or CSPLib .txt."
        ),
    ],
    cars: Annotated[
        int | None, typer.Option(metavar="N", help="Cars in the shift. Default: 135.")
    ] = None,
    plans: Annotated[int, typer.Option(metavar="N", help="Demand plans.")] = 10,
    load: Annotated[
        float | None,
        typer.Option(
            metavar="FRACTION",
            help="Each station's demand, averaged over the plans, as a share of its capacity: "
            "0.7 is easy and 0.95 very tight. Default: 0.8.",
        ),
    ] = None,
    types: Annotated[
        int | None, typer.Option(metavar="N", help="Regular types. Default: up to 20.")
    ] = None,
    fleets: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Fleet types. Default: up to 5, or with --from the fleet share of the types.",
        ),
    ] = None,
    options: Annotated[
        int | None, typer.Option(metavar="N", help="Options (stations). Default: 10.")
    ] = None,
    fleet_share: Annotated[
        float, typer.Option(metavar="FRACTION", help="The share of cars that are fleet vehicles.")
    ] = 0.2,
    seed: Annotated[
        int, typer.Option(metavar="N", help="The same seed gives the same instance.")
    ] = 0,
    source: Annotated[
        Path | None,
        typer.Option(
            "--from", metavar="INSTANCE", help="Turn some types of a classic instance into fleets."
        ),
    ] = None,
    name: NameOption = None,
) -> None:
    """Make a synthetic instance, or add fleets to a classic one."""
    from rcsp_sat.api.files import require_output, write
    from rcsp_sat.model.generator import generate
    from rcsp_sat.model.instance import Instance
    from rcsp_sat.report.wording import dimensions

    if name is not None and source is None:
        raise InputError("--name chooses an instance in the --from file, but there is no --from")
    require_output(Instance, output, [source] if source else [])
    instance = generate(
        cars=cars,
        plans=plans,
        load=load,
        seed=seed,
        types=types,
        fleets=fleets,
        options=options,
        fleet_share=fleet_share,
        base=read_instance(source, name) if source else None,
    )
    write(instance, output)
    for notice in instance.notices:
        say(f"note: {notice}")
    say(f"Wrote {output}: {dimensions(instance)}.")
