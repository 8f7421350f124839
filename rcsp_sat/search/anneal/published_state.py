"""The published plan of a re-plan, laid out for the kernels that count the moves from it.

They count exactly, by the bit-parallel method of `model.subsequence`. The longest common
subsequence also shows the *loose* cars, which have moved or are new, and the *gaps* that the moved
ones have left. Most moves that are worth trying take a loose car, or fill a gap.

Each move has a price in the energy. The kernel raises it while the sequence has more moves than are
wanted, and lowers it otherwise. So a chain stays near that number, and can trade one move for a
better one by way of a sequence that has too many.
"""

from dataclasses import dataclass

import numpy as np

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import MOVES
from rcsp_sat.runtime.native.arguments import Doubles, Ints, Longs, Record
from rcsp_sat.search.anneal.energy import Energy
from rcsp_sat.search.anneal.objective_state import TERM
from rcsp_sat.search.anneal.sequence_state import SequenceState

WORD = 62  # the bits of a row in one integer, so that a sum has room for its carry
LOOSE_CARS, GAPS = range(2)  # in `PublishedState.sizes`
PRICE, LEAST_PRICE, MOST_PRICE, PRICE_STEP = range(4)  # in `PublishedState.prices`

# Fitted by trial; half or twice as much changes little.
_STEP = 1.02  # the factor on the price, after each operator's turn
_SPARE = 2


@dataclass(frozen=True, eq=False)
class PublishedState(Record):
    """Without a published plan, `length` is 0 and the arrays are not read."""

    symbols: Ints  # [published car]
    symbol_of: Ints  # [column]
    matches: Longs  # [symbol, word]: a bit for each published car of the symbol
    rows: Longs  # [cars compared, word]: the rows of the table; one more is for a move on trial
    is_loose: Ints  # [column]
    loose: Ints  # their columns
    gaps: Ints  # [gap, 2]: its joint and its symbol
    sizes: Longs
    by_symbol: Ints  # the free columns, with those of one symbol together
    symbol_starts: Ints  # [symbol]: where they start in `by_symbol`
    prices: Doubles
    term: int  # where the moves stand in `ObjectiveState.values`
    first: int  # the joint after the frozen cars
    length: int  # the cars after it
    published: int  # the length of `symbols`
    words: int
    surplus: int  # the published cars that today has no car for
    spare: int  # the moves beyond those wanted that a chain may have


def build_published_state(
    instance: Instance, state: SequenceState, energy: Energy
) -> PublishedState:
    """The kernel fills in the rows, the loose cars and the gaps."""
    symbols, symbol_of = np.zeros(0, np.int32), np.zeros(state.cars + 1, dtype=np.int32)
    first = state.lead + instance.domains.frozen
    length = term = surplus = 0
    if MOVES in energy.objectives:
        order = instance.published_order
        symbols, length = order.symbols.astype(np.int32), order.length
        term, surplus = TERM * energy.objectives.index(MOVES), int(order.surplus.sum())
        compared = state.order[first + 1 : first + 1 + length] >> 1
        symbol_of[compared] = order.symbol_of[state.types[compared, 0]]
    word, bit = np.divmod(np.arange(len(symbols)), WORD)
    matches = np.zeros((len(instance.types), len(symbols) // WORD + 1), dtype=np.int64)
    np.bitwise_or.at(matches, (symbols, word), 1 << bit)
    free = state.order[np.flatnonzero(~instance.domains.is_fixed) + state.lead + 1] >> 1
    by_symbol = free[np.argsort(symbol_of[free], kind="stable")]
    starts = np.searchsorted(symbol_of[by_symbol], np.arange(len(matches) + 1))
    lightest, heaviest = (
        energy.levels[0],
        max(energy.levels[-1], energy.weights.max(), energy.change),
    )
    return PublishedState(
        symbols=symbols,
        symbol_of=symbol_of,
        matches=matches,
        rows=np.full((length + 2, matches.shape[1]), (1 << WORD) - 1, dtype=np.int64),
        is_loose=np.zeros(state.cars + 1, dtype=np.int32),
        loose=np.zeros(length, dtype=np.int32),
        gaps=np.zeros((len(symbols), 2), dtype=np.int32),
        sizes=np.zeros(2, dtype=np.int64),
        by_symbol=by_symbol,
        symbol_starts=starts.astype(np.int32),
        prices=np.array(
            [lightest * state.plans, lightest / 100, heaviest * state.plans * 100, _STEP]
        ),
        term=term,
        first=first,
        length=length,
        published=len(symbols),
        words=matches.shape[1],
        surplus=surplus,
        spare=_SPARE,
    )
