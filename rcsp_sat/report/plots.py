"""A Pareto front as a figure. It uses no pyplot, so a notebook's own figures are left alone."""

import io
import itertools
import textwrap
import warnings
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import OBJECTIVES, Objective
from rcsp_sat.model.result import Front, Result
from rcsp_sat.report.view import wording
from rcsp_sat.text import counted, printable

_COLOUR = "#0072b2"
_MOST_NUMBERED = 30
_NO_DATE = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
# Names are not formulas, and the same front gives the same bytes.
_SETTINGS: Any = {"text.parse_math": False, "text.usetex": False, "svg.hashsalt": "rcsp-sat"}


class FrontFigure(Figure):
    """A figure that a notebook shows even where pyplot was never imported."""

    def image(self, kind: str, dpi: int = 150) -> bytes:
        """The bytes of a `png`, `svg` or `pdf` file."""
        image = io.BytesIO()
        with rc_context(_SETTINGS), warnings.catch_warnings():
            # A name in a script that the font lacks shows as boxes; the plot is still right.
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
            self.savefig(image, format=kind, dpi=dpi, metadata=_NO_DATE[kind])
        return image.getvalue()

    def _repr_png_(self) -> bytes:
        return self.image("png", dpi=100)


def front_figure(front: Front) -> FrontFigure:
    """A panel per pair of objectives, with the points numbered as in the terminal's table."""
    pairs = list(itertools.combinations(map(OBJECTIVES.__getitem__, front.objectives), 2))
    name = textwrap.fill(printable(front.points[0].instance.name), 50, max_lines=2)
    proof = "proved complete" if front.complete else "not proved complete"
    # A text keeps the settings that it was made under, whoever saves the figure later.
    with rc_context(_SETTINGS):
        figure = FrontFigure(figsize=(6.4 if len(pairs) == 1 else 13, 4.4), layout="constrained")
        panels = figure.subplots(1, len(pairs), squeeze=False)[0]
        for axes, pair in zip(panels, pairs, strict=True):
            _draw_pair(axes, front, *pair)
        figure.suptitle(f"{name}\nPareto front: {counted(len(front.points), 'point')}, {proof}")
    return figure


def _draw_pair(axes: Axes, front: Front, across: Objective, up: Objective) -> None:
    numbers: dict[tuple[float, float], list[str]] = {}
    for number, point in enumerate(front.points, 1):
        numbers.setdefault((_plotted(across, point), _plotted(up, point)), []).append(str(number))
    xs, ys = zip(*sorted(numbers), strict=True)
    if len(front.objectives) == 2:
        # A staircase, because a slanted line would suggest solutions between the points.
        axes.step(xs, ys, where="post", color=_COLOUR, linewidth=1, alpha=0.5)
    axes.scatter(xs, ys, color=_COLOUR, zorder=3)
    if len(front.points) <= _MOST_NUMBERED:
        for place, shared in numbers.items():
            axes.annotate(", ".join(shared), place, (5, 5), textcoords="offset points", fontsize=9)

    axes.margins(0.1)
    _label_axis(axes.xaxis, across, xs, front.points[0].instance)
    _label_axis(axes.yaxis, up, ys, front.points[0].instance)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)


def _plotted(objective: Objective, point: Result) -> float:
    """The count, except that a cost is in the user's own units."""
    is_cost = objective.measure == "cost"
    return float(objective.value(point.solution) if is_cost else objective.count(point.solution))


def _label_axis(
    axis: Axis, objective: Objective, values: tuple[float, ...], instance: Instance
) -> None:
    axis.set_label_text(
        textwrap.fill(f"{wording.what_it_counts(objective)} ({objective.name})", 42)
    )
    least, most = min(values), max(values)
    places = [least]
    if least < most:
        locator = MaxNLocator(4, integer=all(value.is_integer() for value in values))
        # Only within the points, as there is no such thing as 4 of 3 plans.
        places = [at for at in locator.tick_values(least, most) if least <= at <= most]
    if wording.counts_places(objective):
        counts = (wording.in_counts(objective, round(at), instance) for at in places)
        labels = ["\n".join(count.rsplit(" ", 1)) for count in counts]
    else:
        labels = [f"{at:,.12g}" for at in places]
    axis.set_ticks(places, labels)
