"""`rcsp-sat convert`."""

from pathlib import Path

from rcsp_sat.cli import common, flags
from rcsp_sat.cli.flags import Keywords
from rcsp_sat.cli.line_flags import takes_line
from rcsp_sat.cli.sheet_flags import takes_sheet


@takes_line
@takes_sheet
def command(
    instance: Path = flags.INSTANCE,
    output: list[Path] = flags.outputs("Save as .json, .xlsx, .csv, .tsv or .txt (CSPLib)", ...),
    name: str | None = flags.NAME,
    *,
    sheet: Keywords,
    line: Keywords,
) -> None:
    """Save an instance in another format, with nothing lost."""
    from rcsp_sat.api.line import with_line
    from rcsp_sat.model.instance import Instance

    common.require_outputs(Instance, output, [instance, line["previous"]])
    converted = with_line(common.read_instance(instance, name, sheet), **line)
    common.save(converted, output)
    plans, options, _ = converted.shape
    common.say(
        f"wrote {', '.join(map(str, output))} (cars: {converted.cars}, "
        f"types: {len(converted.types)}, options: {options}, plans: {plans})"
    )
