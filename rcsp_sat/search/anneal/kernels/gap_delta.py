"""Pricing a move by the distances of `search.anneal.gaps`, and renewing them after it."""

from rcsp_sat.runtime.native.arguments import WIDTH
from rcsp_sat.runtime.native.lanes import (
    add,
    both,
    dot,
    from_above,
    from_below,
    is_within,
    least,
    load,
    pick,
    spread,
    store,
    subtract,
    surplus,
    unequal,
    zeros,
)
from rcsp_sat.runtime.native.language import helper, inlined, kernel, lowest_bit, variable
from rcsp_sat.search.anneal.gaps import COUNT, FALLING, PRICED, RISING, SPAN, TABLE, WEIGHT, Spacing
from rcsp_sat.search.anneal.kernels.access import Lanes, lane_of
from rcsp_sat.search.anneal.kernels.paint import Move, ends_of
from rcsp_sat.search.anneal.sequence_state import Line


@inlined
def _kept(line: Line, block: int, side: int) -> int:
    """Where `spacing.distances` has a side's two vectors."""
    return 2 * (2 * block * (line.cars + 1) + side)


@inlined
def _needs(line: Line, spacing: Spacing, block: int, side: int) -> Lanes:
    return load(spacing.needs, block * (line.cars + 1) + (side >> 1))


@inlined
def _after_car(distances: Lanes, passed_on: Lanes, car: Lanes, span: Lanes) -> Lanes:
    """One car further. Where it has the option, each lane takes over from its nearer neighbour."""
    return least(add(pick(car, passed_on, distances), spread(1)), span)


@inlined
def _shortfall(left: Lanes, right: Lanes, span: Lanes) -> Lanes:
    return surplus(add(span, spread(1)), add(left, right))


@inlined
def _appended(
    line: Line, spacing: Spacing, block: int, left: Lanes, at: int, length: int, turned: int
) -> tuple[Lanes, Lanes]:
    """Put a run after the distances `left`. Return those at its end, and the joint's price."""
    table, (front, back) = block * TABLE, ends_of(line, at, length, turned)
    span, cars = load(spacing.tables, table + SPAN), spread(length)
    right = load(spacing.distances, _kept(line, block, front) + FALLING)
    price = both(_shortfall(left, right, span), is_within(right, cars))
    if length >= spacing.reach[block]:
        own = load(spacing.distances, _kept(line, block, back) + RISING)
        return pick(is_within(own, cars), own, least(add(left, cars), span)), price
    rising = load(spacing.tables, table + RISING)
    position, step = (at + length, -1) if turned else (at + 1, 1)
    for _ in range(length):
        car = _needs(line, spacing, block, line.order[position] ^ 0)
        left = _after_car(left, both(from_below(left), rising), car, span)
        position += step
    return left, price


@inlined
def _price(line: Line, spacing: Spacing, move: Move, block: int) -> int:
    """What a move adds to the energy of one block.

    A line's price is that of its runs, each taken alone, and of the joints that add them one by
    one. A run alone costs the same anywhere and either way round, so only the joints differ.
    """
    at, first, middle, last, turn_first, turn_last = move
    end, never = at + first + middle + last, variable(0)
    new = old = load(spacing.distances, _kept(line, block, line.order[at] ^ 0) + RISING)
    new, rise = _appended(line, spacing, block, new, end - last, last, turn_last)
    if first:
        old, price = _appended(line, spacing, block, old, at, first, never)
        rise = subtract(rise, price)
        if middle:
            old, price = _appended(line, spacing, block, old, at + first, middle, never)
            rise = subtract(rise, price)
            new, price = _appended(line, spacing, block, new, at + first, middle, never)
            rise = add(rise, price)
        new, price = _appended(line, spacing, block, new, at, first, turn_first)
        rise = add(rise, price)
    old, price = _appended(line, spacing, block, old, end - last, last, never)
    span = load(spacing.tables, block * TABLE + SPAN)
    rest = load(spacing.distances, _kept(line, block, line.order[end + 1] ^ 1) + FALLING)
    rise = add(subtract(rise, price), _shortfall(new, rest, span))
    rise = subtract(rise, _shortfall(old, rest, span))
    store(spacing.tables, block * TABLE + PRICED, rise)
    return dot(rise, load(spacing.tables, block * TABLE + WEIGHT))


@kernel
def price_move(
    line: Line,
    spacing: Spacing,
    at: int,
    first: int,
    middle: int,
    last: int,
    turn_first: int,
    turn_last: int,
) -> int:
    """What a move adds to the energy of the windows. Each lane's part is left in the tables."""
    rise = 0
    for block in range(spacing.blocks):
        rise += _price(line, spacing, (at, first, middle, last, turn_first, turn_last), block)
    return rise


@inlined
def book_priced(spacing: Spacing) -> None:
    """Add the windows of the move that was priced last to the count, at their true weights."""
    for block in range(spacing.blocks):
        priced = block * TABLE + PRICED
        changed = unequal(load(spacing.tables, priced), zeros())
        while changed:
            lane = lowest_bit(changed)
            changed &= changed - 1
            cars = lane_of(spacing.tables, priced, lane)
            spacing.books[COUNT] += cars * spacing.costs[block * WIDTH + lane]


@inlined
def joint_energy(line: Line, spacing: Spacing, side: int, other: int) -> int:
    """The energy of the first block where two sides meet, each with a long run behind it."""
    left = load(spacing.distances, _kept(line, variable(0), other) + RISING)
    right = load(spacing.distances, _kept(line, variable(0), side) + FALLING)
    return dot(_shortfall(left, right, load(spacing.tables, SPAN)), load(spacing.tables, WEIGHT))


@helper
def renew_distances(line: Line, spacing: Spacing, gap: int, backwards: int) -> None:
    """Go on from a gap until the distances are as they were."""
    distances, stop = spacing.distances, line.lead if backwards else line.cars - line.trail + 1
    for block in range(spacing.blocks):
        table, at = block * TABLE, gap + 1 - backwards
        span = load(spacing.tables, table + SPAN)
        kept = _kept(line, block, line.order[gap + backwards] ^ backwards)
        rising, falling = load(distances, kept + RISING), load(distances, kept + FALLING)
        while at != stop:
            side = line.order[at] ^ backwards
            car, kept = _needs(line, spacing, block, side), _kept(line, block, side)
            passed_on = both(from_below(rising), load(spacing.tables, table + RISING))
            rising = _after_car(rising, passed_on, car, span)
            if not unequal(rising, load(distances, kept + RISING)):
                break
            passed_on = both(from_above(falling), load(spacing.tables, table + FALLING))
            falling = _after_car(falling, passed_on, car, span)
            store(distances, kept + RISING, rising)
            store(distances, kept + FALLING, falling)
            at += 1 - 2 * backwards
