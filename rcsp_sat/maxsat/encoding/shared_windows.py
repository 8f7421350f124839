"""Window constraints that share their counters.

Cut the sequence into blocks of q. Every window is then the end of one block and the start of the
next, so two counters a block, one from each side, serve all q windows that cross a cut. This
extends to any p the idea of H. X. Truong, T. V. Kieu and K. V. To, "Sequential Counter Encoding
for Staircase At-Most-One Constraints", ICAART 2025.
"""

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.maxsat.encoding.cardinality.base import WindowEncoder
from rcsp_sat.maxsat.encoding.sink import FALSE, TRUE, Literals, Sink
from rcsp_sat.model.entities import Option


def limit_windows(sink: Sink, has: Literals, option: Option, violated: Literals) -> None:
    p, q = option.p, option.q
    rows, cars = has.shape
    padded = np.full((rows, (cars // q + 1) * q), FALSE, dtype=np.int32)
    padded[:, :cars] = has
    blocks = padded.reshape(rows, -1, q)
    real = (np.arange(padded.size) % padded.shape[1] < cars).reshape(blocks.shape)
    tails = _prefix_counts(sink, blocks[:, :-1, ::-1], real[:, :-1, ::-1], p + 1)
    heads = _prefix_counts(sink, blocks[:, 1:, :-1], real[:, 1:, :-1], p + 1)
    block, cut = np.divmod(np.arange(cars - q + 1), q)
    sink.add(-tails[:, block, q - cut], -heads[:, block, cut, ::-1], violated[:, :, None])


def _prefix_counts(sink: Sink, blocks: Literals, real: NDArray[np.bool_], limit: int) -> Literals:
    """[row, block, n, k] is implied by k true literals among the block's first n."""
    length = blocks.shape[2]
    possible = np.arange(1, limit + 1) <= np.arange(2, length + 1)[:, None]
    real = real[..., None]  # no window reaches the cells that fill up the last block
    counts = np.full((*blocks.shape[:2], length + 1, limit + 1), FALSE, dtype=np.int32)
    counts[..., 0] = TRUE
    counts[:, :, 1:2, 1] = blocks[:, :, :1]
    counts[:, :, 2:, 1:] = sink.new_where(possible & real[:, :, 1:])
    reached = np.where(real[:, :, 1:], counts[:, :, 2:, 1:], TRUE)
    sink.add(-counts[:, :, 1:-1, 1:], reached)
    sink.add(-counts[:, :, 1:-1, :-1], -blocks[:, :, 1:, None], reached)
    return counts


SHARED = WindowEncoder(
    "shared", limit_windows, lambda size, bound: (bound + 1) * (5 - 2 * bound / size)
)
