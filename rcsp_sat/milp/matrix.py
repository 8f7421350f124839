"""A mixed-integer linear model under construction, in NumPy blocks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import compress, product
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rcsp_sat.model.multisequence import MultiSequence

Indices = NDArray[np.int64]
Sense = Literal["=", "<="]
ABSENT = -1


@dataclass(frozen=True)
class Block:
    """A family of columns or rows, numbered from `first`.

    There is one for each combination of `labels` where `present` is true, named like `z_2_1_17`.
    """

    prefix: str
    labels: Sequence[Sequence[int]]
    present: NDArray[np.bool_]
    first: int

    @property
    def size(self) -> int:
        return int(self.present.sum())

    @property
    def span(self) -> slice:
        return slice(self.first, self.first + self.size)

    def indices(self) -> Indices:
        indices = np.full(self.present.shape, ABSENT, dtype=np.int64)
        indices[self.present] = np.arange(self.first, self.first + self.size)
        return indices

    def names(self) -> list[str]:
        parts = product([self.prefix], *([str(label) for label in axis] for axis in self.labels))
        return list(map("_".join, compress(parts, self.present.ravel().tolist())))

    def select(self, values: ArrayLike) -> NDArray[np.int64]:
        """One value for each member, from an array over the labels."""
        return np.broadcast_to(values, self.present.shape)[self.present]


@dataclass(frozen=True)
class Columns(Block):
    """Whole numbers from 0 to `upper`, or with no `upper` any number from 0.

    `value` gives the columns' values for a multi-sequence, over the labels.
    """

    upper: int | None
    value: Callable[[MultiSequence], ArrayLike]


@dataclass(frozen=True)
class Rows(Block):
    sense: Sense
    right_side: ArrayLike


@dataclass
class Matrix:
    """Columns, rows and whole-number coefficients."""

    columns: list[Columns] = field(default_factory=list)
    rows: list[Rows] = field(default_factory=list)
    _entries: list[NDArray[np.int64]] = field(default_factory=list)

    @property
    def width(self) -> int:
        return self.columns[-1].span.stop if self.columns else 0

    @property
    def height(self) -> int:
        return self.rows[-1].span.stop if self.rows else 0

    def add_columns(
        self,
        prefix: str,
        labels: Sequence[Sequence[int]],
        value: Callable[[MultiSequence], ArrayLike],
        upper: int | None = 1,
        where: ArrayLike = True,
    ) -> Indices:
        """Return the new columns' indices over the labels, `ABSENT` outside `where`."""
        self.columns.append(Columns(prefix, labels, _mask(where, labels), self.width, upper, value))
        return self.columns[-1].indices()

    def add_rows(
        self,
        prefix: str,
        labels: Sequence[Sequence[int]],
        sense: Sense,
        right_side: ArrayLike,
        where: ArrayLike = True,
    ) -> Indices:
        """Return the new rows' indices over the labels, `ABSENT` outside `where`."""
        self.rows.append(Rows(prefix, labels, _mask(where, labels), self.height, sense, right_side))
        return self.rows[-1].indices()

    def add_terms(self, rows: ArrayLike, columns: ArrayLike, factors: ArrayLike = 1) -> None:
        """Broadcast the three together. Terms of an absent row or column are dropped."""
        entries = np.array(np.broadcast_arrays(rows, columns, factors), np.int64).reshape(3, -1)
        kept = (entries[0] != ABSENT) & (entries[1] != ABSENT) & (entries[2] != 0)
        self._entries.append(entries[:, kept])

    def compressed(self, by: Literal["row", "column"]) -> tuple[Indices, Indices, Indices]:
        """The start of each row (or column), then each term's column (or row) and factor."""
        rows, columns, factors = np.concatenate(self._entries, axis=1)
        major, minor = (rows, columns) if by == "row" else (columns, rows)
        order = np.argsort(major, kind="stable")
        count = self.height if by == "row" else self.width
        return np.searchsorted(major[order], np.arange(count + 1)), minor[order], factors[order]

    def values(self, solution: MultiSequence) -> NDArray[np.int64]:
        """Every column's value for a multi-sequence."""
        return np.concatenate([block.select(block.value(solution)) for block in self.columns])


def _mask(where: ArrayLike, labels: Sequence[Sequence[int]]) -> NDArray[np.bool_]:
    return np.broadcast_to(np.asarray(where, dtype=np.bool_), [len(axis) for axis in labels])
