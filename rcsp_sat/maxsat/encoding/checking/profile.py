"""All that `rcsp-sat encodings` says of an encoder on one shape."""

import itertools
from dataclasses import dataclass

from rcsp_sat.maxsat.encoding.cardinality.base import Encoder, WindowEncoder
from rcsp_sat.maxsat.encoding.checking.correctness import check_clauses
from rcsp_sat.maxsat.encoding.checking.propagation import propagation
from rcsp_sat.maxsat.encoding.checking.shape import Cnf, Shape
from rcsp_sat.maxsat.encoding.sink import TRUE, Sink
from rcsp_sat.model.entities import Option

_WINDOW_LENGTHS = 3  # an encoder of windows gets this many times `size` of them
_MOST_CLAUSES = 300_000


@dataclass(frozen=True)
class EncoderCheck:
    """An encoder on at most `bound` of `size` literals.

    `sound` and `complete` are `proved`, `tested` or `no`, and `fault` has a counterexample. The new
    `variables` and the `clauses` are for one constraint or window. All are None where the clauses
    are too many to check.
    """

    encoder: str
    bound: int
    size: int
    sound: str | None = None
    complete: str | None = None
    variables: float | None = None
    clauses: float | None = None
    propagation: str | None = None
    fault: str | None = None


def profile(encoder: Encoder | WindowEncoder, bound: int, size: int) -> EncoderCheck:
    shape = Shape(size, bound, _WINDOW_LENGTHS * size * isinstance(encoder, WindowEncoder))
    clauses = _clauses(encoder, shape)
    if len(clauses) > _MOST_CLAUSES:
        return EncoderCheck(encoder.name, bound, size)
    found, limits = check_clauses(clauses, shape), len(shape.limits)
    variables = {abs(it) for clause in clauses for it in clause if abs(it) > shape.inputs}
    sizes = round(len(variables) / limits, 1), round(len(clauses) / limits, 1)
    level = None if found.fault else propagation(clauses, shape)
    return EncoderCheck(
        encoder.name, bound, size, str(found.sound), str(found.complete), *sizes, level, found.fault
    )


def _clauses(encoder: Encoder | WindowEncoder, shape: Shape) -> Cnf:
    if encoder.plugin:
        return encoder.plugin.unchecked(shape, _MOST_CLAUSES + 1)
    if isinstance(encoder, Encoder):
        literals, new = list(range(1, shape.size + 1)), itertools.count(shape.size + 1).__next__
        return list(map(list, encoder.at_most(literals, shape.bound, new)))
    sink, option = Sink(), Option("", shape.bound, shape.size)
    encoder.limit_windows(sink, sink.new(1, shape.length), option, sink.new(1, shape.windows))
    rows = (row for block in sink.blocks[1:] for row in block.tolist())
    return [[it - TRUE if it > 0 else it + TRUE for it in row] for row in rows]
