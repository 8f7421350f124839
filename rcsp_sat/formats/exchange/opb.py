"""The MILP as a pseudo-Boolean problem, in the OPB format of the PB competitions.

Each window is one constraint. A column that is no binary is written in bits. The columns that
place the cars come first, so `x1` is the model's first column; `decode` relies on that numbering.
"""

import re
import zlib
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.formats.exchange.header import Size, Verdict
from rcsp_sat.formats.exchange.milp_files import MAX_TERMS
from rcsp_sat.formats.exchange.wcnf import require_weights_fit
from rcsp_sat.formats.output import PathLike, compressed_write
from rcsp_sat.formats.source import read_pieces
from rcsp_sat.milp.model import SequencingModel, estimate_terms
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.limits import require_at_most
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import Objective
from rcsp_sat.text import printable

_TERM = rb"\s*([-+]?[0-9]{1,19})\s+(~?)x([0-9]{1,18})"
_GOAL = re.compile(rb"\s*min:((?:%s)*)\s*;\s*" % _TERM)
_CONSTRAINT = re.compile(rb"((?:%s)+)\s*(>=|=)\s*([-+]?[0-9]{1,19})\s*;\s*" % _TERM)
_MAGNITUDE = re.compile(r"\b[0-9]+")  # of a coefficient or a right side


class OpbProblem:
    """The lines of the objective and the constraints."""

    def __init__(self, instance: Instance, order: Sequence[Objective]) -> None:
        terms = estimate_terms(instance, order, direct=True)
        require_at_most(terms, MAX_TERMS, "coefficients in the pseudo-Boolean model")
        model = SequencingModel(instance, direct=True)
        goal = model.weighted(order)
        require_weights_fit(goal.ceiling, "OPB")
        self._matrix = model.matrix
        widths = [[(it.upper or 0).bit_length()] * it.size for it in self._matrix.columns]
        self._bits = [0, *np.cumsum([*chain.from_iterable(widths)]).tolist()]  # before each column
        constraints = list(self._constraints())
        objective = self._sum((weight, column) for column, weight in sorted(goal.weights.items()))
        self.lines = [f"min: {objective} ;"] * bool(objective) + constraints
        self.size = Size(self._bits[-1], len(constraints), 0, goal.multipliers)

    @property
    def checksum(self) -> int:
        return sum(_digest(line.encode()) for line in self.lines)

    def write(self, path: PathLike, comments: Iterable[str], is_2024: bool) -> None:
        """The competition of 2024 added two figures to the first line. Older solvers refuse it."""
        first = f"#variable= {self.size.variables} #constraint= {self.size.hard}"
        if is_2024:
            equations = sum(" = " in line for line in self.lines)
            sums = (sum(map(int, _MAGNITUDE.findall(line))) for line in self.lines)
            first += f" #equal= {equations} intsize= {max(sums).bit_length()}"
        head = [f"* {printable(comment)}" for comment in (first, *comments)]
        with compressed_write(path) as file:
            file.write("\n".join([*head, *self.lines, ""]).encode(errors="backslashreplace"))

    def _constraints(self) -> Iterator[str]:
        starts, columns, factors = self._matrix.compressed("row")
        for rows in self._matrix.rows:
            sign, relation = (1, "=") if rows.sense == "=" else (-1, ">=")  # OPB has no <=
            for at, bound in enumerate(rows.select(rows.right_side).tolist(), rows.first):
                span = slice(starts[at], starts[at + 1])
                terms = zip((sign * factors[span]).tolist(), columns[span].tolist(), strict=True)
                if total := self._sum(terms):
                    yield f"{total} {relation} {sign * bound} ;"

    def _sum(self, terms: Iterable[tuple[int, int]]) -> str:
        return " ".join(
            f"{factor << place:+} x{variable + 1}"
            for factor, column in terms
            for place, variable in enumerate(range(self._bits[column], self._bits[column + 1]))
            if factor
        )


def decode_model(instance: Instance, values: NDArray[np.int8]) -> MultiSequence:
    """Raises `SequenceError` if the model is not a multi-sequence of the instance."""
    model = SequencingModel(instance, direct=True)
    columns = np.zeros(max(model.matrix.width, len(values)))
    columns[: len(values) - 1] = values[1:]
    return MultiSequence(instance, model.decode(columns))


def check_model(
    path: PathLike, constraints: int, checksum: int, values: NDArray[np.int8]
) -> Verdict:
    """`values[variable]` is 1, -1 or 0 for none. The other two are what the header states."""
    signs = values.tolist()
    number = cost = digest = 0
    broken = None
    lines = chain.from_iterable(piece.splitlines() for piece in read_pieces(path))
    for place, line in enumerate(lines, 1):
        if line.lstrip()[:1] in (b"", b"*"):
            continue
        found = _GOAL.fullmatch(line) or _CONSTRAINT.fullmatch(line)
        if found is None:
            raise InputError(f"{path}: line {place:,} is truncated, or is no linear constraint")
        terms = [
            (int(n), -1 if tilde else 1, int(x)) for n, tilde, x in re.findall(_TERM, found[1])
        ]
        if any(not 0 < variable < len(signs) for _, _, variable in terms):
            raise InputError(f"{path}: it has more variables than its header says")
        total = sum(factor for factor, sign, variable in terms if signs[variable] == sign)
        digest += _digest(line)
        if found.re is _GOAL:
            cost = total
            continue
        number += 1
        relation, bound = found.groups()[-2], int(found.groups()[-1])
        if broken is None and (total < bound or (relation == b"=" and total > bound)):
            broken = f"a constraint, on line {place:,}", [variable for _, _, variable in terms]
    if number < constraints:
        raise InputError(
            f"{path}: the formula is truncated: it has {number:,} of {constraints:,} constraints"
        )
    return Verdict(cost, broken, (number, digest) != (constraints, checksum))


def _digest(line: bytes) -> int:
    return zlib.crc32(b"".join(line.split()))
