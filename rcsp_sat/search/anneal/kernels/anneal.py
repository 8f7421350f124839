"""The annealing loop.

A move is judged in two stages. The first prices only the short windows at its joints, and turns
nearly all moves down. Where that price is the whole energy it decides; otherwise the move is
made, every change is booked, and the move is undone if the true energy rose too much.
"""

from rcsp_sat.runtime.native.arguments import Longs, Shorts
from rcsp_sat.runtime.native.language import inlined, kernel, lesser, random_bits, variable
from rcsp_sat.search.anneal.acceptance import Heat
from rcsp_sat.search.anneal.kernels.access import (
    column_at,
    is_in_range,
    kind_in,
    nth_start,
    run_count,
    run_direction,
    run_length,
    run_start,
    start_count,
    stretch_length,
    undo,
)
from rcsp_sat.search.anneal.kernels.delta import (
    book,
    book_move,
    book_moved,
    keep_if_best,
    penalties,
)
from rcsp_sat.search.anneal.kernels.fleet_swaps import aim_trade, trade
from rcsp_sat.search.anneal.kernels.rng import allowance_at, choice_from_high
from rcsp_sat.search.anneal.kernels.windows import price, settle
from rcsp_sat.search.anneal.moves import AFTER, BEFORE, DRAWN, ROW, RUN, TRADE, WHOLE
from rcsp_sat.search.anneal.objective_state import RECORD, VALUE, Ledger
from rcsp_sat.search.anneal.sequence_state import PRICED_AFTER, PRICED_BEFORE, Line

REFUSED = _ENDLESS = 1 << 62


@kernel
def rearrange(
    line: Line, ledger: Ledger, shapes: Shorts, shape: int, at: int, allowance: float, share: float
) -> bool:
    """Make a move; undo it if it breaks a range, or a tracked energy rose by over `allowance`."""
    order, spare = line.order, line.spare
    stop = at + 1 + stretch_length(shapes, shape)
    for position in range(at + 1, stop):
        spare[position] = order[position]

    # Lay the runs down. In a reversed one, each column turns its other side forward.
    position, run = at + 1, shape + AFTER
    while position < stop:
        source, length = at + 1 + run_start(shapes, run), run_length(shapes, run)
        if run_direction(shapes, run) > 0:
            for step in range(length):
                order[position + step] = spare[source + step]
        else:
            for step in range(length):
                order[position + step] = spare[source - step] ^ 1
        position += length
        run += RUN

    if line.confined and not is_in_range(line, at + 1, stop):
        undo(line, at + 1, stop)
        return False
    if ledger.tracked:
        allowance += penalties(ledger, 0, ledger.end)
        book_moved(line, ledger, at + 1, stop)
        if (
            book_move(line, ledger, shapes, shape, at) * share + penalties(ledger, 0, ledger.end)
            > allowance
        ):
            undo(line, at + 1, stop)
            book_moved(line, ledger, at + 1, stop)
            book_move(line, ledger, shapes, shape, at)
            return False
    return True


@inlined
def _swaps_like_cars(line: Line, shapes: Shorts, shape: int, at: int) -> bool:
    """Whether the move only swaps two regular cars of one type, which changes nothing."""
    if run_length(shapes, shape + AFTER) * run_length(shapes, shape + BEFORE) != 1:
        return False
    one, other = column_at(line, at + 1), column_at(line, at + stretch_length(shapes, shape))
    are_regular, any_plan = lesser(one, other) >= line.slots, variable(0)
    return are_regular and kind_in(line, one, any_plan) == kind_in(line, other, any_plan)


@inlined
def _swaps_a_pin(line: Line, shapes: Shorts, shape: int, at: int) -> bool:
    """Whether the first or the last run holds a fixed cell. `rearrange` would refuse it later."""
    end = at + stretch_length(shapes, shape)
    in_first = line.fixed_by[at + run_length(shapes, shape + BEFORE)] - line.fixed_by[at]
    in_last = line.fixed_by[end] - line.fixed_by[end - run_length(shapes, shape + AFTER)]
    return in_first + in_last > 0


