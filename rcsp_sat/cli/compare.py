"""`rcsp-sat compare`."""

from pathlib import Path
from typing import TYPE_CHECKING

import typer

from rcsp_sat.cli.common import printing, say
from rcsp_sat.cli.flags import Keywords, argument, flag
from rcsp_sat.cli.running import STOPPED_STATUS, stop_on_signals
from rcsp_sat.cli.sheet_flags import takes_sheet
from rcsp_sat.model.errors import InputError

if TYPE_CHECKING:
    from rcsp_sat.compare.campaign import Campaign


@takes_sheet
def command(
    paths: list[Path] = argument("PATH...", "Instance files, and folders of them."),
    folders: list[Path] = flag("--output -o FOLDER", "Keeps the rows; a rerun resumes.", ...),
    encodings: str | None = flag("--encodings A,B", "Recipes or TOML files. Default: all."),
    engines: str | None = flag(
        "--engines rc2,maxsat", "Default: rc2. A run of maxsat takes two cores."
    ),
    sat_solvers: str | None = flag("--sat-solvers A,B", "SAT back ends for the engines."),
    solver: list[str] | None = flag(
        '--solver "COMMAND {}"',
        "An external MaxSAT solver, or a name such as evalmaxsat; may be repeated.",
    ),
    objective: str | None = flag(
        "--objective NAME", "Default: cost where there are costs, else violations."
    ),
    known: Path | None = flag(
        "--known FOLDER", "Solutions to take as the truth, and to score against."
    ),
    seeds: int = flag("--seeds N", "Run each N times, with the formula in another order.", 1),
    time_limit: float = flag("--time-limit SECONDS", "For each run, encoding included.", 60),
    memory_limit: float = flag("--memory-limit GB", "For each run.", 4),
    jobs: int | None = flag("--jobs N", "Runs at once. Default: as many as have cores."),
    scheduler: str | None = flag("--scheduler ADDRESS", "Run on this Dask cluster."),
    *,
    sheet: Keywords,
) -> None:
    """Compare encodings and MaxSAT solvers over a set of instances."""
    latest: Campaign | None = None
    stop = stop_on_signals(may_abort=lambda: latest is None)
    from rcsp_sat.api.campaigns import run_campaign
    from rcsp_sat.compare.terminal import print_campaign
    from rcsp_sat.report.terminal.progress import counting_bar

    output = folders[0]
    if len(set(folders)) > 1:
        raise InputError("a campaign is kept in one folder, but -o names several")

    def show(campaign: "Campaign") -> None:
        nonlocal latest
        for notice in campaign.notices[len(latest.notices) if latest else 0 :]:
            say(f"note: {notice}")
        latest = campaign
        update(len(campaign.rows), campaign.total)

    with counting_bar("runs") as update:
        campaign = run_campaign(
            paths,
            output,
            encodings=encodings,
            engines=engines,
            known=known,
            sat_solvers=sat_solvers,
            solvers=solver,
            objective=objective,
            seeds=seeds,
            time_limit=time_limit,
            memory_limit=memory_limit,
            jobs=jobs,
            scheduler=scheduler,
            on_progress=show,
            stop=stop,
            **sheet,
        )
    if campaign.rows:
        with printing():
            print_campaign(campaign)
    if is_stopped := campaign.stop_reason == "stopped":
        say(
            f"stopped after {len(campaign.rows)} of {campaign.total} runs; the same command resumes"
        )
    else:
        say(f"wrote results.csv, cactus.png, scatter.png and anytime.png in {output}")
    for disagreement in campaign.disagreements:
        say(f"error: runs disagree on {disagreement}")
    raise typer.Exit(STOPPED_STATUS if is_stopped else int(bool(campaign.disagreements)))
