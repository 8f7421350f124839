"""`rcsp-sat compare`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rcsp_sat.cli.common import printing, say
from rcsp_sat.cli.running import STOPPED_STATUS, stop_on_signals
from rcsp_sat.cli.sheet_flags import SheetOptions, takes_sheet
from rcsp_sat.model.errors import InputError

if TYPE_CHECKING:
    from rcsp_sat.compare.campaign import Campaign


@takes_sheet
def command(
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Instance files, and folders of them.")
    ],
    folders: Annotated[
        list[Path],
        typer.Option("--output", "-o", metavar="FOLDER", help="Keeps the rows; a rerun resumes."),
    ],
    encodings: Annotated[
        str | None, typer.Option(metavar="A,B", help="Recipes or TOML files. Default: all.")
    ] = None,
    engines: Annotated[
        str | None,
        typer.Option(metavar="rc2,maxsat", help="Default: rc2. A run of maxsat takes two cores."),
    ] = None,
    sat_solvers: Annotated[
        str | None, typer.Option(metavar="A,B", help="SAT back ends for the engines.")
    ] = None,
    solver: Annotated[
        list[str] | None,
        typer.Option(
            metavar='"COMMAND {}"',
            help="An external MaxSAT solver, or a name such as evalmaxsat; may be repeated.",
        ),
    ] = None,
    objective: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Default: cost where there are costs, else violations."),
    ] = None,
    known: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER", help="Solutions to take as the truth, and to score against."
        ),
    ] = None,
    seeds: Annotated[
        int, typer.Option(metavar="N", help="Run each N times, with the formula in another order.")
    ] = 1,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="For each run, encoding included.")
    ] = 60,
    memory_limit: Annotated[float, typer.Option(metavar="GB", help="For each run.")] = 4,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Runs at once. Default: as many as have cores.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    *,
    sheet: SheetOptions,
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
