"""The sequential counter: a unary count of each prefix of the literals.

C. Sinz, "Towards an Optimal CNF Encoding of Boolean Cardinality Constraints", CP 2005.
"""

from functools import partial

from rcsp_sat.maxsat.encoding.cardinality.base import Encoder, from_pysat

SEQCOUNTER = Encoder(
    "seqcounter",
    partial(from_pysat, "seqcounter"),
    lambda size, bound: (2 * bound + 1) * (size - bound),
)
