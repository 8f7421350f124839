"""A result as the page draws it. Positions count from 0, and cycles from 1."""

from typing import Any

import numpy as np

from rcsp_sat.model.result import Result
from rcsp_sat.report.view import wording
from rcsp_sat.report.view.changes import ChangesView
from rcsp_sat.report.view.line_list import SequenceView
from rcsp_sat.report.view.result import ResultView
from rcsp_sat.report.view.swatches import SWATCHES, swatch_numbers
from rcsp_sat.web.wording import for_page

_MOST_OVERLOADS = 200


def plan_view(result: Result) -> dict[str, Any]:
    view = ResultView(result)
    overloads = [
        {
            "option": it.option.name,
            "first": max(1, it.first),
            "cycles": it.cycles_text,
            "load": it.load_text,
            "plans": it.plans_text,
            "violations": it.violations,
        }
        for it in view.overloads[:_MOST_OVERLOADS]
    ]
    return {
        **standing(result),
        "outcome": vars(view.outcome),
        "best_possible": view.best_possible,
        "metrics": dict(result.metrics),
        "is_priced": result.instance.is_priced,
        "paint": view.paint and view.paint.summary,
        "advice": view.crowded_ends and for_page(view.crowded_ends),
        "overloads": overloads,
        "more_overloads": len(view.overloads) - len(overloads),
        "changes": view.changes and changes_view(view.changes),
        "line": _line(view.sequence, result),
    }


def standing(result: Result) -> dict[str, Any]:
    """The first objective's value and bound."""
    return {
        "objective": result.objective,
        "counts": wording.what_it_counts(result.levels[0].objective),
        "value": result.value,
        "lower_bound": result.lower_bound,
        "status": result.status,
    }


def changes_view(changes: ChangesView) -> dict[str, Any]:
    keys = ("summary", "moves", "headers", "rows", "steps", "remark")
    return {key: getattr(changes, key) for key in keys}


def _line(sequence: SequenceView, result: Result) -> dict[str, Any]:
    colours = list(result.instance.paint_shop.names) if result.instance.paint else []
    numbers = swatch_numbers(colours)
    before = zip(sequence.previous, sequence.previous_needs.T, strict=True)
    return {
        "plans": sequence.plans,
        "options": [{"name": it.name, "p": int(it.p), "q": int(it.q)} for it in sequence.options],
        "types": [
            {"name": it.name, "fleet": it.is_fleet, "colour": it.colour, "needs": _indexes(needs)}
            for it, needs in zip(sequence.types, sequence.needs, strict=True)
        ],
        "swatches": [[it, SWATCHES[at]] for it, at in zip(colours, numbers, strict=True)],
        "previous": [{"name": name, "needs": _indexes(needs)} for (name, _), needs in before],
        "sequences": sequence.built.tolist(),
        "orders": result.orders,
        "marks": sequence.marks,
        "changed": [it.to_cycle - 1 for it in result.change_list if it.to_cycle],
        "carried": [
            [header, [texts.get(order or "", "") for order in result.orders]]
            for header, texts in sequence.carried.items()
        ],
        "overloaded": [list(map(_indexes, by_option)) for by_option in sequence.overloads],
    }


def _indexes(flags: np.ndarray) -> list[int]:
    return np.flatnonzero(flags).tolist()
