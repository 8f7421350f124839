"""Weighted sums of literals, and hard limits on them."""

import math
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.maxsat.encoding.sink import FALSE, TRUE, Literals, Sink
from rcsp_sat.maxsat.encoding.unary import count_up, unary_clauses

Terms = Counter[int]
"""A sum: the weight, of any size and above 0, of each literal that counts when true."""

# A unary counter propagates far better than adders, and is used while it stays this small.
UNARY_BUDGET = 300_000
_BOUND_BUDGET = 3_000_000  # a lower bound's counter has no limit to cut it short
NEAR_WEIGHTS = 4  # steps of a unit, up to which a lower bound gets a counter of repeated literals


def gather(literals: Literals, weights: NDArray[np.object_] | int = 1) -> Terms:
    """Add up the weights of literals that repeat, and leave out what cannot count."""
    counting = literals != FALSE
    amounts = np.broadcast_to(weights, literals.shape)[counting].tolist()
    terms: Terms = Counter()
    for literal, weight in zip(literals[counting].tolist(), amounts, strict=True):
        if weight:
            terms[literal] += weight
    return terms


def limit_sum(sink: Sink, terms: Terms, cap: int) -> None:
    """The weights of the true literals add up to at most `cap`."""
    cap -= terms[TRUE]
    if cap < 0:
        sink.add(FALSE)
        return
    terms = _without_constant(terms)
    sink.add([-literal for literal, weight in terms.items() if weight > cap])
    terms = Counter({literal: weight for literal, weight in terms.items() if weight <= cap})
    if terms.total() <= cap:
        return
    literals, weights, unit = _in_steps(terms)
    cap //= unit
    if unary_clauses(sum(weights), cap + 1) <= UNARY_BUDGET:
        sink.add(-count_up(sink, np.repeat(literals, weights)[None], cap + 1)[0, cap])
    else:
        _limit_binary(sink, _add_up(sink, literals, weights), cap)


def above_lower_bound(sink: Sink, terms: Terms, lower_bound: int, sharing: int) -> Terms:
    """The same sum, if it is never below `lower_bound`: that constant, and what lies above it.

    A core-guided solver then pays the bound at once, and first asks for a model that meets it.
    `sharing` is the number of the formula's lower bounds, which share one budget of clauses.
    """
    certain, counted = terms[TRUE], _without_constant(terms)
    if lower_bound <= certain or not counted:
        return terms
    literals, weights, unit = _in_steps(counted)
    total, least = sum(weights), -((certain - lower_bound) // unit)
    if max(weights) <= NEAR_WEIGHTS and sharing * unary_clauses(total, total) <= _BOUND_BUDGET:
        exceeds = count_up(sink, np.repeat(literals, weights)[None], total)[0, least:]
        sink.add(-exceeds[1:], exceeds[:-1])
        above = gather(exceeds, unit)
    else:
        bits = sink.new((total - least).bit_length()).tolist()
        above = Counter({bit: unit << place for place, bit in enumerate(bits)})
        unspent = Counter({-bit: weight for bit, weight in above.items()})
        limit_sum(sink, counted + unspent, least * unit + above.total())
    return above + Counter({TRUE: certain + least * unit})


def _without_constant(terms: Terms) -> Terms:
    return Counter({literal: weight for literal, weight in terms.items() if literal != TRUE})


def _in_steps(terms: Terms) -> tuple[Literals, list[int], int]:
    """The literals, their weights in steps of the largest common unit, and that unit."""
    unit = math.gcd(*terms.values())
    return np.array(list(terms), dtype=np.int32), [it // unit for it in terms.values()], unit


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
