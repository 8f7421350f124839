"""A result as one self-contained page. It reads and prints without its script, which adds hover."""

import base64
import hashlib

from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.result import Result
from rcsp_sat.report.html.batches import batch_chart
from rcsp_sat.report.html.chart import plans_differ
from rcsp_sat.report.html.lanes import lane_chart
from rcsp_sat.report.html.sequence_chart import sequence_chart
from rcsp_sat.report.html.templating import fill
from rcsp_sat.report.view import tables, wording
from rcsp_sat.report.view.marks import fixed_marks, previous_label
from rcsp_sat.report.view.planner_words import outcome
from rcsp_sat.text import counted, printable
from rcsp_sat.version import __version__


def render(result: Result) -> str:
    """The page for a result: the same text every time, and nothing loaded from elsewhere."""
    instance, solution = result.instance, result.solution
    differ = plans_differ(solution)
    notices = dict.fromkeys([*instance.notices, *result.notices, wording.crowded_ends(solution)])
    return fill(
        "page.html",
        script_digest=base64.b64encode(hashlib.sha256(fill("page.js").encode()).digest()).decode(),
        version=__version__,
        instance=instance,
        about=wording.about(instance),
        outcome=outcome(result),
        notices=[notice for notice in notices if notice],
        views=_views(solution) if differ else [],
        lanes=lane_chart(solution),
        batches=batch_chart(solution) if instance.paint else None,
        costs=tables.cost_table(result),
        ranges=tables.range_table(solution),
        overloads=tables.overload_table(solution),
        sequences=sequence_chart(solution) if differ else None,
        # The chart of the plans already names every car that has no order.
        line=tables.line_table(solution) if instance.order_types or not differ else None,
        stations=tables.station_table(solution),
        plans=tables.plan_table(solution) if len(instance.plans) > 1 else None,
        verdict=wording.verdict(result.metrics, instance),
        status=(result.status.capitalize(), wording.status_meaning(result)),
        claims=wording.claims(result),
        metrics=tables.metric_table(result),
        hover=_hover_data(solution),
    )


def _views(solution: MultiSequence) -> list[tuple[str, str]]:
    """The buttons that choose whose lanes to show, each with its overloads if it has any."""
    counts = (solution.overloads > 0).sum(axis=(1, 2)).tolist()
    total = counted(sum(counts), "overload") if any(counts) else ""
    by_plan = (f"{count:,}" if count else "" for count in counts)
    return [("All plans", total), *zip(solution.instance.plans, by_plan, strict=True)]


def _colour(colour: str | None) -> dict[str, str]:
    return {"colour": printable(colour)} if colour else {}


def _hover_data(solution: MultiSequence) -> dict[str, object]:
    """The script counts windows itself, so the page grows with the cars and not the windows."""
    instance, before = solution.instance, solution.instance.line.cars_before
    named = bool(instance.order_types)
    return {
        "plans": [printable(plan) for plan in instance.plans],
        "options": [
            {"name": printable(option.name), "p": int(option.p), "q": int(option.q)}
            | {"ends": [instance.line.ends(at).start, instance.line.ends(at).stop]}
            for at, option in enumerate(instance.options)
        ],
        "previous": [
            {"name": printable(previous_label(car)), "needs": needs.nonzero()[0].tolist()}
            | _colour(car.colour)
            for car, needs in zip(before[::-1], instance.line.before.T[::-1], strict=False)
        ],
        "orders": [order and printable(order) for order in solution.orders] if named else [],
        "marks": {at: mark for at, mark in enumerate(fixed_marks(instance)) if mark},
        "types": [
            {"name": printable(it.name), "fleet": it.is_fleet, "needs": needs.nonzero()[0].tolist()}
            | _colour(it.colour)
            for it, needs in zip(instance.types, instance.needs, strict=True)
        ],
        "cycles": [
            kinds.tolist() if slot else int(kinds[0])
            for kinds, slot in zip(solution.assignment.T, solution.fleet_slots, strict=True)
        ],
    }
