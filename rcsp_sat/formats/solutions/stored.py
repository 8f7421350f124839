"""Solutions and fronts as they are given, in a file or in memory, before any check."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext

from rcsp_sat.formats import strict_json
from rcsp_sat.formats.instances import renault_tables
from rcsp_sat.formats.output import PathLike
from rcsp_sat.formats.solutions import solution_json
from rcsp_sat.formats.solutions.solution_json import StoredFront, StoredSolution
from rcsp_sat.formats.source import read_bytes
from rcsp_sat.model.conditions import ON_CARS
from rcsp_sat.model.errors import InputError, naming
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.limits import MAX_RATIO
from rcsp_sat.model.order_numbers import with_orders_as
from rcsp_sat.model.result import Front, Result
from rcsp_sat.model.validation import require_whole
from rcsp_sat.text import counted, listing

Solution = Result | Front | StoredSolution | Mapping[str, Sequence[str]] | str | os.PathLike[str]


def read_solution(path: PathLike, instance: Instance) -> StoredSolution:
    """Read the sequences of a JSON solution or of a plan sheet, and any claims, unchecked."""
    stored = read_stored(path, instance)
    if isinstance(stored, StoredFront):
        raise InputError(f"{path}: this file holds a Pareto front, not a solution")
    return stored


def read_front(path: PathLike) -> StoredFront:
    """Read a Pareto front, unchecked."""
    with naming(path):
        return solution_json.parse_front(strict_json.read(path))


def read_stored(
    path: PathLike, instance: Instance, *, strict: bool = True
) -> StoredSolution | StoredFront:
    """Read a solution or a front, whichever the file holds.

    Unless `strict`, a plan sheet may have plans and types that the instance lacks.
    """
    from rcsp_sat.formats.solutions import listed_orders, plain_solution, plan_reader
    from rcsp_sat.formats.tables.finding import sheet_content

    with naming(path):
        content = sheet_content(read_bytes(path))
        text = content if isinstance(content, str) else ""
        if strict_json.looks_like_json(text):
            document = strict_json.loads(text, exact=False)
            if solution_json.is_front(document):
                return solution_json.parse_front(document)
            if isinstance(document, list):
                listed = listed_orders.parse(text, instance, headed=False, strict=strict)
                if plain := listed or plain_solution.parse(text, instance):
                    return plain
            return solution_json.parse_solution(document)
        # Under a header, a plan sheet comes first: it may say more than a bare list does.
        is_day = renault_tables.looks_like_renault(text)
        stored = listed_orders.parse(content, instance, headed=is_day) if strict else None
        stored = stored or plan_reader.parse(content, instance, strict=strict)
        stored = stored or listed_orders.parse(content, instance, headed=True, strict=strict)
        if stored := stored or plain_solution.parse(text, instance):
            return stored
        bare = "a list of its orders" if instance.order_types else "the classes as numbers"
        raise InputError(
            "not a solution: expected JSON, or a sheet with a row per cycle under a header that "
            f"names the plans, {listing(instance.plans)}"
            + f", or {bare}"
            * (len(instance.plans) == 1)
        )


def as_claimed(
    solution: Solution, instance: Instance, point: int | None, *, strict: bool = True
) -> StoredSolution | StoredFront:
    """What a file holds or would hold; with `point`, only that one of a front's, from 1."""
    stored: StoredSolution | StoredFront
    if isinstance(solution, StoredSolution):
        stored = solution
    elif isinstance(solution, Result):
        stored = solution_json.parse_solution(solution_json.solution_document(solution))
    elif isinstance(solution, Front):
        stored = solution_json.parse_front(solution_json.front_document(solution))
    elif isinstance(solution, Mapping):
        stored = StoredSolution({plan: list(names) for plan, names in solution.items()})
    else:
        stored = read_stored(solution, instance, strict=strict)
    if point is None:
        return stored
    with naming_solution(solution):
        if not isinstance(stored, StoredFront):
            raise InputError("--point chooses a point of a front, but this is one solution")
        require_whole(point, "--point", 1, MAX_RATIO)
        if point > len(stored.points):
            raise InputError(
                f"--point is {point}, but the front has {counted(len(stored.points), 'point')}"
            )
    return stored.points[point - 1]


def as_stored(
    solution: Solution,
    instance: Instance,
    point: int | None = None,
    *,
    strict: bool = True,
    advice: str = "choose one with --point",
) -> StoredSolution:
    """One solution, however it is given."""
    stored = as_claimed(solution, instance, point, strict=strict)
    if isinstance(stored, StoredFront):
        with naming_solution(solution):
            points = counted(len(stored.points), "point")
            raise InputError(f"this is a Pareto front of {points}, not a solution; {advice}")
    return stored


def in_order_of(stored: StoredSolution, instance: Instance) -> Instance:
    """The instance with the cars that the solution has, and its orders where that has them."""
    instance = instance.with_conditions(stored.conditions.only(*ON_CARS))
    return with_orders_as(instance, next(iter(stored.sequences.values()), ()), stored.orders)


@contextmanager
def naming_solution(solution: object) -> Iterator[None]:
    """Name the file, if the solution is one, in an `InputError`."""
    with naming(solution) if isinstance(solution, str | os.PathLike) else nullcontext():
        yield
