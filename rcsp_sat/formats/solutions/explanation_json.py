"""An explanation as JSON: the solution that is best for the unchanged shift, with more keys."""

from dataclasses import asdict
from typing import Any

from rcsp_sat.formats.solutions.solution_json import solution_document
from rcsp_sat.model.explanation import Explanation, WhatIf
from rcsp_sat.report.view.explanation import ExplanationView


def explanation_document(explanation: Explanation) -> dict[str, Any]:
    view = ExplanationView(explanation)
    causes = zip(explanation.causes, view.causes, strict=True)
    return solution_document(explanation.best) | {
        "present_value": explanation.present.value,
        "noise": explanation.noise,
        "causes": [asdict(cause) | {"text": text} for cause, text in causes],
        "what_if": list(map(_row, explanation.what_if, view.changes)),
        "words": {
            "summary": view.summary,
            "measure": view.measure,
            "remedies": list(map(asdict, view.remedies)),
            "remark": view.remark,
        },
    }


def _row(row: WhatIf, text: str) -> dict[str, Any]:
    own: dict[str, Any] = {"ratio": {"ratio": row.ratio}, "cars": {"order": row.order}}
    return {
        "kind": row.kind,
        "name": row.name,
        **own.get(row.kind, {}),
        "value": row.value,
        "lower_bound": row.lower_bound,
        "status": row.status,
        "gain": row.gain,
        "is_proved": row.is_proved,
        "text": text,
        "sequences": row.result.sequences,
    }
