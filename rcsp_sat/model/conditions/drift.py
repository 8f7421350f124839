"""Drift: how far the cars with an option get ahead of their even share, or fall behind it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.conditions.base import Fields, RowKind, Shift, WholeLimit
from rcsp_sat.model.count_limits import RunningLimit
from rcsp_sat.text import counted


def even_shares(instance: Shift, drift: int = 0) -> list[RunningLimit]:
    """[option]: the quotas that say that its drift is at most so much.

    Of D cars in T, the even share of the first t is tD/T, rounded either way.
    """
    cars, limits = instance.cars, []
    for needed, demand in zip(instance.needs.T, instance.option_demand.T, strict=True):
        share = np.outer(demand, np.arange(1, cars + 1))
        least, most = np.maximum(share // cars - drift, 0), -(-share // cars) + drift
        types = tuple(np.flatnonzero(needed).tolist())
        limits.append(RunningLimit(types, least.astype(np.int32), most.astype(np.int32)))
    return limits


def running_counts(instance: Shift, assignment: NDArray[np.int32]) -> NDArray[np.int32]:
    """[option, plan, position]: the cars with the option up to there."""
    return instance.needs.T[:, assignment].cumsum(axis=2, dtype=np.int32)


def drifts(instance: Shift, assignment: NDArray[np.int32]) -> NDArray[np.integer]:
    """[option, plan, position]: how far that count lies outside its even share."""
    pairs = zip(instance.even_shares, running_counts(instance, assignment), strict=True)
    return np.array([share.excess(counts, counts) for share, counts in pairs])


def least_drift(instance: Shift) -> int:
    """What the fixed cars, the ranges and the holds force."""
    domains = instance.count_limits.domains
    return 0 if domains.is_open else max(it.forced_excess(domains) for it in instance.even_shares)


class MaxDrift(WholeLimit):
    name = "max_drift"
    version = 3
    row_kinds = (RowKind("max drift", 1, 1, "a number of cars"),)
    is_reversible = True

    def apply(self, fields: Fields, value: int) -> Fields:
        """The instance's own limit stays in force."""
        self.validate(None, value)
        own = fields.get(self.name)
        return {self.name: value if own is None else min(own, value)}

    def count_limits(self, instance: Shift, value: int) -> list[RunningLimit]:
        return even_shares(instance, int(value))

    def fault(self, instance: Shift, value: int, assignment: Any) -> str | None:
        for option, plan, at in np.argwhere(drifts(instance, assignment) > value)[:1].tolist():
            count = int(instance.needs[assignment[plan, : at + 1], option].sum())
            share = instance.option_demand[plan, option] * (at + 1) / instance.cars
            holder = f"plan {instance.plans[plan]!r}" if len(assignment) > 1 else "the sequence"
            return (
                f"the drift must be at most {value}, but by cycle {at + 1} {holder} has "
                f"{counted(count, 'car')} with option {instance.options[option].name!r}, "
                f"where the even share is {share:.1f}"
            )
        return None

    def traits(self, instance: Shift) -> list[Any]:
        return []  # the instance tells types apart by their count limits

    def phrase(self, value: int) -> str:
        return f"a drift of at most {value:,}"
