"""Where clauses go: rectangular NumPy blocks, with constants folded away.

Variable 1 is always true, so that `TRUE` and `FALSE` are literals like any other and encoders
need no special case at the edges of their arrays.
"""

import itertools
import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rcsp_sat.model.limits import require_at_most

Literals = NDArray[np.int32]
TRUE = 1
FALSE = -1
MAX_CLAUSES = 50_000_000


def is_open(literals: Literals) -> NDArray[np.bool_]:
    """Which of them are no constants."""
    return np.abs(literals) != TRUE


def constants(truths: NDArray[np.bool_]) -> Literals:
    return np.where(truths, np.int32(TRUE), np.int32(FALSE))


def by_length(clauses: Iterable[Sequence[int]]) -> list[Literals]:
    """The clauses as blocks, the shortest first."""
    alike = itertools.groupby(sorted(clauses, key=len), key=len)
    return [np.array(list(block), dtype=np.int32) for _, block in alike]


class Sink:
    """Hard clauses. Each of `blocks` holds clauses of one length, a clause a row."""

    def __init__(self) -> None:
        self.variables = 1
        self.clauses = 1
        self.blocks: list[Literals] = [np.array([[TRUE]], dtype=np.int32)]

    def new(self, *shape: int) -> Literals:
        """An array of new variables."""
        first = self.variables + 1
        self.variables += math.prod(map(int, shape))
        return np.arange(first, self.variables + 1, dtype=np.int32).reshape(shape)

    def new_where(self, wanted: NDArray[np.bool_]) -> Literals:
        """New variables where they are wanted, and `FALSE` elsewhere."""
        literals = np.full(wanted.shape, FALSE, dtype=np.int32)
        literals[wanted] = self.new(int(np.count_nonzero(wanted)))
        return literals

    def new_unless(self, true: NDArray[np.bool_], false: NDArray[np.bool_]) -> Literals:
        """Constants where the value is known, and new variables elsewhere."""
        literals = self.new_where(~(true | false))
        literals[true] = TRUE
        return literals

    def add(self, *columns: ArrayLike) -> None:
        """Add a clause for each element of the arrays, which broadcast: one literal from each."""
        table = np.empty((len(columns), *np.broadcast(*columns).shape), dtype=np.int32)
        for at, column in enumerate(columns):
            table[at] = column
        table = table.reshape(len(columns), -1)
        self._keep(table.T.compress((table != TRUE).all(axis=0), axis=0))

    def add_rows(self, *parts: Literals) -> None:
        """Add a clause for each row of the tables, which stand side by side."""
        rows = np.column_stack(parts)
        self._keep(rows[(rows != TRUE).all(axis=1)])

    def add_copies(self, blocks: Iterable[Literals], names: Literals) -> None:
        """Add the clauses once for each row of `names`, which stands for the variables from 1."""
        for block in blocks:
            clauses = names[:, np.abs(block) - 1] * np.sign(block)
            self.add_rows(clauses.reshape(-1, block.shape[1]))

    def _keep(self, rows: Literals) -> None:
        self.clauses += len(rows)
        require_at_most(self.clauses, MAX_CLAUSES, "clauses in the formula")
        if not len(rows):
            return
        false = rows == FALSE
        if not false.any():
            self.blocks.append(rows)
            return
        lengths = rows.shape[1] - np.count_nonzero(false, axis=1)
        for length in np.flatnonzero(np.bincount(lengths)):
            chosen = rows[lengths == length]
            # The file formats have no empty clause; "not variable 1" says the same.
            kept = chosen[chosen != FALSE] if length else chosen[:, 0]
            self.blocks.append(kept.reshape(len(chosen), -1))
