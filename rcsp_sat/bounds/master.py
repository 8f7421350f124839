"""The restricted master problem of column generation, on HiGHS."""

from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray


class MasterSolution(NamedTuple):
    value: float
    duals: NDArray[np.float64]  # [demand row]
    is_boxed: bool  # the box holds the duals back, so the paths do not meet the demand


class RestrictedMaster:
    """The cheapest convex combination of known paths that meets a demand.

    Two slack columns for each demand row keep the duals in a box around the best multipliers.
    """

    def __init__(self, rows: int) -> None:
        highspy.Highs.resetGlobalScheduler(True)  # else HiGHS refuses another number of threads
        self._highs = highspy.Highs()
        self._highs.silent()
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("threads", 1)
        self._slacks = np.arange(2 * rows, dtype=np.int32)
        self._known: set[bytes] = set()
        self._demand = np.zeros(rows, dtype=np.int64)
        none = np.zeros(0, dtype=np.int32)
        self._highs.addRows(rows, np.zeros(rows), np.zeros(rows), 0, none, none, np.zeros(0))
        self._add_columns(np.vstack([np.eye(rows), -np.eye(rows)]), np.zeros(2 * rows))
        self._highs.addRow(1, 1, 0, none, np.zeros(0))

    def add(self, counts: NDArray[np.float64], costs: NDArray[np.float64]) -> list[int]:
        """Add paths by their counts, [path, demand row]. Return those that were new."""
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
        lower, upper = np.zeros(count), np.full(count, highspy.kHighsInf)
        entries = len(index), starts, index.astype(np.int32), columns[owner, index]
        self._highs.addCols(count, costs, lower, upper, *entries)

    def solve(
        self, demand: NDArray[np.int64], centre: NDArray[np.float64], radius: float
    ) -> MasterSolution:
        if not self._known:
            duals = centre + radius * np.sign(demand - demand.mean())
            return MasterSolution(np.inf, duals, True)
        highs, slacks = self._highs, len(self._slacks)
        for row in np.flatnonzero(demand != self._demand).tolist():
            highs.changeRowBounds(row, demand[row], demand[row])
        self._demand = demand
        box = np.concatenate([radius + centre, radius - centre])
        highs.changeColsCost(slacks, self._slacks, box)
        highs.run()
        solution = highs.getSolution()
        duals, shares = np.array(solution.row_dual[:-1]), np.array(solution.col_value)
        is_boxed = bool(shares[:slacks].sum() > 1e-6)
        return MasterSolution(highs.getObjectiveValue(), duals, is_boxed)
