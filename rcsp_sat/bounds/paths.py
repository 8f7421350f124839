"""Compiled cheapest paths through an automaton.

An arc at position t costs `costs[t, pattern] - multipliers[kind]`.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

BATCH = 16  # sets of multipliers tried in one pass: a vector holds a number for each

compiled: Any = njit(cache=True, nogil=True, error_model="numpy", _nrt=False, no_cfunc_wrapper=True)


@intrinsic
def _relax(typing: Any, *arguments: Any) -> Any:
    """The cheapest arc out of one state, for a batch at once. Numba cannot vectorise this loop."""

    def emit(context: Any, builder: Any, signature: Any, packed: Any) -> None:
        values = cgutils.unpack_tuple(builder, packed[0])
        successor, pattern, costs, multipliers, later, best, choice = (
            context.make_array(kind)(context, builder, value)
            for kind, value in zip(signature.args[0], values, strict=True)
        )
        floats, words = ir.VectorType(ir.FloatType(), BATCH), ir.VectorType(ir.IntType(32), BATCH)

        def row(array: Any, index: Any, vector: Any = floats) -> Any:
            return builder.gep(builder.bitcast(array.data, vector.as_pointer()), [index])

        def item(array: Any, index: Any) -> Any:
            return builder.load(builder.gep(array.data, [index]))

        def spread(scalar: Any, vector: Any) -> Any:
            first = builder.insert_element(vector(None), scalar, ir.IntType(32)(0))
            return builder.shuffle_vector(first, first, words(None))

        lowest = cgutils.alloca_once_value(builder, floats([np.inf] * BATCH))
        chosen = cgutils.alloca_once_value(builder, words(None))
        with cgutils.for_range(builder, successor.nitems) as loop:
            cost = spread(item(costs, item(pattern, loop.index)), floats)
            cost = builder.fsub(cost, builder.load(row(multipliers, loop.index), align=4))
            cost = builder.fadd(
                cost, builder.load(row(later, item(successor, loop.index)), align=4)
            )
            is_lower = builder.fcmp_ordered("<", cost, builder.load(lowest))
            kind = spread(builder.trunc(loop.index, ir.IntType(32)), words)
            builder.store(builder.select(is_lower, cost, builder.load(lowest)), lowest)
            builder.store(builder.select(is_lower, kind, builder.load(chosen)), chosen)
        small, zero = ir.VectorType(ir.IntType(8), BATCH), ir.IntType(32)(0)
        builder.store(builder.load(lowest), row(best, zero), align=4)
        builder.store(builder.trunc(builder.load(chosen), small), row(choice, zero, small), align=1)

    return types.void(types.StarArgTuple(arguments)), emit


@compiled
def cheapest_paths(
    successor: NDArray[np.uint32],
    pattern: NDArray[np.uint32],
    costs: NDArray[np.float32],
    multipliers: NDArray[np.float32],
    values: NDArray[np.float32],
    choices: NDArray[np.uint8],
    paths: NDArray[np.float64],
) -> None:
    """Add to each row of `paths` its cheapest path: the arcs of each kind, then their cost.

    `multipliers` is [kind, BATCH]. `values` (zeros, [2, state, BATCH]) and `choices`
    ([position, state, BATCH]) are working space. Floats only steer: no bound rests on them.
    """
    cars = len(costs)
    for position in range(cars - 1, -1, -1):
        now, later = values[position & 1], values[~position & 1]
        for state in range(len(successor)):
            arcs = (successor[state], pattern[state], costs[position])
            _relax(
                arcs[0], arcs[1], arcs[2], multipliers, later, now[state], choices[position, state]
            )
    for lane in range(BATCH):
        state = 0
        for position in range(cars):
            kind = choices[position, state, lane]
            paths[lane, kind] += 1
            paths[lane, -1] += costs[position, pattern[state, kind]]
            state = successor[state, kind]


@compiled
def costs_to_go(
    successor: NDArray[np.uint32],
    pattern: NDArray[np.uint32],
    costs: NDArray[np.int64],
    multipliers: NDArray[np.int64],
    values: NDArray[np.int64],
) -> None:
    """Fill in `values[t % len(values), state]`, the cheapest way from there to the end, exactly.

    `values` comes as zeros, with two rows for the bound alone, or with a row for every t.
    """
    for position in range(len(costs) - 1, -1, -1):
        now, later = values[position % len(values)], values[(position + 1) % len(values)]
        row = costs[position]
        for state in range(len(successor)):
            lowest = 1 << 62
            for kind in range(len(multipliers)):
                cost = row[pattern[state, kind]] - multipliers[kind] + later[successor[state, kind]]
                lowest = min(lowest, cost)
            now[state] = lowest
