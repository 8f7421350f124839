"""The comment header of an exported formula: what it encodes, and how to read a solver's cost."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.formats import strict_json
from rcsp_sat.formats.conditions_json import conditions_document, parse_conditions
from rcsp_sat.formats.source import naming
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import Objective
from rcsp_sat.model.parts import Conditions
from rcsp_sat.model.version import __version__

_FORMATS = ("rcsp-formula/1", "rcsp-formula/2")  # the second records what flags added


@dataclass(frozen=True)
class Header:
    """What decoding needs. `multipliers` has an entry for each objective, in order, by name."""

    instance: str
    fingerprint: str
    dialect: str
    encoding: str
    multipliers: dict[str, int]
    variables: int
    clauses: int
    checksum: int
    conditions: Conditions


def checksum(literals: Iterable[NDArray[np.integer]], weight: int) -> int:
    """Tells an edited formula from a converted one: it ignores the order and the dialect."""
    for some in literals:
        wide = some.astype(np.int64).ravel()
        weight += int(wide @ (wide + 1))
    return weight % 2**64


def header_comments(
    header: Header,
    instance: Instance,
    order: Sequence[Objective],
    settings: Mapping[str, object],
) -> list[str]:
    """The lines of the header, without their leading `c`."""
    if header.dialect == "cnf":
        meaning = ["satisfiable exactly when a strongly robust multi-sequence exists"]
    elif len(order) == 1:
        meaning = ["at an optimum, metric = scale * cost + offset"]
    else:
        meaning = [
            "at an optimum, for each objective in turn:",
            "count, cost = divmod(cost, multiplier); metric = scale * count + offset",
        ]
    fields = {
        "format": _FORMATS[bool(header.conditions)],
        "version": __version__,
        "instance": header.instance[:200],
        "fingerprint": header.fingerprint,
        "dialect": header.dialect,
        "encoding": header.encoding,
        "recipe": " ".join(f"{key}={str(value).lower()}" for key, value in settings.items()),
        "objective": ",".join(header.multipliers),
        "multiplier": ",".join(map(str, header.multipliers.values())),
        "scale": ",".join(str(objective.unit(instance)) for objective in order),
        "offset": ",".join("0" for _ in order),
        "variables": header.variables,
        "clauses": header.clauses,
        "checksum": header.checksum,
    }
    if header.conditions:
        fields["conditions"] = json.dumps(conditions_document(header.conditions), default=int)
    return [*(f"{key}: {value}" for key, value in fields.items()), *meaning]


def parse_header(comments: Iterable[str]) -> Header:
    """Read the header back from the comments at the top of a formula."""
    fields: dict[str, str] = {}
    for comment in comments:
        key, _, value = comment.partition(":")
        fields.setdefault(key.strip(), value.strip())
    version = fields.get("format", "")
    if version not in _FORMATS:
        if version.startswith("rcsp-formula/") and version.partition("/")[2].isdecimal():
            raise InputError(f"its format, {version:.40}, is newer than this release; upgrade")
        raise InputError("it lacks the comment header that `rcsp-sat export` writes")
    with naming("the conditions in its header"):
        conditions = parse_conditions(strict_json.loads(fields.get("conditions", "{}"), exact=True))
    try:
        multipliers = map(int, fields["multiplier"].split(","))
        return Header(
            fields["instance"],
            fields["fingerprint"],
            fields["dialect"],
            fields["encoding"],
            dict(zip(fields["objective"].split(","), multipliers, strict=True)),
            int(fields["variables"]),
            int(fields["clauses"]),
            int(fields["checksum"]),
            conditions,
        )
    except KeyError as error:
        raise InputError(f"its header has no line {error}") from None
    except ValueError:
        raise InputError("a number in its header is damaged") from None
