"""The map of overloads: a row per option, a column per cycle, darker where it is worse."""

from math import ceil

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.report.markup import (
    CHART_WIDTH,
    box,
    chart,
    chart_box,
    even_ranges,
    label,
    path,
    shortened,
    text_width,
)

_SHADES = 4  # The classes `shade1` to `shade4` of the style sheet.
_MOST_CYCLES = 170
_MOST_OPTIONS = 30
_LONGEST_LABEL = 150
_AXIS = 20
_ROW = 18


def overload_map(solution: MultiSequence) -> str:
    """The legend and the strips. A map in several strips leaves out what has no overload."""
    instance = solution.instance
    plans, options, ends = instance.shape
    # With one plan every count of plans is 1, so the shade shows the size of the overload.
    amounts = (solution.overloads > 0).sum(axis=0) if plans > 1 else solution.overloads[0]
    most = plans if plans > 1 else max(2, int(amounts.max()))
    shades = _shade(amounts.astype(np.int64), most)

    stretches = even_ranges(ends, _MOST_CYCLES, 10)
    compact = len(stretches) > 1 or options > _MOST_OPTIONS
    left = ceil(min(_LONGEST_LABEL, max(text_width(it.name) for it in instance.options)))
    left += ceil(max(text_width(f"{it.p}/{it.q}") for it in instance.options)) + 18
    column = min(60, int(4 * (CHART_WIDTH - left - 12) / len(stretches[0])) / 4)
    strips, lanes = [], 0
    for cycles in stretches:
        hit = shades[:, cycles.start : cycles.stop].any(axis=1)
        rows = np.flatnonzero(hit | (not compact)).tolist()
        lanes += len(rows)
        for first in range(0, len(rows), _MOST_OPTIONS):
            shown = rows[first : first + _MOST_OPTIONS]
            strips.append(_strip(instance, amounts, shades, cycles, shown, left, column))

    remark = "<li>Options and stretches with no overload are left out.</li>" * compact
    title = "Plans overloaded:" if plans > 1 else "Cars beyond the limit:"
    legend = f'<ul class="legend"><li>{title}</li>{_keys(most)}{remark}</ul>'
    return legend + chart_box(strips, lanes * _ROW)


def _shade(amounts: NDArray[np.int64], most: int) -> NDArray[np.int64]:
    """0 for no overload, else 1 to 4 in equal steps up to `most`."""
    return -(-amounts * _SHADES // most)


def _keys(most: int) -> str:
    amounts = np.arange(most + 1)
    shades = _shade(amounts, most)
    keys = []
    for shade in np.unique(shades).tolist():
        first, last = amounts[shades == shade][[0, -1]]
        span = f"{first}" if first == last else f"{first} to {last}"
        keys.append(f'<li><b class="key shade{shade}"></b>{span}</li>')
    return "".join(keys)


def _strip(
    instance: Instance,
    amounts: NDArray[np.integer],
    shades: NDArray[np.int64],
    cycles: range,
    options: list[int],
    left: int,
    column: float,
) -> str:
    roomy = column >= 16
    row = 26 if roomy else _ROW
    height = row * len(options)
    step = 1 if column >= 22 else 5 if column >= 10 else 10
    ticks = [at for at, cycle in enumerate(cycles) if (cycle + 1) % step == 0]
    if not ticks or ticks[0] * column > 28:
        ticks.insert(0, 0)

    lanes = (
        box(left, _AXIS + at * row, column * len(cycles), row - 2) for at in range(len(options))
    )
    rules = (
        box(left + (at + 1) * column - 0.5, _AXIS, 1, height) for at in ticks if at or step == 1
    )
    parts = [path(lanes, "shade0"), path(rules, "rule")]
    if instance.cars in cycles:
        end = box(left + (instance.cars - cycles.start) * column - 1, _AXIS - 3, 1.5, height + 3)
        parts.append(path([end], "boundary"))
    parts += [
        label(left + (at + 0.5) * column, _AXIS / 2, str(cycles[at] + 1), "tick") for at in ticks
    ]
    for at, option in enumerate(instance.options[index] for index in options):
        name = f'{shortened(option.name, _LONGEST_LABEL)} <tspan class="tick">'
        name += f"{option.p}/{option.q}</tspan>"
        parts.append(label(left - 8, _AXIS + (at + 0.5) * row - 1, name, "name"))

    shown = shades[options, cycles.start : cycles.stop]
    for shade in range(1, _SHADES + 1):
        cells = np.argwhere(shown == shade).tolist()
        boxes = (box(left + x * column, _AXIS + y * row, column - 0.5, row - 2) for y, x in cells)
        parts.append(path(boxes, f"shade{shade}"))
        parts += [
            label(
                left + (x + 0.5) * column,
                _AXIS + (y + 0.5) * row - 1,
                str(amounts[options[y], cycles[x]]),
                f"on-shade{shade}",
            )
            for y, x in (cells if roomy else [])
        ]
    grid = {
        "left": left,
        "top": _AXIS,
        "column": column,
        "row": row,
        "cycles": [cycles.start, cycles.stop],
        "rows": options,
    }
    title = f"Overloads by option in cycles {cycles.start + 1} to {cycles.stop}"
    return chart("map", title, (CHART_WIDTH, _AXIS + height), grid, parts)
