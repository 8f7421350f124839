"""Count limits, such as quotas, and the drift in the MILP.

`placed[plan, kind, position]` are the columns of cars like the `types[kind]`.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.milp.matrix import ABSENT, Indices, Matrix
from rcsp_sat.model.count_limits import RunningLimit
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import MultiSequence


def add_count_limits(
    matrix: Matrix, instance: Instance, placed: Indices, types: NDArray[np.intp]
) -> None:
    """The rows `r_most` and `r_least`, by plan and limit, for the limits that are counted."""
    limits = instance.count_limits
    if limits.running:
        _add_running(matrix, "kept", limits.running, placed, types)
    if not limits.singles:
        return
    labels = [range(1, len(placed) + 1), range(1, limits.singles + 1)]
    fewest, highest = limits.least[:, : limits.singles], limits.most[:, : limits.singles]
    most = matrix.add_rows("r_most", labels, "<=", highest, highest < instance.cars)
    least = matrix.add_rows("r_least", labels, "<=", -fewest, fewest > 0)
    for row, group in enumerate(limits.group[: limits.singles].tolist()):
        inside = placed[:, limits.members[group, types], limits.start[row] : limits.stop[row]]
        matrix.add_terms(most[:, row, None, None], inside)
        matrix.add_terms(least[:, row, None, None], inside, -1)


def add_drift(matrix: Matrix, instance: Instance, placed: Indices) -> Indices:
    """The column by which every quota of the even shares may be missed."""
    drift = matrix.add_columns("drift", [], lambda it: it.drift, instance.cars)
    types = np.arange(len(instance.types))
    _add_running(matrix, "share", instance.even_shares, placed, types, drift)
    return drift


def _add_running(
    matrix: Matrix,
    name: str,
    limits: Sequence[RunningLimit],
    placed: Indices,
    types: NDArray[np.intp],
    slack: Indices | int = ABSENT,
) -> None:
    """A running count by limit, plan and cycle, so that each row has few terms."""
    plans, _, cars = placed.shape
    labels = [range(1, size + 1) for size in (len(limits), plans, cars)]

    def counts(solution: MultiSequence) -> NDArray[np.int64]:
        return np.cumsum([np.isin(solution.assignment, it.types) for it in limits], axis=2)

    running = matrix.add_columns(name, labels, counts, cars)
    rows = matrix.add_rows(f"r_{name}", labels, "=", 0)
    matrix.add_terms(rows, running)
    matrix.add_terms(rows[..., 1:], running[..., :-1], -1)
    for own, limit in zip(rows, limits, strict=True):
        matrix.add_terms(own[:, None], placed[:, np.isin(types, limit.types)], -1)
    for side, sign in (("most", 1), ("least", -1)):
        bounds = sign * np.array([getattr(limit, side) for limit in limits])
        rows = matrix.add_rows(f"r_{name}_{side}", labels, "<=", bounds)
        matrix.add_terms(rows, running, sign)
        matrix.add_terms(rows, slack, -1)
