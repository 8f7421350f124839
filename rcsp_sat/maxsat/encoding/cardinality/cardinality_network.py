"""The cardinality network: a sorting network that keeps only the outputs up to the bound.

R. Asín, R. Nieuwenhuis, A. Oliveras and E. Rodríguez-Carbonell, "Cardinality Networks and Their
Applications", SAT 2009.
"""

from functools import partial

from rcsp_sat.maxsat.encoding.cardinality.base import Encoder, from_pysat


def _clauses(size: int, bound: int) -> float:
    depth = bound.bit_length()
    return size * (0.75 * depth * depth + 1.5 * depth + 3)


CARDINALITY_NETWORK = Encoder("cardinality-network", partial(from_pysat, "cardnetwrk"), _clauses)
