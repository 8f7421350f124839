"""The annealing loop of `moves`, for a line on which paint counts or the batch limit binds.

Its moves are aimed, and their colours are priced before their windows, as that is quickest.
"""

from rcsp_sat.native.arguments import Longs, Shorts
from rcsp_sat.native.language import inlined, lesser, random_bits, unit, variable
from rcsp_sat.search.aims import FORM, ROW, TALLY, TRADE, TRIED, VARIANTS, Aims
from rcsp_sat.search.colours import BARRED, Colours
from rcsp_sat.search.heat import Heat
from rcsp_sat.search.kernels.access import stretch_length
from rcsp_sat.search.kernels.chance import allowance_at
from rcsp_sat.search.kernels.moves import attempt, begin
from rcsp_sat.search.kernels.paint import (
    Move,
    aim,
    draw_car,
    draw_partner,
    is_idle,
    note_taken,
    nth_joint,
    renew_marks,
    repaint,
)
from rcsp_sat.search.kernels.tally import book_paint, keep_if_best, penalties
from rcsp_sat.search.kernels.trades import aim_trade
from rcsp_sat.search.ledger import RECORD, VALUE, Ledger
from rcsp_sat.search.line import Line
from rcsp_sat.search.shapes import (
    AFTER,
    AIMED,
    BEFORE,
    LENGTH,
    REST,
    RUN,
    RUN_DIRECTION,
    RUN_LENGTH,
    RUN_START,
    RUNS,
)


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


@unit
def anneal_painted(
    line: Line,
    ledger: Ledger,
    colours: Colours,
    aims: Aims,
    heat: Heat,
    shapes: Shorts,
    seed: Longs,
    moves: int,
    floor: float,
) -> int:
    """As `moves.anneal`."""
    for backwards in range(2 * (moves == 0)):
        renew_marks(line, colours, line.cars - line.trail if backwards else line.lead, backwards)
    begin(line, ledger, shapes, moves)

    tried, kind = 0, random_bits(seed) % aims.kinds
    while tried < moves and ledger.books[RECORD] > floor:
        kind = (kind + 1) % aims.kinds
        quota, variant = lesser(aims.quotas[kind], moves - tried), random_bits(seed)
        aims.tallies[kind * TALLY + TRIED] += quota
        tried += quota
        for nth in range(quota):
            row = ROW * (kind * VARIANTS + (variant + nth) % VARIANTS)
            bits, is_trade = random_bits(seed), aims.rows[row + FORM] == TRADE
            if is_trade:
                shape, at = aim_trade(line, shapes, bits)
                move = at, 1, stretch_length(shapes, shape) - 2, 1, 0, 0
            else:
                here = draw_car(line, aims, bits)
                there = draw_partner(line, aims, row, here, bits)
                shape, move = AIMED, aim(line, colours, aims, row, here, there, bits)
                if is_idle(line, aims, move):
                    continue

            # Each plan takes a trade or leaves it, and books its own changes.
            changes = plan = 0
            while plan < line.plans and changes < BARRED // 2:
                ledger.repaints[plan] = repaint(line, colours, move, plan)
                changes += ledger.repaints[plan] * (not is_trade)
                plan += 1
            if changes >= BARRED // 2:
                continue

            allowance, paint = (
                allowance_at(heat.temperature, random_bits(seed)),
                heat.change * changes,
            )
            value, fine = ledger.books[VALUE], 0.0
            if changes:
                fine -= penalties(ledger, 0, ledger.end)
                book_paint(ledger, changes)
                fine += penalties(ledger, 0, ledger.end)
            if not is_trade:
                _write_shape(shapes, move)
            limits = allowance - (fine or paint), allowance - fine - paint * heat.lane_share
            if not attempt(line, ledger, heat, shapes, shape, move[0], is_trade, limits, seed):
                book_paint(ledger, -changes)
                continue

            for backwards in range(2):
                for joint in range(4):
                    gap = nth_joint(move, 3 - joint if backwards else joint)
                    renew_marks(line, colours, gap, backwards)
            note_taken(aims, kind, move, ledger.books[VALUE] != value)
            keep_if_best(line, ledger)
    return tried
