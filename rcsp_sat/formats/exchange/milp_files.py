"""The MILP as a file, in the CPLEX LP format or in free MPS.

Columns and rows are named by numbers, so users' names appear only in the comment header.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import chain, islice, zip_longest
from typing import Literal

from rcsp_sat.formats import strict_json
from rcsp_sat.formats.exchange.header import Size, json_comments, read_comments
from rcsp_sat.formats.output import PathLike, compressed_write
from rcsp_sat.formats.source import read_pieces
from rcsp_sat.milp.matrix import Matrix
from rcsp_sat.milp.model import SequencingModel, estimate_terms
from rcsp_sat.model.anonymised import Anonymised
from rcsp_sat.model.conditions import Conditions
from rcsp_sat.model.errors import InputError, naming
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.limits import require_at_most
from rcsp_sat.model.objectives import Objective
from rcsp_sat.text import printable

Format = Literal["lp", "mps"]
_FORMATS = ("rcsp-milp/1", "rcsp-milp/2")  # the second records what flags added
MAX_TERMS = 25_000_000
_LARGEST_EXACT = 2**53  # MILP solvers compute in doubles
_MOST_DECIMALS = 22  # CBC refuses an MPS file with 24; smaller numbers get an exponent
_TERMS_PER_LINE = 6  # some readers stop at 255 characters
_LEGEND = (
    "Indices count from 1, in the instance's order. Rows r2 to r12 are the paper's equations.",
    "x_TYPE_CYCLE, f_PLAN_TYPE_CYCLE: a regular or a fleet vehicle is built in that cycle",
    "cx, cf, y_PLAN_OPTION_CYCLE: running totals of a type and of an option",
    "z_PLAN_OPTION_CYCLE: the window that ends in that cycle may be overloaded",
)


class MilpFile:
    """The model for an objective or a lexicographic order.

    `multipliers` has what a count of 1 of each objective adds to the solver's value.
    """

    def __init__(self, instance: Instance, objectives: tuple[Objective, ...]) -> None:
        self._objectives, self.anonymised = objectives, Anonymised(instance)
        terms = estimate_terms(self.anonymised.instance, objectives)
        require_at_most(terms, MAX_TERMS, "coefficients in the MILP")
        self.model = SequencingModel(self.anonymised.instance)
        self._goal, self._scaling, self.multipliers = _goal(self.model, objectives)

    def write(self, path: PathLike, format: Format) -> Size:
        """It is compressed as the name says."""
        added, matrix = self.anonymised.named.added, self.model.matrix
        header = _header(self.model.instance, added, self._objectives, self._scaling)
        mark = "\\" if format == "lp" else "*"
        lines = chain((f"{mark} {line}" for line in header), self._body(format))
        with compressed_write(path) as file:
            while batch := list(islice(lines, 20_000)):
                file.write(("\n".join(batch) + "\n").encode(errors="backslashreplace"))
        return Size(matrix.width, matrix.height, 0, self.multipliers)

    def is_in(self, path: PathLike) -> bool:
        """Whether a file holds this very model, apart from comments and spacing."""

        def words() -> Iterator[str]:
            lines = (line for it in read_pieces(path) for line in it.decode().split("\n"))
            return (word for it in lines if it[:1] not in ("\\", "*") for word in it.split())

        body = self._body("lp" if next(words(), "") == "Minimize" else "mps")
        own = (word for line in body for word in line.split())
        return all(one == other for one, other in zip_longest(words(), own))

    def _body(self, format: Format) -> Iterator[str]:
        return (_lp_lines if format == "lp" else _mps_lines)(self.model.matrix, self._goal)


def write_milp(
    instance: Instance, objectives: tuple[Objective, ...], path: PathLike, format: Format
) -> Size:
    return MilpFile(instance, objectives).write(path, format)


@dataclass(frozen=True)
class MilpHeader:
    """The fingerprint is that of the instance by types, as the model has it."""

    instance: str
    fingerprint: str
    objective: str
    conditions: Conditions


def read_milp_header(path: PathLike) -> MilpHeader | None:
    """None for any other kind of file."""
    comments = (it.strip() for it in read_comments(path))
    if not (format := next(comments, "")).startswith("rcsp-milp/"):
        return None
    fields: defaultdict[str, str] = defaultdict(str)
    for key, _, value in (it.partition(": ") for it in comments):
        fields[key] += value
    with naming(path):
        strict_json.require_format({"format": format}, *_FORMATS)
        with naming("the conditions in its header"):
            added = Conditions.from_json(
                strict_json.loads(fields["conditions"] or "{}", exact=True)
            )
    return MilpHeader(fields["instance"], fields["fingerprint"], fields["objective"], added)


def _goal(
    model: SequencingModel, objectives: tuple[Objective, ...]
) -> tuple[dict[int, str], list[str], dict[Objective, Fraction]]:
    """The coefficients by column, header lines on how to read them, and each count's weight."""
    instance, goal = model.instance, model.weighted(objectives)
    unit = Fraction(1)
    if len(objectives) == 1:
        # On its own a cost keeps its decimals, which may have too many digits for whole weights.
        unit = objectives[0].costs(instance).unit
        scale = objectives[0].unit(instance) / unit
        scaling = [f"scale: {scale}", "The metric is the objective value times the scale."]
    else:
        scaling = [
            *(
                f"level: {objective.name} weight {step} scale {objective.unit(instance)}"
                for objective, step in goal.multipliers.items()
            ),
            "Divide the objective value by each weight in turn, keeping the remainder for the",
            "next. A level's metric is its quotient times its scale. Solve with a gap of 0.",
        ]
    if goal.ceiling * unit > _LARGEST_EXACT:
        raise InputError(
            f"the objective {','.join(it.name for it in objectives)} can pass 2^53 on this "
            "instance, which MILP solvers cannot hold exactly; use fewer levels or smaller costs"
        )
    written = cache(lambda weight: _number(weight * unit))
    texts = {column: written(weight) for column, weight in sorted(goal.weights.items()) if weight}
    return texts or {0: "0"}, scaling, {it: step * unit for it, step in goal.multipliers.items()}


