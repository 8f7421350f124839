"""Run an encoder once for a size and a bound, and stamp its clauses on many rows of literals."""

import itertools
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from rcsp_sat.maxsat.encoding.cardinality.base import Encoder
from rcsp_sat.maxsat.encoding.sink import FALSE, TRUE, Literals, Sink, by_length, is_open


@dataclass(frozen=True)
class _Template:
    """Clauses over the inputs 1..size, then `extra` new variables, then the relaxation literal."""

    extra: int
    blocks: list[Literals]


def at_most(
    sink: Sink, encoder: Encoder, rows: Literals, bound: int, unless: ArrayLike = FALSE
) -> None:
    """In each row at most `bound` literals are true, or else the row's literal in `unless` is."""
    relaxers = np.broadcast_to(np.asarray(unless, dtype=np.int32), len(rows))
    opened = is_open(rows)
    sizes, bounds = opened.sum(axis=1), bound - (rows == TRUE).sum(axis=1)
    binding = (bounds < sizes) & (relaxers != TRUE)
    for size, room in sorted(
        {*zip(sizes[binding].tolist(), bounds[binding].tolist(), strict=True)}
    ):
        alike = binding & (sizes == size) & (bounds == room)
        relaxer = relaxers[alike, None]
        inputs = rows[alike][opened[alike]].reshape(len(relaxer), size)
        if room < 0:
            sink.add(relaxer)
        elif room == 0:
            sink.add(-inputs, relaxer)
        else:
            template = _template(encoder, size, room)
            new = sink.new(len(relaxer), template.extra)
            sink.add_copies(template.blocks, np.hstack([inputs, new, relaxer]))


def exactly(sink: Sink, encoder: Encoder, rows: Literals, total: int) -> None:
    """In each row exactly `total` literals are true."""
    at_most(sink, encoder, rows, total)
    if total == 1:
        sink.add_rows(rows)
    else:
        at_most(sink, encoder, -rows, rows.shape[1] - total)


@lru_cache(maxsize=1024)
def _template(encoder: Encoder, size: int, bound: int) -> _Template:
    new_variable = itertools.count(size + 1).__next__
    plain = by_length(encoder.at_most(list(range(1, size + 1)), bound, new_variable))
    relaxer = 1 + max([size, *(int(np.abs(block).max()) for block in plain)])
    blocks = []
    for block in plain:
        # Setting every new variable true satisfies each clause that has one unnegated. Only the
        # other clauses need relaxing, so the counting goes on in a window that is violated.
        free = (block > size).any(axis=1)
        blocks += [block[free], np.insert(block[~free], block.shape[1], relaxer, axis=1)]
    return _Template(relaxer - size - 1, [block for block in blocks if len(block)])
