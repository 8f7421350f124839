"""The modulo totalizer: a totalizer whose sums are a quotient and a remainder, cut at the bound.

T. Ogawa, Y. Liu, R. Hasegawa, M. Koshimura and H. Fujita, "Modulo Based CNF Encoding of
Cardinality Constraints and Its Application to MaxSAT Solvers", ICTAI 2013.
"""

from functools import partial

from rcsp_sat.maxsat.encoding.cardinality.base import Encoder, from_pysat

MODULO_TOTALIZER = Encoder(
    "modulo-totalizer",
    partial(from_pysat, "kmtotalizer"),
    lambda size, bound: size * (3 + 2 * bound**0.5),
)
