"""Reading solutions and fronts as their files hold them, unchecked."""

from rcsp_sat.formats import strict_json
from rcsp_sat.formats.output import PathLike
from rcsp_sat.formats.results import plain_solution, plan_reader, solution_json
from rcsp_sat.formats.results.solution_json import StoredFront, StoredSolution
from rcsp_sat.formats.sheets.finding import sheet_content
from rcsp_sat.formats.source import decode, naming, read_bytes
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.validation import listing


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


def read_stored(
    path: PathLike, instance: Instance, *, strict: bool = True
) -> StoredSolution | StoredFront:
    """Read a solution or a front, whichever the file holds.

    Unless `strict`, a plan sheet may have plans and types that the instance lacks.
    """
    with naming(path):
        content = sheet_content(read_bytes(path))
        text = content if isinstance(content, str) else ""
        if strict_json.looks_like_json(text):
            document = strict_json.loads(text, exact=False)
            if solution_json.is_front(document):
                return solution_json.parse_front(document)
            plain = isinstance(document, list) and plain_solution.parse(text, instance)
            return plain or solution_json.parse_solution(document)
        stored = plan_reader.parse(content, instance, strict=strict)
        if stored := stored or plain_solution.parse(text, instance):
            return stored
        raise InputError(
            "not a solution: expected JSON, or a sheet with a row per cycle under a header that "
            f"names the plans, {listing(instance.plans)}"
            + ", or the classes as numbers"
            * (len(instance.plans) == 1)
        )
