"""A re-plan's moves, counted on the arrays of `published_state`, and the moves that it tries."""

from rcsp_sat.runtime.native.arguments import Shorts
from rcsp_sat.runtime.native.language import bit_count, greater, helper, inlined, kernel, lesser
from rcsp_sat.search.anneal import published_state as layout
from rcsp_sat.search.anneal import targeted_moves as operators
from rcsp_sat.search.anneal.kernels import access
from rcsp_sat.search.anneal.kernels.paint import Move, Pair, draw_car, draw_partner
from rcsp_sat.search.anneal.kernels.rng import choice_from_high, choice_from_low
from rcsp_sat.search.anneal.moves import AFTER, SEGMENT
from rcsp_sat.search.anneal.published_state import GAPS, LOOSE_CARS, PRICE, WORD, PublishedState
from rcsp_sat.search.anneal.sequence_state import SequenceState
from rcsp_sat.search.anneal.targeted_moves import TargetedMoves

_ONES = (1 << WORD) - 1


@inlined
def _next_row(published: PublishedState, source: int, target: int, column: int) -> None:
    """The row of the table after one more car. `source` and `target` are places in `rows`."""
    rows, matches, carry = published.rows, published.symbol_of[column] * published.words, 0
    for word in range(published.words):
        row = rows[source + word]
        matching = row & published.matches[matches + word]
        total = row + matching + carry
        rows[target + word], carry = (total | row - matching) & _ONES, total >> WORD


@kernel
def moves_after(
    state: SequenceState, published: PublishedState, moves: Shorts, template: int, at: int
) -> int:
    """The re-plan's moves, were the template to be made at that joint."""
    source, trial = (
        (at - published.first) * published.words,
        (published.length + 1) * published.words,
    )
    segment, left = template + AFTER, published.first + published.length - at
    while left:
        position = at + 1 + access.segment_start(moves, segment)
        length = lesser(access.segment_length(moves, segment), left)
        for _ in range(length):
            _next_row(published, source, trial, access.column_at(state, position))
            source, position = trial, position + access.segment_direction(moves, segment)
        segment, left = segment + SEGMENT, left - length
    kept = 0
    for word in range(published.words):
        kept += WORD - bit_count(published.rows[trial + word])
    return published.published - published.surplus - kept


@kernel
def align(state: SequenceState, published: PublishedState, at: int) -> int:
    """Bring the rows up to date from a joint on, and trace the loose cars and the gaps back."""
    first, words = published.first, published.words
    for done in range(at - first, published.length):
        _next_row(
            published, done * words, (done + 1) * words, access.column_at(state, first + done + 1)
        )
    old, new, loose, gaps = published.published, published.length, 0, 0
    while old or new:
        column, bit = access.column_at(state, first + new), greater(old - 1, 0)
        if old and new and published.symbols[bit] == published.symbol_of[column]:
            published.is_loose[column], old, new = 0, old - 1, new - 1
        elif old and published.rows[new * words + bit // WORD] >> bit % WORD & 1:
            published.gaps[2 * gaps], published.gaps[2 * gaps + 1] = (
                first + new,
                published.symbols[bit],
            )
            old, gaps = old - 1, gaps + 1
        else:
            published.is_loose[column], published.loose[loose] = 1, column
            new, loose = new - 1, loose + 1
    published.sizes[LOOSE_CARS], published.sizes[GAPS] = loose, gaps
    return 0


@helper
def draw_cars(
    state: SequenceState, published: PublishedState, targeted: TargetedMoves, row: int, bits: int
) -> Pair:
    """The positions of a car, and of its partner or of the car behind the gap that it is to fill.

    Where the operator has no such cars, they are the same.
    """
    source, pool = targeted.rows[row + operators.SOURCE], targeted.rows[row + operators.POOL]
    loose, gaps = published.sizes[LOOSE_CARS], published.sizes[GAPS]
    here = there = draw_car(state, targeted, bits)
    if source == operators.GAP:
        if gaps:
            gap = 2 * choice_from_high(bits, gaps)
            symbol = published.gaps[gap + 1]
            start, stop = published.symbol_starts[symbol], published.symbol_starts[symbol + 1]
            if start < stop:
                here = state.position[
                    published.by_symbol[start + choice_from_low(bits, stop - start)]
                ]
                there = published.gaps[gap] + 1
        return here + 0, there + 0
    if source == operators.LOOSE:
        if not loose:
            return here, there
        here = state.position[published.loose[choice_from_high(bits, loose)]] + 0
    if pool == operators.OTHER_LOOSE:
        return here, state.position[published.loose[choice_from_low(bits, loose)]] + 0
    return here, draw_partner(state, targeted, row, here, bits)


@inlined
def likely_moves(state: SequenceState, published: PublishedState, move: Move) -> int:
    """What a move adds as a rule: one for each car that it takes out of its turn."""
    at, first, middle, last, _, _ = move
    in_first = in_last = 0
    for step in range(lesser(first, 4)):
        in_first += 1 - published.is_loose[access.column_at(state, at + 1 + step)]
    for step in range(lesser(last, 4)):
        in_last += (
            1 - published.is_loose[access.column_at(state, at + first + middle + last - step)]
        )
    if not first:
        return greater(0, in_last - 1)
    return in_first + in_last if middle else lesser(in_first, in_last)


@inlined
def adapt_price(published: PublishedState, has_too_many: bool) -> None:
    prices = published.prices
    if has_too_many and prices[PRICE] < prices[layout.MOST_PRICE]:
        prices[PRICE] *= prices[layout.PRICE_STEP]
    elif not has_too_many and prices[PRICE] > prices[layout.LEAST_PRICE]:
        prices[PRICE] /= prices[layout.PRICE_STEP]
