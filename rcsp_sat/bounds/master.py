"""The master problem of column generation, on HiGHS."""

from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray


class Mixture(NamedTuple):
    value: float
    duals: NDArray[np.float64]  # [quota]
    is_boxed: bool  # the box holds the duals back, so the paths do not meet the demand


class Master:
    """The cheapest mixture of known paths that meets a demand; its duals are multipliers.

    Two slack columns for each quota keep the duals in a box around the best ones so far.
    """

    def __init__(self, quotas: int) -> None:
        highspy.Highs.resetGlobalScheduler(True)  # else HiGHS refuses another number of threads
        self._highs = highspy.Highs()
        self._highs.silent()
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("threads", 1)
        self._slacks = np.arange(2 * quotas, dtype=np.int32)
        self._known: set[bytes] = set()
        self._demand = np.zeros(quotas, dtype=np.int64)
        none = np.zeros(0, dtype=np.int32)
        self._highs.addRows(quotas, np.zeros(quotas), np.zeros(quotas), 0, none, none, np.zeros(0))
        self._add_columns(np.vstack([np.eye(quotas), -np.eye(quotas)]), np.zeros(2 * quotas))
        self._highs.addRow(1, 1, 0, none, np.zeros(0))

    def add(self, counts: NDArray[np.float64], costs: NDArray[np.float64]) -> list[int]:
        """Add paths by their counts, [path, quota]. Return those that were new."""
        keys = map(np.ndarray.tobytes, np.column_stack([counts, costs]))
        new = {key: at for at, key in enumerate(keys) if key not in self._known}
        self._known.update(new)
        if added := list(new.values()):
            self._add_columns(np.column_stack([counts[added], np.ones(len(added))]), costs[added])
        return added

    def _add_columns(self, columns: NDArray[np.float64], costs: NDArray[np.float64]) -> None:
        count = len(columns)
        owner, index = np.nonzero(columns)
        starts = np.searchsorted(owner, np.arange(count)).astype(np.int32)
        self._highs.addCols(
            count,
            costs,
            np.zeros(count),
            np.full(count, highspy.kHighsInf),
            len(index),
            starts,
            index.astype(np.int32),
            columns[owner, index],
        )

    def solve(
        self, demand: NDArray[np.int64], centre: NDArray[np.float64], radius: float
    ) -> Mixture:
        if not self._known:
            duals = centre + radius * np.sign(demand - demand.mean())
            return Mixture(np.inf, duals, True)
        highs, slacks = self._highs, len(self._slacks)
        for row in np.flatnonzero(demand != self._demand).tolist():
            highs.changeRowBounds(row, demand[row], demand[row])
        self._demand = demand
        highs.changeColsCost(
            slacks, self._slacks, np.concatenate([radius + centre, radius - centre])
        )
        highs.run()
        solution = highs.getSolution()
        duals, shares = np.array(solution.row_dual[:-1]), np.array(solution.col_value)
        is_boxed = bool(shares[:slacks].sum() > 1e-6)
        return Mixture(highs.getObjectiveValue(), duals, is_boxed)
