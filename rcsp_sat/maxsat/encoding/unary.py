"""Unary counters with outputs, for many rows at once.

A tree of merges, each cut off at the limit: short ones are direct, as in the totalizer, and long
ones are odd-even merges, so that n inputs and a limit of k take about n log2(k)^2 clauses.
"""

import math

import numpy as np

from rcsp_sat.maxsat.encoding.sink import FALSE, TRUE, Literals, Sink

_DIRECT_MERGE = 64  # the product of two lengths up to which a direct merge is the smaller


def count_up(sink: Sink, rows: Literals, limit: int) -> Literals:
    """[row, k] is implied by more than k true literals in the row, for k below `limit`."""
    certain = np.count_nonzero(rows == TRUE, axis=1)[:, None]
    if not certain.any():
        return _count_open(sink, rows, limit)
    counts = _count_open(sink, np.where(rows == TRUE, FALSE, rows), max(1, limit - certain.min()))
    beyond = np.arange(min(limit, counts.shape[1] + certain.max())) - certain
    framed = np.pad(counts, [(0, 0), (1, 1)], constant_values=(TRUE, FALSE))
    return np.take_along_axis(framed, np.clip(beyond, -1, counts.shape[1]) + 1, axis=1)


def _count_open(sink: Sink, rows: Literals, limit: int) -> Literals:
    # Constants go last, where whole columns of them can be dropped.
    rows = np.take_along_axis(rows, np.argsort(rows == FALSE, axis=1, kind="stable"), axis=1)
    sums = rows[:, : max(1, np.count_nonzero(rows != FALSE, axis=1).max()), None]
    while sums.shape[1] > 1:
        if sums.shape[1] % 2:
            sums = np.concatenate([sums, np.full_like(sums[:, :1], FALSE)], axis=1)
        left, right = (sums[:, side::2].reshape(-1, sums.shape[2]) for side in (0, 1))
        sums = _merge(sink, left, right, limit).reshape(len(rows), sums.shape[1] // 2, -1)
    return sums[:, 0]


def unary_clauses(inputs: float, limit: float) -> float:
    """About how many clauses `count_up` adds for one row."""
    depth = math.log2(max(1, min(inputs, limit)))
    return inputs * (2 + 1.5 * depth + 0.75 * depth * depth)


def _merge(sink: Sink, left: Literals, right: Literals, limit: int) -> Literals:
    """The sum of two unary numbers a row. A row whose right number is 0 costs nothing."""
    left, right = left[:, :limit], right[:, :limit]
    total = _padded(left, min(limit, left.shape[1] + right.shape[1]))
    busy = (right != FALSE).any(axis=1)
    if not busy.any():
        return total
    left, right = left[busy], right[busy]
    reach = np.count_nonzero(np.hstack([left, right]) != FALSE, axis=1)
    width = total.shape[1]
    total[busy] = merged = sink.new_where(np.arange(width) < reach[:, None])
    if left.shape[1] * right.shape[1] <= _DIRECT_MERGE:
        sums = np.add.outer(np.arange(left.shape[1] + 1), np.arange(right.shape[1] + 1))
        some, more = np.nonzero((sums > 0) & (sums <= width))
        first = np.insert(left, 0, TRUE, axis=1)[:, some]
        second = np.insert(right, 0, TRUE, axis=1)[:, more]
        sink.add(-first, np.where(first == second, FALSE, -second), merged[:, some + more - 1])
        return total
    half = width // 2
    odd = _padded(_merge(sink, left[:, ::2], right[:, ::2], half + 1), half + 1)
    even = _padded(_merge(sink, left[:, 1::2], right[:, 1::2], half), half)
    pairs = (width - 1) // 2
    sink.add(-odd[:, 0], merged[:, 0])
    sink.add(-odd[:, 1:], merged[:, 1::2])
    sink.add(-even, merged[:, 1::2])
    sink.add(-odd[:, 1 : pairs + 1], -even[:, :pairs], merged[:, 2::2])
    return total


def _padded(numbers: Literals, width: int) -> Literals:
    padded = np.full((len(numbers), width), FALSE, dtype=np.int32)
    padded[:, : numbers.shape[1]] = numbers
    return padded
