"""The paint batches as a chart: a row per plan, and a bar for each batch."""

from bisect import bisect_right
from collections import defaultdict
from itertools import takewhile

from rcsp_sat.model.paint_shop import Batch
from rcsp_sat.report.html import chart
from rcsp_sat.report.html.chart import Block, Chart, Classed
from rcsp_sat.report.view.line_list import PaintView, SequenceView
from rcsp_sat.report.view.swatches import swatch_numbers
from rcsp_sat.text import counted

_MOST_IN_LEGEND = 60
# Up to so many cars: the cycles in a block, and the cycles between ticks.
_SCALES = {60: (10, 1), 400: (20, 5)}
_SMALLEST_SCALE = 50, 10


def batch_chart(sequence: SequenceView, paint: PaintView) -> Chart:
    names = [("colour", "")]
    if sequence.plans_differ:
        names = [(plan, f"{n:,}") for plan, n in zip(sequence.plans, paint.changes, strict=True)]
    fitting = (scale for most, scale in _SCALES.items() if sequence.cars <= most)
    length, step = next(fitting, _SMALLEST_SCALE)
    before = [] if paint.before is None else [Batch(paint.before, range(-1, 0))]
    positions = range(-len(before), sequence.cars)
    classes = [f"paint{number}" for number in swatch_numbers(paint.colours)]
    by_plan = [[*before, *batches] for batches in paint.batches[: len(names)]]

    def block(piece: range, rows: range) -> Block:
        paths = _paths(piece, by_plan[rows.start : rows.stop], classes, paint.limit)
        return Block(piece, chart.ticks(piece, sequence.cars, step), paths)

    pieces = chart.pieces(positions, length)
    bands = list(chart.bands(names, pieces, block))
    legend = [(kind, "", name) for kind, name in zip(classes, paint.colours, strict=True)]
    legend.sort(key=lambda it: it[2].zfill(12) if it[2].isdigit() else it[2].casefold())
    if (rest := len(legend) - _MOST_IN_LEGEND) > 0:
        legend[_MOST_IN_LEGEND:] = [("", "", f"and {counted(rest, 'more colour')}")]
    legend += [("full", "", "a batch at the limit")] * bool(paint.limit)
    return Chart("batches", bands, legend, min(length, len(positions)), min(4, len(pieces)), 24)


def _paths(
    piece: range, by_row: list[list[Batch]], classes: list[str], limit: int | None
) -> list[Classed]:
    """The parts of the batches that lie in a piece of the line, and last their outlines."""
    paths: dict[str, str] = defaultdict(str)
    outlines = ""
    for row, batches in enumerate(by_row):
        first = bisect_right(batches, piece.start, key=lambda it: it.positions.stop)
        for colour, run in takewhile(lambda it: it.positions.start < piece.stop, batches[first:]):
            left, right = max(run.start - piece.start, 0), min(run.stop, piece.stop) - piece.start
            begins, ends = run.start >= piece.start, run.stop <= piece.stop
            paths[classes[colour]] += f"M{left} {row}.1H{right}v.7H{left}z"
            outlines += f"M{left} {row}.1H{right}m0 .7H{left}"
            outlines += f"M{left} {row}.1v.7" * begins + f"M{right} {row}.1v.7" * ends
            if len(run) == limit and run.start >= 0:
                start, stop = f"{left + begins / 10:g}", f"{right - ends / 10:g}"
                paths["full"] += f"M{start} {row}.85H{stop}v.12H{start}z"
    return [*paths.items(), ("edge", outlines)]
