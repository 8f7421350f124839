"""Instances, results and fronts as a notebook shows them: small, whatever their size."""

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.result import Front, Result
from rcsp_sat.report.html import tables
from rcsp_sat.report.html.lanes import lane_chart
from rcsp_sat.report.html.templating import fill
from rcsp_sat.report.view.loads import InstanceView
from rcsp_sat.report.view.result import FrontView, ResultView

_MOST_ROWS = 10
_MOST_POINTS = 30
_MOST_CYCLES = 80


def render(shown: Instance | Result | Front) -> str:
    """A fragment with no script, whose styles reach nothing outside it."""
    if isinstance(shown, Instance):
        instance = InstanceView(shown)
        stations = tables.load_table(instance).head(_MOST_ROWS, "station")
        types = tables.type_table(instance).head(_MOST_ROWS, "type")
        return fill("notebook.html", instance=instance, stations=stations, types=types)
    if isinstance(shown, Front):
        front = FrontView(shown)
        points = tables.point_table(front).head(_MOST_POINTS, "point")
        return fill("notebook.html", instance=front.instance, front=front, points=points)
    view = ResultView(shown)
    lanes = lane_chart(view.sequence, by_plan=False, limit=_MOST_CYCLES)
    overloads = tables.overload_table(view).head(_MOST_ROWS, "row")
    return fill(
        "notebook.html", instance=view.instance, view=view, lanes=lanes, overloads=overloads
    )
