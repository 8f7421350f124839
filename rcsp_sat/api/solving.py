"""Solving an instance: for an order of objectives, for their Pareto front, or for an order book."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar, Unpack

from rcsp_sat.api.line import LineOptions, added_conditions
from rcsp_sat.formats.output import PathLike
from rcsp_sat.formats.solutions.stored import Solution
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.result import Front, Progress, Result
from rcsp_sat.runtime.stop import Event, Stop
from rcsp_sat.solving import run
from rcsp_sat.solving.options import RunOptions

_Function = TypeVar("_Function", bound=Callable[..., Any])
_RUN_OPTIONS = inspect.signature(RunOptions).parameters


class RunKeywords(LineOptions, total=False):
    """The fields of `RunOptions` and the line's keywords, for type checkers."""

    engine: str
    encoding: PathLike | None
    sat_solver: str | None
    solver: str | None
    solver_format: str | None
    start: Solution | None
    point: int | None
    freeze: int | None
    inherit: bool
    time_limit: float | None
    gap: float | str
    iterations: int | None
    threads: int | None
    seed: int
    tie_break: bool
    proof: PathLike | None
    on_progress: Callable[[Progress], bool | None] | None
    stop: Event | None


def _takes_run_options(function: _Function) -> _Function:
    """Show each option and its default to `help` and to a notebook's completion."""
    signature = inspect.signature(function)
    *own, rest = signature.parameters.values()
    line = rest.replace(name="line", annotation=Unpack[LineOptions])
    spelled_out = signature.replace(parameters=[*own, *_RUN_OPTIONS.values(), line])
    function.__signature__ = spelled_out  # type: ignore[attr-defined]
    return function


def _solve(instance: Instance, objectives: Any, keywords: Any, *, front: bool) -> Any:
    options = RunOptions(**{name: keywords.pop(name) for name in _RUN_OPTIONS if name in keywords})
    added = added_conditions(instance, **keywords)
    return run.solve(instance, added, objectives, options, front=front)


@_takes_run_options
def solve(
    instance: Instance,
    objective: str | Sequence[str] | None = None,
    **keywords: Unpack[RunKeywords],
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
        stop: A `threading.Event`. Once any thread sets it, the run ends within a second.
        previous: The shift before, as for `start`. Its last cars count in the first windows.
        previous_plan: The plan of it that was built, where its plans end differently.
        open_end: Another shift follows, so the windows that reach into it count too.
        pins: Types by cycle, from 1.
        ranges: The first and last cycle by regular type. A last of `None` is the shift's.
        batch_limit: The most cars of one colour in a row.
        change_cost: What each colour change adds to the cost.
        cost_per: `car` pays a window's cost for each car beyond its limit; `window` pays it once.

    Ctrl-C also ends the run. However it ends, the best so far is returned, with a `stop_reason`.
    """
    return _solve(instance, objective, keywords, front=False)


@_takes_run_options
def pareto(
    instance: Instance,
    objectives: str | Sequence[str] = ("g1", "g2", "g3"),
    **keywords: Unpack[RunKeywords],
) -> Front:
    """Find the Pareto front of two or three objectives, with a solution for each point.

    However the run ends, it returns the non-dominated points found. The options are those of
    `solve`. With a `gap`, it ends once no missing point could beat a known one by more than that.
    `iterations` are for each part of the front, and a `proof` is that the front is complete.
    """
    return _solve(instance, objectives, keywords, front=True)


def fill(
    instance: Instance,
    solution: Solution,
    *,
    point: int | None = None,
    demand: Mapping[str, int] | None = None,
    sample: int | None = None,
    objective: str | None = None,
    frozen_plan: str | None = None,
    time_limit: float | None = 60,
    seed: int = 0,
    on_progress: Callable[[int, int], None] | None = None,
    stop: Event | None = None,
    **line: Unpack[LineOptions],
) -> Any:
    """Keep a solution's regular cars where they are, and fill its fleet slots as well as can be.

    Args:
        solution: A result, sequences by plan, or a solution file.
        point: Where it is a front, the number of the point, from 1.
        demand: The cars by fleet type; one that is not named has none. It gives a `Result` with
            the one plan `actual`.
        sample: In place of `demand`, draw this many order books around the plans, and fill each.
            It gives a `FillSample`.
        objective: `violations`, `cost`, `excess` or `colour_changes`; by default as for `solve`.
        frozen_plan: The plan that was followed, where the frozen fleet slots differ between plans.
        time_limit: Seconds for the search that stands in where the exact method is too large.
        on_progress: Called with the order books done and their total.
        stop: As for `solve`. A sample then holds the order books that were filled.

    The line's keywords are those of `solve`, and go over what the solution records.
    """
    from rcsp_sat.solving.fill import FleetSlots  # `solve` starts sooner without these two
    from rcsp_sat.verify.solutions import load_sequences

    options, request = RunOptions(time_limit=time_limit, seed=seed, tie_break=False), Stop(stop)
    if (demand is None) == (sample is None):
        raise InputError(
            "give either an order book with --demand, or a number to draw with --sample"
        )
    with request.set_by_ctrl_c():
        planned = load_sequences(instance, solution, point, added_conditions(instance, **line))
        slots = FleetSlots(instance, planned, objective, frozen_plan, options, request)
        if sample is None:
            return slots.fill(demand)
        return slots.sample(sample, on_progress or (lambda done, total: None))
