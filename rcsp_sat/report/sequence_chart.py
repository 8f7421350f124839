"""The multi-sequence as a chart of plans by cycles.

A regular car is one grey column across all plans, and a fleet slot is a coloured cell per plan.
A long shift wraps into bands, and many plans into groups, so that each piece fits on a sheet.
The previous cars have a band of their own, and frozen and pinned cars a mark under their column.
"""

from collections import defaultdict
from math import ceil

import numpy as np

from rcsp_sat.model.marks import FROZEN, PINNED, fixed_marks, previous_label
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
    text,
    text_width,
)
from rcsp_sat.report.wording import fleet_codes

_COLOURS = 7  # The classes `fleet0` to `fleet6` of the style sheet.
_MOST_CYCLES = 45
_MOST_PLANS = 25
_MOST_FLEETS_IN_LEGEND = 60
_SHORT_SHIFT = 40
_AXIS = 18
_ROW = 19
_MARK = 7
_LONGEST_LABEL = 130


def sequence_chart(solution: MultiSequence) -> str:
    """The legend and the bands."""
    layout = _Layout(solution)
    plans = len(solution.instance.plans)
    bands = [
        layout.band(cycles, group)
        for cycles in layout.stretches
        for group in even_ranges(plans, _MOST_PLANS)
    ]
    rows = plans * len(layout.stretches)
    return layout.legend() + chart_box([*layout.previous_band(), *bands], rows * layout.row)


