"""`rcsp-sat solve`."""

from typing import Annotated

import typer

from rcsp_sat.cli import common, running


def command(
    instance: common.InstanceArgument,
    objective: common.ObjectiveOption = None,
    engine: running.EngineOption = "auto",
    encoding: common.EncodingOption = None,
    sat_solver: running.SatSolverOption = None,
    solver: Annotated[
        str | None,
        typer.Option(metavar='"COMMAND {}"', help="An external MaxSAT solver; {} is the formula."),
    ] = None,
    solver_format: Annotated[
        str | None,
        typer.Option(metavar="wcnf|wcnf-legacy", help="What it reads. Default: try both."),
    ] = None,
    start: running.StartOption = None,
    time_limit: running.TimeLimitOption = 60,
    iterations: Annotated[
        int | None,
        typer.Option(metavar="N", help="Moves of the search; with one thread, repeats exactly."),
    ] = None,
    threads: running.ThreadsOption = None,
    seed: running.SeedOption = 0,
    tie_break: Annotated[
        bool, typer.Option(help="Then lower violations and changes, at no cost to the objective.")
    ] = True,
    name: common.NameOption = None,
    output: common.SolutionOutput = None,
    as_json: common.JsonOption = False,
) -> None:
    """Find the best multi-sequence, and prove how good it is."""
    watcher = running.Watcher(output)
    with watcher.watching():
        from rcsp_sat.api.files import require_output
        from rcsp_sat.api.solving import solve
        from rcsp_sat.model.result import Result

        if output:
            require_output(Result, output, [instance, start, encoding])
        problem = common.read_instance(instance, name)
        result = solve(
            problem,
            objective,
            engine=engine,
            encoding=encoding,
            sat_solver=sat_solver,
            solver=solver,
            solver_format=solver_format,
            start=start,
            time_limit=running.time_left(time_limit, problem),
            iterations=iterations,
            threads=threads,
            seed=seed,
            tie_break=tie_break,
            on_progress=watcher,
        )
    with watcher.finishing(result):
        common.show_result(result, as_json)
