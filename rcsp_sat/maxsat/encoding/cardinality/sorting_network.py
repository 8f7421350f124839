"""The odd-even sorting network: sort the literals, and forbid the output above the bound.

K. E. Batcher, "Sorting Networks and Their Applications", AFIPS 1968.
"""

from functools import partial

from rcsp_sat.maxsat.encoding.cardinality.base import Encoder, from_pysat


def _clauses(size: int, bound: int) -> float:
    depth = (size - 1).bit_length()  # the inputs are padded to a power of two
    return 0.75 * 2**depth * (depth * depth - depth + 4)


SORTING_NETWORK = Encoder("sorting-network", partial(from_pysat, "sortnetwrk"), _clauses)