@inlined
def _most_to_gain(line: Line, shapes: Shorts, shape: int, at: int) -> int:
    """The energy at the gaps that a move cuts. A window that spans two of them counts twice."""
    energy, run = 0, shape + BEFORE
    while run < shape + BEFORE + RUN * run_count(shapes, shape):
        energy += line.cut[at + run_start(shapes, run)]
        run += RUN
    return energy


@inlined
def begin(line: Line, ledger: Ledger, shapes: Shorts, moves: int) -> None:
    """With no moves, fill in a new line and ledger."""
    if moves == 0:
        settle(line, shapes, WHOLE + BEFORE, run_count(shapes, variable(WHOLE)), 0, line.cars)
        if ledger.tracked:
            book(line, ledger, 0, line.cars)
    keep_if_best(line, ledger)


@inlined
def screen(
    line: Line, heat: Heat, shapes: Shorts, shape: int, at: int, is_trade: bool, allowance: float
) -> int:
    """The first stage: what a move adds to the short windows, or `REFUSED` if that is too much."""
    enough = _ENDLESS  # in a trade some plan may gain, whatever the others lose
    if not is_trade:
        tolerated = _most_to_gain(line, shapes, shape, at) + allowance
        enough = variable(tolerated * heat.stretch + heat.slack)

    # Price the new joints, and only if they pass, the old ones.
    count = variable(run_count(shapes, shape))
    new = price(line, shapes, shape + AFTER, count, at, enough, variable(PRICED_AFTER))
    if new > enough:
        return REFUSED
    endless = variable(_ENDLESS)
    old = price(line, shapes, shape + BEFORE, count, at, endless, variable(PRICED_BEFORE))
    is_too_dear = not is_trade and new > (old + allowance) * heat.stretch + heat.slack
    return REFUSED if is_too_dear else new - old


@inlined
def take(
    line: Line,
    ledger: Ledger,
    heat: Heat,
    shapes: Shorts,
    shape: int,
    at: int,
    is_trade: bool,
    rise: int,
    allowance: float,
    seed: Longs,
) -> bool:
    """The second stage: make a move that `screen` priced at `rise`, unless the ledger refuses."""
    if is_trade:
        if not trade(line, ledger, heat, shapes, shape, at, seed):
            return False
    elif not rearrange(line, ledger, shapes, shape, at, allowance, heat.lane_share):
        return False
    elif not ledger.tracked:
        ledger.books[VALUE] += rise
    settle(line, shapes, shape + AFTER, run_count(shapes, shape), at, 0)
    return True


@kernel
def anneal(
    line: Line,
    ledger: Ledger,
    heat: Heat,
    shapes: Shorts,
    seed: Longs,
    moves: int,
    lower_bound: float,
) -> int:
    """Try up to `moves` moves, until the record reaches `lower_bound`. Return how many."""
    begin(line, ledger, shapes, moves)

    row = random_bits(seed) % DRAWN * ROW
    tried = 0
    while tried < moves and ledger.books[RECORD] > lower_bound:
        # Take the next shape, and pick where it goes.
        tried += 1
        row = row + ROW if row + ROW < DRAWN * ROW else 0
        bits, is_trade = random_bits(seed), stretch_length(shapes, row) == TRADE
        allowance = allowance_at(heat.temperature, bits)
        if is_trade:
            shape, at = aim_trade(line, shapes, bits)
        else:
            shape = row
            at = nth_start(line, shapes, shape, choice_from_high(bits, start_count(shapes, shape)))
            if line.confined and _swaps_a_pin(line, shapes, shape, at):
                continue
            if _swaps_like_cars(line, shapes, shape, at):
                continue
        rise = screen(line, heat, shapes, shape, at, is_trade, allowance)
        if rise != REFUSED and take(
            line, ledger, heat, shapes, shape, at, is_trade, rise, allowance, seed
        ):
            keep_if_best(line, ledger)
    return tried
