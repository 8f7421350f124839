"""A re-plan as a chart: the published plan above the new one, with a line for each move."""

from rcsp_sat.report.html import chart
from rcsp_sat.report.html.chart import Block, Chart, Classed
from rcsp_sat.report.view.changes import ChangesView
from rcsp_sat.report.view.line_list import FROZEN, SequenceView

_ROWS = 7  # the first and the last are the two plans, and the lines run between them
_MARGIN, _MOST_LABELLED, _MOST_TICKS = 3, 60, 12  # in cycles
_MEANINGS = {
    FROZEN: "built",
    "stays": "keeps its turn",
    "move": "moved",
    "new": "new",
    "gone": "cancelled or pulled",
}


def before_after_chart(sequence: SequenceView, changes: ChangesView) -> Chart:
    """It shows the cycles from the first change to the last. There must be one."""
    before, after = _kinds(sequence, changes)
    cycles = [at for it in changes.changes for at in (it.from_cycle, it.to_cycle) if at]
    whole = range(max(len(before), len(after)))
    span = whole[max(0, min(cycles) - 1 - _MARGIN) : max(cycles) + _MARGIN]
    before, after = before[span.start : span.stop], after[span.start : span.stop]

    paths = [
        (kind, chart.cells([[it == kind for it in cars]], f"m.05 {row}h.9v1h-.9z"))
        for kind in _MEANINGS
        for row, cars in ((0, before), (_ROWS - 1, after))
    ]
    paths.append(("link", _links(changes, span)))
    above, below = _labels(before, changes.published, span), _labels(after, changes.now, span)
    steps = (step * 10**power for power in range(6) for step in (1, 2, 5))
    step = next(it for it in steps if len(span) <= it * _MOST_TICKS)
    block = Block(span, chart.ticks(span, len(whole), step), paths, above, below)

    names = [("Published", ""), *[("", "")] * (_ROWS - 2), ("Now", "")]
    legend = [(kind, "", text) for kind, text in _MEANINGS.items() if kind in {*before, *after}]
    height = chart.label_width(text for ((_, text),) in above + below)
    bands = [chart.Band(range(_ROWS), names, [block])]
    return Chart("changes", bands, legend, len(span), 1, 18, height + 10 * bool(height))


def _kinds(sequence: SequenceView, changes: ChangesView) -> tuple[list[str], list[str]]:
    """A key of `_MEANINGS` for each published car, and for each car now."""
    before = [FROZEN if at < changes.built else "stays" for at in range(len(changes.published))]
    after = [FROZEN if mark == FROZEN else "stays" for mark in sequence.marks]
    for it in changes.changes:
        if it.from_cycle:
            before[it.from_cycle - 1] = "move" if it.to_cycle else "gone"
        if it.to_cycle:
            after[it.to_cycle - 1] = "move" if it.from_cycle else "new"
    return before, after


def _links(changes: ChangesView, span: range) -> str:
    """Path data with a curve from each moved car's old cycle to its new one."""
    curves, middle, origin = [], _ROWS / 2, span.start + 0.5
    for it in changes.changes:
        if it.from_cycle and it.to_cycle:
            old, new = it.from_cycle - origin, it.to_cycle - origin
            curves.append(f"M{old} 1C{old} {middle} {new} {middle} {new} {_ROWS - 1}")
    return "".join(curves)


def _labels(kinds: list[str], texts: list[str], span: range) -> list[list[Classed]]:
    if len(span) > _MOST_LABELLED:
        return []
    return [[it] for it in zip(kinds, texts[span.start :], strict=False)]
