"""Solving an instance: for objectives, their front, a re-plan, an order book, or its variants."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar, Unpack, get_args

from rcsp_sat.api.line import LineOptions, flags_of
from rcsp_sat.formats.output import PathLike
from rcsp_sat.formats.solutions.stored import Solution
from rcsp_sat.maxsat.encoding.registry import Plugins
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.explanation import Explanation
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.result import Front, Progress, Result
from rcsp_sat.runtime.stop import Event, Stop
from rcsp_sat.solving import run
from rcsp_sat.solving.options import ReplanOptions, RunOptions

_Function = TypeVar("_Function", bound=Callable[..., Any])
_RUN_OPTIONS = inspect.signature(RunOptions).parameters


class ReplanKeywords(LineOptions, total=False):
    """Those fields of `RunOptions` that every run takes, and the line's keywords."""

    engine: str
    encoding: PathLike | None
    plugins: Plugins
    sat_solver: str | None
    solver: str | None
    solver_format: str | None
    point: int | None
    inherit: bool
    gap: float | str
    iterations: int | None
    threads: int | None
    seed: int
    tie_break: bool
    proof: PathLike | None
    on_progress: Callable[[Progress], bool | None] | None
    stop: Event | None


class RunKeywords(ReplanKeywords, total=False):
    start: Solution | None
    freeze: int | None
    time_limit: float | None


def _takes_run_options(function: _Function) -> _Function:
    """Show each option and its default to `help` and to a notebook's completion."""
    signature = inspect.signature(function)
    *own, rest = signature.parameters.values()
    line = rest.replace(name="line", annotation=Unpack[LineOptions])
    (keywords,) = get_args(rest.annotation)
    run_options = [it for name, it in _RUN_OPTIONS.items() if name in keywords.__annotations__]
    spelled_out = signature.replace(parameters=[*own, *run_options, line])
    function.__signature__ = spelled_out  # type: ignore[attr-defined]
    return function


