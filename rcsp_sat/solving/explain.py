"""`explain` from start to finish: the plan that is given, the run, and the explanation."""

from dataclasses import replace

from rcsp_sat.bounds.causes import causes
from rcsp_sat.formats.solutions.stored import as_stored, naming_solution
from rcsp_sat.model.conditions import NO_PUBLISHED_PLAN, Flags
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.explanation import Explanation
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.metrics import plain_number
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import parse_objectives
from rcsp_sat.model.result import Result
from rcsp_sat.runtime.stop import Stop
from rcsp_sat.solving.options import RunOptions
from rcsp_sat.solving.run import Run
from rcsp_sat.solving.start import Start, starting_point
from rcsp_sat.solving.what_if import WhatIfStrategy
from rcsp_sat.verify.solutions import load_sequences

_FREE = "every car that is not built may move here, so a gain can take many moves on the line"


def explain(
    instance: Instance, flags: Flags, objective: str | None, options: RunOptions
) -> Explanation:
    stop = Stop(options.stop)
    with stop.set_by_ctrl_c():
        given, start = _starting_point(instance, flags, options)
        goal, *later = parse_objectives(objective, start.instance)
        if later or goal.name not in ("violations", "cost", "excess"):
            raise InputError(f"explain is about violations, cost or excess, not {objective}")
        strategy = WhatIfStrategy(start, goal)
        best = Run(start, (goal,), options, stop).run(strategy)
    assert isinstance(best, Result)
    if best.stop_reason == "completed" and not strategy.is_complete:
        best = replace(best, details=best.details | {"stop_reason": "time_limit"})
    return Explanation(
        Result(given, best.levels, best.certificate, {}, best.notices) if given else best,
        best,
        causes(best.instance, best.levels[0]),
        strategy.rows(best),
        plain_number(strategy.noise),
    )


def _starting_point(
    instance: Instance, flags: Flags, options: RunOptions
) -> tuple[MultiSequence | None, Start]:
    """The plan that is given, and that plan with nothing to hold its cars but the conditions."""
    if options.start is None:
        return None, starting_point(instance, flags, options)
    stored = as_stored(options.start, instance, options.point)
    stored = replace(stored, conditions=stored.conditions.replace(filled=None))
    with naming_solution(options.start):
        given = load_sequences(instance, stored, None, flags)
    free = MultiSequence(replace(given.instance, **NO_PUBLISHED_PLAN), given.assignment)
    start = Start.at(free, (_FREE,) * bool(given.instance.published))
    certificate = None if start.anonymised.has_other_types else stored.claims.get("certificate")
    return given, replace(start, certificate=certificate)
