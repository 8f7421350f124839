"""`rcsp-sat compare`."""

from pathlib import Path
from typing import TYPE_CHECKING

import typer

from rcsp_sat.cli import flags
from rcsp_sat.cli.common import printing, say
from rcsp_sat.cli.flags import Keywords, argument, flag, grouped
from rcsp_sat.cli.running import STOPPED_STATUS, stop_on_signals
from rcsp_sat.cli.sheet_flags import takes_sheet
from rcsp_sat.model.errors import InputError

if TYPE_CHECKING:
    from rcsp_sat.compare.campaign import Campaign


def _options(
    study: Path | None = flag(
        "--study FILE.toml", "These options, in a file. A flag wins over it."
    ),
    encodings: str | None = flag("--encodings A,B", "Recipes or TOML files. Default: all."),
    grid: list[str] | None = flag(
        "--grid KEY=A,B",
        "Vary this key of the recipe, with the rest fixed, as windows=direct,totalizer; "
        "may be repeated.",
    ),
    plugins: list[Path] | None = flags.PLUGINS,
    engines: str | None = flag(
        "--engines A,B",
        "rc2 (the default) and maxsat, and the baselines search, auto, milp and cpsat.",
    ),
    sat_solvers: str | None = flag("--sat-solvers A,B", "SAT back ends for rc2 and maxsat."),
    solvers: list[str] | None = flag(
        '--solver "COMMAND {}"',
        "An external MaxSAT solver, with {seed} for the seed; or a name such as evalmaxsat; "
        "may be repeated.",
    ),
    objective: str | None = flag(
        "--objective NAME", "Default: cost where there are costs, else violations."
    ),
    known: Path | None = flag(
        "--known FOLDER", "Solutions to take as the truth, and to score against."
    ),
    seeds: int | None = flag("--seeds N", "Run each N times, in another order. Default: 1."),
    time_limit: float | None = flag(
        "--time-limit SECONDS", "For each run, encoding included. Default: 60."
    ),
    memory_limit: float | None = flag("--memory-limit GB", "For each run. Default: 4."),
    jobs: int | None = flag("--jobs N", "Runs at once. Default: as many as have cores."),
    scheduler: str | None = flag("--scheduler ADDRESS", "Run on this Dask cluster."),
) -> Keywords:
    given = {key: it for key, it in locals().items() if it is not None and it not in ([], ())}
    return given | ({"grid": _grid(grid)} if grid else {})


def _grid(entries: list[str]) -> dict[str, str]:
    grid: dict[str, str] = {}
    for entry in entries:
        key, _, values = (part.strip() for part in entry.partition("="))
        if not values:
            raise InputError(
                f"--grid takes KEY=A,B, as windows=direct,totalizer, not {entry!r:.60}"
            )
        grid[key] = f"{grid[key]},{values}" if key in grid else values
    return grid


@grouped("options", _options)
@takes_sheet
def command(
    paths: list[Path] | None = argument(
        "[PATH...]", "Instance files, and folders of them. Or a campaign's folder, to report again."
    ),
    folders: list[Path] | None = flag(
        "--output -o FOLDER", "Keeps the runs and the report; a rerun resumes."
    ),
    *,
    options: Keywords,
    sheet: Keywords,
) -> None:
    """Compare encodings and solvers over a set of instances, and write a report."""
    latest: Campaign | None = None
    stop = stop_on_signals(may_abort=lambda: latest is None)
    from rcsp_sat.api.campaigns import run_campaign
    from rcsp_sat.compare.folder import MANIFEST
    from rcsp_sat.compare.reporting.findings import warnings
    from rcsp_sat.compare.reporting.terminal import print_campaign
    from rcsp_sat.report.terminal.progress import counting_bar

    if len(set(folders or ())) > 1:
        raise InputError("a campaign is kept in one folder, but -o names several")
    if not folders and paths and len(paths) == 1 and (paths[0] / MANIFEST).exists():
        paths, folders = None, paths
    output = folders[0] if folders else None

    def show(campaign: "Campaign") -> None:
        nonlocal latest
        for notice in campaign.notices[len(latest.notices) if latest else 0 :]:
            say(f"note: {notice}")
        latest = campaign
        update(len(campaign.rows), campaign.total)

    with counting_bar("runs") as update:
        campaign = run_campaign(
            paths or None, output, on_progress=show, stop=stop, **options, **sheet
        )
    if campaign.rows:
        with printing():
            print_campaign(campaign)
        for warning in warnings(campaign):
            say(f"warning: {warning}")
    if is_stopped := campaign.stop_reason == "stopped":
        say(
            f"stopped after {len(campaign.rows)} of {campaign.total} runs; the same command resumes"
        )
    else:
        say(f"wrote report.html and results.csv, with plots and LaTeX tables, in {output}")
    for disagreement in campaign.disagreements:
        say(f"error: runs disagree on {disagreement}")
    raise typer.Exit(STOPPED_STATUS if is_stopped else int(bool(campaign.disagreements)))
