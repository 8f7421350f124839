"""`rcsp-sat export`."""

import os
from pathlib import Path

import typer

from rcsp_sat.cli import common, flags, running
from rcsp_sat.cli.flags import Keywords, argument, flag
from rcsp_sat.cli.line_flags import takes_line
from rcsp_sat.cli.sheet_flags import takes_sheet


@takes_line
@takes_sheet
def command(
    instance: list[Path] = argument("INSTANCE...", "An instance; or several, or folders of them."),
    output: list[str] = flag(
        "--output -o FILE|FOLDER",
        "A file, which .gz, .xz or .bz2 at its end compresses; may be repeated. "
        "Several instances need a folder, which also gets index.csv; "
        "or a .zip or .tar.gz, which is a MaxSAT Evaluation submission.",
        ...,
    ),
    format: str | None = flag(
        "--format FORMAT",
        "wcnf (MaxSAT Evaluation, since 2022), wcnf-legacy (with a p line), cnf (is there "
        "a strongly robust multi-sequence?), opb, opb-2024 (with the competition's longer "
        "header), lp or mps. Default: by extension, and wcnf in a folder.",
    ),
    objective: str | None = flags.OBJECTIVE,
    encoding: str | None = flags.ENCODING,
    plugins: list[Path] | None = flags.PLUGINS,
    bound: Path | None = flag(
        "--bound SOLUTION",
        "State its certified bound in the WCNF. For several instances, a folder of them.",
    ),
    point: int | None = flags.POINT,
    start: Path | None = flag("--start SOLUTION", "The published plan, for the objective moves."),
    freeze: int | None = flag("--freeze N", "Keep the first N cycles of --start."),
    known: Path | None = flag("--known FOLDER", "Solutions, for the optima in the index."),
    compress: str | None = flag("--compress gz|xz|bz2", "For the files in a folder."),
    name: str | None = flags.NAME,
    *,
    sheet: Keywords,
    line: Keywords,
) -> None:
    """Write the MaxSAT formula or the MILP, for another solver."""
    from rcsp_sat.api.exporting import export, is_archive
    from rcsp_sat.formats.instances.sets import is_folder_of_instances
    from rcsp_sat.formats.output import require_writable

    options: Keywords = {"format": format, "objective": objective, "encoding": encoding, **line}
    options |= {"bound": bound, "point": point, "known": known, "compress": compress}
    options |= {"start": start, "freeze": freeze, "plugins": plugins}
    is_set = len(instance) > 1 or is_folder_of_instances(instance[0])
    folders = [it for it in output if is_set or it.endswith(("/", os.sep)) or Path(it).is_dir()]
    folders += filter(is_archive, output)
    files = [Path(path) for path in dict.fromkeys(output) if path not in folders]
    for path in files:
        require_writable(path, [*instance, line["previous"]])
    # A file appears whole or not at all, so a second signal loses only the one under way.
    stop = running.stop_on_signals(may_abort=lambda: True) if folders else None
    for folder in dict.fromkeys(folders):
        chosen = [common.read_instance(it, name, sheet) for it in instance] if name else instance
        export(chosen, folder, on_notice=common.say, stop=stop, **options, **sheet)
    if stop and stop.is_set():
        raise typer.Exit(running.STOPPED_STATUS)
    if files:
        problem = common.read_instance(instance[0], name, sheet, start or bound)
    for path in files:
        export(problem, path, on_notice=common.say, **options)
        common.say(f"wrote {path} ({path.stat().st_size:,} bytes)")
