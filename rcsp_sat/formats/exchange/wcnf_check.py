"""Reading an exported formula back, a piece at a time, to check a model against it."""

import itertools
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.formats.exchange.solver_output_stream import integers, read_pieces
from rcsp_sat.formats.exchange.wcnf_header import Header, checksum, parse_header
from rcsp_sat.formats.output import PathLike
from rcsp_sat.model.errors import InputError

# No formula within the limit on clauses has as many.
_MAX_VARIABLES = 200_000_000
_NOT_CLAUSES = re.compile(rb"^[ \t]*[cp].*", re.MULTILINE)
_TOP = re.compile(rb"^p\s+wcnf\s+\d+\s+\d+\s+(\d{1,19})\s", re.MULTILINE)
_HARD = -1  # stands for the mark `h`, as no weight is negative


@dataclass(frozen=True)
class Verdict:
    """`broken` is the first hard clause that the model breaks, as (number from 1, literals)."""

    cost: int
    broken: tuple[int, list[int]] | None
    edited: bool


def read_header(path: PathLike) -> Header:
    """The header of an exported formula, which may be compressed."""
    lines = next(read_pieces(path), b"").split(b"\n", 1000)[:1000]
    try:
        header = parse_header(
            line[1:].decode(errors="replace") for line in lines if line[:1] == b"c"
        )
    except InputError as error:
        raise InputError(f"{path}: cannot decode with this formula: {error}") from None
    if not 0 < header.variables <= _MAX_VARIABLES:
        raise InputError(f"{path}: the number of variables in its header is damaged")
    return header


def check_model(path: PathLike, header: Header, values: NDArray[np.int8]) -> Verdict:
    """`values[variable]` is 1, -1 or 0 for none; the header says how many there are."""
    pieces = read_pieces(path)
    first = next(pieces, b"")
    top = int(found[1]) if (found := _TOP.search(first)) else 2**63
    clauses = cost = digest = 0
    broken = None
    for piece in itertools.chain([first], pieces):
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
            broken = clauses + int(failing[0]) + 1, clause[clause != 0].tolist()
        cost += sum(weights[soft & ~holds].tolist())
        digest = checksum([numbers], digest + sum(weights[soft].tolist()))
        clauses += len(starts)
    if clauses < header.clauses:
        raise InputError(
            f"{path}: the formula is truncated: it has {clauses:,} of {header.clauses:,} clauses"
        )
    return Verdict(cost, broken, (clauses, digest) != (header.clauses, header.checksum))
