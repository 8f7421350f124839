"""The comment header of an exported formula: what it encodes, and how to read a solver's cost."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from rcsp_sat.formats import strict_json
from rcsp_sat.formats.output import PathLike
from rcsp_sat.formats.source import read_pieces
from rcsp_sat.model.conditions import Conditions
from rcsp_sat.model.errors import InputError, naming
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import Objective
from rcsp_sat.version import __version__

# The second records what flags added. The third is OPB, or states a bound. The fourth records
# quotas or a published plan.
_FORMATS = ("rcsp-formula/1", "rcsp-formula/2", "rcsp-formula/3", "rcsp-formula/4")
_MAX_VARIABLES = 200_000_000  # no formula within the limit on clauses has as many
_MAX_BYTES = 100_000_000
_FIRST_LINES = 1000  # past these, the header ends with the comments
_WIDTH = 200  # of the lines of JSON, since some solvers read comments into a short buffer


@dataclass(frozen=True)
class Size:
    """A file's variables, hard constraints and soft clauses, and what a count of 1 costs in it."""

    variables: int
    hard: int
    soft: int
    multipliers: Mapping[Objective, int | Fraction]


@dataclass(frozen=True)
class Verdict:
    """A model against a file. `broken` names the first constraint broken, with its literals."""

    cost: int
    broken: tuple[str, list[int]] | None
    edited: bool


@dataclass(frozen=True)
class Header:
    """What decoding needs. `multipliers` has an entry for each objective, in order, by name.

    So has `bounds`, in counts, where the formula states what a `certificate` proves.
    """

    instance: str
    fingerprint: str
    dialect: str
    encoding: str
    multipliers: dict[str, int]
    variables: int
    clauses: int
    checksum: int
    conditions: Conditions
    bounds: tuple[int, ...] = ()
    certificate: Any = None

    @property
    def objective(self) -> str:
        return ",".join(self.multipliers)

    @classmethod
    def of(
        cls, instance: Instance, dialect: str, encoding: str, size: Size, checksum: int
    ) -> "Header":
        multipliers = {it.name: int(multiplier) for it, multiplier in size.multipliers.items()}
        names = instance.name, instance.fingerprint, dialect, encoding
        sizes = size.variables, size.hard + size.soft
        return cls(*names, multipliers, *sizes, checksum, instance.added)


def header_comments(
    header: Header,
    instance: Instance,
    order: Sequence[Objective],
    recipe: str,
) -> list[str]:
    """The lines of the header, without their comment mark."""
    if header.dialect == "cnf":
        meaning = ["satisfiable exactly when a strongly robust multi-sequence exists"]
    elif len(order) == 1:
        meaning = ["at an optimum, metric = scale * cost + offset"]
    else:
        meaning = [
            "at an optimum, for each objective in turn:",
            "count, cost = divmod(cost, multiplier); metric = scale * count + offset",
        ]
    version = 3 if header.bounds or header.dialect == "opb" else header.conditions.version
    fields = {
        "format": _FORMATS[3 if header.conditions.version > 2 else version - 1],
        "version": __version__,
        "instance": header.instance[:200],
        "fingerprint": header.fingerprint,
        "dialect": header.dialect,
        "encoding": header.encoding,
        "recipe": recipe,
        "objective": header.objective,
        "multiplier": ",".join(map(str, header.multipliers.values())),
        "scale": ",".join(str(objective.unit(instance)) for objective in order),
        "offset": ",".join("0" for _ in order),
        "variables": header.variables,
        "clauses": header.clauses,
        "checksum": header.checksum,
    }
    if header.conditions:
        fields["conditions"] = json.dumps(header.conditions.to_json(), default=int)
    if not recipe:
        del fields["recipe"]
    if not header.bounds:
        return [*(f"{key}: {value}" for key, value in fields.items()), *meaning]
    fields["bound"] = ",".join(map(str, header.bounds))
    return [
        *(f"{key}: {value}" for key, value in fields.items()),
        *meaning,
        "the bound is part of the cost, as a soft clause that no model satisfies",
        *json_comments("certificate", header.certificate),
    ]


def json_comments(key: str, value: Any) -> list[str]:
    """JSON over several short lines, which a reader joins."""
    # Only names hold spaces, and one at the end of a line would be lost.
    text = json.dumps(value, separators=(",", ":"), default=int).replace(" ", r"\u0020")
    return [f"{key}: {text[at : at + _WIDTH]}" for at in range(0, len(text), _WIDTH)]


def read_header(path: PathLike) -> Header:
    """The header of an exported formula, which may be compressed."""
    comments = list(read_comments(path))
    try:
        header = _parse(comments)
    except InputError as error:
        raise InputError(f"{path}: cannot decode with this formula: {error}") from None
    if not 0 < header.variables <= _MAX_VARIABLES:
        raise InputError(f"{path}: the number of variables in its header is damaged")
    return header


def read_comments(path: PathLike) -> Iterator[str]:
    lines = (line for piece in read_pieces(path) for line in piece.splitlines())
    length = 0
    for number, line in enumerate(lines):
        length += len(line)
        is_comment = line[:1] in (b"c", b"*", b"\\")
        if length > _MAX_BYTES or (number >= _FIRST_LINES and line.strip() and not is_comment):
            return
        if is_comment:
            yield line[1:].decode(errors="replace")


def _parse(comments: Iterable[str]) -> Header:
    fields: dict[str, str] = {}
    pieces = []
    for comment in comments:
        key, _, value = (part.strip() for part in comment.partition(":"))
        fields.setdefault(key, value)
        pieces += [value] * (key == "certificate")
    version = fields.get("format", "")
    if version not in _FORMATS:
        if version.startswith("rcsp-formula/") and version.partition("/")[2].isdecimal():
            raise InputError(f"its format, {version:.40}, is newer than this release; upgrade")
        raise InputError("it lacks the comment header that `rcsp-sat export` writes")
    with naming("the conditions in its header"):
        conditions = Conditions.from_json(
            strict_json.loads(fields.get("conditions", "{}"), exact=True)
        )
    with naming("the certificate in its header"):
        certificate = strict_json.loads("".join(pieces), exact=False) if "bound" in fields else None
    try:
        multipliers = [int(number) for number in fields["multiplier"].split(",")]
        bounds = fields["bound"].split(",") if "bound" in fields else ()
        if bounds and (len(bounds) != len(multipliers) or certificate is None):
            raise ValueError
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
            tuple(map(int, bounds)),
            certificate,
        )
    except KeyError as error:
        raise InputError(f"its header has no line {error}") from None
    except ValueError:
        raise InputError("a number in its header is damaged") from None
