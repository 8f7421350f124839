"""Reading solutions and fronts as their files hold them, unchecked."""

from rcsp_sat.formats import strict_json
from rcsp_sat.formats.output import PathLike
from rcsp_sat.formats.results import plan_reader, solution_json
from rcsp_sat.formats.results.solution_json import StoredFront, StoredSolution
from rcsp_sat.formats.sheets.xlsx_archive import is_workbook
from rcsp_sat.formats.source import decode, naming, read_bytes
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance


def read_solution(path: PathLike, instance: Instance) -> StoredSolution:
    """Read the sequences of a JSON solution or of a plan sheet, and any claims, unchecked."""
    return read_sequences(path, instance, strict=True)


def read_sequences(path: PathLike, instance: Instance, *, strict: bool) -> StoredSolution:
    """Unless `strict`, a plan sheet may have plans and types that the instance lacks."""
    stored = read_stored(path, instance, strict=strict)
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
    """Read a solution or a front, whichever the file holds."""
    with naming(path):
        data = read_bytes(path)
        content = data if is_workbook(data) else decode(data)
        if isinstance(content, bytes) or not strict_json.looks_like_json(content):
            return plan_reader.parse(content, instance, strict=strict)
        document = strict_json.loads(content, exact=False)
        if solution_json.is_front(document):
            return solution_json.parse_front(document)
        return solution_json.parse_solution(document)
