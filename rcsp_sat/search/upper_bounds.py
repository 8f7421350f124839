"""Upper bounds from short searches on some plans, which show how far a lower bound could rise."""

import time
from collections.abc import Callable, Sequence

from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import Objective
from rcsp_sat.model.order_books import excerpt
from rcsp_sat.search.anneal.annealer import Annealer

_FIRST_SECONDS, _FIRST_MOVES = 0.04, 300_000


class SearchedUpperBound:
    """`known` returns the run's best multi-sequence. With `repeatable`, budgets are in moves."""

    def __init__(
        self,
        known: Callable[[], MultiSequence],
        total: Objective,
        repeatable: bool,
        stopped: Callable[[], bool],
        plans: Sequence[int],
    ) -> None:
        self._known, self._repeatable, self._stopped = known, repeatable, stopped
        self._total, self._plans, self._effort = total, list(plans), 1
        whole = known().instance
        self._instance = excerpt(whole, plans)
        # An excerpt can have another unit of cost, since it lacks some of the rules.
        self._unit_ratio = self._total.unit(self._instance) / self._total.unit(whole)
        self._keep(self._from_known())

    def improve(self, lower_bound: int) -> None:
        best = min(self._best, self._from_known(), key=self._total.count)
        annealer = Annealer(
            best,
            self._total,
            {},
            lower_bound=int(lower_bound / self._unit_ratio),
            seed=self._effort,
            deadline=time.monotonic() + _FIRST_SECONDS * self._effort,
            moves=_FIRST_MOVES * self._effort if self._repeatable else None,
            stopped=self._stopped,
        )
        self._keep(MultiSequence(self._instance, [best.assignment, *annealer.offers()][-1]))
        self._effort *= 2

    def _from_known(self) -> MultiSequence:
        return MultiSequence(self._instance, self._known().assignment[self._plans])

    def _keep(self, best: MultiSequence) -> None:
        places = ((slice(None), option) for option in range(len(self._instance.options)))
        totals = (self._total.total(self._instance, best.overloads[at], at) for at in places)
        self._best, self.by_option = best, [int(total * self._unit_ratio) for total in totals]
