"""Improving a few plans before all of them.

With ten plans, each overload among the regular cars is ten, every fleet slot is ten choices, and
the solver can free only a handful of cycles at a time. That is too few to undo the greedy's habit
of leaving the awkward cars to the end. One plan alone is far easier, and the others can follow it.
"""

import numpy as np

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment

_SIZES = (1, 3)


def plan_subsets(instance: Instance) -> list[list[int]]:
    """Ever larger sets of plans, short of all: the most central, and then those least like it."""
    distances = _distances(instance)
    order = [int(distances.sum(axis=1).argmin())]
    sizes = [size for size in _SIZES if 2 * size <= len(distances)]
    while len(order) < max(sizes, default=0):
        nearest = distances[order].min(axis=0)
        nearest[order] = -1
        order.append(int(nearest.argmax()))
    return [order[:size] for size in sizes]


def extend_to_all_plans(instance: Instance, plans: list[int], rows: Assignment) -> Assignment:
    """All plans: each takes the row of the nearest of `plans`, and changes what it must."""
    domains = instance.domains
    assignment = rows[_distances(instance)[plans].argmin(axis=0)]
    assignment[plans] = rows
    assignment[:, domains.is_fixed] = domains.fixed[:, domains.is_fixed]
    for row, demand in zip(assignment, instance.demand, strict=True):
        lacking = demand - np.bincount(row, minlength=len(demand))
        surplus = [
            position
            for kind in np.flatnonzero(lacking < 0)
            for position in np.flatnonzero((row == kind) & ~domains.is_fixed)[lacking[kind] :]
        ]
        row[surplus] = np.repeat(np.arange(len(demand)), lacking.clip(0))
    return assignment


def _distances(instance: Instance) -> Assignment:
    fleets = instance.demand[:, instance.is_fleet]
    return np.array([np.abs(fleets - row).sum(axis=1) for row in fleets])
