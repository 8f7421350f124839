"""Direct clauses: one for each way to exceed the bound by one, and no new variable.

For a bound of 1 this is the pairwise encoding: S. Prestwich, "CNF Encodings", Handbook of
Satisfiability, 2009. The clauses grow as a binomial, so long constraints get a sequential counter.
"""

import itertools
import math

from rcsp_sat.maxsat.encoding.cardinality.base import Clauses, Encoder, NewVariable
from rcsp_sat.maxsat.encoding.cardinality.seqcounter import SEQCOUNTER

_MOST_CLAUSES = 500


def _is_short(size: int, bound: int) -> bool:
    return size <= _MOST_CLAUSES and math.comb(size, bound + 1) <= _MOST_CLAUSES


def _at_most(literals: list[int], bound: int, new_variable: NewVariable) -> Clauses:
    if _is_short(len(literals), bound):
        return itertools.combinations([-literal for literal in literals], bound + 1)
    return SEQCOUNTER.at_most(literals, bound, new_variable)


def _clauses(size: int, bound: int) -> float:
    return math.comb(size, bound + 1) if _is_short(size, bound) else SEQCOUNTER.clauses(size, bound)


DIRECT = Encoder("direct", _at_most, _clauses)
