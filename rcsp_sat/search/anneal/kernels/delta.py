"""Bookkeeping: every window that a move changes, booked to every term of the ledger."""

from rcsp_sat.runtime.native.arguments import WIDTH, Shorts
from rcsp_sat.runtime.native.lanes import add, load, store, subtract, surplus, top_bit, unequal
from rcsp_sat.runtime.native.language import greater, helper, inlined, kernel, lesser, lowest_bit
from rcsp_sat.search.anneal.kernels.access import (
    column_at,
    kind_in,
    lane_of,
    needs_of,
    run_count,
    run_length,
    stretch_length,
    with_car,
)
from rcsp_sat.search.anneal.moves import AFTER, MOST_RUNS, RUN
from rcsp_sat.search.anneal.objective_state import (
    ANY,
    COLOUR_CHANGES,
    COMBINE,
    COST,
    CYCLE_STEP,
    EXCESS,
    MEASURE,
    MOVED,
    OFFSET,
    OPTION_STEP,
    PENALTY,
    PLACE,
    PLACE_FIRST,
    PLACE_OPTION,
    PLACE_PLAN,
    PLAN_STEP,
    RECORD,
    REPAINT,
    SIZE,
    SUM,
    TARGET,
    TERM,
    VALUE,
    WORST,
    Ledger,
)
from rcsp_sat.search.anneal.sequence_state import ENTRY, HISTORY, LIMIT, TABLE, WEIGHT, Line


@inlined
def _book_window(ledger: Ledger, place: int, cycle: int, step: int, excess: int) -> None:
    """Book to every term that a lane's window gained `step` violations and `excess` cars."""
    terms, books, groups = ledger.terms, ledger.books, ledger.groups
    plan, option = ledger.places[place + PLACE_PLAN], ledger.places[place + PLACE_OPTION]
    term = 0
    while term < ledger.end:
        measure, change = terms[term + MEASURE], step + 0.0
        if measure == EXCESS:
            change = excess
        elif measure == COST:
            change = excess if ledger.per_car else step
            change *= ledger.costs[(plan * ledger.options + option) * ledger.cycles + cycle - 1]
        elif measure >= COLOUR_CHANGES:  # it counts cars, not windows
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


@kernel
def book(line: Line, ledger: Ledger, at: int, length: int) -> int:
    """Recount all windows that reach into a stretch. Return the change in the lanes' energy."""
    tables, counts = line.tables, ledger.counts
    energy = block = 0
    while block < line.blocks:
        table, span = block * TABLE, line.span[block]
        entry, limit = load(tables, table + ENTRY), load(tables, table + LIMIT)
        cycle = at
        row = 2 * (block * (line.cars + 1) + cycle)  # a window's count; its history is next
        held, history = load(counts, row), load(counts, row + 1)
        while cycle < lesser(line.cars, at + length + span - 1):
            # Slide the window on. A long one has no history, and looks its oldest car up.
            cycle += 1
            row += 2
            car = needs_of(line, block, column_at(line, cycle))
            held = add(subtract(held, car), top_bit(history))
            history = with_car(history, car, entry)
            if HISTORY < span < cycle:
                held = add(held, needs_of(line, block, column_at(line, cycle - span)))

            # Find the lanes whose overload has changed.
            was = surplus(load(counts, row), limit)
            changed = unequal(was, surplus(held, limit))
            store(counts, row, held)
            store(counts, row + 1, was)  # lent, so that single lanes can be read

            # Book them one by one.
            while changed:
                lane = lowest_bit(changed)
                changed &= changed - 1
                place = PLACE * (block * WIDTH + lane)
                if cycle < ledger.places[place + PLACE_FIRST]:  # no window ends this early
                    continue
                before = lane_of(counts, row + 1, lane)
                after = greater(
                    0, lane_of(counts, row, lane) - lane_of(tables, table + LIMIT, lane)
                )
                step, excess = (after > 0) - (before > 0), after - before
                weight = lane_of(tables, table + WEIGHT, lane)
                energy += weight * (step if ledger.ceiling == 1 else excess)
                _book_window(ledger, place, cycle - line.lead, step, excess)
            store(counts, row + 1, history)
        block += 1
    return energy


@kernel
def book_move(line: Line, ledger: Ledger, shapes: Shorts, shape: int, at: int) -> int:
    """Book a move. Two runs of one length, far apart, leave the windows between them alone."""
    length, first = stretch_length(shapes, shape), run_length(shapes, shape + AFTER)
    third = run_length(shapes, shape + AFTER + 2 * RUN)
    keeps_middle = run_count(shapes, shape) == MOST_RUNS and first == third
    if keeps_middle and line.blocks and length - 2 * first >= line.span[line.blocks - 1]:
        return book(line, ledger, at, first) + book(line, ledger, at + length - first, first)
    return book(line, ledger, at, length)


@helper
def book_moved(line: Line, ledger: Ledger, first: int, stop: int) -> None:
    """Book the cars that a stretch has moved off the reference, or back, since `line.spare`."""
    term = 0
    while term < ledger.end:
        position = first
        while ledger.terms[term + MEASURE] == MOVED and position < stop:
            coming, leaving = column_at(line, position), line.spare[position] >> 1
            plan = change = 0
            while coming != leaving and plan < line.plans:
                wanted = ledger.reference[(position - 1) * line.plans + plan]
                change += kind_in(line, leaving, plan) == wanted
                change -= kind_in(line, coming, plan) == wanted
                plan += 1
            ledger.books[term + VALUE] += change
            position += 1
        term += TERM


@inlined
def book_paint(ledger: Ledger, changes: int) -> None:
    term = 0
    while changes and term < ledger.end:
        ledger.books[term + VALUE] += changes * ledger.books[term + REPAINT]
        term += TERM


@kernel
def penalties(ledger: Ledger, term: int, end: int) -> float:
    """The energy of what the terms from `term` to `end` hold above their targets."""
    energy = 0.0
    while term < end:
        above = ledger.books[term + VALUE]
        if ledger.terms[term + COMBINE] != WORST:
            above -= ledger.books[term + TARGET]
            above *= above > 0
        energy += above * ledger.books[term + PENALTY]
        term += TERM
    return energy


@kernel
def keep_if_best(line: Line, ledger: Ledger) -> bool:
    """Copy a multi-sequence that respects the caps and beats the record."""
    books = ledger.books
    count = books[VALUE]
    is_worst = ledger.terms[COMBINE] == WORST
    if count > 0 if is_worst else count >= books[RECORD]:
        return False
    if penalties(ledger, TERM, ledger.binding_end) > 0:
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