def _number(value: Fraction) -> str:
    """The shortest text for the nearest double, which is all that a solver keeps of a number."""
    shortest = repr(float(value))
    plain = f"{Decimal(shortest).normalize():f}"
    return plain if len(plain.partition(".")[2]) <= _MOST_DECIMALS else shortest


def _header(
    instance: Instance, added: Conditions, objectives: tuple[Objective, ...], scaling: list[str]
) -> Iterator[str]:
    yield _FORMATS[bool(added)]
    yield f"instance: {_short(instance.name)}"
    yield f"fingerprint: {instance.fingerprint}"
    yield f"objective: {','.join(objective.name for objective in objectives)}"
    yield from json_comments("conditions", added.to_json()) if added else ()
    yield from scaling
    yield from _LEGEND
    for kind, names in (
        ("plan", instance.plans),
        ("option", [option.name for option in instance.options]),
        ("type", [vehicle.name for vehicle in instance.types]),
    ):
        yield from (f"{kind} {at}: {_short(name)}" for at, name in enumerate(names, 1))


def _short(name: str) -> str:
    shown = printable(name)
    return shown if len(shown) <= 56 else shown[:53] + "..."


def _wrapped(words: list[str]) -> str:
    starts = range(0, len(words), _TERMS_PER_LINE)
    return "\n  ".join(" ".join(words[at : at + _TERMS_PER_LINE]) for at in starts)


def _lp_lines(matrix: Matrix, goal: dict[int, str]) -> Iterator[str]:
    names = [name for block in matrix.columns for name in block.names()]
    yield "Minimize"
    yield " goal: " + "\n  ".join(f"+ {weight} {names[column]}" for column, weight in goal.items())
    yield "Subject To"
    starts, columns, factors = matrix.compressed("row")
    signed = cache(lambda n: ("+ " if n > 0 else "- ") + (f"{abs(n)} " if abs(n) != 1 else ""))
    for rows in matrix.rows:
        right_sides = rows.select(rows.right_side).tolist()
        for at, (name, bound) in enumerate(zip(rows.names(), right_sides, strict=True), rows.first):
            span = slice(starts[at], starts[at + 1])
            terms = zip(factors[span].tolist(), columns[span].tolist(), strict=True)
            words = [signed(factor) + names[column] for factor, column in terms]
            yield f" {name}: {_wrapped(words)} {rows.sense} {bound}"
    general = [block for block in matrix.columns if block.upper not in (None, 1) and block.size]
    if general:
        yield "Bounds"
        yield from (f" 0 <= {name} <= {it.upper}" for it in general for name in names[it.span])
        yield "General"
        yield from (f" {_wrapped(names[block.span])}" for block in general)
    yield "Binary"
    yield from (
        f" {_wrapped(names[it.span])}" for it in matrix.columns if it.upper == 1 and it.size
    )
    yield "End"


def _mps_lines(matrix: Matrix, goal: dict[int, str]) -> Iterator[str]:
    names = [name for block in matrix.rows for name in block.names()]
    yield "NAME rcsp FREE\nROWS\n N goal"
    for rows in matrix.rows:
        yield from (f" {'E' if rows.sense == '=' else 'L'} {name}" for name in names[rows.span])
    yield "COLUMNS"
    starts, row_of, factors = matrix.compressed("column")
    integers = [block for block in matrix.columns if block.upper is not None and block.size]
    for block in matrix.columns:
        marked = block.upper is not None and block.size
        if marked:
            yield " MARKER 'MARKER' 'INTORG'"
        for at, name in enumerate(block.names(), block.first):
            if at in goal:
                yield f" {name} goal {goal[at]}"
            span = slice(starts[at], starts[at + 1])
            for row, factor in zip(row_of[span].tolist(), factors[span].tolist(), strict=True):
                yield f" {name} {names[row]} {factor}"
        if marked:
            yield " MARKER 'MARKER' 'INTEND'"
    yield "RHS"
    for rows in matrix.rows:
        right_sides = zip(names[rows.span], rows.select(rows.right_side).tolist(), strict=True)
        yield from (f" RHS {name} {bound}" for name, bound in right_sides if bound)
    yield "BOUNDS"
    for block in integers:
        yield from (f" UP BOUND {name} {block.upper}" for name in block.names())
    yield "ENDATA"
