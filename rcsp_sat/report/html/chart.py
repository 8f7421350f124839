"""What the charts share: rows by cycles, cut into blocks that wrap like the words of a text.

The style sheet sets one, two or four blocks side by side, so one page fits a phone, a desk and
paper. A block's drawing counts in cells and stretches; its text is HTML and keeps its size.
Positions count from 0 at the shift's first car, so the previous cars' are negative.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from math import ceil

import numpy as np
from numpy.typing import ArrayLike
from rich.cells import cell_len

from rcsp_sat.report.view.line_list import FROZEN, PINNED, SequenceView
from rcsp_sat.text import printable

SHORT_SHIFT = 40
_COLOURS = 7  # The classes `fleet0` to `fleet6` of the style sheet.
_MOST_ROWS = 25  # so that a block fits on a sheet
_LETTER_WIDTH = 6.6  # a generous mean, as fonts differ by machine
_CAPITAL_EXTRA = 2
_LONGEST_LABEL = 220

Classed = tuple[str, str]
"""Classes of the style sheet, and a text or the data of a path."""


@dataclass(frozen=True)
class Block:
    """`ticks` are by column, from 1; `cars` and `cars_below` hold each column's labels."""

    positions: range
    ticks: list[tuple[int, str]]
    paths: list[Classed]
    cars: list[list[Classed]] = field(default_factory=list)
    cars_below: list[list[Classed]] = field(default_factory=list)


@dataclass(frozen=True)
class Band:
    """Some rows over the whole shift. Each name comes with a remark in small print."""

    rows: range
    names: Sequence[tuple[str, str]]
    blocks: list[Block]


@dataclass(frozen=True)
class Chart:
    """Sizes are in pixels. `abreast` is the most blocks side by side, each `length` cycles long.

    Each entry of `legend` is the classes of a key, the text in the key, and its meaning.
    """

    kind: str
    bands: list[Band]
    legend: list[tuple[str, str, str]]
    length: int
    abreast: int
    row_height: int
    label_height: int = 0

    @property
    def gutter(self) -> int:
        return 12 + label_width(" ".join(name) for band in self.bands for name in band.names)

    @property
    def is_long(self) -> bool:
        """Whether it scrolls on a screen, to keep the rest of the page near."""
        lines = ceil(len(self.bands[0].blocks) / self.abreast)
        height = lines * self.bands[-1].rows.stop * self.row_height
        return height > (250 if lines > 5 else 1000)


def label_width(labels: Iterable[str]) -> int:
    """About the pixels that the longest takes. The style sheet shortens what does not fit."""
    widths = (
        cell_len(it) * _LETTER_WIDTH + sum(map(str.isupper, it)) * _CAPITAL_EXTRA
        for it in map(printable, labels)
    )
    return min(_LONGEST_LABEL, ceil(max(widths, default=0)))


def pieces(whole: range, length: int) -> list[range]:
    return [whole[first : first + length] for first in range(0, len(whole), length)]


def bands(
    names: Sequence[tuple[str, str]], columns: list[range], block: Callable[[range, range], Block]
) -> Iterator[Band]:
    """The fewest that fit on a sheet, about equal in size. `block` draws some columns and rows."""
    count = ceil(len(names) / _MOST_ROWS)
    for rows in pieces(range(len(names)), ceil(len(names) / count)):
        yield Band(rows, names[rows.start : rows.stop], [block(it, rows) for it in columns])


def ticks(positions: range, cars: int, step: int) -> list[tuple[int, str]]:
    """Cycles outside the shift count from its ends: -1 is the last car before it."""
    marked = []
    for column, at in enumerate(positions, 1):
        number = at if at < 0 else at + 1 if at < cars else at + 1 - cars
        if number % step == 0 or at == 0:
            marked.append((column, f"{number:+}" if at >= cars else str(number)))
    return marked


def cells(marked: ArrayLike, shape: str) -> str:
    """Path data with `shape` at each marked [row, column]. One path keeps the page small."""
    rows, columns = np.asarray(marked).nonzero()
    return "".join(f"M{x} {y}{shape}" for y, x in zip(rows.tolist(), columns.tolist(), strict=True))


def mark_paths(marks: Sequence[str], positions: range, rows: int) -> list[Classed]:
    """Under the rows, frozen cycles join into one bar, and a pin points at its car."""
    shown = np.array([[marks[at] if 0 <= at < len(marks) else "" for at in positions]])
    return [
        (FROZEN, cells(shown == FROZEN, f"m0 {rows}.1h1v.25h-1z")),
        (PINNED, cells(shown == PINNED, f"m.5 {rows}l.3 .45h-.6z")),
    ]


def line_keys(sequence: SequenceView) -> list[tuple[str, str, str]]:
    """The legend's entries for the conditions of a real line."""
    keys = [("previous", "", "previous car, already on the line")] * bool(sequence.previous)
    return keys + [(mark, "", mark) for mark in (FROZEN, PINNED) if mark in sequence.marks]


def fleet_colours(sequence: SequenceView) -> dict[int, str]:
    """The class of each fleet, by type index."""
    return {kind: f"fleet{at % _COLOURS}" for at, kind in enumerate(sequence.fleet_codes)}


def common_labels(sequence: SequenceView) -> dict[int, Classed]:
    """By position, for the cars that are the same in all plans."""
    before = enumerate(sequence.previous, -len(sequence.previous))
    labels = {at: ("previous", name) for at, (name, _) in before}
    regular = np.flatnonzero(~sequence.is_slot).tolist()
    return labels | {at: ("regular", sequence.labels[at]) for at in regular}
