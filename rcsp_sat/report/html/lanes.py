"""A lane per station, with a mark for each car that needs its option, so that the spacing shows.

What all plans share is drawn once. The rest has the class `view0` for all plans together, and
`view1` onwards for each plan. The page's radio buttons show one of these, with no script.
"""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rcsp_sat.report.html import chart
from rcsp_sat.report.html.chart import Block, Chart, Classed
from rcsp_sat.report.view.line_list import SequenceView

# Up to so many columns: the cycles in a block, the cycles between ticks, and a lane's height.
_SCALES = {60: (10, 1, 22), 400: (20, 5, 16)}
_SMALLEST_SCALE = 25, 5, 15
_LEAST_OPEN_END = 2
_TALLEST_LABEL = 140
_CAR, _END = "h.76", "h.9"


def lane_chart(sequence: SequenceView, *, by_plan: bool = True, limit: int | None = None) -> Chart:
    """With a `limit`, only so many columns of the first band, for a notebook."""
    lanes = _Lanes(sequence, by_plan and sequence.plans_differ)
    positions = lanes.positions
    if limit:
        # A long run of previous cars must not push the shift itself out of those columns.
        positions = positions[max(0, lanes.lead - limit // 4) :][:limit]
    fitting = (scale for most, scale in _SCALES.items() if len(positions) <= most)
    length, step, height = next(fitting, _SMALLEST_SCALE)
    names = [(it.name, f"{it.p}/{it.q}") for it in sequence.options]
    pieces = chart.pieces(positions, length)
    bands = chart.bands(names, pieces, partial(lanes.block, step=step))
    shown = [next(bands)] if limit else list(bands)
    labels = [text for at in positions for _, text in lanes.labels.get(at, [])]
    label_height = min(_TALLEST_LABEL, chart.label_width(labels) + 10) if labels else 0
    length, abreast = min(length, len(positions)), min(4, len(pieces))
    return Chart("lanes", shown, lanes.legend(), length, abreast, height, label_height)


class _Lanes:
    """Arrays over [plan, option, column], where the columns start at the oldest previous car."""

    def __init__(self, sequence: SequenceView, by_plan: bool) -> None:
        self.sequence = sequence
        plans, options, cycles = sequence.overloads.shape
        self.plans = range(plans if by_plan else 0)
        self.lead = len(sequence.previous)
        # Past the shift there are no cars, so the lanes go on only as far as overloads do.
        reached = np.flatnonzero(sequence.overloads.any(axis=(0, 1))).max(initial=0) + 1
        stop = max(int(reached), min(cycles, sequence.cars + _LEAST_OPEN_END))
        self.positions = range(-self.lead, stop)

        self.needs = np.zeros((plans, options, len(self.positions)), dtype=np.bool_)
        self.needs[..., : self.lead] = sequence.previous_needs
        inside = np.s_[..., self.lead : self.lead + sequence.cars]
        self.needs[inside] = sequence.needs[sequence.built].transpose(0, 2, 1)
        self.ends = np.zeros_like(self.needs)
        self.ends[..., self.lead :] = sequence.overloads[..., :stop] > 0
        self.covered = _covered(self.ends, [int(it.q) for it in sequence.options])
        has_room = sequence.cars <= chart.SHORT_SHIFT and len(self.positions) <= min(_SCALES)
        self.labels = self._labels() if has_room else {}

    def block(self, positions: range, rows: range, step: int) -> Block:
        columns = slice(positions.start + self.lead, positions.stop + self.lead)
        needs, ends, covered = (
            it[:, rows.start : rows.stop, columns] for it in (self.needs, self.ends, self.covered)
        )
        common, everywhere = needs.all(axis=0), covered.all(axis=0)
        together = "view0 " * bool(self.plans)
        # In the order of painting.
        paths = self._background(positions, len(rows))
        paths.append((f"{together}partly", _runs(covered.any(axis=0) & ~everywhere)))
        paths.append((f"{together}crowded", _runs(everywhere)))
        paths += [(f"view{at + 1} crowded", _runs(covered[at])) for at in self.plans]
        paths.append(("car", chart.cells(common, _CAR)))
        paths.append((f"{together}maybe", chart.cells(needs.any(axis=0) & ~common, _CAR)))
        paths.append((f"{together}end", chart.cells(ends.any(axis=0), _END)))
        for at in self.plans:
            paths.append((f"view{at + 1} car", chart.cells(needs[at] & ~common, _CAR)))
            paths.append((f"view{at + 1} end", chart.cells(ends[at], _END)))
        paths += chart.mark_paths(self.sequence.marks, positions, len(rows))
        cars = [self.labels.get(at, []) for at in positions] if self.labels else []
        return Block(positions, chart.ticks(positions, self.sequence.cars, step), paths, cars)

    def legend(self) -> list[tuple[str, str, str]]:
        together = "view0 " * bool(self.plans)
        keys = [("car", "", "needs the option")]
        if (self.needs != self.needs[0]).any():
            keys.append((f"{together}maybe", "", "needs it in some plans"))
        if self.ends.any():
            keys.append(("crowded", "", "overloaded window"))
            if (self.covered != self.covered[0]).any():
                keys.append((f"{together}partly", "", "overloaded in some plans"))
            keys.append(("end", "", "its last cycle"))
        if self.sequence.plans_differ:
            keys.append(("slot", "", "fleet slot"))
        if self.positions.stop > self.sequence.cars:
            keys.append(("next", "", "next shift"))
        return keys + chart.line_keys(self.sequence)

    def _background(self, positions: range, rows: int) -> list[Classed]:
        """The lanes, and the columns that are not regular cars of this shift."""
        at, cars = np.array([positions]), self.sequence.cars
        is_slot = self.sequence.is_slot[at.clip(0, cars - 1)] & (at >= 0) & (at < cars)
        column = f"h1v{rows}h-1z"
        return [
            ("lane", "".join(f"M0 {row}h{len(positions)}" for row in range(rows))),
            ("previous", chart.cells(at < 0, column)),
            ("next", chart.cells(at >= cars, column)),
            ("slot", chart.cells(is_slot & self.sequence.plans_differ, column)),
        ]

    def _labels(self) -> dict[int, list[Classed]]:
        sequence, colours = self.sequence, chart.fleet_colours(self.sequence)
        labels = {at: [label] for at, label in chart.common_labels(sequence).items()}
        for at in np.flatnonzero(sequence.is_slot).tolist():
            kinds = sequence.built[:, at].tolist()
            built = [(colours[kind], sequence.types[kind].name) for kind in kinds]
            if len(set(built)) == 1:
                labels[at] = built[:1]
                continue
            labels[at] = [("view0 slot" if self.plans else "slot", "fleet slot")]
            labels[at] += [(f"view{it + 1} {built[it][0]}", built[it][1]) for it in self.plans]
        return labels


def _covered(ends: NDArray[np.bool_], lengths: list[int]) -> NDArray[np.bool_]:
    """The columns that lie in some window that ends at one of `ends`."""
    covered, columns = np.empty_like(ends), np.arange(ends.shape[-1])
    for option, length in enumerate(lengths):
        earlier = np.pad(ends[:, option].cumsum(axis=-1), ((0, 0), (1, 0)))
        reach = np.minimum(columns + length, len(columns))
        covered[:, option] = earlier[:, reach] > earlier[:, :-1]
    return covered


def _runs(marked: ArrayLike) -> str:
    """Path data with a stroke along each run of marked cells in a row."""
    if not np.any(marked):
        return ""
    edges = np.diff(marked, prepend=False, append=False)
    rows, columns = (it.tolist() for it in np.nonzero(edges))
    runs = zip(rows[::2], columns[::2], columns[1::2], strict=True)
    return "".join(f"M{start} {row}H{stop}" for row, start, stop in runs)
