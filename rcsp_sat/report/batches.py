"""The paint batches as a chart: a row per plan, and a bar for each batch."""

from itertools import cycle
from math import ceil

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.text import counted
from rcsp_sat.report import chart
from rcsp_sat.report.chart import Band, Block, Chart, Classed

# The classes `paint0` and on of the style sheet: first these colours, by their names, then others.
_NAMED = ("white", "black", "silver", "grey", "red", "blue", "green", "yellow", "orange", "brown")
_OTHERS = 20
_MOST_IN_LEGEND = 60
# Up to so many cars: the cycles in a block, and the cycles between ticks.
_SCALES = {60: (10, 1), 400: (20, 5)}
_SMALLEST_SCALE = 50, 10


def batch_chart(solution: MultiSequence) -> Chart:
    instance, shop = solution.instance, solution.instance.shop
    differ, classes = chart.plans_differ(solution), _classes(instance)
    changes = shop.changes(solution.assignment).sum(axis=1).tolist()
    names = [(plan, f"{count:,}") for plan, count in zip(instance.plans, changes, strict=True)]
    names = names if differ else [("colour", "")]
    fitting = (scale for most, scale in _SCALES.items() if instance.cars <= most)
    length, step = next(fitting, _SMALLEST_SCALE)
    positions = range(-bool(instance.previous), instance.cars)
    pieces = chart.pieces(positions, length)

    bands = []
    for rows in chart.row_groups(len(names)):
        paths: list[dict[str, str]] = [{} for _ in pieces]
        for row, plan in enumerate(rows):
            before = [(shop.before, range(-1, 0))] * bool(instance.previous)
            for colour, run in (*before, *shop.batches(solution.assignment[plan])):
                _draw(
                    paths,
                    positions.start,
                    length,
                    row,
                    run,
                    classes[colour],
                    len(run) == shop.limit,
                )
        blocks = [
            Block(piece, chart.ticks(piece, instance.cars, step), _in_order(drawn))
            for piece, drawn in zip(pieces, paths, strict=True)
        ]
        bands.append(Band(rows, names[rows.start : rows.stop], blocks))

    legend = [(kind, "", name) for kind, name in zip(classes, shop.names, strict=True)]
    if (rest := len(legend) - _MOST_IN_LEGEND) > 0:
        legend[_MOST_IN_LEGEND:] = [("", "", f"and {counted(rest, 'more colour')}")]
    if any("full" in dict(block.paths) for band in bands for block in band.blocks):
        legend.append(("full", "", "a batch at the limit"))
    abreast = min(4, ceil(len(positions) / length))
    return Chart("batches", bands, legend, min(length, len(positions)), abreast, 24)


def describe_batches(solution: MultiSequence) -> str:
    """Such as `5 colours in 31 batches of up to 10 cars`, over all plans."""
    shop = solution.instance.shop
    lengths = [len(it.positions) for row in solution.assignment for it in shop.batches(row)]
    batches = f"{len(lengths):,} batch{'es' * (len(lengths) != 1)}"
    colours = counted(int(shop.demand.any(axis=0).sum()), "colour")
    several = ", over all plans" * (len(solution.assignment) > 1)
    return f"{colours} in {batches} of up to {counted(max(lengths), 'car')}{several}"


def _draw(
    paths: list[dict[str, str]],
    first: int,
    length: int,
    row: int,
    run: range,
    kind: str,
    is_full: bool,
) -> None:
    """Add a batch to the paths of each block that it reaches."""
    start, stop = run.start - first, run.stop - first
    for block in range(start // length, ceil(stop / length)):
        left, right = max(start - block * length, 0), min(stop - block * length, length)
        shapes = {
            kind: f"M{left} {row}.1H{right}v.7H{left}z",
            "edge": f"M{left} {row}.1H{right}m0 .7H{left}",
        }
        shapes["edge"] += f"M{left} {row}.1v.7" * (start >= block * length)
        shapes["edge"] += f"M{right} {row}.1v.7" * (stop <= (block + 1) * length)
        if is_full and run.start >= 0:
            shapes["full"] = f"M{left}.1 {row}.85H{right - 0.1:g}v.12H{left}.1z"
        for name, shape in shapes.items():
            paths[block][name] = paths[block].get(name, "") + shape


def _in_order(paths: dict[str, str]) -> list[Classed]:
    return sorted(paths.items(), key=lambda it: it[0] == "edge")


def _classes(instance: Instance) -> list[str]:
    """[colour]. The first that is called red is drawn red, and so on."""
    unused = {name: at for at, name in enumerate(_NAMED)}
    others = cycle(range(len(_NAMED), len(_NAMED) + _OTHERS))
    keys = (name.strip().casefold().replace("gray", "grey") for name in instance.shop.names)
    return [f"paint{unused.pop(key) if key in unused else next(others)}" for key in keys]
