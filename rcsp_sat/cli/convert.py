"""`rcsp-sat convert`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from rcsp_sat.cli import common
from rcsp_sat.cli.line_flags import takes_line
from rcsp_sat.cli.sheet_flags import SheetOptions, takes_sheet

if TYPE_CHECKING:
    from rcsp_sat.api.line import LineOptions


@takes_line
@takes_sheet
def command(
    instance: common.InstanceArgument,
    output: Annotated[
        list[Path], common.output_option("Save as .json, .xlsx, .csv, .tsv or .txt (CSPLib)")
    ],
    name: common.NameOption = None,
    *,
    sheet: SheetOptions,
    line: "LineOptions",
) -> None:
    """Save an instance in another format, with nothing lost."""
    from rcsp_sat.api.line import previous_file, with_line
    from rcsp_sat.model.instance import Instance

    common.require_outputs(Instance, output, [instance, previous_file(line)])
    converted = with_line(common.read_instance(instance, name, sheet), **line)
    common.save(converted, output)
    plans, options, _ = converted.shape
    common.say(
        f"wrote {', '.join(map(str, output))} (cars: {converted.cars}, "
        f"types: {len(converted.types)}, options: {options}, plans: {plans})"
    )
