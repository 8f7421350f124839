"""The totalizer: a tree of unary sums, each cut off just above the bound.

O. Bailleux and Y. Boufkhad, "Efficient CNF Encoding of Boolean Cardinality Constraints", CP 2003.
"""

import math

from rcsp_sat.maxsat.encoding.cardinality.base import Clauses, Encoder, NewVariable, renamed


def _at_most(literals: list[int], bound: int, new_variable: NewVariable) -> Clauses:
    from pysat.card import ITotalizer

    size = len(literals)
    with ITotalizer(list(range(1, size + 1)), ubound=bound, top_id=size) as tree:
        return renamed([*tree.cnf.clauses, [-tree.rhs[bound]]], literals, new_variable)


def _clauses(size: int, bound: int) -> float:
    return (bound + 1) * (size - bound / 2) + size * math.log2(bound + 1)


TOTALIZER = Encoder("totalizer", _at_most, _clauses)
