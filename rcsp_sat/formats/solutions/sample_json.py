"""A sample of filled order books as JSON. It is a report: nothing reads it back."""

from dataclasses import asdict
from typing import Any

from rcsp_sat.model.order_books import FillSample
from rcsp_sat.version import __version__


def sample_document(sample: FillSample) -> dict[str, Any]:
    return {
        "instance": sample.instance.name,
        "objective": sample.objective,
        "seed": sample.seed,
        "stop_reason": sample.stop_reason,
        "version": __version__,
        "summary": sample.summary,
        "planned": [{"plan": plan, **asdict(book)} for plan, book in sample.planned.items()],
        "samples": [asdict(book) for book in sample.samples],
        "notices": list(sample.notices),
    }
