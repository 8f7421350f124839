"""A campaign's cactus plot, scatter plots and plot of the score over time."""

import io
import math
import textwrap
import warnings
from base64 import b64encode
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from rcsp_sat.compare.anytime import mean_scores
from rcsp_sat.compare.campaign import VIRTUAL_BEST
from rcsp_sat.compare.reporting.view import View
from rcsp_sat.compare.rows import Row
from rcsp_sat.formats.output import atomic_write

# Seven colours that the colour-blind can tell apart, against eight markers: 56 distinct styles.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_MARKERS = "os^Dv<>P"
_MOST_PANELS = 12
_SHORTEST = 0.001  # rows hold whole milliseconds, and a log scale has no 0
_Series = list[tuple[str, list[Row]]]  # a label and the rows of each encoding and solver
_STYLE: Any = {
    "text.parse_math": False,  # a name with dollar signs is not a formula
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.fonttype": "none",
    "svg.hashsalt": "rcsp-sat",
}
_NO_DATES = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}


def draw_plots(view: View, folder: Path) -> dict[str, str]:
    """Write each plot as PNG, PDF and SVG. Return each SVG as a data URL, by name."""
    series = [(view.labels[name], view.rows[name]) for name in view.names]
    plots: dict[str, Any] = {
        "cactus": partial(_cactus, virtual=view.rows.get(VIRTUAL_BEST, [])),
        "anytime": partial(_anytime, best=view.campaign.best),
        "scatter": _scatter,
    }
    urls = {}
    with rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a letter that the font lacks is no fault
        for name, draw in plots.items():
            figure = draw(series, view.campaign.time_limit)
            for format, metadata in _NO_DATES.items():
                figure.savefig(content := io.BytesIO(), format=format, dpi=120, metadata=metadata)
                figure.set_layout_engine(None)  # the first layout serves all three
                with atomic_write(folder / f"{name}.{format}") as file:
                    file.write(content.getvalue())
            urls[name] = "data:image/svg+xml;base64," + b64encode(content.getvalue()).decode()
    return urls


def _wrapped(label: str) -> str:
    return textwrap.fill(f"{label} (s)", 36)


def _solved_in(row: Row) -> float | None:
    return max(row.seconds, _SHORTEST) if row.status == "optimal" else None


def _time_range(series: _Series, limit: float) -> tuple[float, float]:
    return _range_of([time for _, rows in series for time in map(_solved_in, rows) if time], limit)


def _range_of(times: list[float], limit: float) -> tuple[float, float]:
    """A power of ten below the shortest, and the time limit if there is one."""
    top = max(limit, _SHORTEST) if math.isfinite(limit) else 1.2 * max(times, default=1.0)
    return 10 ** math.floor(math.log10(min([top / 10, *times]) * 0.9)), top


def _log_seconds(axis: Any) -> None:
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 3) if high / low < 3_000 else (1,)))
    axis.set_major_formatter(lambda value, _: f"{value:g}")
    axis.set_minor_formatter("")


def _with_room_for_legend(series: _Series) -> Figure:
    width = 7.5 + 0.06 * max(len(label) for label, _ in series)
    return Figure((width, max(4.8, 0.23 * len(series))), layout="constrained")


def _cactus(series: _Series, limit: float, virtual: list[Row]) -> Any:
    figure: Any = _with_room_for_legend(series)
    axes = figure.subplots()
    lines, labels = [], []
    marks = zip(series, cycle(_COLOURS), cycle(_MARKERS))
    curves = [(*it, {"color": colour, "marker": marker, "ms": 4}) for it, colour, marker in marks]
    curves += [(VIRTUAL_BEST[1], virtual, {"color": "grey", "linestyle": "--"})] * bool(virtual)
    for label, rows, style in curves:
        times = sorted(filter(None, map(_solved_in, rows)))
        every = 1 + len(times) // 25
        lines += axes.plot(range(1, len(times) + 1), times, markevery=every, **style)
        labels.append(f"{label} ({len(times)} of {len(rows)})")
    bottom, top = _time_range(series, limit)
    if math.isfinite(limit):
        axes.axhline(top, color="grey", linestyle=":")
    axes.set(
        title="Runs solved within a time: lower and further right is better",
        xlabel="runs solved to optimality",
        ylabel="seconds to encode and solve",
        yscale="log",
        xlim=(0, max(len(rows) for _, rows in series) + 0.5),
        ylim=(bottom, 1.3 * top),
    )
    _log_seconds(axes.yaxis)
    axes.locator_params(axis="x", integer=True)
    axes.grid(alpha=0.3)
    figure.legend(lines, labels, loc="outside right center", frameon=False, fontsize=9)
    return figure


