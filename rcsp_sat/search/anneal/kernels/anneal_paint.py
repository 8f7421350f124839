"""The annealing loop of `moves`, for a line on which paint counts or the batch limit binds.

Where colours cost, its moves are aimed. Under a batch limit alone it draws them as `moves` does.
"""

from rcsp_sat.runtime.native.arguments import Longs, Shorts
from rcsp_sat.runtime.native.language import helper, inlined, kernel, random_bits, variable
from rcsp_sat.search.anneal.acceptance import Heat
from rcsp_sat.search.anneal.colours import BARRED, Colours
from rcsp_sat.search.anneal.kernels.access import nth_start, start_count, stretch_length
from rcsp_sat.search.anneal.kernels.anneal import REFUSED, begin, screen, take
from rcsp_sat.search.anneal.kernels.delta import book_paint, keep_if_best, penalties
from rcsp_sat.search.anneal.kernels.fleet_swaps import aim_trade
from rcsp_sat.search.anneal.kernels.paint import (
    Move,
    aim,
    draw_car,
    draw_partner,
    fill_marks,
    is_idle,
    next_turn,
    note_taken,
    nth_joint,
    renew_marks,
    repaint,
)
from rcsp_sat.search.anneal.kernels.rng import allowance_at, choice_from_high
from rcsp_sat.search.anneal.moves import (
    AFTER,
    AIMED,
    BEFORE,
    DRAWN,
    FIRST,
    LAST,
    LENGTH,
    REST,
    RUN,
    RUN_DIRECTION,
    RUN_LENGTH,
    RUN_START,
    RUNS,
    TURN_FIRST,
    TURN_LAST,
)
from rcsp_sat.search.anneal.moves import ROW as SHAPE
from rcsp_sat.search.anneal.objective_state import RECORD, VALUE, Ledger
from rcsp_sat.search.anneal.sequence_state import Line
from rcsp_sat.search.anneal.targeted_moves import FORM, ROW, TRADE, VARIANTS, Aims


@inlined
def _list_run(shapes: Shorts, run: int, start: int, length: int, turned: int) -> int:
    """Return where the next run goes: in the same place, if this one is empty."""
    shapes[run + RUN_START] = start + turned * (length - 1)
    shapes[run + RUN_LENGTH], shapes[run + RUN_DIRECTION] = length, 1 - 2 * turned
    return run + RUN * (length > 0)


@inlined
def _write_shape(shapes: Shorts, move: Move) -> None:
    _, first, middle, last, turn_first, turn_last = move
    length, never, rest = first + middle + last, variable(0), variable(REST)
    run = _list_run(shapes, variable(AIMED + BEFORE), never, first, never)
    run = _list_run(shapes, run, first, middle, never)
    run = _list_run(shapes, run, length - last, last, never)
    run = _list_run(shapes, run, length, rest, never)
    shapes[AIMED + LENGTH], shapes[AIMED + RUNS] = length, (run - AIMED - BEFORE) // RUN
    run = _list_run(shapes, variable(AIMED + AFTER), length - last, last, turn_last)
    run = _list_run(shapes, run, first, middle, never)
    run = _list_run(shapes, run, never, first, turn_first)
    _list_run(shapes, run, length, rest, never)


@inlined
def _drawn_move(line: Line, shapes: Shorts, shape: int, bits: int) -> Move:
    at = nth_start(line, shapes, shape, choice_from_high(bits, start_count(shapes, shape)))
    first, last = variable(shapes[shape + FIRST]), variable(shapes[shape + LAST])
    middle = stretch_length(shapes, shape) - first - last
    turn_first, turn_last = shapes[shape + TURN_FIRST], shapes[shape + TURN_LAST]
    return variable(at), first, middle, last, variable(turn_first), variable(turn_last)


@helper
def _repaint_plans(line: Line, ledger: Ledger, colours: Colours, move: Move, is_trade: bool) -> int:
    """The changes that a move adds in all. Of a trade none, as each plan books its own."""
    changes = plan = 0
    while plan < line.plans and changes < BARRED // 2:
        ledger.repaints[plan] = repaint(line, colours, move, plan)
        changes += ledger.repaints[plan] * (not is_trade)
        plan += 1
    return changes


@inlined
def _fine_for(ledger: Ledger, changes: int) -> float:
    """What so many more colour changes would add to the penalties."""
    if not changes or not ledger.tracked:
        return 0.0
    before = penalties(ledger, 0, ledger.end)
    book_paint(ledger, changes)
    after = penalties(ledger, 0, ledger.end)
    book_paint(ledger, -changes)
    return after - before


@kernel
def anneal_painted(
    line: Line,
    ledger: Ledger,
    colours: Colours,
    aims: Aims,
    heat: Heat,
    shapes: Shorts,
    seed: Longs,
    moves: int,
    lower_bound: float,
) -> int:
    """As `moves.anneal`."""
    if moves == 0:
        fill_marks(line, colours)
    begin(line, ledger, shapes, moves)

    tried, kind = 0, random_bits(seed) % aims.kinds
    while tried < moves and ledger.books[RECORD] > lower_bound:
        kind, quota = next_turn(aims, kind, moves - tried)
        tried, variant = tried + quota, random_bits(seed)
        for nth in range(quota):
            bits, row = random_bits(seed), ROW * (kind * VARIANTS + (variant + nth) % VARIANTS)
            if colours.cost:
                shape, is_trade = AIMED, aims.rows[row + FORM] == TRADE
            else:
                shape = (variant + nth) % DRAWN * SHAPE
                is_trade = not stretch_length(shapes, shape)
            if is_trade:
                shape, at = aim_trade(line, shapes, bits)
                move = at, 1, stretch_length(shapes, shape) - 2, 1, 0, 0
            elif colours.cost:
                here = draw_car(line, aims, bits)
                there = draw_partner(line, aims, row, here, bits)
                move = aim(line, colours, aims, row, here, there, bits)
            else:
                move = _drawn_move(line, shapes, shape, bits)
            if not is_trade and is_idle(line, aims, move):
                continue

            # Colours that cost refuse most moves, and quickly; a batch limit alone refuses few.
            changes = _repaint_plans(line, ledger, colours, move, is_trade) if colours.cost else 0
            if changes >= BARRED // 2:
                continue
            allowance, value = (
                allowance_at(heat.temperature, random_bits(seed)),
                ledger.books[VALUE],
            )
            paint, fine = heat.change * changes, _fine_for(ledger, changes)
            if shape == AIMED:
                _write_shape(shapes, move)
            at = move[0]
            rise = screen(line, heat, shapes, shape, at, is_trade, allowance - (fine or paint))
            if rise == REFUSED:
                continue
            if (
                not colours.cost
                and _repaint_plans(line, ledger, colours, move, is_trade) >= BARRED // 2
            ):
                continue

            book_paint(ledger, changes)
            allowance -= fine + paint * heat.lane_share
            if not take(line, ledger, heat, shapes, shape, at, is_trade, rise, allowance, seed):
                book_paint(ledger, -changes)
                continue
            for backwards in range(2):
                for joint in range(4):
                    gap = nth_joint(move, 3 - joint if backwards else joint)
                    renew_marks(line, colours, gap, backwards)
            note_taken(aims, kind, move, ledger.books[VALUE] != value)
            keep_if_best(line, ledger)
    return tried
