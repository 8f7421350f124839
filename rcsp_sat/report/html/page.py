"""A result as one self-contained page. It reads and prints without its script, which adds hover."""

import base64
import hashlib

from rcsp_sat.model.result import Result
from rcsp_sat.report.html import tables
from rcsp_sat.report.html.batches import batch_chart
from rcsp_sat.report.html.before_after import before_after_chart
from rcsp_sat.report.html.drift import drift_chart
from rcsp_sat.report.html.lanes import lane_chart
from rcsp_sat.report.html.sequence_chart import sequence_chart
from rcsp_sat.report.html.templating import fill
from rcsp_sat.report.view.explanation import ExplanationView
from rcsp_sat.report.view.line_list import SequenceView
from rcsp_sat.report.view.result import ResultView
from rcsp_sat.report.view.wording import PLACES
from rcsp_sat.text import counted, printable
from rcsp_sat.version import __version__


def render(result: Result, explanation: ExplanationView | None = None) -> str:
    """The page for a result: the same text every time, and nothing loaded from elsewhere."""
    view = ResultView(result)
    sequence, differ, changes = view.sequence, view.sequence.plans_differ, view.changes
    return fill(
        "page.html",
        script_digest=base64.b64encode(hashlib.sha256(fill("page.js").encode()).digest()).decode(),
        version=__version__,
        view=view,
        cards=_cards(view),
        explanation=explanation,
        remedies=explanation and tables.remedy_table(explanation),
        buttons=_plan_buttons(view) if differ else [],
        lanes=lane_chart(sequence),
        batches=view.paint and batch_chart(sequence, view.paint),
        drift=drift_chart(result.solution),
        costs=tables.cost_table(view),
        ranges=tables.range_table(view),
        quotas=tables.quota_table(view),
        before_after=changes and changes.rows and before_after_chart(sequence, changes),
        changes=changes and tables.change_table(changes),
        trade_off=changes and tables.trade_off_table(changes),
        overloads=tables.overload_table(view),
        sequences=sequence_chart(sequence) if differ else None,
        # The chart of the plans already names every car that has no order.
        line=tables.line_table(view) if sequence.orders or not differ else None,
        stations=tables.station_table(view),
        plans=tables.plan_table(view) if len(sequence.plans) > 1 else None,
        metrics=tables.metric_table(view),
        hover=_hover_data(sequence),
    )


def _cards(view: ResultView) -> list[tuple[str, str, str]]:
    """A title, a value and a remark for each figure under the headline."""
    cards = [
        (f"Worst {PLACES[it.axis]}", it.name, counted(it.overloads, "overload") + it.ties)
        for it in view.critical
    ]
    if view.paint:
        cards.append(("Colour changes", f"{sum(view.paint.changes):,}", view.paint.summary))
    if view.changes:
        cards.append(("Cars moved", f"{view.changes.moves:,}", "from the published plan"))
    return cards


def _plan_buttons(view: ResultView) -> list[tuple[str, str]]:
    """The buttons that choose whose lanes to show, each with its overloads if it has any."""
    counts = list(map(sum, view.overload_counts))
    total = counted(sum(counts), "overload") if any(counts) else ""
    by_plan = (f"{count:,}" if count else "" for count in counts)
    return [("All plans", total), *zip(view.instance.plans, by_plan, strict=True)]


def _colour(colour: str | None) -> dict[str, str]:
    return {"colour": printable(colour)} if colour else {}


def _hover_data(sequence: SequenceView) -> dict[str, object]:
    """The script counts windows itself, so the page grows with the cars and not the windows."""
    previous = zip(sequence.previous[::-1], sequence.previous_needs.T[::-1], strict=True)
    return {
        "plans": [printable(plan) for plan in sequence.plans],
        "options": [
            {"name": printable(it.name), "p": int(it.p), "q": int(it.q), "ends": ends}
            for it, ends in zip(sequence.options, sequence.window_ends, strict=True)
        ],
        "previous": [
            {"name": printable(name), "needs": needs.nonzero()[0].tolist()} | _colour(colour)
            for (name, colour), needs in previous
        ],
        "orders": [order and printable(order) for order in sequence.orders],
        "marks": {at: mark for at, mark in enumerate(sequence.marks) if mark},
        "types": [
            {"name": printable(it.name), "fleet": it.is_fleet, "needs": needs.nonzero()[0].tolist()}
            | _colour(it.colour)
            for it, needs in zip(sequence.types, sequence.needs, strict=True)
        ],
        "cycles": [
            kinds.tolist() if slot else int(kinds[0])
            for kinds, slot in zip(sequence.built.T, sequence.is_slot, strict=True)
        ],
    }
