"""Solutions and Pareto fronts as JSON.

Version 2 records the conditions that flags added, and version 3 of a solution those of a re-plan
too. Version 3 of a front holds its points' one certificate only once, since one that lists states
is large. Version 4 may do the same, and has points of version 3.
"""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

from rcsp_sat.formats.strict_json import dumps, require_format
from rcsp_sat.model import certificate
from rcsp_sat.model.conditions import Conditions
from rcsp_sat.model.errors import InputError, naming
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.json_values import as_list, shown
from rcsp_sat.model.metrics import plain_number
from rcsp_sat.model.result import Front, Level, Result
from rcsp_sat.version import __version__

__all__ = ["dumps", "front_document", "solution_document"]

_SOLUTION_FORMATS = ("rcsp-solution/1", "rcsp-solution/2", "rcsp-solution/3")
_FRONT_FORMATS = ("rcsp-front/1", "rcsp-front/2", "rcsp-front/3", "rcsp-front/4")


@dataclass(frozen=True)
class StoredSolution:
    """A solution as a file holds it: type names by plan name, and whatever else it claims.

    Nothing here has been checked against an instance. `orders` holds the order at each cycle, and
    `needs` and `colours` what each type is like, where the file has them.
    """

    sequences: dict[str, list[str]]
    claims: dict[str, Any] = field(default_factory=dict)
    conditions: Conditions = field(default_factory=Conditions)
    orders: list[str | None] | None = None
    needs: dict[str, tuple[str, ...]] = field(default_factory=dict)
    notices: tuple[str, ...] = ()
    colours: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class StoredFront:
    """A Pareto front as a file holds it. Nothing here has been checked against an instance."""

    objectives: tuple[str, ...]
    complete: bool
    points: list[StoredSolution]
    claims: dict[str, Any] = field(default_factory=dict)


def solution_document(result: Result) -> dict[str, Any]:
    critical, added = result.metrics.critical, result.instance.added
    document = {
        "format": _SOLUTION_FORMATS[added.version - 1],
        "instance": result.instance.name,
        **({"conditions": added.to_json()} if added else {}),
        "objective": result.objective,
        "status": result.status,
        "value": result.value,
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "sequences": result.sequences,
        **_order_keys(result),
        "metrics": dict(result.metrics),
        "fingerprint": result.instance.fingerprint,
        "critical": asdict(critical) if critical else None,
        "proved_by": result.levels[0].proved_by,
        "levels": [_level_entry(result, level) for level in result.levels],
    }
    if result.cost_levels:
        document["cost_levels"] = cost_level_entries(result)
    if result.instance.published:
        document |= {"moves": result.moves, "change_list": change_entries(result)}
    return _with_origin(document, result, result.instance) | {"certificate": result.certificate}


def _level_entry(result: Result, level: Level) -> dict[str, Any]:
    entry = {
        "objective": level.objective.name,
        "value": result.metrics[level.objective.name],
        "lower_bound": result.bound_of(level),
        "proved_by": level.proved_by,
    }
    if 0 < level.certified < level.bound:
        entry["certified_bound"] = result.bound_of(Level(level.objective, level.certified))
    return entry


def cost_level_entries(result: Result) -> list[dict[str, Any]]:
    return [
        asdict(level) | {"options": list(level.options), "cost": plain_number(level.cost)}
        for level in result.cost_levels
    ]


def change_entries(result: Result) -> list[dict[str, Any]]:
    return [vars(change).copy() for change in result.change_list]


def _order_keys(result: Result) -> dict[str, Any]:
    """The orders come with their types' options and colours: another day has other types."""
    if not result.instance.order_types:
        return {}
    types = result.instance.types
    keys = {"orders": result.orders, "needs": {it.name: it.options for it in types}}
    return keys | (
        {"colours": {it.name: it.colour for it in types}} if result.instance.paint else {}
    )


