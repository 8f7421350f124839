"""Saving an instance, a result or the like, in the format of an extension."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from rcsp_sat.formats import strict_json
from rcsp_sat.formats.instances import csplib, instance_json
from rcsp_sat.formats.output import PathLike, atomic_write, require_writable
from rcsp_sat.formats.solutions import sample_json, solution_json
from rcsp_sat.model.conditions import NO_PUBLISHED_PLAN
from rcsp_sat.model.errors import InputError, naming
from rcsp_sat.model.explanation import Explanation
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.order_books import FillSample
from rcsp_sat.model.result import Front, Result

_SHEETS = (".xlsx", ".csv", ".tsv")
_OUTPUTS: dict[type, tuple[str, tuple[str, ...]]] = {
    Instance: ("an instance", (".json", *_SHEETS, ".txt")),
    Result: ("a solution", (".json", *_SHEETS, ".html", ".htm")),
    Explanation: ("an explanation", (".json", ".html", ".htm")),
    Front: ("a front", (".json",)),
    FillSample: ("a sample of order books", (".json",)),
}


def require_output(kind: type, path: PathLike, inputs: Iterable[object] = ()) -> None:
    """Raise an `InputError` now if `write` could not save a `kind` there, or would hit an input."""
    if kind not in _OUTPUTS:
        raise TypeError(f"expected an Instance, a Result or a Front, not {kind.__name__}")
    what, extensions = _OUTPUTS[kind]
    require_writable(path, [it for it in inputs if isinstance(it, str | os.PathLike)])
    if Path(path).suffix.lower() not in extensions:
        raise InputError(
            f"{path}: the extension chooses the format, and {what} is saved as "
            + ", ".join(extensions)
        )


def write(thing: Instance | Result | Explanation | Front | FillSample, path: PathLike) -> None:
    """Save any of these in the format of the extension."""
    require_output(type(thing), path)
    extension = Path(path).suffix.lower()
    with naming(path):
        if isinstance(thing, Instance):
            content = _render_instance(thing, extension)
        elif isinstance(thing, Result):
            content = _render_result(thing, extension)
        elif isinstance(thing, Explanation):
            content = _render_explanation(thing, extension)
        elif isinstance(thing, Front):
            content = _render_json(solution_json.front_document(thing))
        else:
            content = _render_json(sample_json.sample_document(thing))
    with atomic_write(path) as file:
        file.write(content)


def _render_instance(instance: Instance, extension: str) -> bytes:
    if instance.published:  # that of a re-plan's result, whose file holds these
        instance = replace(instance, **NO_PUBLISHED_PLAN)
    if extension == ".json":
        return _render_json(instance_json.instance_document(instance))
    if extension in _SHEETS:
        from rcsp_sat.formats.instances.sheet import writer as sheet_writer

        _require_nothing_lost("a spreadsheet", sheet_writer.losses(instance))
        content = sheet_writer.render(instance, extension)
        _require_nothing_lost("a spreadsheet", sheet_writer.losses_on_reading(instance, content))
        return content
    _require_nothing_lost("CSPLib text", csplib.losses(instance))
    return csplib.render(instance).encode()


def _render_result(result: Result, extension: str) -> bytes:
    if extension == ".json":
        return _render_json(solution_json.solution_document(result))
    if extension in _SHEETS:
        from rcsp_sat.formats.solutions import plan_writer

        return plan_writer.render(result, extension)
    from rcsp_sat.report.html.page import render

    return render(result).encode()


def _render_explanation(explanation: Explanation, extension: str) -> bytes:
    from rcsp_sat.formats.solutions.explanation_json import explanation_document
    from rcsp_sat.report.html.page import render
    from rcsp_sat.report.view.explanation import ExplanationView

    if extension == ".json":
        return _render_json(explanation_document(explanation))
    return render(explanation.present, ExplanationView(explanation)).encode()


def _render_json(document: dict[str, Any]) -> bytes:
    # A path in a notice can hold bytes that are not UTF-8; escaped, they are still valid JSON.
    return (strict_json.dumps(document) + "\n").encode(errors="backslashreplace")


def _require_nothing_lost(target: str, losses: list[str]) -> None:
    if losses:
        raise InputError(
            f"{target} cannot hold this instance: {' and '.join(losses)} would be lost; "
            ".json holds everything"
        )
