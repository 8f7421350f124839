"""Cardinality encoders by name: those that ship, and those that users register."""

import itertools
import re

import numpy as np

from rcsp_sat.maxsat.encoding.cardinality.base import AtMost, Encoder
from rcsp_sat.maxsat.encoding.cardinality.cardinality_network import CARDINALITY_NETWORK
from rcsp_sat.maxsat.encoding.cardinality.direct import DIRECT
from rcsp_sat.maxsat.encoding.cardinality.modulo_totalizer import MODULO_TOTALIZER
from rcsp_sat.maxsat.encoding.cardinality.seqcounter import SEQCOUNTER
from rcsp_sat.maxsat.encoding.cardinality.sorting_network import SORTING_NETWORK
from rcsp_sat.maxsat.encoding.cardinality.template import at_most
from rcsp_sat.maxsat.encoding.cardinality.totalizer import TOTALIZER
from rcsp_sat.maxsat.encoding.sink import Sink
from rcsp_sat.model.errors import InputError

__all__ = ["ENCODERS", "Encoder", "register_cardinality_encoder"]

# Two methods that span many constraints at once, so that no encoder can provide them.
CUMULATIVE = "cumulative"
SHARED = "shared"

_SHIPPED = (CARDINALITY_NETWORK, DIRECT, MODULO_TOTALIZER, SEQCOUNTER, SORTING_NETWORK, TOTALIZER)
ENCODERS = {encoder.name: encoder for encoder in _SHIPPED}
_TAKEN = frozenset({*ENCODERS, CUMULATIVE, SHARED})


def register_cardinality_encoder(name: str, encoder: AtMost) -> None:
    """Offer an encoding under `name`, both as an `encoding` and as a value in recipe files.

    `encoder(literals, bound, new_variable)` returns or yields clauses, as lists of integers, that
    can be satisfied exactly when at most `bound` of the `literals` are true. It is given
    0 < bound < len(literals), and `new_variable()` returns an unused variable. It is called once
    for each size and bound, and its clauses are copied to every constraint of that shape.

    The encoder is tried on all inputs of up to six literals, and refused if it is wrong on one.
    """
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]*", name):
        raise InputError(f"an encoder's name is made of letters, digits, - and _, not {name!r}")
    if name in _TAKEN:
        raise InputError(f"the name {name!r} belongs to a built-in encoding; choose another")
    if not callable(encoder):
        raise InputError("an encoder is a function of (literals, bound, new_variable)")
    candidate = Encoder(name, encoder, SEQCOUNTER.clauses)
    for bound, size in itertools.combinations(range(1, 7), 2):
        _require_correct(candidate, size, bound)
    ENCODERS[name] = candidate


def _require_correct(encoder: Encoder, size: int, bound: int) -> None:
    """An encoder that forbids too much would make a solver prove a false optimum."""
    from pysat.solvers import Solver

    sink = Sink()
    inputs = sink.new(1, size)
    at_most(sink, encoder, inputs, bound)
    clauses = [clause for block in sink.blocks for clause in block.tolist()]
    with Solver("minisat22", bootstrap_with=clauses) as solver:
        for signs in itertools.product((-1, 1), repeat=size):
            allowed = solver.solve((inputs[0] * np.array(signs)).tolist())
            if allowed != (signs.count(1) <= bound):
                raise InputError(
                    f"the encoder {encoder.name!r} is wrong: for at most {bound} of {size} "
                    f"literals it {'allows' if allowed else 'forbids'} {signs.count(1)} true ones"
                )
