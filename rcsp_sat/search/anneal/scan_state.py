"""The scan, which tries one move template at every start and passes on the few that may be taken.

Of all moves, under one in a hundred is accepted, and most others fail by a violation that nearly
all plans would have. So a scan judges them on one sequence, the *consensus*, in which a car needs
an option if it does in most plans. That is exact for one plan, and only an estimate for more.
"""

from dataclasses import dataclass

import numpy as np

from rcsp_sat.model.instance import Instance
from rcsp_sat.runtime.native.arguments import (
    RUN,
    WIDTH,
    Doubles,
    Floats,
    Ints,
    Longs,
    Record,
    Shorts,
    SignedBytes,
)
from rcsp_sat.search.anneal.moves import DRAWN, MOST_SEGMENTS, ROW, draw_templates
from rcsp_sat.search.anneal.sequence_state import (
    HISTORY,
    LIMIT,
    WEIGHT,
    SequenceState,
    free_cells,
)

# `Scan.cursor`: the template, the first start of the run that was scanned last, a bit for each of
# its moves that is yet to be passed on, and where their `draws` begin. TRIED counts the moves.
TEMPLATE, AT, PASSED, DRAWS_AT, TRIED, CURSOR = range(6)
# A row of `Scan.offsets`: for each segment, where it begins in the list that starts at CELLS.
CELLS = MOST_SEGMENTS
OFFSETS_ROW = CELLS + 2 * HISTORY * MOST_SEGMENTS
P, Q, OPTION_ROW = range(3)  # a row of `Scan.ratios`
DRAWS = 4096

# The estimate may err, so a move passes up to its threshold times this power of the plans.
_MARGIN_POWER = 0.5


@dataclass(frozen=True, eq=False)
class Scan(Record):
    """It sees the options with short windows, in the order of `SequenceState.lanes`."""

    consensus: SignedBytes  # [option, HISTORY + position]: 1 where the car needs it
    majority: SignedBytes  # [column, option]: the same
    ratios: Longs  # [option, OPTION_ROW]
    weights: Floats  # [option]: over all plans
    draws: Floats  # thresholds at a temperature of 1; one is drawn anew for each run
    offsets: Ints  # [after or before the move, OFFSETS_ROW]: the cells near the joints, from `at`
    cursor: Longs
    due: Doubles  # one number: the fleet swaps that are owed
    fleet_swaps: float  # for each other move
    margin: float
    options: int
    stride: int  # the length of a row of `consensus`
    reach: int  # the longest q, less 1
    most_excess: int
    first: int  # the joints before the first free cell
    last: int  # and after the last one


def build_scan(
    instance: Instance,
    state: SequenceState,
    most_excess: int,
    fleet_swaps: float,
    rng: np.random.Generator,
) -> tuple[Scan, Shorts]:
    """The scan and its table of templates. The kernel fills in the consensus."""
    is_free = free_cells(instance)
    free = np.flatnonzero(is_free)
    block, lane = np.divmod(state.lanes.reshape(state.plans, -1), WIDTH)
    options = int((block[0] < state.short_blocks).sum())
    p, weights = (state.tables[block, row, lane][:, :options] for row in (LIMIT, WEIGHT))
    q = state.q[:options]
    consensus = np.zeros((options, state.cars + 2 * HISTORY + 2 * RUN), dtype=np.int8)
    consensus[:, [HISTORY, HISTORY + state.cars + 1]] = -HISTORY  # no window reaches past the line
    cursor = np.zeros(CURSOR, dtype=np.int64)
    cursor[[TEMPLATE, AT]] = rng.integers(DRAWN) * ROW, state.cars
    scan = Scan(
        consensus=consensus,
        majority=np.zeros((state.cars, options), dtype=np.int8),
        ratios=np.column_stack([p[0], q]).astype(np.int64),
        weights=weights.sum(axis=0, dtype=np.float32),
        draws=rng.standard_exponential(DRAWS + RUN, np.float32),
        offsets=np.zeros((2, OFFSETS_ROW), dtype=np.int32),
        cursor=cursor,
        due=np.zeros(1),
        fleet_swaps=fleet_swaps,
        margin=state.plans**_MARGIN_POWER if state.slots else 1.0,
        options=options,
        stride=consensus.shape[1],
        reach=int(q.max(initial=1)) - 1,
        most_excess=min(most_excess, HISTORY),
        first=int(free[0]),
        last=int(free[-1]) + 1,
    )
    return scan, draw_templates(is_free, rng)
