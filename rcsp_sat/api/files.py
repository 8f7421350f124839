"""Reading and writing instances, solutions and fronts."""

from collections.abc import Iterable
from pathlib import Path

from rcsp_sat.formats import catalogue, csplib, instance_json, solution_json, strict_json
from rcsp_sat.formats.output import PathLike, require_writable, write_text
from rcsp_sat.formats.solution_json import StoredFront, StoredSolution
from rcsp_sat.formats.source import decode, naming, read_bytes
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.result import Front, Result

_EXTENSIONS: dict[type, tuple[str, ...]] = {
    Instance: (".json", ".txt"),
    Result: (".json", ".html"),
    Front: (".json",),
}


def read(path: PathLike, *, name: str | None = None) -> Instance:
    """Read an instance in any supported format. `name` chooses one from a file with many."""
    return catalogue.read_one(path, name)


def read_all(path: PathLike) -> list[Instance]:
    """Read every instance of a file. The first one's `notices` name any that had to be skipped."""
    return catalogue.read_every(path)


def read_solution(path: PathLike, instance: Instance) -> StoredSolution:
    """Read the sequences and the claims of a solution, unchecked."""
    with naming(path):
        return solution_json.parse_solution(
            strict_json.loads(decode(read_bytes(path)), exact=False)
        )


def read_front(path: PathLike) -> StoredFront:
    """Read a Pareto front, unchecked."""
    with naming(path):
        return solution_json.parse_front(strict_json.loads(decode(read_bytes(path)), exact=False))


def read_stored(path: PathLike, instance: Instance) -> StoredSolution | StoredFront:
    """Read a solution or a front, whichever the file holds."""
    with naming(path):
        document = strict_json.loads(decode(read_bytes(path)), exact=False)
        if solution_json.is_front(document):
            return solution_json.parse_front(document)
        return solution_json.parse_solution(document)


def require_output(kind: type, path: PathLike, inputs: Iterable[PathLike | None] = ()) -> None:
    """Raise an `InputError` now if `write` could not save a `kind` there, or would hit an input."""
    if Path(path).suffix.lower() not in _EXTENSIONS[kind]:
        raise InputError(f"{path}: the extension must be one of {', '.join(_EXTENSIONS[kind])}")
    require_writable(path, inputs)


def write(thing: Instance | Result | Front, path: PathLike) -> None:
    """Save an instance, a result or a front, in the format of the extension."""
    require_output(type(thing), path)
    extension = Path(path).suffix.lower()
    if isinstance(thing, Instance):
        text = (instance_json if extension == ".json" else csplib).render(thing)
    elif isinstance(thing, Front):
        text = strict_json.dumps(solution_json.front_document(thing)) + "\n"
    elif extension == ".html":
        from rcsp_sat.report.html import render

        text = render(thing)
    else:
        text = strict_json.dumps(solution_json.solution_document(thing)) + "\n"
    write_text(path, text)
