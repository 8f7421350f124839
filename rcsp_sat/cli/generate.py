"""`rcsp-sat generate`."""

from pathlib import Path

from rcsp_sat.cli import common, flags
from rcsp_sat.cli.flags import Keywords, flag
from rcsp_sat.cli.sheet_flags import takes_sheet
from rcsp_sat.model.errors import InputError


@takes_sheet
def command(
    output: list[Path] = flags.outputs("Save as .json, .csv, .xlsx or CSPLib .txt", ...),
    cars: int | None = flag("--cars N", "Cars in the shift. Default: 135."),
    plans: int = flag("--plans N", "Demand plans.", 10),
    load: float | None = flag(
        "--load FRACTION",
        "Each station's demand, averaged over the plans, as a share of its capacity: "
        "0.7 is easy and 0.95 very tight. Default: 0.8.",
    ),
    types: int | None = flag("--types N", "Regular types. Default: up to 20."),
    fleets: int | None = flag(
        "--fleets N", "Fleet types. Default: up to 5, or with --from the fleet share of the types."
    ),
    options: int | None = flag("--options N", "Options (stations). Default: 10."),
    fleet_share: float = flag(
        "--fleet-share FRACTION", "The share of cars that are fleet vehicles.", 0.2
    ),
    seed: int = flag("--seed N", "The same seed gives the same instance.", 0),
    source: Path | None = flag(
        "--from INSTANCE", "Turn some types of a classic instance into fleets."
    ),
    name: str | None = flags.NAME,
    *,
    sheet: Keywords,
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
