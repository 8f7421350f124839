"""Whether the hard conditions can be met at all, as a small model with no options.

Quotas that overlap make that a hard question, and so does a batch limit beside fleets, pins and
ranges. It is one of counting, which suits a MILP.
"""

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.milp.matrix import Matrix
from rcsp_sat.milp.paint import add_colours
from rcsp_sat.milp.quotas import add_count_limits
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment


class FeasibilityModel:
    """It places *kinds*: groups of types that no hard condition tells apart."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self.matrix, domains = instance, Matrix(), instance.count_limits.domains
        self._kind_of = instance.interchangeable_types()
        one_of_each = np.unique(self._kind_of, return_index=True)[1]
        is_fleet = instance.is_fleet[one_of_each]
        allowed = np.array([domains.allowed(at, self._kind_of) for at in range(len(domains.fixed))])
        labels = [range(n) for n in allowed.shape]

        # All plans share the first one's columns for the regular kinds.
        is_own = is_fleet[:, None] | (np.arange(len(allowed)) == 0)[:, None, None]
        placed = self.matrix.add_columns("x", labels, lambda _: 0, where=allowed & is_own)
        self._placed = placed = np.where(is_own, placed, placed[0])
        self.matrix.add_terms(self.matrix.add_rows("one", labels[::2], "=", 1)[:, None], placed)
        demand = [np.bincount(self._kind_of, row).astype(np.int64) for row in instance.demand]
        self.matrix.add_terms(
            self.matrix.add_rows("all", labels[:2], "=", demand)[..., None], placed
        )
        add_count_limits(self.matrix, instance, placed, one_of_each)
        add_colours(self.matrix, instance, placed, instance.paint_shop.of_type[one_of_each])

    def limit_rows(self, colour: int) -> NDArray[np.int64]:
        """The rows that limit one colour's batches."""
        rows = self.matrix.rows[-1].indices()[:, colour]
        return rows[rows >= 0]

    def decode(self, values: NDArray[np.float64]) -> Assignment:
        domains, kinds = self._instance.domains, np.append(values, 0)[self._placed].argmax(axis=1)
        assignment, free = domains.fixed.copy(), np.flatnonzero(~domains.is_fixed)
        for row, own, left in zip(assignment, kinds[:, free], domains.left, strict=True):
            cars = np.repeat(np.arange(len(left)), left)
            by_kind = cars[np.argsort(self._kind_of[cars], kind="stable")]
            row[free[np.argsort(own, kind="stable")]] = by_kind
        return assignment
