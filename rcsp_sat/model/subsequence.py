"""The longest common subsequence of two sequences, by the bit-parallel method.

M. Crochemore, C. Iliopoulos, Y. Pinzon and J. Reid, "A fast and practical bit-vector algorithm for
the longest common subsequence problem", 2001. A row of the usual table is one integer: its bit i is
0 where the length rises with the symbol i of the old sequence.
"""

from collections.abc import Hashable, Iterator, Sequence

Symbols = Sequence[Hashable]


def common_length(old: Symbols, new: Symbols) -> int:
    *_, last = _rows(old, new)
    return len(old) - last.bit_count()


def common_pairs(old: Symbols, new: Symbols) -> list[tuple[int, int]]:
    """Where the symbols of one such subsequence stand in each, first to last."""
    rows, pairs = list(_rows(old, new)), []
    here, there = len(old), len(new)
    while here and there:
        if old[here - 1] == new[there - 1]:
            here, there = here - 1, there - 1
            pairs.append((here, there))
        elif rows[there] >> (here - 1) & 1:
            here -= 1
        else:
            there -= 1
    return pairs[::-1]


def _rows(old: Symbols, new: Symbols) -> Iterator[int]:
    places: dict[Hashable, int] = {}
    for at, symbol in enumerate(old):
        places[symbol] = places.get(symbol, 0) | 1 << at
    yield (row := (ones := (1 << len(old)) - 1))
    for symbol in new:
        matches = row & places.get(symbol, 0)
        yield (row := (row + matches | row - matches) & ones)