def _anytime(series: _Series, limit: float, best: dict[str, int]) -> Any:
    figure: Any = _with_room_for_legend(series)
    axes = figure.subplots()
    curves = [mean_scores(rows, best) for _, rows in series]
    times = [max(seconds, _SHORTEST) for curve in curves for seconds, _ in curve]
    bottom, top = _range_of(times, limit)
    entries = []
    for (label, _), curve, colour, marker in zip(series, curves, cycle(_COLOURS), cycle(_MARKERS)):
        last = curve[-1][1] if curve else 0.0
        points = [(bottom, 0.0), *((min(max(at, bottom), top), mean) for at, mean in curve)]
        style = {"color": colour, "marker": marker, "ms": 5, "markevery": [-1], "clip_on": False}
        (line,) = axes.step(*zip(*points, (top, last), strict=True), where="post", **style)
        entries.append((last, line, f"{label} ({last:.3f})"))
    axes.set(
        title="Mean score over time: higher and further left is better",
        xlabel="seconds",
        ylabel="(best known + 1) / (value + 1)",
        xscale="log",
        xlim=(bottom, top),
        ylim=(0, 1.02),
    )
    _log_seconds(axes.xaxis)
    axes.grid(alpha=0.3)
    _, lines, labels = zip(*sorted(entries, key=lambda entry: -entry[0]), strict=True)
    figure.legend(lines, labels, loc="outside right center", frameon=False, fontsize=9)
    return figure


def _scatter(series: _Series, limit: float) -> Any:
    """The best by PAR-2 against each other one; with no other, time against the size."""
    (leader, leader_rows), rivals = series[0], series[1 : 1 + _MOST_PANELS]
    bottom, top = _time_range(series, limit)
    unsolved, edge = 2 * top, 3 * top
    columns = min(3, len(rivals)) if len(rivals) not in (0, 4) else 1 + bool(rivals)
    lines = math.ceil(len(rivals) / columns) or 1
    size = max(5.5, 3.8 * columns), max(5.5 if columns == 1 else 0, 3.8 * lines + 0.5)
    figure: Any = Figure(size, layout="constrained")
    style = {"color": _COLOURS[0], "alpha": 0.6, "s": 24}
    if not rivals:
        axes = figure.subplots()
        sized = [row for row in leader_rows if row.clauses is not None]
        axes.scatter(
            [it.clauses for it in sized], [_solved_in(it) or unsolved for it in sized], **style
        )
        axes.axhline(top, color="grey", linestyle=":")
        axes.set(xlabel="clauses", ylabel=f"{leader} (s)", yscale="log", ylim=(bottom, edge))
        _log_seconds(axes.yaxis)
        figure.suptitle("Time against size; past the dotted line is unsolved", fontsize=11)
        return figure
    reference = {(row.instance, row.seed): _solved_in(row) or unsolved for row in leader_rows}
    for at, (label, rows) in enumerate(rivals, 1):
        axes = figure.add_subplot(lines, columns, at)
        rows = [row for row in rows if (row.instance, row.seed) in reference]
        own = [reference[row.instance, row.seed] for row in rows]
        axes.scatter(own, [_solved_in(row) or unsolved for row in rows], **style)
        axes.plot([bottom, edge], [bottom, edge], color="grey", linewidth=0.8)
        axes.plot([bottom, top, top], [top, top, bottom], color="grey", linestyle=":")
        axes.set(xscale="log", yscale="log", xlim=(bottom, edge), ylim=(bottom, edge))
        axes.set(xlabel=_wrapped(leader), ylabel=_wrapped(label), box_aspect=1)
        _log_seconds(axes.xaxis)
        _log_seconds(axes.yaxis)
    figure.suptitle(
        f"Above the diagonal, a run of {leader} is the quicker\nPast the dotted line is unsolved",
        fontsize=11,
    )
    return figure
