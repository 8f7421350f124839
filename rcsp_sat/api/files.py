"""Reading and writing instances, solutions and fronts."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from rcsp_sat.formats import strict_json
from rcsp_sat.formats.instances import catalogue, csplib, instance_json, sheet_writer
from rcsp_sat.formats.output import PathLike, atomic_write, require_writable
from rcsp_sat.formats.results import plan_reader, plan_writer, solution_json
from rcsp_sat.formats.results.solution_json import StoredFront, StoredSolution
from rcsp_sat.formats.sheets.xlsx_archive import is_workbook
from rcsp_sat.formats.source import decode, naming, read_bytes
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.result import Front, Result

_SHEETS = (".xlsx", ".csv", ".tsv")
_OUTPUTS: dict[type, tuple[str, tuple[str, ...]]] = {
    Instance: ("an instance", (".json", *_SHEETS, ".txt")),
    Result: ("a solution", (".json", *_SHEETS, ".html")),
    Front: ("a front", (".json",)),
}


def read(path: PathLike, *, name: str | None = None) -> Instance:
    """Read an instance in any supported format, which is told from the content.

    `name` chooses one from a file that holds many, or a sheet from a workbook.
    """
    return catalogue.read_one(path, name)


def read_all(path: PathLike) -> list[Instance]:
    """Read every instance of a file. The first one's `notices` name any that had to be skipped."""
    return catalogue.read_every(path)


def convert(source: PathLike, target: PathLike, *, name: str | None = None) -> Instance:
    """Save an instance in the format of `target`'s extension, and return it.

    Raises `InputError`, naming what would be lost, when that format cannot hold the instance.
    """
    require_output(Instance, target, [source])
    instance = read(source, name=name)
    write(instance, target)
    return instance


def read_solution(path: PathLike, instance: Instance) -> StoredSolution:
    """Read the sequences of a JSON solution or of a plan sheet, and any claims, unchecked."""
    stored = read_stored(path, instance)
    if isinstance(stored, StoredFront):
        raise InputError(f"{path}: this file holds a Pareto front, not a solution")
    return stored


def read_front(path: PathLike) -> StoredFront:
    """Read a Pareto front, unchecked."""
    with naming(path):
        return solution_json.parse_front(strict_json.loads(decode(read_bytes(path)), exact=False))


def read_stored(path: PathLike, instance: Instance) -> StoredSolution | StoredFront:
    """Read a solution or a front, whichever the file holds."""
    with naming(path):
        data = read_bytes(path)
        content = data if is_workbook(data) else decode(data)
        if isinstance(content, bytes) or not strict_json.looks_like_json(content):
            return StoredSolution(plan_reader.parse(content, instance))
        document = strict_json.loads(content, exact=False)
        if solution_json.is_front(document):
            return solution_json.parse_front(document)
        return solution_json.parse_solution(document)


def require_output(kind: type, path: PathLike, inputs: Iterable[PathLike | None] = ()) -> None:
    """Raise an `InputError` now if `write` could not save a `kind` there, or would hit an input."""
    if kind not in _OUTPUTS:
        raise TypeError(f"expected an Instance, a Result or a Front, not {kind.__name__}")
    what, extensions = _OUTPUTS[kind]
    require_writable(path, inputs)
    if Path(path).suffix.lower() not in extensions:
        raise InputError(
            f"{path}: the extension chooses the format, and {what} is saved as "
            + ", ".join(extensions)
        )


def write(thing: Instance | Result | Front, path: PathLike) -> None:
    """Save an instance, a result or a front, in the format of the extension."""
    require_output(type(thing), path)
    extension = Path(path).suffix.lower()
    with naming(path):
        if isinstance(thing, Instance):
            content = _render_instance(thing, extension)
        elif isinstance(thing, Result):
            content = _render_result(thing, extension)
        else:
            content = _render_json(solution_json.front_document(thing))
    with atomic_write(path) as file:
        file.write(content)


def _render_instance(instance: Instance, extension: str) -> bytes:
    if extension == ".json":
        return _render_json(instance_json.instance_document(instance))
    if extension in _SHEETS:
        _require_nothing_lost("a spreadsheet", sheet_writer.losses(instance))
        return sheet_writer.render(instance, extension)
    _require_nothing_lost("CSPLib text", csplib.losses(instance))
    return csplib.render(instance).encode()


def _render_result(result: Result, extension: str) -> bytes:
    if extension == ".json":
        return _render_json(solution_json.solution_document(result))
    if extension in _SHEETS:
        return plan_writer.render(result, extension)
    from rcsp_sat.report.html import render

    return render(result).encode()


def _render_json(document: dict[str, Any]) -> bytes:
    # A path in a notice can hold bytes that are not UTF-8; escaped, they are still valid JSON.
    return (strict_json.dumps(document) + "\n").encode(errors="backslashreplace")


def _require_nothing_lost(target: str, losses: list[str]) -> None:
    if losses:
        raise InputError(
            f"{target} cannot hold this instance: {' and '.join(losses)} would be lost; "
            ".json holds everything"
        )
