"""The annealing loop for costs that `search.anneal.gaps` can hold. Its price of a move is exact."""

from rcsp_sat.runtime.native.arguments import Longs
from rcsp_sat.runtime.native.language import helper, inlined, kernel, lesser, random_bits, variable
from rcsp_sat.search.anneal.acceptance import Heat
from rcsp_sat.search.anneal.colours import BARRED, Colours
from rcsp_sat.search.anneal.gaps import COUNT, RECORD, Spacing
from rcsp_sat.search.anneal.kernels.access import column_at, is_in_range, undo
from rcsp_sat.search.anneal.kernels.gap_delta import (
    book_priced,
    joint_energy,
    price_move,
    renew_distances,
)
from rcsp_sat.search.anneal.kernels.paint import (
    aim,
    differ,
    draw_car,
    draw_partner,
    fill_marks,
    is_idle,
    next_turn,
    note_taken,
    nth_joint,
    pool_of,
    renew_marks,
    repaint,
    snapped,
)
from rcsp_sat.search.anneal.kernels.rng import allowance_at, choice_from_low, coin
from rcsp_sat.search.anneal.sequence_state import Line
from rcsp_sat.search.anneal.targeted_moves import (
    FORM,
    NEAR,
    ONE,
    OTHER,
    POOL,
    REVERSAL,
    ROW,
    SWEEP,
    SWEPT,
    TALLY,
    VARIANTS,
    Aims,
)


@kernel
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

    On a tight line hardly any do. But a reversal that gains must have a new joint
    that is no dearer than an old one beside it, and one joint takes a few cycles to price.
    """
    backwards, order = coin(bits, 0), line.order
    own = snapped(line, colours, aims, row + ONE, here, backwards)
    side, neighbour = order[own] ^ 1 ^ backwards, order[own - 1 + 2 * backwards] ^ backwards
    enough = variable(joint_energy(line, spacing, side, neighbour) + allowance)
    start, size = pool_of(line, aims, row, here)
    nth, left, found = choice_from_low(bits, size), lesser(size, SWEEP), here
    while left and found == here:
        left -= 1
        nth = nth + 1 if nth + 1 < size else 0
        there = variable(line.position[aims.members[start + nth]])
        there = snapped(line, colours, aims, row + OTHER, there, backwards)
        other = order[there] ^ 1 ^ backwards
        first = joint_energy(line, spacing, side, other)
        if first > enough or -1 <= there - own <= 1:
            continue
        beside = order[there - 1 + 2 * backwards] ^ backwards
        second = joint_energy(line, spacing, neighbour, beside)
        second -= joint_energy(line, spacing, other, beside)
        changes = differ(colours, side, other) + differ(colours, neighbour, beside)
        changes -= differ(colours, side, neighbour) + differ(colours, other, beside)
        if first + second + changes * heat.change <= enough:
            found = there
    aims.tallies[row // (ROW * VARIANTS) * TALLY + SWEPT] += lesser(size, SWEEP) - left
    return found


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


@kernel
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
                renew_distances(line, spacing, gap, backwards)

    book_priced(spacing)
    return True


@inlined
def _keep_if_best(line: Line, spacing: Spacing) -> None:
    if spacing.books[COUNT] < spacing.books[RECORD]:
        spacing.books[RECORD] = spacing.books[COUNT]
        best_order, order = spacing.best_order, line.order
        for at in range(line.cars + 1):
            best_order[at] = order[at]


@kernel
def anneal_spaced(
    line: Line,
    colours: Colours,
    spacing: Spacing,
    aims: Aims,
    heat: Heat,
    seed: Longs,
    moves: int,
    lower_bound: float,
) -> int:
    """As `moves.anneal`."""
    if moves == 0:
        fill_marks(line, colours)
        for backwards in range(2):
            renew_distances(line, spacing, line.cars * backwards, backwards)
    _keep_if_best(line, spacing)

    tried, kind = 0, random_bits(seed) % aims.kinds
    while tried < moves and spacing.books[RECORD] > lower_bound:
        kind, quota = next_turn(aims, kind, moves - tried)
        tried, variant = tried + quota, random_bits(seed)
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
            if changes > BARRED // 2 or (rise > allowance and spacing.paints_apart):
                continue
            at, first, middle, last, turn_first, turn_last = move
            rise += price_move(line, spacing, at, first, middle, last, turn_first, turn_last)
            if rise <= allowance and make_move(
                line, colours, spacing, at, first, middle, last, turn_first, turn_last
            ):
                spacing.books[COUNT] += changes * spacing.change
                note_taken(aims, kind, move, rise != 0)
                _keep_if_best(line, spacing)
    return tried
