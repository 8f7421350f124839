"""Trades: two fleet slots are priced once, and each plan decides whether to swap its cars."""

from rcsp_sat.runtime.native.arguments import WIDTH, Longs, Shorts
from rcsp_sat.runtime.native.language import greater, helper, inlined, kernel, lesser, random_bits
from rcsp_sat.search.anneal.acceptance import Heat
from rcsp_sat.search.anneal.colours import BARRED
from rcsp_sat.search.anneal.kernels.access import column_at, kind_in, lane_of, stretch_length
from rcsp_sat.search.anneal.kernels.delta import book_move, book_paint, penalties
from rcsp_sat.search.anneal.kernels.rng import allowance_at, choice_from_high, choice_from_low
from rcsp_sat.search.anneal.moves import (
    AFTER,
    APART,
    BEFORE,
    LENGTH,
    NEIGHBOURS,
    RUN,
    RUN_LENGTH,
    RUN_START,
)
from rcsp_sat.search.anneal.objective_state import CHANGES, MEASURE, MOVED, TERM, VALUE, Ledger
from rcsp_sat.search.anneal.sequence_state import PRICED_AFTER, PRICED_BEFORE, TABLE, WEIGHT, Line

# The runs of the shape APART. Before the swap they are in this order; after it, the two cars have
# changed places.
_ONE_CAR, _BETWEEN, _OTHER_CAR, _REST = range(0, 4 * RUN, RUN)


@inlined
def aim_trade(line: Line, shapes: Shorts, bits: int) -> tuple[int, int]:
    """Pick two fleet slots. Return the shape that swaps them, and where its stretch begins."""
    one, other = choice_from_low(bits, line.slots), choice_from_high(bits, line.slots - 1)
    first, second = line.position[one], line.position[other + (other >= one)]
    at, length = lesser(first, second) - 1, greater(first - second, second - first) + 1
    if length <= 2:
        return NEIGHBOURS, at
    before, after = APART + BEFORE, APART + AFTER
    shapes[APART + LENGTH] = length
    shapes[before + _BETWEEN + RUN_LENGTH] = shapes[after + _BETWEEN + RUN_LENGTH] = length - 2
    shapes[before + _OTHER_CAR + RUN_START] = shapes[after + _ONE_CAR + RUN_START] = length - 1
    shapes[before + _REST + RUN_START] = shapes[after + _REST + RUN_START] = length
    return APART, at


@inlined
def _priced_change(line: Line, plan: int) -> int:
    """What the last pricing found that the swap does to the energy of one plan's lanes."""
    tables, change, nth = line.tables, 0, plan * line.options
    while nth < (plan + 1) * line.options:
        table, lane = line.lanes[nth] // WIDTH * TABLE, line.lanes[nth] % WIDTH
        after = lane_of(tables, table + PRICED_AFTER, lane)
        before = lane_of(tables, table + PRICED_BEFORE, lane)
        change += (after - before) * lane_of(tables, table + WEIGHT, lane)
        nth += 1
    return change


@inlined
def _estrangement(here: int, there: int, leaving: int, coming: int) -> int:
    """How many more of two slots differ from `here` and `there`, once their cars are swapped."""
    return (here == leaving) - (here == coming) + (there == coming) - (there == leaving)


@helper
def _exchange_cars(line: Line, ledger: Ledger, plan: int, one: int, other: int) -> None:
    """Swap one plan's cars in two fleet slots."""
    leaving, coming = kind_in(line, one, plan), kind_in(line, other, plan)

    # Book how the two slots now differ from the reference, and from those of the other plans.
    term = 0
    while term < ledger.end:
        if ledger.terms[term + MEASURE] == MOVED:
            here = ledger.reference[(line.position[one] - 1) * line.plans + plan]
            there = ledger.reference[(line.position[other] - 1) * line.plans + plan]
            ledger.books[term + VALUE] += _estrangement(here, there, leaving, coming)
        peer = 0
        while ledger.terms[term + MEASURE] == CHANGES and peer < line.plans:
            if peer != plan:
                here, there = kind_in(line, one, peer), kind_in(line, other, peer)
                ledger.books[term + VALUE] += _estrangement(here, there, leaving, coming)
            peer += 1
        term += TERM

    # Swap the types, and what they need in each of the plan's lanes.
    line.kinds[one * line.plans + plan], line.kinds[other * line.plans + plan] = coming, leaving
    needs, nth = line.needs, plan * line.options
    while nth < (plan + 1) * line.options:
        columns, lane = line.lanes[nth] // WIDTH * (line.cars + 1), line.lanes[nth] % WIDTH
        first, second = (columns + one) * WIDTH + lane, (columns + other) * WIDTH + lane
        needs[first], needs[second] = needs[second], needs[first]
        nth += 1


@kernel
def trade(
    line: Line, ledger: Ledger, heat: Heat, shapes: Shorts, shape: int, at: int, seed: Longs
) -> bool:
    """Judge a trade that has been priced, plan by plan. Return whether any plan took it."""
    one, other = column_at(line, at + 1), column_at(line, at + stretch_length(shapes, shape))
    traded, plan = False, line.plans
    while plan:
        plan -= 1
        # One time in eight a plan sits out, or plans that lose nothing would only swap in step.
        bits = random_bits(seed)
        if kind_in(line, one, plan) == kind_in(line, other, plan) or bits >> 60 == 0:
            continue

        # The first stage: the price.
        change, allowance = _priced_change(line, plan), allowance_at(heat.plan_temperature, bits)
        repaints = ledger.repaints[plan]
        paint = repaints * heat.change
        if repaints > BARRED // 2 or change + paint > allowance * heat.stretch + heat.slack:
            continue

        # The second stage: swap, and swap back if the ledger finds it too dear.
        allowance += penalties(ledger, 0, ledger.end)
        _exchange_cars(line, ledger, plan, one, other)
        book_paint(ledger, repaints)
        if not ledger.tracked:
            ledger.books[VALUE] += change
        else:
            rise = (book_move(line, ledger, shapes, shape, at) + paint) * heat.lane_share
            if rise + penalties(ledger, 0, ledger.end) > allowance:
                _exchange_cars(line, ledger, plan, one, other)
                book_move(line, ledger, shapes, shape, at)
                book_paint(ledger, -repaints)
                continue
        traded = True
    return traded
