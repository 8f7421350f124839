"""The annealing loop for costs that `search.spacing` can hold. Its price of a move is exact."""

from rcsp_sat.native.arguments import WIDTH, Longs
from rcsp_sat.native.lanes import (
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
from rcsp_sat.native.language import (
    helper,
    inlined,
    lesser,
    lowest_bit,
    random_bits,
    unit,
    variable,
)
from rcsp_sat.search.aims import (
    FORM,
    NEAR,
    ONE,
    OTHER,
    POOL,
    REVERSAL,
    ROW,
    SWEPT,
    TALLY,
    TRIED,
    VARIANTS,
    Aims,
)
from rcsp_sat.search.colours import BARRED, Colours
from rcsp_sat.search.heat import Heat
from rcsp_sat.search.kernels.access import Lanes, column_at, is_in_range, lane_of, undo
from rcsp_sat.search.kernels.chance import allowance_at, choice_from_low, coin
from rcsp_sat.search.kernels.paint import (
    Move,
    aim,
    differ,
    draw_car,
    draw_partner,
    ends_of,
    is_idle,
    note_taken,
    nth_joint,
    pool_of,
    renew_marks,
    repaint,
    snapped,
)
from rcsp_sat.search.line import Line
from rcsp_sat.search.spacing import FALLING, PRICED, RISING, SPAN, TABLE, WEIGHT, Spacing

_COUNT, _RECORD = range(2)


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


@inlined
def _joint(line: Line, spacing: Spacing, side: int, other: int) -> int:
    """The energy of the first block where two sides meet, each with a long run behind it."""
    left = load(spacing.distances, _kept(line, variable(0), other) + RISING)
    right = load(spacing.distances, _kept(line, variable(0), side) + FALLING)
    return dot(_shortfall(left, right, load(spacing.tables, SPAN)), load(spacing.tables, WEIGHT))


@unit
def fitting_partner(
    line: Line,
    colours: Colours,
    spacing: Spacing,
    aims: Aims,
    heat: Heat,
    row: int,
    here: int,
    bits: int,
    allowance: float,
) -> int:
    """Look through a pool for a car with which a reversal seems to pass; or return `here`.

    On a tight line fewer than one in a million do. But a reversal that gains must have a new joint
    that is no dearer than an old one beside it, and one joint takes a few cycles to price.
    """
    backwards, order = coin(bits, 0), line.order
    own = snapped(line, colours, aims, row + ONE, here, backwards)
    side, neighbour = order[own] ^ 1 ^ backwards, order[own - 1 + 2 * backwards] ^ backwards
    enough = variable(_joint(line, spacing, side, neighbour) + allowance)
    start, size = pool_of(line, aims, row, here)
    nth, left, found = choice_from_low(bits, size), lesser(size, aims.sweep), here
    while left and found == here:
        left -= 1
        nth = nth + 1 if nth + 1 < size else 0
        there = variable(line.position[aims.members[start + nth]])
        there = snapped(line, colours, aims, row + OTHER, there, backwards)
        other = order[there] ^ 1 ^ backwards
        first = _joint(line, spacing, side, other)
        if first > enough or -1 <= there - own <= 1:
            continue
        beside = order[there - 1 + 2 * backwards] ^ backwards
        second = _joint(line, spacing, neighbour, beside) - _joint(line, spacing, other, beside)
        changes = differ(colours, side, other) + differ(colours, neighbour, beside)
        changes -= differ(colours, side, neighbour) + differ(colours, other, beside)
        if first + second + changes * heat.change <= enough:
            found = there
    aims.tallies[row // (ROW * VARIANTS) * TALLY + SWEPT] += lesser(size, aims.sweep) - left
    return found


@helper
def _renew_distances(line: Line, spacing: Spacing, gap: int, backwards: int) -> None:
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


@helper
def _lay(line: Line, target: int, at: int, length: int, turned: int) -> None:
    """Copy the run that `spare` has after `at` to the positions after `target`."""
    order, spare = line.order, line.spare
    if turned:
        for step in range(length):
            order[target + 1 + step] = spare[at + length - step] ^ 1
    else:
        for step in range(length):
            order[target + 1 + step] = spare[at + 1 + step]


@helper
def _locate(line: Line, at: int, stop: int) -> None:
    for position in range(at + 1, stop + 1):
        line.position[column_at(line, position)] = position


@unit
def make_move(
    line: Line,
    colours: Colours,
    spacing: Spacing,
    at: int,
    first: int,
    middle: int,
    last: int,
    turn_first: int,
    turn_last: int,
) -> bool:
    """Make the move that was priced last, and book its windows; unless it breaks a range."""
    move, end = (at, first, middle, last, turn_first, turn_last), at + first + middle + last
    order, spare = line.order, line.spare
    for position in range(at + 1, end + 1):
        spare[position] = order[position]
    _lay(line, at, end - last, last, turn_last)
    _lay(line, at + last, at + first, middle * (first != last), variable(0))
    _lay(line, end - first, at, first, turn_first)
    if line.confined and not is_in_range(line, at + 1, end + 1):
        undo(line, at + 1, end + 1)
        return False
    _locate(line, at, at + last + middle * (first != last))
    _locate(line, end - first, end)

    for backwards in range(2):
        gap = -1
        for nth in range(4):
            done, gap = gap, nth_joint(move, 3 - nth if backwards else nth)
            if gap != done:
                renew_marks(line, colours, gap, backwards)
                _renew_distances(line, spacing, gap, backwards)

    for block in range(spacing.blocks):
        priced = block * TABLE + PRICED
        changed = unequal(load(spacing.tables, priced), zeros())
        while changed:
            lane = lowest_bit(changed)
            changed &= changed - 1
            cars = lane_of(spacing.tables, priced, lane)
            spacing.books[_COUNT] += cars * spacing.costs[block * WIDTH + lane]
    return True


@inlined
def _keep_if_best(line: Line, spacing: Spacing) -> None:
    if spacing.books[_COUNT] < spacing.books[_RECORD]:
        spacing.books[_RECORD] = spacing.books[_COUNT]
        best_order, order = spacing.best_order, line.order
        for at in range(line.cars + 1):
            best_order[at] = order[at]


@unit
def anneal_spaced(
    line: Line,
    colours: Colours,
    spacing: Spacing,
    aims: Aims,
    heat: Heat,
    seed: Longs,
    moves: int,
    floor: float,
) -> int:
    """As `moves.anneal`."""
    for backwards in range(2 * (moves == 0)):
        renew_marks(line, colours, line.cars - line.trail if backwards else line.lead, backwards)
        _renew_distances(line, spacing, line.cars * backwards, backwards)
    _keep_if_best(line, spacing)

    tried, kind = 0, random_bits(seed) % aims.kinds
    while tried < moves and spacing.books[_RECORD] > floor:
        kind = (kind + 1) % aims.kinds
        quota, variant = lesser(aims.quotas[kind], moves - tried), random_bits(seed)
        aims.tallies[kind * TALLY + TRIED] += quota
        tried += quota
        for nth in range(quota):
            row = ROW * (kind * VARIANTS + (variant + nth) % VARIANTS)
            bits, allowance = random_bits(seed), allowance_at(heat.temperature, random_bits(seed))
            here = draw_car(line, aims, bits)
            if aims.rows[row + FORM] == REVERSAL and aims.rows[row + POOL] != NEAR:
                there = fitting_partner(
                    line, colours, spacing, aims, heat, row, here, bits, allowance
                )
            else:
                there = draw_partner(line, aims, row, here, bits)
            move = aim(line, colours, aims, row, here, there, bits)
            if is_idle(line, aims, move):
                continue
            changes = repaint(line, colours, move, variable(0))
            rise = changes * heat.change
            if changes > BARRED // 2 or rise > allowance + heat.slack:
                continue
            for block in range(spacing.blocks):
                rise += _price(line, spacing, move, block)
            at, first, middle, last, turn_first, turn_last = move
            if rise <= allowance and make_move(
                line, colours, spacing, at, first, middle, last, turn_first, turn_last
            ):
                spacing.books[_COUNT] += changes * spacing.change
                note_taken(aims, kind, move, rise != 0)
                _keep_if_best(line, spacing)
    return tried
