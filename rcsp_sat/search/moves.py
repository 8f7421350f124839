"""The compiled annealing loop.

A move is judged in two stages. The first prices only the short windows at its joints, and turns
nearly all moves down. Where that price is the whole energy it decides; otherwise the move is
made, every change is booked, and the move is undone if the true energy rose too much.
"""

import math

from rcsp_sat.native.arguments import (
    WIDTH,
    Longs,
    Shorts,
)
from rcsp_sat.native.language import (
    greater,
    helper,
    inlined,
    lesser,
    lowest_bit,
    random_bits,
    unit,
    variable,
)
from rcsp_sat.search.heat import Heat
from rcsp_sat.search.ledger import CHANGES, MEASURE, RECORD, TERM, VALUE, Ledger
from rcsp_sat.search.line import PRICED, TABLE, WEIGHT, Line
from rcsp_sat.search.shapes import (
    AFTER,
    APART,
    BEFORE,
    DRAWN,
    LENGTH,
    NEIGHBOURS,
    ROW,
    RUNS,
    TRADE,
    WHOLE,
)
from rcsp_sat.search.tally import book, keep_if_best, penalties
from rcsp_sat.search.windows import price, settle

_LN2 = math.log(2)
_ENDLESS = 1 << 62


@inlined
def _exponential(bits: int) -> float:
    """Close to -ln(uniform), from the low 32 bits and without a logarithm."""
    return (lowest_bit((bits >> 8) | (1 << 24)) + (bits & 255) / 256) * _LN2


@unit
def book_runs(line: Line, ledger: Ledger, shapes: Shorts, shape: int, at: int) -> int:
    """Book a move. Two runs of one length, far apart, leave the windows between them alone."""
    length, run = shapes[shape + LENGTH], shapes[shape + AFTER + 1]
    apart = shapes[shape + RUNS] == 4 and run == shapes[shape + AFTER + 7]
    if apart and line.blocks and length - 2 * run >= line.span[line.blocks - 1]:
        return book(line, ledger, at, run) + book(line, ledger, at + length - run, run)
    return book(line, ledger, at, length)


@unit
def rearrange(
    line: Line, ledger: Ledger, shapes: Shorts, shape: int, at: int, allowance: float, share: float
) -> bool:
    """Make a move; undo it if the ledger is tracked and the energy rose by over `allowance`."""
    order, spare = line.order, line.spare
    stop = at + 1 + shapes[shape + LENGTH]
    for position in range(at + 1, stop):
        spare[position] = order[position]
    position, run = at + 1, shape + AFTER
    while position < stop:
        source, length = at + 1 + shapes[run], shapes[run + 1]
        if shapes[run + 2] > 0:
            for step in range(length):
                order[position + step] = spare[source + step]
        else:
            for step in range(length):
                order[position + step] = spare[source - step] ^ 1
        position += length
        run += 3
    if ledger.tracked:
        allowance += penalties(ledger, 0)
        if book_runs(line, ledger, shapes, shape, at) * share + penalties(ledger, 0) > allowance:
            for position in range(at + 1, stop):
                order[position] = spare[position]
            book_runs(line, ledger, shapes, shape, at)
            return False
    return True


@helper
def _exchange_cars(line: Line, ledger: Ledger, plan: int, one: int, other: int) -> None:
    """Swap one plan's cars in two fleet slots."""
    kinds, needs, first, second = line.kinds, line.needs, one * line.plans, other * line.plans
    leaving, coming = kinds[first + plan], kinds[second + plan]
    term = 0
    while term < ledger.end:
        peer = 0
        while ledger.terms[term + MEASURE] == CHANGES and peer < line.plans:
            if peer != plan:
                here, there = kinds[first + peer], kinds[second + peer]
                ledger.books[term + VALUE] += (here == leaving) - (here == coming)
                ledger.books[term + VALUE] += (there == coming) - (there == leaving)
            peer += 1
        term += TERM
    kinds[first + plan], kinds[second + plan] = coming, leaving
    nth = plan * line.options
    while nth < (plan + 1) * line.options:
        lane = line.lanes[nth] % WIDTH + line.lanes[nth] // WIDTH * (line.cars + 1) * WIDTH
        first, second = lane + one * WIDTH, lane + other * WIDTH
        needs[first], needs[second] = needs[second], needs[first]
        nth += 1


