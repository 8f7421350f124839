"""`rcsp-sat export`."""

import os
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rcsp_sat.cli import common, running
from rcsp_sat.cli.line_flags import takes_line
from rcsp_sat.cli.sheet_flags import SheetOptions, takes_sheet

if TYPE_CHECKING:
    from rcsp_sat.api.line import LineOptions


@takes_line
@takes_sheet
def command(
    instance: Annotated[
        list[Path],
        typer.Argument(metavar="INSTANCE...", help="An instance; or several, or folders of them."),
    ],
    output: Annotated[
        list[str],
        typer.Option(
            "--output",
            "-o",
            metavar="FILE|FOLDER",
            help="A file, which .gz, .xz or .bz2 at its end compresses; may be repeated. "
            "Several instances need a folder, which also gets index.csv.",
        ),
    ],
    format: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="FORMAT",
            help="wcnf (MaxSAT Evaluation, since 2022), wcnf-legacy (with a p line), cnf (is there "
            "a strongly robust multi-sequence?), opb, lp or mps. Default: by extension, and wcnf "
            "in a folder.",
        ),
    ] = None,
    objective: common.ObjectiveOption = None,
    encoding: common.EncodingOption = None,
    bound: Annotated[
        Path | None,
        typer.Option(
            metavar="SOLUTION",
            help="State its certified bound in the WCNF. For several instances, a folder of them.",
        ),
    ] = None,
    point: common.PointOption = None,
    known: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Solutions, for the optima in the index.")
    ] = None,
    compress: Annotated[
        str | None, typer.Option(metavar="gz|xz|bz2", help="For the files in a folder.")
    ] = None,
    name: common.NameOption = None,
    *,
    sheet: SheetOptions,
    line: "LineOptions",
) -> None:
    """Write the MaxSAT formula or the MILP, for another solver."""
    from rcsp_sat.api.exporting import export
    from rcsp_sat.api.line import previous_file
    from rcsp_sat.formats.instances.sets import is_folder_of_instances
    from rcsp_sat.formats.output import require_writable

    write = partial(
        export,
        format=format,
        objective=objective,
        encoding=encoding,
        bound=bound,
        point=point,
        known=known,
        compress=compress,
        **line,
    )
    is_set = len(instance) > 1 or is_folder_of_instances(instance[0])
    folders = [it for it in output if is_set or it.endswith(("/", os.sep)) or Path(it).is_dir()]
    files = [Path(path) for path in dict.fromkeys(output) if path not in folders]
    for path in files:
        require_writable(path, [*instance, previous_file(line)])
    # A file appears whole or not at all, so a second signal loses only the one under way.
    stop = running.stop_on_signals(may_abort=lambda: True) if folders else None
    for folder in dict.fromkeys(folders):
        chosen = [common.read_instance(it, name, sheet) for it in instance] if name else instance
        write(chosen, folder, on_notice=common.say, stop=stop, **sheet)
    if stop and stop.is_set():
        raise typer.Exit(running.STOPPED_STATUS)
    if files:
        problem = common.read_instance(instance[0], name, sheet)
    for path in files:
        write(problem, path, on_notice=common.say)
        common.say(f"wrote {path} ({path.stat().st_size:,} bytes)")
