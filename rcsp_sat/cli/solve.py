"""`rcsp-sat solve`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rcsp_sat.cli import common, running
from rcsp_sat.cli.line import takes_line
from rcsp_sat.cli.sheet import SheetOptions, takes_sheet

if TYPE_CHECKING:
    from rcsp_sat.api.line import LineOptions


@takes_line
@takes_sheet
def command(
    instance: common.InstanceArgument,
    objective: common.ObjectiveOption = None,
    engine: running.EngineOption = "auto",
    encoding: common.EncodingOption = None,
    sat_solver: running.SatSolverOption = None,
    solver: Annotated[
        str | None,
        typer.Option(
            metavar='"COMMAND {}"',
            help="An external MaxSAT solver, with {} for the formula; or a name, as evalmaxsat.",
        ),
    ] = None,
    solver_format: Annotated[
        str | None,
        typer.Option(metavar="wcnf|wcnf-legacy", help="What it reads. Default: try both."),
    ] = None,
    start: running.StartOption = None,
    point: common.PointOption = None,
    freeze: running.FreezeOption = None,
    inherit: running.InheritOption = True,
    time_limit: running.TimeLimitOption = 60,
    gap: Annotated[
        str,
        typer.Option(metavar="PERCENT", help="Stop once the bound is this near the value, as 5%."),
    ] = "0%",
    iterations: Annotated[
        int | None,
        typer.Option(metavar="N", help="Moves of the search; with one thread, repeats exactly."),
    ] = None,
    threads: running.ThreadsOption = None,
    seed: running.SeedOption = 0,
    tie_break: Annotated[
        bool, typer.Option(help="Then lower violations and changes, at no cost to the objective.")
    ] = True,
    proof: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER", help="Where an optimum rests on a solver's word, write a DRAT proof."
        ),
    ] = None,
    name: common.NameOption = None,
    output: common.SolutionOutputs = None,
    as_json: common.JsonOption = False,
    *,
    sheet: SheetOptions,
    line: "LineOptions",
) -> None:
    """Find the best multi-sequence, and prove how good it is."""
    from rcsp_sat.api.prefork import prefork

    watcher = running.Watcher(output)
    with prefork("external" if solver else engine), watcher.watching():
        from rcsp_sat.api.line import previous_file
        from rcsp_sat.api.solving import solve
        from rcsp_sat.model.result import Result

        common.require_outputs(Result, output, [instance, start, encoding, previous_file(line)])
        problem = common.read_instance(instance, name, sheet)
        result = solve(
            problem,
            objective,
            engine=engine,
            encoding=encoding,
            sat_solver=sat_solver,
            solver=solver,
            solver_format=solver_format,
            start=start,
            point=point,
            freeze=freeze,
            inherit=inherit,
            time_limit=running.time_left(time_limit, problem, output),
            gap=gap,
            iterations=iterations,
            threads=threads,
            seed=seed,
            tie_break=tie_break,
            proof=proof,
            on_progress=watcher,
            **line,
        )
    with watcher.finishing(result):
        common.show_result(result, as_json)
