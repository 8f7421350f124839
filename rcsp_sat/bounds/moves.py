"""A lower bound on a re-plan's moves, by counting.

Say that the first n cycles still to build may hold at most m cars of some kind. The cars that stay
in them come from the first j of the published plan, for some j. Of that kind, all but m among these
j must move. And the other n - m cycles need other cars: those that the j lack must move up. The
bound is the least sum of the two over all j.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.anonymised import Anonymised
from rcsp_sat.model.instance import Instance


def least_moves(instance: Instance) -> int:
    instance = Anonymised(instance).instance
    published, least = instance.published_order, 0
    for is_limited, cycles, most in _limits_on_first_cycles(instance):
        # A symbol for several types is of that kind only if they all are.
        is_kind = np.bincount(published.symbol_of, ~is_limited, len(is_limited)) == 0
        own = np.append(0, np.cumsum(is_kind[published.symbols]))
        others = np.arange(len(own)) - own
        leaving = own - most - published.surplus[is_kind].sum()
        coming = cycles - most - others - published.extra[~is_kind].sum()
        least = max(least, int((leaving.clip(0) + coming.clip(0)).min()))
    return least


def _limits_on_first_cycles(instance: Instance) -> Iterator[tuple[NDArray[np.bool_], int, int]]:
    """Some types, a number of cycles after the frozen ones, and the most such cars in them."""
    limits, domains = instance.count_limits, instance.count_limits.domains
    frozen = domains.frozen
    pins = domains.fixed[0, frozen:]

    def pinned(types: NDArray[np.bool_], stop: int) -> int:
        return int(types[pins[: stop - frozen][pins[: stop - frozen] >= 0]].sum())

    for first in np.unique(domains.first[domains.first > frozen]).tolist():
        are_late = domains.first >= first
        yield are_late, first - frozen, pinned(are_late, first)
    for last in np.unique(domains.last[domains.last >= frozen]).tolist():
        are_due = domains.last <= last
        yield ~are_due, last + 1 - frozen, last + 1 - frozen - domains.left[0, are_due].sum()
    built = np.where(np.arange(instance.cars) < frozen, domains.fixed[:1], -1)
    for row, count in enumerate(limits.counts(built)[0, : limits.singles].tolist()):
        if limits.start[row] <= frozen < limits.stop[row]:
            members, cycles = limits.members[limits.group[row]], int(limits.stop[row]) - frozen
            yield members, cycles, int(limits.most[0, row]) - count
            yield ~members, cycles, cycles - int(limits.least[0, row]) + count
