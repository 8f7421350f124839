"""A Pareto front as a figure. It uses no pyplot, so a notebook's own figures are left alone."""

import io
import itertools
import textwrap
import warnings

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.model.result import Front
from rcsp_sat.model.text import counted, printable

_COLOUR = "#0072b2"
_MOST_NUMBERED = 30
_NO_DATE = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def draw_front(front: Front, kind: str) -> bytes:
    """The figure as the bytes of a `png`, `svg` or `pdf` file."""
    image = io.BytesIO()
    with (
        # Names are not formulas, and the same front gives the same bytes.
        rc_context({"text.parse_math": False, "text.usetex": False, "svg.hashsalt": "rcsp-sat"}),
        warnings.catch_warnings(),
    ):
        # A name in a script that the font lacks shows as boxes; the plot is still right.
        warnings.filterwarnings("ignore", message="Glyph .* missing|Matplotlib currently does not")
        front_figure(front).savefig(image, format=kind, dpi=150, metadata=_NO_DATE[kind])
    return image.getvalue()


def front_figure(front: Front) -> Figure:
    """A panel per pair of objectives, with the points numbered as in the terminal's table."""
    pairs = list(itertools.combinations(front.objectives, 2))
    figure = Figure(figsize=(6.4 if len(pairs) == 1 else 12, 4.4), layout="constrained")
    for axes, pair in zip(figure.subplots(1, len(pairs), squeeze=False)[0], pairs, strict=True):
        _draw_pair(axes, front, *pair)
    name = textwrap.fill(printable(front.points[0].instance.name), 50, max_lines=2)
    proof = "proved complete" if front.complete else "not proved complete"
    figure.suptitle(f"{name}\nPareto front: {counted(len(front.points), 'point')}, {proof}")
    return figure


def _draw_pair(axes: Axes, front: Front, across: str, up: str) -> None:
    numbers: dict[tuple[float, float], list[str]] = {}
    for number, point in enumerate(front.points, 1):
        place = float(point.metrics[across]), float(point.metrics[up])
        numbers.setdefault(place, []).append(str(number))
    xs, ys = zip(*sorted(numbers), strict=True)
    if len(front.objectives) == 2:
        # A staircase, because a slanted line would suggest solutions between the points.
        axes.step(xs, ys, where="post", color=_COLOUR, linewidth=1, alpha=0.5)
    axes.scatter(xs, ys, color=_COLOUR, zorder=3)
    if len(front.points) <= _MOST_NUMBERED:
        for place, shared in numbers.items():
            axes.annotate(", ".join(shared), place, (5, 5), textcoords="offset points", fontsize=9)

    axes.margins(0.1)
    for axis, name, values in ((axes.xaxis, across, xs), (axes.yaxis, up, ys)):
        axis.set_label_text(textwrap.fill(f"{name}: {OBJECTIVES[name].meaning}", 42))
        if len(set(values)) == 1:
            axis.set_ticks(values[:1], [f"{values[0]:.6g}"])
        elif all(value.is_integer() for value in values):
            axis.set_major_locator(MaxNLocator(6, integer=True))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
