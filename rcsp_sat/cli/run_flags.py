"""The flags of a run, which `solve` and `pareto` share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from rcsp_sat.cli.common import EncodingOption, PointOption
from rcsp_sat.cli.flags import grouped

SeedOption = Annotated[int, typer.Option(metavar="N", help="Seed of the random choices.")]


def _options(
    time_limit: Annotated[
        float,
        typer.Option(metavar="SECONDS", help="Wall time for the whole command; inf for none."),
    ] = 60,
    gap: Annotated[
        str,
        typer.Option(metavar="PERCENT", help="Stop once the bound is this near the value, as 5%."),
    ] = "0%",
    iterations: Annotated[
        int | None,
        typer.Option(metavar="N", help="Moves of the search; with one thread, repeats exactly."),
    ] = None,
    threads: Annotated[
        int | None,
        typer.Option(metavar="N", help="Cores to use. Default: those available, up to 8."),
    ] = None,
    seed: SeedOption = 0,
    tie_break: Annotated[
        bool, typer.Option(help="Then lower violations and changes, at no cost to the objective.")
    ] = True,
    start: Annotated[
        Path | None,
        typer.Option(metavar="SOLUTION", help="Continue from this; it is never worsened."),
    ] = None,
    point: PointOption = None,
    freeze: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Re-plan: keep the first N cycles of --start, which may otherwise be out of date.",
        ),
    ] = None,
    inherit: Annotated[
        bool, typer.Option(help="Keep the line's conditions that --start was made with.")
    ] = True,
    engine: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="auto runs the search, the lower bound and RC2 side by side. "
            "maxsat, rc2, search and milp each run alone.",
        ),
    ] = "auto",
    encoding: EncodingOption = None,
    sat_solver: Annotated[
        str | None, typer.Option(metavar="NAME", help="RC2's back end, such as cadical195.")
    ] = None,
    solver: Annotated[
        str | None,
        typer.Option(
            metavar='"COMMAND {}"',
            help="An external MaxSAT solver, with {} for the formula; or a name, as evalmaxsat.",
        ),
    ] = None,
    solver_format: Annotated[
        str | None,
        typer.Option(metavar="FORMAT", help="It reads wcnf or wcnf-legacy. Default: try both."),
    ] = None,
    proof: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Write DRAT proofs of what rests on a solver's word."),
    ] = None,
) -> dict[str, Any]:
    return dict(locals())  # the flags are named as the keywords of `solve` are


takes_run = grouped("run", _options)
