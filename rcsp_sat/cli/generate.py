"""`rcsp-sat generate`."""

from pathlib import Path
from typing import Annotated

import typer

from rcsp_sat.cli import common
from rcsp_sat.cli.sheet_flags import SheetOptions, takes_sheet
from rcsp_sat.model.errors import InputError


@takes_sheet
def command(
    output: Annotated[
        list[Path], common.output_option("Save as .json, .csv, .xlsx or CSPLib .txt")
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
    name: common.NameOption = None,
    *,
    sheet: SheetOptions,
) -> None:
    """Make a synthetic instance, or add fleets to a classic one."""
    from rcsp_sat.model.generator import generate
    from rcsp_sat.model.instance import Instance
    from rcsp_sat.report.view.wording import dimensions

    if source is None and (name is not None or any(sheet.values())):
        raise InputError(
            "--name, --column and --ratio are for the --from file, but there is no --from"
        )
    common.require_outputs(Instance, output, [source])
    instance = generate(
        cars=cars,
        plans=plans,
        load=load,
        seed=seed,
        types=types,
        fleets=fleets,
        options=options,
        fleet_share=fleet_share,
        base=common.read_instance(source, name, sheet) if source else None,
    )
    common.save(instance, output)
    common.say_notices(instance.notices)
    common.say(f"Wrote {', '.join(map(str, output))}: {dimensions(instance)}.")
