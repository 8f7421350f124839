"""Every overload of a multi-sequence, as the page, the terminal and `check --json` list them."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from rcsp_sat.model.entities import Option
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.text import counted

_MOST_ORDERS_NAMED = 12


@dataclass(frozen=True)
class OverloadRun:
    """Overloaded windows of one station that end at consecutive cycles, alike in all of `plans`.

    `first` and `last` are the cycles that the windows cover, from 1. They lie outside the shift
    where a window reaches the previous or the next one. `orders` are those that need the option.
    """

    option: Option
    first: int
    last: int
    most_cars: int
    plans: list[str]
    orders: list[str]
    cycles_text: str
    plans_text: str

    @property
    def windows(self) -> int:
        """In each of the plans."""
        return self.last - self.first + 2 - int(self.option.q)

    @property
    def violations(self) -> int:
        return self.windows * len(self.plans)

    @property
    def load_text(self) -> str:
        return f"{counted(self.most_cars, 'car')} in {self.option.q} (limit {self.option.p})"

    @property
    def orders_text(self) -> str:
        """A long window holds hundreds of orders, and no single one is to blame."""
        if len(self.orders) <= _MOST_ORDERS_NAMED:
            return ", ".join(self.orders)
        return f"{self.orders[0]}, {len(self.orders) - 2:,} more, {self.orders[-1]}"


def overload_runs(solution: MultiSequence) -> list[OverloadRun]:
    """In the order of the line. Each overloaded window of each plan is in exactly one."""
    overloaded = np.flatnonzero(solution.overloads.any(axis=(0, 2))).tolist()
    found = [run for option in overloaded for run in _at_station(solution, option)]
    return sorted(found, key=lambda it: (it.first, it.last))


def overload_entries(solution: MultiSequence) -> list[dict[str, Any]]:
    """One JSON-ready entry per `OverloadRun`. Their `violations` add up to that metric."""
    return [
        {
            "option": it.option.name,
            "p": int(it.option.p),
            "q": int(it.option.q),
            "first_cycle": it.first,
            "last_cycle": it.last,
            "most_cars": it.most_cars,
            "windows": it.windows,
            "plans": it.plans,
            "violations": it.violations,
            "orders": it.orders,
        }
        for it in overload_runs(solution)
    ]


def _at_station(solution: MultiSequence, index: int) -> Iterator[OverloadRun]:
    instance, option = solution.instance, solution.instance.options[index]
    beyond = solution.overloads[:, index]
    edges = np.diff(np.pad(np.sign(beyond), ((0, 0), (1, 1))))
    (plans, starts), stops = np.nonzero(edges > 0), np.nonzero(edges < 0)[1]
    # Only zeros lie between the end of one run and the start of the next.
    peaks = np.maximum.reduceat(beyond.ravel(), plans * beyond.shape[1] + starts)
    alike: dict[tuple[int, ...], list[str]] = defaultdict(list)
    for plan, *run in np.column_stack([plans, starts + 2 - option.q, stops, peaks]).tolist():
        alike[tuple(run)].append(instance.plans[plan])

    needing = np.flatnonzero(instance.needs[solution.assignment[0], index]).tolist()
    named = {at + 1: order for at in needing if (order := solution.orders[at]) is not None}
    cycles, orders = list(named), list(named.values())
    for (first, last, peak), names in alike.items():
        inside = orders[bisect_left(cycles, first) : bisect_left(cycles, last + 1)]
        where = "all plans" if len(names) == len(instance.plans) else ", ".join(names)
        when = _cycles_text(first, last, instance.cars)
        yield OverloadRun(option, first, last, int(option.p) + peak, names, inside, when, where)


def _cycles_text(first: int, last: int, cars: int) -> str:
    if first == last:
        return str(first)
    return f"{first if first > 0 else 'previous shift'} to {last if last <= cars else 'next shift'}"
