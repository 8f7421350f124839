"""Solving an instance: for one objective, a lexicographic order or a Pareto front."""

import os
from collections.abc import Callable, Sequence
from typing import Unpack

from rcsp_sat.api.line import LineOptions, added_conditions
from rcsp_sat.formats.solutions.stored import Solution
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import parse_objectives
from rcsp_sat.model.result import Front, Progress, Result
from rcsp_sat.solving.lexicographic import solve_lexicographic
from rcsp_sat.solving.pareto import solve_pareto
from rcsp_sat.solving.run import Run, Settings
from rcsp_sat.solving.start import starting_point


def solve(
    instance: Instance,
    objective: str | Sequence[str] | None = None,
    *,
    engine: str = "auto",
    encoding: str | os.PathLike[str] | None = None,
    sat_solver: str | None = None,
    solver: str | None = None,
    solver_format: str | None = None,
    start: Solution | None = None,
    point: int | None = None,
    freeze: int | None = None,
    inherit: bool = True,
    time_limit: float | None = 60,
    gap: float | str = 0,
    iterations: int | None = None,
    threads: int | None = None,
    seed: int = 0,
    tie_break: bool = True,
    proof: str | os.PathLike[str] | None = None,
    on_progress: Callable[[Progress], bool | None] | None = None,
    **line: Unpack[LineOptions],
) -> Result:
    """Find the best multi-sequence within the time limit, and prove what can be proved.

    Args:
        objective: A metric's name, or several (a list, or with commas) for a lexicographic order.
            The default is `cost` where the instance has any costs, else `violations`.
        engine: `auto`, `maxsat`, `rc2`, `search` or `milp`.
        encoding: The name of a recipe, or the path of a TOML file.
        sat_solver: RC2's back end.
        solver: The command of an external MaxSAT solver, with `{}` for the formula; or a name.
        solver_format: `wcnf` or `wcnf-legacy` for that solver; by default both are tried.
        start: A result, sequences by plan, or a solution file. It is never worsened.
        point: Where `start` is a front, the number of the point, from 1.
        freeze: Re-plan: keep this many first cycles of `start`, which may otherwise be out of date.
            Among equally good answers, the one that moves the fewest of its cars wins.
        inherit: Keep the line's conditions that `start` records.
        time_limit: Wall time in seconds; `None` or infinity for no limit.
        gap: Stop once no more than this share of the value lies above the bound: 0.05 or "5%".
        iterations: Moves of the search on each thread. With one thread, the run repeats exactly.
        threads: Cores to use; by default those available, up to 8.
        tie_break: Spend a little time on fewer violations and then fewer changes.
        proof: A folder for a DRAT proof of each optimum that rests on a solver's word.
        on_progress: Called several times a second. Returning True ends the run.
        previous: The shift before, as for `start`. Its last cars count in the first windows.
        previous_plan: The plan of it that was built, where its plans end differently.
        open_end: Another shift follows, so the windows that reach into it count too.
        pins: Types by cycle, from 1.
        ranges: The first and last cycle by regular type. A last of `None` is the shift's.
        batch_limit: The most cars of one colour in a row.
        change_cost: What each colour change adds to the cost.
        cost_per: `car` pays a window's cost for each car beyond its limit; `window` pays it once.

    Ctrl-C also ends the run, and returns the best so far.
    """
    settings = Settings(
        engine=engine,
        encoding=encoding,
        sat_solver=sat_solver,
        solver=solver,
        solver_format=solver_format,
        time_limit=time_limit,
        gap=gap,
        iterations=iterations,
        threads=threads,
        seed=seed,
        tie_break=tie_break,
        proof=proof,
        on_progress=on_progress,
    )
    added = added_conditions(instance, **line)
    origin = starting_point(instance, added, start, point, freeze, inherit)
    chosen = parse_objectives(objective, origin.instance)
    return Run(origin, chosen, settings, front=False).run(solve_lexicographic)


def pareto(
    instance: Instance,
    objectives: str | Sequence[str] = ("g1", "g2", "g3"),
    *,
    engine: str = "auto",
    encoding: str | os.PathLike[str] | None = None,
    sat_solver: str | None = None,
    start: Solution | None = None,
    point: int | None = None,
    freeze: int | None = None,
    inherit: bool = True,
    time_limit: float | None = 60,
    threads: int | None = None,
    seed: int = 0,
    on_progress: Callable[[Progress], bool | None] | None = None,
    **line: Unpack[LineOptions],
) -> Front:
    """Find the Pareto front of two or three objectives, with a solution for each point.

    At the time limit it returns the non-dominated points found. The options are those of `solve`.
    """
    added = added_conditions(instance, **line)
    origin = starting_point(instance, added, start, point, freeze, inherit)
    chosen = parse_objectives(objectives, origin.instance)
    if len(chosen) not in (2, 3):
        raise InputError(f"a front needs two or three objectives, not {len(chosen)}")
    settings = Settings(
        engine=engine,
        encoding=encoding,
        sat_solver=sat_solver,
        time_limit=time_limit,
        threads=threads,
        seed=seed,
        on_progress=on_progress,
    )
    return Run(origin, chosen, settings, front=True).run(solve_pareto)