def front_document(front: Front) -> dict[str, Any]:
    version = max((point.instance.added.version for point in front.points), default=1)
    document: dict[str, Any] = {
        "format": _FRONT_FORMATS[3 if version > 2 else version - 1],
        "instance": front.points[0].instance.name if front.points else None,
        "objectives": list(front.objectives),
        "complete": front.complete,
    }
    points = [solution_document(point) for point in front.points]
    instance = front.points[0].instance if front.points else None
    document = _with_origin(document, front, instance) | {"points": points}
    shared = front.points[0].certificate if len(points) > 1 else None
    is_large = shared is not None and shared["format"] != certificate.FORMATS[0]
    if is_large and all(point["certificate"] == shared for point in points):
        for point in points:
            del point["certificate"]
        document |= {"format": _FRONT_FORMATS[max(2, version)], "certificate": shared}
    return document


def is_front(document: Any) -> bool:
    return isinstance(document, dict) and str(document.get("format")).startswith("rcsp-front/")


def parse_solution(document: Any) -> StoredSolution:
    """Only `sequences` is needed, so that a solution made elsewhere can be scored."""
    if not isinstance(document, dict):
        raise InputError(f'a solution must be an object with "sequences", not {shown(document)}')
    if "format" in document:
        require_format(document, *_SOLUTION_FORMATS)
    claims = dict(document)
    sequences = claims.pop("sequences", None)
    if not isinstance(sequences, dict):
        raise InputError(
            'a solution needs "sequences": an object with a list of type names for each plan'
        )
    names = {plan: _names(plan, row) for plan, row in sequences.items()}
    colours = {name: str(it) for name, it in _by_type(claims, "colours")}
    needs = {
        name: tuple(map(str, it))
        for name, it in _by_type(claims, "needs")
        if isinstance(it, list | tuple)
    }
    stored = StoredSolution(names, claims, orders=_orders(claims), needs=needs, colours=colours)
    if document.get("format") not in _SOLUTION_FORMATS[1:]:
        return stored
    with naming('"conditions"'):
        return replace(stored, conditions=Conditions.from_json(claims.get("conditions") or {}))


def parse_front(document: Any) -> StoredFront:
    if not isinstance(document, dict):
        raise InputError(f"a front must be an object, not {shown(document)}")
    require_format(document, *_FRONT_FORMATS)
    claims = dict(document)
    objectives = as_list(claims.pop("objectives", None), '"objectives"')
    if not all(isinstance(name, str) for name in objectives):
        raise InputError('"objectives" must be a list of names')
    complete = claims.pop("complete", None)
    if not isinstance(complete, bool):
        raise InputError(f'"complete" must be true or false, not {shown(complete)}')
    points, is_shared = [], claims["format"] in _FRONT_FORMATS[2:]
    shared = {"certificate": claims.pop("certificate", None)} if is_shared else {}
    for number, point in enumerate(as_list(claims.pop("points", None), '"points"'), 1):
        with naming(f"point {number}"):
            points.append(parse_solution(shared | point if isinstance(point, dict) else point))
    return StoredFront(tuple(objectives), complete, points, claims)


def _with_origin(
    document: dict[str, Any], thing: Result | Front, instance: Instance | None
) -> dict[str, Any]:
    """Add how it was obtained; no detail may replace what was computed from the sequences."""
    for key, value in {"version": __version__, **thing.details}.items():
        document.setdefault(key, value)
    if instance and instance.read_with:
        document["reading"] = instance.read_with
    warnings = {"warnings": list(instance.warnings)} if instance and instance.warnings else {}
    return document | {"notices": list(thing.notices)} | warnings


def _orders(claims: dict[str, Any]) -> list[str | None] | None:
    """What is not a list of orders is a false claim, and no reason to refuse the sequences."""
    orders = claims.get("orders")
    is_list = isinstance(orders, list)
    return [str(it) if type(it) in (str, int) else None for it in orders or ()] if is_list else None


def _by_type(claims: dict[str, Any], key: str) -> list[tuple[str, Any]]:
    return list(claims[key].items()) if isinstance(claims.get(key), dict) else []


def _names(plan: str, row: Any) -> list[str]:
    # Other solvers write CSPLib's class indices as numbers.
    for cycle, name in enumerate(as_list(row, f"the sequence of plan {plan!r:.60}"), 1):
        if type(name) not in (str, int):
            raise InputError(f"plan {plan!r:.60}, cycle {cycle}: {shown(name)} is not a type name")
    return list(map(str, row))