@unit
def trade(
    line: Line, ledger: Ledger, heat: Heat, shapes: Shorts, shape: int, at: int, seed: Longs
) -> bool:
    """Let each plan decide whether to swap its cars in two fleet slots, already priced."""
    one, other = line.order[at + 1] >> 1, line.order[at + shapes[shape + LENGTH]] >> 1
    traded, plan = False, line.plans
    while plan:
        plan -= 1
        # Now and then a plan sits out, or plans that all lose nothing would only swap in step.
        bits = random_bits(seed)
        is_alike = line.kinds[one * line.plans + plan] == line.kinds[other * line.plans + plan]
        if is_alike or bits >> 60 == 0:
            continue
        change, nth = 0, plan * line.options
        while nth < (plan + 1) * line.options:
            lane = line.lanes[nth] % WIDTH + line.lanes[nth] // WIDTH * TABLE * WIDTH
            overloads = (
                line.tables[lane + PRICED * WIDTH] - line.tables[lane + (PRICED + 1) * WIDTH]
            )
            change += overloads * line.tables[lane + WEIGHT * WIDTH]
            nth += 1
        allowance = heat.plan_temperature * _exponential(bits)
        if change > allowance * heat.stretch + heat.slack:
            continue
        allowance += penalties(ledger, 0)
        _exchange_cars(line, ledger, plan, one, other)
        if not ledger.tracked:
            ledger.books[VALUE] += change
        elif (
            book_runs(line, ledger, shapes, shape, at) * heat.lane_share + penalties(ledger, 0)
            > allowance
        ):
            _exchange_cars(line, ledger, plan, one, other)
            book_runs(line, ledger, shapes, shape, at)
            continue
        traded = True
    return traded


@unit
def anneal(
    line: Line,
    ledger: Ledger,
    heat: Heat,
    shapes: Shorts,
    seed: Longs,
    moves: int,
    floor: float,
) -> int:
    """Try up to `moves` moves, until the record reaches `floor`. Return how many were tried.

    With no moves, fill in a new line and ledger.
    """
    if moves == 0:
        settle(line, shapes, WHOLE + BEFORE, shapes[WHOLE + RUNS], moves, line.cars)
        if ledger.tracked:
            book(line, ledger, moves, line.cars)
    keep_if_best(line, ledger)
    row = random_bits(seed) % DRAWN * ROW
    tried = 0
    while tried < moves and ledger.books[RECORD] > floor:
        tried += 1
        row = row + ROW if row + ROW < DRAWN * ROW else 0
        bits, shape = random_bits(seed), row
        is_trade = shapes[row + LENGTH] == TRADE
        allowance = heat.temperature * _exponential(bits)
        if is_trade:
            one = ((bits & 0xFFFFFF) * line.slots) >> 24
            other = ((bits >> 39) * (line.slots - 1)) >> 24
            first, second = line.position[one], line.position[other + (other >= one)]
            at, length = lesser(first, second) - 1, greater(first - second, second - first) + 1
            shape = NEIGHBOURS
            if length > 2:
                shape = APART
                shapes[shape + LENGTH] = shapes[shape + AFTER + 9] = length
                shapes[shape + BEFORE + 9] = length
                shapes[shape + AFTER] = shapes[shape + BEFORE + 6] = length - 1
                shapes[shape + AFTER + 4] = shapes[shape + BEFORE + 4] = length - 2
            enough = _ENDLESS
        else:
            at = ((bits >> 39) * (line.cars + 1 - shapes[row + LENGTH])) >> 24
            if shapes[row + AFTER + 1] * shapes[row + BEFORE + 1] == 1:  # a swap of two cars
                one, other = line.order[at + 1] >> 1, line.order[at + shapes[row + LENGTH]] >> 1
                is_regular = lesser(one, other) >= line.slots
                if is_regular and line.kinds[one * line.plans] == line.kinds[other * line.plans]:
                    continue
            old, run = 0, row + BEFORE  # an upper bound: a window may span two of the cuts
            while run < row + BEFORE + 3 * shapes[row + RUNS]:
                old += line.cut[at + shapes[run]]
                run += 3
            enough = variable((old + allowance) * heat.stretch + heat.slack)

        count = variable(shapes[shape + RUNS])
        new = price(line, shapes, shape + AFTER, count, at, enough, variable(0))
        if new > enough:
            continue
        old = price(line, shapes, shape + BEFORE, count, at, variable(_ENDLESS), variable(1))
        if is_trade:
            if not trade(line, ledger, heat, shapes, shape, at, seed):
                continue
        elif new > (old + allowance) * heat.stretch + heat.slack or not rearrange(
            line, ledger, shapes, shape, at, allowance, heat.lane_share
        ):
            continue
        elif not ledger.tracked:
            ledger.books[VALUE] += new - old
        settle(line, shapes, shape + AFTER, count, at, 0)
        keep_if_best(line, ledger)
    return tried