class _Layout:
    """What all bands share: sizes, and each type's label and colour."""

    def __init__(self, solution: MultiSequence) -> None:
        instance = solution.instance
        plans, cars = len(instance.plans), instance.cars
        self.instance, self.assignment = instance, solution.assignment
        self.slots = solution.fleet_slots.tolist()
        self.overloaded = solution.overloads[:, :, :cars].max(axis=1) > 0
        self.marks = fixed_marks(instance)
        self.codes = fleet_codes(instance)
        self.colours = {kind: f"fleet{at % _COLOURS}" for at, kind in enumerate(self.codes)}
        self.left = ceil(min(_LONGEST_LABEL, max(map(text_width, instance.plans)))) + 12

        names = {at: instance.types[at].name for at in np.unique(self.assignment).tolist()}
        widest = min(_LONGEST_LABEL, max(map(text_width, names.values())))
        room = CHART_WIDTH - self.left
        # A short shift has the space to write every name level.
        most = _MOST_CYCLES
        if cars <= _SHORT_SHIFT:
            most = min(_MOST_CYCLES, int(room // (widest + 10)))
        self.stretches = even_ranges(cars, most, 5)
        self.column = min(150, 4 * room // len(self.stretches[0]) / 4)
        fitting = min(_MOST_CYCLES, int(room // self.column))
        self.previous = [previous_label(it) for it in instance.line.cars_before[-fitting:]]

        regular = [text_width(name) for at, name in names.items() if at not in self.codes]
        longest = min(_LONGEST_LABEL, max(regular, default=0))
        self.upright = longest > self.column - 4
        rows = len(even_ranges(plans, _MOST_PLANS)[-1])
        self.row = max(30 if cars <= _SHORT_SHIFT else _ROW, ceil(28 / rows))
        if self.upright:
            self.row = max(self.row, ceil((longest + 20) / rows))
        self.spelled = widest <= self.column - 4
        self.labels = {
            at: text(self.codes[at])
            if at in self.codes and not self.spelled
            else shortened(name, _LONGEST_LABEL)
            for at, name in names.items()
        }

    def legend(self) -> str:
        several = len(self.instance.plans) > 1
        keys = [f'<b class="key regular"></b>regular car{", the same in all plans" * several}']
        for kind, code in list(self.codes.items())[:_MOST_FLEETS_IN_LEGEND]:
            name = self.instance.types[kind].name
            shown = "" if self.spelled or code == name else code
            keys.append(f'<b class="key {self.colours[kind]}">{text(shown)}</b>{text(name)}')
        if len(self.codes) > _MOST_FLEETS_IN_LEGEND:
            keys.append(f"and {len(self.codes) - _MOST_FLEETS_IN_LEGEND} more fleets")
        if self.previous:
            keys.append('<b class="key previous"></b>previous car, already on the line')
        keys += [
            f'<b class="key under {it}"></b>{it}' for it in (FROZEN, PINNED) if it in self.marks
        ]
        if self.overloaded.any():
            keys.append('<b class="key flagged"></b>an overloaded window ends here')
        return '<ul class="legend">' + "".join(f"<li>{key}</li>" for key in keys) + "</ul>"

    def previous_band(self) -> list[str]:
        """The last cars of the shift before, if there are any, as one row."""
        if not self.previous:
            return []
        longest = min(_LONGEST_LABEL, max(map(text_width, self.previous)))
        upright = longest > self.column - 4
        height = ceil(longest + 14) if upright else 30
        boxes, labels = [], []
        for at, name in enumerate(self.previous):
            x, shown = self.left + at * self.column, shortened(name, _LONGEST_LABEL)
            boxes.append(box(x + 1, _AXIS, self.column - 2, height - 1))
            labels.append(_car_label(x + self.column / 2, _AXIS + height / 2, shown, upright))
        labels.append(label(self.left + 1, _AXIS / 2, "Previous cars, oldest first", "tick start"))
        grid = self._grid(range(-len(self.previous), 0), range(1)) | {"row": height}
        size = CHART_WIDTH, _AXIS + height
        return [
            chart("sequence", "The previous cars", size, grid, [path(boxes, "previous"), *labels])
        ]

    def band(self, cycles: range, plans: range) -> str:
        height = self.row * len(plans)
        shapes: dict[str, list[str]] = defaultdict(list)
        labels = [
            label(
                self.left - 8,
                _AXIS + (row + 0.5) * self.row,
                shortened(self.instance.plans[plan], _LONGEST_LABEL),
                "name",
            )
            for row, plan in enumerate(plans)
        ]
        area = np.s_[plans.start : plans.stop, cycles.start : cycles.stop]
        for cycle, kinds in zip(cycles, self.assignment[area].T.tolist(), strict=True):
            x = self.left + (cycle - cycles.start) * self.column
            middle = x + self.column / 2
            if self.instance.cars < 200 or cycle % 5 == 4 or cycle == cycles.start:
                labels.append(label(middle, _AXIS / 2, str(cycle + 1), "tick"))
            if self.marks[cycle]:
                shapes[self.marks[cycle]].append(
                    _under(self.marks[cycle], x, _AXIS + height, self.column)
                )
            if not self.slots[cycle]:
                shapes["regular"].append(box(x + 1, _AXIS, self.column - 2, height - 1))
                labels.append(
                    _car_label(middle, _AXIS + height / 2, self.labels[kinds[0]], self.upright)
                )
                continue
            for row, kind in enumerate(kinds):
                y, colour = _AXIS + row * self.row, self.colours[kind]
                shapes[colour].append(box(x + 1, y, self.column - 2, self.row - 1))
                labels.append(label(middle, y + self.row / 2, self.labels[kind], f"on-{colour}"))

        side = 12 if self.column > 40 else 7
        shapes["flag"] = [
            f"M{self.left + (column + 1) * self.column - 1:g} {_AXIS + row * self.row}"
            f"v{side}l-{side} -{side}z"
            for row, column in np.argwhere(self.overloaded[area]).tolist()
        ]
        parts = [path(drawn, kind) for kind, drawn in shapes.items()] + labels
        title = f"The cars of cycles {cycles.start + 1} to {cycles.stop}, by plan"
        size = CHART_WIDTH, _AXIS + height + (_MARK + 1) * any(self.marks)
        return chart("sequence", title, size, self._grid(cycles, plans), parts)

    def _grid(self, cycles: range, plans: range) -> dict[str, object]:
        return {
            "left": self.left,
            "top": _AXIS,
            "column": self.column,
            "row": self.row,
            "cycles": [cycles.start, cycles.stop],
            "rows": list(plans),
        }


def _car_label(x: float, y: float, escaped: str, upright: bool) -> str:
    if upright:
        # A little to the left, clear of the overload flags.
        return f'<text transform="translate({x - 2:g} {y:g})rotate(-90)">{escaped}</text>'
    return label(x, y, escaped)


def _under(mark: str, x: float, y: float, width: float) -> str:
    """Frozen cycles join into one bar, and a pin is an arrow that points at its car."""
    if mark == FROZEN:
        return box(x, y + 1, width, _MARK - 2)
    return f"M{x + width / 2:g} {y}l{_MARK} {_MARK + 1}h{-2 * _MARK}z"