def _solve(instance: Instance, objectives: Any, keywords: Any, **kind: Any) -> Any:
    options = RunOptions(**{name: keywords.pop(name) for name in _RUN_OPTIONS if name in keywords})
    return run.solve(instance, flags_of(instance, **keywords), objectives, options, **kind)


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
        plugins: Python files that register encoders.
        sat_solver: RC2's back end.
        solver: The command of an external MaxSAT solver, with `{}` for the formula; or a name.
        solver_format: `wcnf` or `wcnf-legacy` for that solver; by default both are tried.
        start: A result, sequences by plan, or a solution file. It is never worsened.
        point: Where `start` is a front, the number of the point, from 1.
        freeze: Re-plan: keep this many first cycles of `start`, which may otherwise be out of date.
            `moves` can then be an objective, and otherwise breaks ties first.
        inherit: Keep the line's conditions that `start` records.
        time_limit: Wall time in seconds; `None` or infinity for no limit.
        gap: Stop once no more than this share of the value lies above the bound: 0.05 or "5%".
        iterations: Moves of the search on each thread. With one thread, the run repeats exactly.
        threads: Cores to use; by default those available, up to 8.
        tie_break: Spend a little time on fewer violations, fewer changes and less drift.
        proof: A folder for a DRAT proof of each optimum that rests on a solver's word.
        on_progress: Called several times a second. Returning True ends the run.
        stop: A `threading.Event`. Once any thread sets it, the run ends within a second.
        previous: The shift before, as for `start`. Its last cars count in the first windows.
        previous_plan: The plan of it that was built, where its plans end differently.
        open_end: Another shift follows, so the windows that reach into it count too.
        pins: Types or orders by cycle, from 1.
        ranges: The first and last cycle by regular type or order. A last of `None` is the shift's.
        hold: By type, option, colour or order, the cycle before which no more such cars are built.
            Where a name fits two of these, say which, as in `option:sunroof`.
        due: By such a name, the cycle by which all those cars are built.
        quotas: Each a `Quota`, or a text such as `van=1-60:5` or `van=1-60:2-5`.
        max_drift: No option is ever more than this many cars from its even share.
        batch_limit: The most cars of one colour in a row.
        change_cost: What each colour change adds to the cost.
        cost_per: `car` pays a window's cost for each car beyond its limit; `window` pays it once.

    Ctrl-C also ends the run. However it ends, the best so far is returned, with a `stop_reason`.
    """
    return _solve(instance, objective, keywords)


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


@_takes_run_options
def replan(
    instance: Instance,
    plan: Solution,
    *,
    built: int | None = None,
    max_moves: int | None = None,
    max_advance: int | None = None,
    pull: str | Iterable[str] | None = None,
    release: str | Iterable[str] | None = None,
    frozen_plan: str | None = None,
    remaining: bool | None = None,
    objective: str | Sequence[str] | None = None,
    time_limit: float | None = 8,
    **keywords: Unpack[ReplanKeywords],
) -> Result:
    """Fit a published plan to today's orders and conditions, with the fewest moves.

    The result has `moves`, a `change_list`, and the `trade_off` that more moves would give.

    Args:
        instance: Today's orders. They may differ from the plan's in cars, length and plans.
        plan: A result, sequences by plan, or a solution file. Its conditions still hold.
        built: The first cycles of the plan that stay; by default those that it has frozen.
        max_moves: Allow this many moves, and minimise the objective first.
        max_advance: No car comes more than this many cycles earlier than published.
        pull: Orders to take off the line, built or not. The rest close up.
        release: Names whose pins, ranges, quotas or pull in the plan no longer hold.
        frozen_plan: The plan that was followed, for those of today's that the published one lacks.
        remaining: Whether today's demands leave out the built cars. Order numbers show that, and
            so do the counts as a rule.

    The other options are those of `solve`.
    """
    if plan is None or keywords.keys() & {"start", "freeze"}:
        raise TypeError("replan takes the published plan and `built`, not `start` and `freeze`")
    options = ReplanOptions(
        max_moves=max_moves,
        max_advance=max_advance,
        pull=_names(pull),
        release=_names(release),
        frozen_plan=frozen_plan,
        remaining=remaining,
    )
    run_options = {**keywords, "start": plan, "freeze": built, "time_limit": time_limit}
    return _solve(instance, objective, run_options, replan=options)


def _names(given: str | Iterable[str] | None) -> tuple[str, ...]:
    return tuple(map(str, [given] if isinstance(given, str | int) else given or ()))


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
    from rcsp_sat.solving.fill import FleetSlots, load_plan  # `solve` starts sooner without it

    options, request = RunOptions(time_limit=time_limit, seed=seed, tie_break=False), Stop(stop)
    if (demand is None) == (sample is None):
        raise InputError(
            "give either an order book with --demand, or a number to draw with --sample"
        )
    with request.set_by_ctrl_c():
        planned, quotas = load_plan(instance, solution, point, flags_of(instance, **line))
        slots = FleetSlots(instance, planned, quotas, objective, frozen_plan, options, request)
        if sample is None:
            return slots.fill(demand)
        return slots.sample(sample, on_progress or (lambda done, total: None))


def explain(
    instance: Instance,
    solution: Solution | None = None,
    *,
    point: int | None = None,
    objective: str | None = None,
    time_limit: float | None = 60,
    threads: int | None = None,
    seed: int = 0,
    on_progress: Callable[[Progress], bool | None] | None = None,
    stop: Event | None = None,
    **line: Unpack[LineOptions],
) -> Explanation:
    """Say which overloads are proved unavoidable and why, and rank the changes that would help.

    Args:
        solution: The present plan: a result, sequences by plan, or a solution file. Its conditions
            still hold. Without one, the shift is solved first.
        point: Where it is a front, the number of the point, from 1.
        objective: `violations`, `cost` or `excess`; by default as for `solve`.
        time_limit: Seconds for the whole. With none, it ends after ten minutes at the latest.

    The other options are those of `solve`. The progress is that of the unchanged shift.
    """
    from rcsp_sat.solving import explain

    options = RunOptions(
        start=solution,
        point=point,
        time_limit=time_limit,
        threads=threads,
        seed=seed,
        tie_break=False,
        on_progress=on_progress,
        stop=stop,
    )
    return explain.explain(instance, flags_of(instance, **line), objective, options)
