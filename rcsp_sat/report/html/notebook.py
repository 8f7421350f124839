"""Instances, results and fronts as a notebook shows them: small, whatever their size."""

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.result import Front, Result
from rcsp_sat.report.html.lanes import lane_chart
from rcsp_sat.report.html.templating import fill
from rcsp_sat.report.view import planner_words, tables, wording
from rcsp_sat.report.view.tables import LONG, NUMBER, TEXT, Table

_MOST_ROWS = 10
_MOST_POINTS = 30
_MOST_CYCLES = 80


def render(shown: Instance | Result | Front) -> str:
    """A fragment with no script, whose styles reach nothing outside it."""
    if isinstance(shown, Instance):
        return _instance(shown)
    return _result(shown) if isinstance(shown, Result) else _front(shown)


def _instance(instance: Instance) -> str:
    rows = [
        [it.name, wording.span(demand.tolist()) + " (fleet)" * it.is_fleet, ", ".join(it.options)]
        for it, demand in zip(instance.types, instance.demand.T, strict=True)
    ]
    types = Table([("Type", TEXT), ("Cars", NUMBER), ("Options", LONG)], rows)
    return fill(
        "notebook_instance.html",
        instance=instance,
        about=wording.about(instance),
        stations=tables.load_table(instance).head(_MOST_ROWS, "station"),
        types=types.head(_MOST_ROWS, "type"),
    )


def _result(result: Result) -> str:
    return fill(
        "notebook_result.html",
        instance=result.instance,
        about=wording.about(result.instance),
        outcome=planner_words.outcome(result),
        lanes=lane_chart(result.solution, by_plan=False, limit=_MOST_CYCLES),
        overloads=tables.overload_table(result.solution).head(_MOST_ROWS, "row"),
    )


def _front(front: Front) -> str:
    objectives, counts = planner_words.front_rows(front)
    columns = [(f"{planner_words.aim(it).capitalize()} ({it.name})", NUMBER) for it in objectives]
    rows = [[str(number), *row] for number, row in enumerate(counts, 1)]
    instance = front.points[0].instance if front.points else None
    return fill(
        "notebook_front.html",
        instance=instance,
        about=instance and wording.about(instance),
        verdict=planner_words.front_verdict(front),
        tone="robust" if front.complete and instance and not instance.warnings else "doubtful",
        points=Table([("Point", NUMBER), *columns], rows).head(_MOST_POINTS, "point"),
    )
