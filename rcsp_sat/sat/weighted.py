"""Weighted sums of literals, and hard limits on them."""

import math
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.sat.sink import FALSE, Literals, Sink
from rcsp_sat.sat.unary import count_up, unary_clauses

Terms = dict[int, int]
"""A sum: the weight, of any size and above 0, of each literal that counts when true."""

# A unary counter propagates far better than adders, and is used while it stays this small.
UNARY_BUDGET = 300_000


def gather(literals: Literals, weights: NDArray[np.object_] | int = 1) -> Terms:
    """Add up the weights of literals that repeat, and leave out what cannot count."""
    counting = literals != FALSE
    amounts = np.broadcast_to(weights, literals.shape)[counting].tolist()
    terms: Terms = defaultdict(int)
    for literal, weight in zip(literals[counting].tolist(), amounts, strict=True):
        if weight:
            terms[literal] += weight
    return dict(terms)


def limit_sum(sink: Sink, terms: Terms, cap: int) -> None:
    """The weights of the true literals add up to at most `cap`, which is 0 or more."""
    sink.add([-literal for literal, weight in terms.items() if weight > cap])
    terms = {literal: weight for literal, weight in terms.items() if weight <= cap}
    total = sum(terms.values())
    if total <= cap:
        return
    unit = math.gcd(*terms.values())
    literals = np.array(list(terms), dtype=np.int32)
    weights = [weight // unit for weight in terms.values()]
    cap //= unit
    if unary_clauses(total // unit, cap + 1) <= UNARY_BUDGET:
        sink.add(-count_up(sink, np.repeat(literals, weights)[None], cap + 1)[0, cap])
    else:
        _limit_binary(sink, _add_up(sink, literals, weights), cap)


def _add_up(sink: Sink, literals: Literals, weights: list[int]) -> list[int]:
    """The bits, lowest first, of a number that is at least the sum: full adders, bit by bit."""
    bits: list[int] = []
    column = literals[:0]
    while len(bits) < max(weights).bit_length() or len(column):
        place = len(bits)
        column = np.append(column, literals[[bool(weight >> place & 1) for weight in weights]])
        carries = [literals[:0]]
        while len(column) > 1:
            if len(column) == 2:
                column = np.append(column, np.int32(FALSE))
            whole = len(column) // 3 * 3
            inputs = column[:whole].reshape(-1, 3).T
            low, carry = sink.new(2, whole // 3)
            sink.add(-inputs, low, carry)
            sink.add(-inputs, -np.roll(inputs, 1, axis=0), carry)
            sink.add(*-inputs, low)
            column = np.append(column[whole:], low)
            carries.append(carry)
        bits.append(int(column[0]) if len(column) else FALSE)
        column = np.concatenate(carries)
    return bits


def _limit_binary(sink: Sink, bits: list[int], cap: int) -> None:
    """A number exceeds the cap if it has a bit that the cap lacks and all the cap's higher ones."""
    negated = -np.array(bits, dtype=np.int32)
    in_cap = np.array([bool(cap >> place & 1) for place in range(len(bits))])
    higher = np.triu(np.tile(in_cap, (len(bits), 1)))
    sink.add_rows(negated[~in_cap], np.where(higher, negated, np.int32(FALSE))[~in_cap])
