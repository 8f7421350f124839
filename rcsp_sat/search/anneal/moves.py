"""The moves of the search, as data.

A move cuts a stretch of the line into up to three runs and lays them down in another order, some
perhaps reversed, in all plans at once. Its *shape* says how; the kernel picks where.

Reversals and shifts, the *slides*, displace every car of their stretch, so they are placed between
two fixed cells. Swaps leave the middle alone, and may reach across them.
"""

import numpy as np
from numpy.typing import NDArray

# A shape is a row of numbers. AFTER and BEFORE each start a list of RUNS runs, in the order in
# which they stand after and before the move. The last run is the rest of the line. A run is RUN
# numbers: the offset of its first car in the stretch, its length, and its direction (1 or -1).
RUN_START, RUN_LENGTH, RUN_DIRECTION, RUN = range(4)
MOST_RUNS = 4
# It may begin at the first CHOICES entries of the list of starts that START_LIST numbers.
LENGTH, RUNS, START_LIST, CHOICES, AFTER = range(5)
BEFORE = AFTER + MOST_RUNS * RUN
# The same once more, as paint reads it: the lengths of the two runs that change places, and turns.
FIRST, LAST, TURN_FIRST, TURN_LAST, ROW = (BEFORE + MOST_RUNS * RUN + at for at in range(5))
TRADE = 0  # as LENGTH: a swap of two fleet slots' cars, which each plan takes or leaves
REST = 32_000
_STRIDE = 30_011  # a prime beyond any line's length, so that its multiples visit every cell
_SHARES = (0.6, 0.25, 0.1, 0.05)  # reversals, swaps of two cars, shifts of a run, swaps of runs

# A table holds DRAWN shapes, and then four for the kernel's own use, which start at these offsets:
# a swap of neighbours, a swap whose length it adjusts, one that it writes, and the whole line.
DRAWN = 4096
NEIGHBOURS, APART, AIMED, WHOLE = range(DRAWN * ROW, (DRAWN + 4) * ROW, ROW)
# Two lists of starts follow, each as long as the line: the free cells from first to last, for
# swaps, and the same by how many free cells follow without a break, most first.
STARTS = WHOLE + ROW


def draw_shapes(
    is_free: NDArray[np.bool_], trades: float, rng: np.random.Generator
) -> NDArray[np.int16]:
    """A table of shapes, with like ones together so that the processor predicts their branches.

    `is_free[position]` marks the cars that can move, of which there must be two.
    """
    free, fixed = np.flatnonzero(is_free), np.flatnonzero(~np.pad(is_free, 1)) - 1
    next_fixed = np.searchsorted(fixed, free)
    room = fixed[next_fixed] - free  # the free cells from each on, without a break
    roomiest = np.argsort(-room, kind="stable")
    # A slide is drawn for the gap of some free cell, and a swap for the span of them all.
    in_gap = np.diff(fixed)[next_fixed - 1][np.arange(DRAWN) * _STRIDE % len(free)] - 1
    span = free[-1] + 1 - free[0]

    shares = _shares(trades, in_gap.mean() / span)
    kind = rng.choice(len(shares), DRAWN, p=shares / shares.sum())
    kind = np.sort(kind.reshape(-1, 256), axis=1).ravel()
    reversal, _, shift, run_swap, trade = (kind == at for at in range(len(shares)))
    reversal, shift = reversal & (in_gap > 1), shift & (in_gap > 1)
    slides = reversal | shift
    cars = np.where(slides, in_gap, span)
    near = np.minimum(0.7, cars / 2000)  # on a long line, far moves cost more to make
    anywhere = rng.triangular(0, 0, cars + 1, DRAWN)
    nearby = 2 * (cars / 2) ** rng.random(DRAWN)
    length = np.clip(np.where(rng.random(DRAWN) < near, nearby, anywhere), 2, cars)
    length = length.astype(np.int64)

    run = np.minimum(rng.geometric(1 / 3, DRAWN), length - 1)
    pair = np.minimum(1 + rng.geometric(0.5, DRAWN), length // 2)
    leftward, coin, other_coin = rng.random((3, DRAWN)) < 0.5
    shifted = np.where(leftward, length - run, run)
    first = np.select([reversal, shift, run_swap], [0, shifted, pair], 1)
    last = np.select([reversal, shift, run_swap], [length, length - shifted, pair], 1)
    turn_first = coin & (run_swap | shift & ~leftward)
    turn_last = reversal | other_coin & (run_swap | shift & leftward)
    shapes = _exchanges(first, length - first - last, last, turn_first, turn_last)
    shapes[trade, LENGTH] = TRADE
    shapes[:, START_LIST] = slides
    fitting = np.searchsorted(-room[roomiest], -length, side="right")
    shapes[:, CHOICES] = np.where(slides, fitting, np.searchsorted(free, free[-1] + 2 - length))

    never, whole = np.zeros(4, dtype=np.bool_), len(is_free)
    own = _exchanges(
        np.array([1, 1, 0, 0]), np.array([0, 1, 0, 0]), np.array([1, 1, 1, whole]), never, never
    )
    starts = np.pad([free, free[roomiest]], ((0, 0), (0, whole - len(free))))
    return np.concatenate([shapes, own, starts], axis=None).astype(np.int16)


def _shares(trades: float, gap_share: float) -> NDArray[np.float64]:
    """Between pins, slides can do little but stir a gap, so swaps of runs take over from them."""
    reversals, swaps, shifts, run_swaps = _SHARES
    kept = np.sqrt(gap_share)
    run_swaps += (reversals + shifts) * (1 - kept)
    return np.array([reversals * kept, swaps, shifts * kept, run_swaps, trades])


def _exchanges(
    first: NDArray[np.int64],
    middle: NDArray[np.int64],
    last: NDArray[np.int64],
    turn_first: NDArray[np.bool_],
    turn_last: NDArray[np.bool_],
) -> NDArray[np.int16]:
    """The shapes that exchange a first and a last run, of these lengths, around a middle one."""
    lengths = np.stack([first, middle, last, np.full_like(first, REST)], axis=1)
    offsets = np.cumsum(lengths, axis=1) - lengths
    never = np.zeros_like(turn_first)
    turned = np.stack([turn_first, never, turn_last, never], axis=1)
    before = np.stack([offsets, lengths, np.ones_like(lengths)], axis=2)
    after = np.stack([offsets + turned * (lengths - 1), lengths, 1 - 2 * turned], axis=2)

    shapes = np.zeros((len(first), ROW), dtype=np.int16)
    shapes[:, LENGTH] = offsets[:, 3]
    shapes[:, FIRST:] = np.column_stack([first, last, turn_first, turn_last])
    shapes[:, RUNS] = (lengths > 0).sum(axis=1)
    for start, runs in ((AFTER, after[:, [2, 1, 0, 3]]), (BEFORE, before)):
        empty_last = np.argsort(runs[:, :, 1:2] == 0, axis=1, kind="stable")
        listed = np.take_along_axis(runs, empty_last, 1).reshape(len(first), -1)
        shapes[:, start : start + MOST_RUNS * RUN] = listed
    return shapes
