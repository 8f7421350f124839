"""Compiled bookkeeping: every window that a move changes, booked to every term of the ledger."""

from rcsp_sat.native.arguments import WIDTH
from rcsp_sat.native.lanes import (
    add,
    both,
    load,
    store,
    subtract,
    surplus,
    top_bit,
    unequal,
)
from rcsp_sat.native.language import greater, lesser, lowest_bit, unit
from rcsp_sat.search.ledger import (
    ANY,
    CHANGES,
    COMBINE,
    COST,
    CYCLE_STEP,
    EXCESS,
    MEASURE,
    OFFSET,
    OPTION_STEP,
    PENALTY,
    PLAN_STEP,
    RECORD,
    SIZE,
    SUM,
    TARGET,
    TERM,
    VALUE,
    WORST,
    Ledger,
)
from rcsp_sat.search.line import ENTRY, HISTORY, LIMIT, TABLE, WEIGHT, Line


@unit
def book(line: Line, ledger: Ledger, at: int, length: int) -> int:
    """Recount all windows that reach into a stretch. Return the change in the lanes' energy."""
    tables, needs, order, counts = line.tables, line.needs, line.order, ledger.counts
    terms, books, groups = ledger.terms, ledger.books, ledger.groups
    energy = block = 0
    while block < line.blocks:
        table, columns, span = block * TABLE, block * (line.cars + 1), line.span[block]
        entry, limit = load(tables, table + ENTRY), load(tables, table + LIMIT)
        cycle = at
        row = 2 * (columns + cycle)
        held, history = load(counts, row), load(counts, row + 1)
        while cycle < lesser(line.cars, at + length + span - 1):
            cycle += 1
            row += 2
            car = load(needs, columns + (order[cycle] >> 1))
            held = add(subtract(held, car), top_bit(history))
            history = add(add(history, history), both(car, entry))
            if HISTORY < span < cycle:
                held = add(held, load(needs, columns + (order[cycle - span] >> 1)))
            was = surplus(load(counts, row), limit)
            changed = unequal(was, surplus(held, limit))
            store(counts, row, held)
            store(counts, row + 1, was)  # lent, so that single lanes can be read
            while changed:
                lane = lowest_bit(changed)
                changed &= changed - 1
                place = 3 * (block * WIDTH + lane)
                if cycle < ledger.places[place + 2]:
                    continue
                plan, option = ledger.places[place], ledger.places[place + 1]
                before = counts[(row + 1) * WIDTH + lane]
                after = greater(
                    0, counts[row * WIDTH + lane] - tables[(table + LIMIT) * WIDTH + lane]
                )
                step = (after > 0) - (before > 0)
                weight = tables[(table + WEIGHT) * WIDTH + lane]
                energy += weight * (step if ledger.ceiling == 1 else after - before)
                term = 0
                while term < ledger.end:
                    measure, change = terms[term + MEASURE], step + 0.0
                    if measure == EXCESS:
                        change = after - before
                    elif measure == COST:
                        change *= ledger.costs[
                            (plan * ledger.options + option) * line.cars + cycle - 1
                        ]
                    elif measure == CHANGES:
                        change = 0
                    elif terms[term + COMBINE] != SUM:
                        group = terms[term + OFFSET] + (cycle - 1) * terms[term + CYCLE_STEP]
                        group += plan * terms[term + PLAN_STEP] + option * terms[term + OPTION_STEP]
                        crossed = groups[group] + (step > 0)  # the violation that comes or goes
                        groups[group] += step
                        if terms[term + COMBINE] == ANY:
                            change *= crossed == 1
                        else:
                            change *= crossed > books[term + TARGET]
                    books[term + VALUE] += change
                    term += TERM
            store(counts, row + 1, history)
        block += 1
    return energy


@unit
def penalties(ledger: Ledger, first: int) -> float:
    """The energy of what the terms, from the `first`, hold above their targets."""
    energy, term = 0.0, first * TERM
    while term < ledger.end:
        above = ledger.books[term + VALUE]
        if ledger.terms[term + COMBINE] != WORST:
            above -= ledger.books[term + TARGET]
            above *= above > 0
        energy += above * ledger.books[term + PENALTY]
        term += TERM
    return energy


@unit
def keep_if_best(line: Line, ledger: Ledger) -> bool:
    """Copy a multi-sequence that respects the caps and beats the record."""
    books = ledger.books
    count = books[VALUE]
    is_worst = ledger.terms[COMBINE] == WORST
    if (count > 0 if is_worst else count >= books[RECORD]) or penalties(ledger, 1) > 0:
        return False
    if is_worst:
        # No group is above the target, which is one below the record. Aim one lower again.
        most = holders = group = 0
        while group < ledger.terms[SIZE]:
            if ledger.groups[group] > most:
                most, holders = ledger.groups[group], 0
            holders += ledger.groups[group] == most
            group += 1
        count, books[TARGET], books[VALUE] = most, most - 1, holders
    books[RECORD] = count
    for at in range(line.cars + 1):
        ledger.best_order[at] = line.order[at]
    for at in range(line.slots * line.plans):
        ledger.best_kinds[at] = line.kinds[at]
    return True
