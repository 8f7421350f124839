"""The neighbourhood of the search, as a table of move templates.

A move cuts a stretch of the line into up to three segments and lays them down in another order,
some perhaps reversed, in all plans at once. Its *template* says how; a scan tries it everywhere.

Reversals and insertions displace every car of their stretch, so they are placed between two fixed
cells. Swaps leave the middle alone, and may reach across them.
"""

import numpy as np
from numpy.typing import NDArray

# A template is a row of numbers. AFTER and BEFORE each start a list of its SEGMENTS segments, as
# they stand after and before the move; the last is the rest of the line. A segment is SEGMENT
# numbers: the offset of its first car in the stretch, its length, and its direction (1 or -1).
SEGMENT_START, SEGMENT_LENGTH, SEGMENT_DIRECTION, SEGMENT = range(4)
MOST_SEGMENTS = 4
LENGTH, SEGMENTS, AFTER = range(3)
BEFORE = AFTER + MOST_SEGMENTS * SEGMENT
# The same once more: the lengths of the two segments that change places, and their flips.
FIRST, LAST, FLIP_FIRST, FLIP_LAST, ROW = (BEFORE + MOST_SEGMENTS * SEGMENT + at for at in range(5))
REST = 32_000
_TOGETHER = 64  # templates that are sorted by their kind
_SHARES = (0.5, 0.35, 0.05, 0.1)  # reversals, swaps of two cars, insertions, swaps of segments

# A table holds DRAWN templates, and then four for the kernel's own use, at these offsets:
# a swap of neighbours, a swap whose length it adjusts, one that it writes, and the whole line.
DRAWN = 4096
NEIGHBOURS, APART, TARGETED, WHOLE = range(DRAWN * ROW, (DRAWN + 4) * ROW, ROW)


def draw_templates(is_free: NDArray[np.bool_], rng: np.random.Generator) -> NDArray[np.int16]:
    """A table with like templates together, so that the processor predicts their branches.

    `is_free[position]` marks the cars that can move, of which there must be two.
    """
    free, fixed = np.flatnonzero(is_free), np.flatnonzero(~np.pad(is_free, 1)) - 1
    # A swap is drawn for the span of all free cells, and any other move for the room around one.
    between_pins = rng.choice(np.diff(fixed)[np.searchsorted(fixed, free) - 1] - 1, DRAWN)
    span = free[-1] + 1 - free[0]

    shares = _shares(between_pins.mean() / span)
    kind = rng.choice(len(shares), DRAWN, p=shares / shares.sum())
    kind = np.sort(kind.reshape(-1, _TOGETHER), axis=1).ravel()
    reversal, _, insertion, segment_swap = (kind == at for at in range(len(shares)))
    reversal, insertion = reversal & (between_pins > 1), insertion & (between_pins > 1)
    cars = np.where(reversal | insertion, between_pins, span)
    near = np.minimum(0.7, cars / 2000)  # on a long line, far moves cost more to make
    anywhere = rng.uniform(2, cars + 1)
    nearby = 2 * (cars / 2) ** rng.random(DRAWN)
    length = np.where(rng.random(DRAWN) < near, nearby, anywhere).astype(np.int64)

    segment = np.minimum(rng.geometric(1 / 3, DRAWN), length - 1)
    pair = np.minimum(1 + rng.geometric(0.5, DRAWN), length // 2)
    leftward, coin, other_coin = rng.random((3, DRAWN)) < 0.5
    leading = np.where(leftward, length - segment, segment)
    first = np.select([reversal, insertion, segment_swap], [0, leading, pair], 1)
    last = np.select([reversal, insertion, segment_swap], [length, length - leading, pair], 1)
    flip_first = coin & (segment_swap | insertion & ~leftward)
    flip_last = reversal | other_coin & (segment_swap | insertion & leftward)
    table = _exchanges(first, length - first - last, last, flip_first, flip_last)

    never, whole = np.zeros(4, dtype=np.bool_), len(is_free)
    scratch = _exchanges(
        np.array([1, 1, 0, 0]), np.array([0, 1, 0, 0]), np.array([1, 1, 1, whole]), never, never
    )
    return np.concatenate([table, scratch], axis=None)


def _shares(unpinned_share: float) -> NDArray[np.float64]:
    """Reversals and insertions cannot cross a pin, so swaps of segments take over from them."""
    reversals, swaps, insertions, segment_swaps = _SHARES
    kept = np.sqrt(unpinned_share)
    segment_swaps += (reversals + insertions) * (1 - kept)
    return np.array([reversals * kept, swaps, insertions * kept, segment_swaps])


def _exchanges(
    first: NDArray[np.int64],
    middle: NDArray[np.int64],
    last: NDArray[np.int64],
    flip_first: NDArray[np.bool_],
    flip_last: NDArray[np.bool_],
) -> NDArray[np.int16]:
    """The templates that swap a first and a last segment around a middle one, by their lengths."""
    lengths = np.stack([first, middle, last, np.full_like(first, REST)], axis=1)
    offsets = np.cumsum(lengths, axis=1) - lengths
    never = np.zeros_like(flip_first)
    flipped = np.stack([flip_first, never, flip_last, never], axis=1)
    before = np.stack([offsets, lengths, np.ones_like(lengths)], axis=2)
    after = np.stack([offsets + flipped * (lengths - 1), lengths, 1 - 2 * flipped], axis=2)

    table = np.zeros((len(first), ROW), dtype=np.int16)
    table[:, LENGTH] = offsets[:, 3]
    table[:, FIRST:] = np.column_stack([first, last, flip_first, flip_last])
    table[:, SEGMENTS] = (lengths > 0).sum(axis=1)
    for start, segments in ((AFTER, after[:, [2, 1, 0, 3]]), (BEFORE, before)):
        empty_last = np.argsort(segments[:, :, 1:2] == 0, axis=1, kind="stable")
        listed = np.take_along_axis(segments, empty_last, 1).reshape(len(first), -1)
        table[:, start : start + MOST_SEGMENTS * SEGMENT] = listed
    return table
