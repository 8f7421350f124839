"""Delta evaluation on the distances of `search.anneal.gaps`, and their update after a move."""

from rcsp_sat.runtime.native.arguments import WIDTH
from rcsp_sat.runtime.native.lanes import (
    add,
    at_most,
    bit_and,
    broadcast,
    dot,
    from_above,
    from_below,
    load,
    minimum,
    select,
    store,
    subtract,
    surplus,
    unequal,
    zeros,
)
from rcsp_sat.runtime.native.language import helper, inlined, kernel, lowest_bit, variable
from rcsp_sat.search.anneal.gaps import DELTA, FALLING, RISING, SPAN, TABLE, WEIGHT, GapState
from rcsp_sat.search.anneal.kernels.access import Lanes, lane_of
from rcsp_sat.search.anneal.kernels.paint import Move, ends_of
from rcsp_sat.search.anneal.objective_state import CURRENT
from rcsp_sat.search.anneal.sequence_state import SequenceState


@inlined
def _index_of(state: SequenceState, block: int, side: int) -> int:
    """Where `gaps.distances` has a side's two vectors."""
    return 2 * (2 * block * (state.cars + 1) + side)


@inlined
def _needs(state: SequenceState, gaps: GapState, block: int, side: int) -> Lanes:
    return load(gaps.needs, block * (state.cars + 1) + (side >> 1))


@inlined
def _after_car(distances: Lanes, passed_on: Lanes, car: Lanes, span: Lanes) -> Lanes:
    """One car further. Where it has the option, each lane takes over from its nearer neighbour."""
    return minimum(add(select(car, passed_on, distances), broadcast(1)), span)


@inlined
def _shortfall(left: Lanes, right: Lanes, span: Lanes) -> Lanes:
    return surplus(add(span, broadcast(1)), add(left, right))


@inlined
def _appended(
    state: SequenceState, gaps: GapState, block: int, left: Lanes, at: int, length: int, flip: int
) -> tuple[Lanes, Lanes]:
    """Put a segment after the distances `left`. Return those at its end, and the joint's cost."""
    table, (front, back) = block * TABLE, ends_of(state, at, length, flip)
    span, cars = load(gaps.tables, table + SPAN), broadcast(length)
    right = load(gaps.distances, _index_of(state, block, front) + FALLING)
    cost = bit_and(_shortfall(left, right, span), at_most(right, cars))
    if length >= gaps.reach[block]:
        own = load(gaps.distances, _index_of(state, block, back) + RISING)
        return select(at_most(own, cars), own, minimum(add(left, cars), span)), cost
    rising = load(gaps.tables, table + RISING)
    position, step = (at + length, -1) if flip else (at + 1, 1)
    for _ in range(length):
        car = _needs(state, gaps, block, state.order[position] ^ 0)
        left = _after_car(left, bit_and(from_below(left), rising), car, span)
        position += step
    return left, cost


@inlined
def _block_delta(state: SequenceState, gaps: GapState, move: Move, block: int) -> int:
    """What a move adds to the energy of one block.

    A line's cost is that of its segments, each taken alone, and of the joints that add them one by
    one. A segment alone costs the same anywhere and either way round, so only the joints differ.
    """
    at, first, middle, last, flip_first, flip_last = move
    end, never = at + first + middle + last, variable(0)
    new = old = load(gaps.distances, _index_of(state, block, state.order[at] ^ 0) + RISING)
    new, delta = _appended(state, gaps, block, new, end - last, last, flip_last)
    if first:
        old, cost = _appended(state, gaps, block, old, at, first, never)
        delta = subtract(delta, cost)
        if middle:
            old, cost = _appended(state, gaps, block, old, at + first, middle, never)
            delta = subtract(delta, cost)
            new, cost = _appended(state, gaps, block, new, at + first, middle, never)
            delta = add(delta, cost)
        new, cost = _appended(state, gaps, block, new, at, first, flip_first)
        delta = add(delta, cost)
    old, cost = _appended(state, gaps, block, old, end - last, last, never)
    span = load(gaps.tables, block * TABLE + SPAN)
    rest = load(gaps.distances, _index_of(state, block, state.order[end + 1] ^ 1) + FALLING)
    delta = add(subtract(delta, cost), _shortfall(new, rest, span))
    delta = subtract(delta, _shortfall(old, rest, span))
    store(gaps.tables, block * TABLE + DELTA, delta)
    return dot(delta, load(gaps.tables, block * TABLE + WEIGHT))


@kernel
def move_delta(
    state: SequenceState,
    gaps: GapState,
    at: int,
    first: int,
    middle: int,
    last: int,
    flip_first: int,
    flip_last: int,
) -> int:
    """What a move adds to the energy of the windows. Each lane's part is left in the tables."""
    delta = 0
    for block in range(gaps.blocks):
        delta += _block_delta(state, gaps, (at, first, middle, last, flip_first, flip_last), block)
    return delta


@inlined
def apply_delta(gaps: GapState) -> None:
    """Add the windows of the move that was evaluated last to the count, at their true weights."""
    for block in range(gaps.blocks):
        deltas = block * TABLE + DELTA
        changed = unequal(load(gaps.tables, deltas), zeros())
        while changed:
            lane = lowest_bit(changed)
            changed &= changed - 1
            cars = lane_of(gaps.tables, deltas, lane)
            gaps.values[CURRENT] += cars * gaps.costs[block * WIDTH + lane]


@inlined
def joint_energy(state: SequenceState, gaps: GapState, side: int, other: int) -> int:
    """The energy of the first block where two sides meet, each with a long segment behind it."""
    left = load(gaps.distances, _index_of(state, variable(0), other) + RISING)
    right = load(gaps.distances, _index_of(state, variable(0), side) + FALLING)
    return dot(_shortfall(left, right, load(gaps.tables, SPAN)), load(gaps.tables, WEIGHT))


@helper
def update_distances(state: SequenceState, gaps: GapState, joint: int, backwards: int) -> None:
    """Go on from a joint until the distances are as they were."""
    distances, stop = gaps.distances, state.lead if backwards else state.cars - state.trail + 1
    for block in range(gaps.blocks):
        table, at = block * TABLE, joint + 1 - backwards
        span = load(gaps.tables, table + SPAN)
        index = _index_of(state, block, state.order[joint + backwards] ^ backwards)
        rising, falling = load(distances, index + RISING), load(distances, index + FALLING)
        while at != stop:
            side = state.order[at] ^ backwards
            car, index = _needs(state, gaps, block, side), _index_of(state, block, side)
            passed_on = bit_and(from_below(rising), load(gaps.tables, table + RISING))
            rising = _after_car(rising, passed_on, car, span)
            if not unequal(rising, load(distances, index + RISING)):
                break
            passed_on = bit_and(from_above(falling), load(gaps.tables, table + FALLING))
            falling = _after_car(falling, passed_on, car, span)
            store(distances, index + RISING, rising)
            store(distances, index + FALLING, falling)
            at += 1 - 2 * backwards
