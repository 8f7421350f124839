"""The multi-sequence as a chart of plans by cycles.

A regular car is one grey column across all plans, and a fleet slot is a coloured cell per plan.
"""

from math import ceil

import numpy as np

from rcsp_sat.report.html import chart
from rcsp_sat.report.html.chart import Block, Chart, Classed
from rcsp_sat.report.view.line_list import SequenceView

_MOST_FLEETS_IN_LEGEND = 60
# The pixels for level text on a phone, in blocks of 5 and of 10 cycles.
_WIDE_COLUMN, _NARROW_COLUMN = 60, 22


def sequence_chart(sequence: SequenceView) -> Chart:
    columns = _Columns(sequence)
    length = 5 if columns.spelled else 10
    positions = range(-len(sequence.previous), sequence.cars)
    names = [(plan, "") for plan in sequence.plans]
    bands = list(chart.bands(names, chart.pieces(positions, length), columns.block))
    height = 26 if sequence.cars <= chart.SHORT_SHIFT else 19
    upright = not columns.spelled and columns.longest > _NARROW_COLUMN
    if upright:
        height = max(height, ceil((columns.longest + 12) / len(bands[-1].rows)))
    abreast = min(2 if columns.spelled else 4, len(bands[0].blocks))
    kind = "plans upright" if upright else "plans level"
    return Chart(kind, bands, columns.legend(), length, abreast, height)


class _Columns:
    """What stands at each cycle. A short shift has the space to spell the fleets' names."""

    def __init__(self, sequence: SequenceView) -> None:
        self.sequence, self.colours = sequence, chart.fleet_colours(sequence)
        self.overloaded = np.pad(
            sequence.overloads[..., : sequence.cars].any(axis=1),
            ((0, 0), (len(sequence.previous), 0)),
        )
        self.common = chart.common_labels(sequence)
        self.longest = chart.label_width({text for _, text in self.common.values()})
        names = {kind: sequence.types[kind].name for kind in self.colours}
        widest = max(self.longest, chart.label_width(names.values()))
        self.spelled = sequence.cars <= chart.SHORT_SHIFT and widest <= _WIDE_COLUMN
        self.fleets = names if self.spelled else sequence.fleet_codes

    def block(self, positions: range, plans: range) -> Block:
        rows, lead = slice(plans.start, plans.stop), len(self.sequence.previous)
        flagged = self.overloaded[rows, positions.start + lead : positions.stop + lead]
        corner = "m1 0v.45l-.15-.45z" if self.spelled else "m1 0v.4l-.35-.4z"
        paths = [("flag", chart.cells(flagged, corner))]
        paths += chart.mark_paths(self.sequence.marks, positions, len(plans))
        cars = self.sequence.cars
        ticks = chart.ticks(positions, cars, 1 if cars < 200 else 5)
        return Block(positions, ticks, paths, [self._column(at, rows) for at in positions])

    def legend(self) -> list[tuple[str, str, str]]:
        keys = [("regular", "", "regular car, the same in all plans")]
        for kind, code in list(self.fleets.items())[:_MOST_FLEETS_IN_LEGEND]:
            name = self.sequence.types[kind].name
            keys.append((self.colours[kind], "" if code == name else code, name))
        if (rest := len(self.fleets) - _MOST_FLEETS_IN_LEGEND) > 0:
            keys.append(("", "", f"and {rest} more fleets"))
        if self.overloaded.any():
            keys.append(("flag", "", "an overloaded window ends here"))
        return keys + chart.line_keys(self.sequence)

    def _column(self, position: int, plans: slice) -> list[Classed]:
        if position in self.common:
            return [self.common[position]]
        kinds = self.sequence.built[plans, position].tolist()
        return [(self.colours[kind], self.fleets[kind]) for kind in kinds]
