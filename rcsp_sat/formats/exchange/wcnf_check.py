"""Reading an exported formula back, a piece at a time, to check a model against it."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.formats.exchange.header import Header, Verdict
from rcsp_sat.formats.exchange.solver_output import integers
from rcsp_sat.formats.output import PathLike
from rcsp_sat.formats.source import read_pieces
from rcsp_sat.model.errors import InputError

_NOT_CLAUSES = re.compile(rb"^[ \t]*[cp].*", re.MULTILINE)
_TOP = re.compile(rb"^p\s+wcnf\s+\d+\s+\d+\s+(\d{1,19})\s", re.MULTILINE)
_HARD = -1  # stands for the mark `h`, as no weight is negative


def checksum(literals: Iterable[NDArray[np.integer]], weight: int) -> int:
    """Tells an edited formula from a converted one: it ignores the order and the dialect."""
    for some in literals:
        wide = some.astype(np.int64).ravel()
        weight += int(wide @ (wide + 1))
    return weight % 2**64


def check_model(path: PathLike, header: Header, values: NDArray[np.int8]) -> Verdict:
    """`values[variable]` is 1, -1 or 0 for none; the header says how many there are."""
    top = 2**63
    clauses = cost = digest = 0
    broken = None
    for piece in read_pieces(path):
        if not clauses and (found := _TOP.search(piece)):
            top = int(found[1])
        if b"c" in piece or b"p" in piece:
            piece = _NOT_CLAUSES.sub(b"", piece)
        numbers = integers(piece.replace(b"h", b"%d" % _HARD), f"{path}: after clause {clauses:,}")
        if not len(numbers):
            continue
        if numbers[-1]:
            raise InputError(f"{path}: the formula is truncated: a clause lacks its closing 0")
        ends = np.flatnonzero(numbers == 0)
        starts = np.append(0, ends[:-1] + 1)
        weights = np.full(len(starts), _HARD)
        if header.dialect != "cnf":
            weights, numbers[starts] = numbers[starts], 0
        if numbers.max() > header.variables or numbers.min() < -header.variables:
            raise InputError(f"{path}: it has more variables than its header says")
        soft = (weights > 0) & (weights <= top - 1)
        holds = np.logical_or.reduceat(values[np.abs(numbers)] * numbers > 0, starts)
        if broken is None and len(failing := np.flatnonzero(~holds & ~soft)):
            clause = numbers[starts[failing[0]] : ends[failing[0]]]
            number = clauses + failing[0] + 1
            broken = f"a hard clause, number {number:,}", clause[clause != 0].tolist()
        cost += sum(weights[soft & ~holds].tolist())
        digest = checksum([numbers], digest + sum(weights[soft].tolist()))
        clauses += len(starts)
    if clauses < header.clauses:
        raise InputError(
            f"{path}: the formula is truncated: it has {clauses:,} of {header.clauses:,} clauses"
        )
    return Verdict(cost, broken, (clauses, digest) != (header.clauses, header.checksum))
