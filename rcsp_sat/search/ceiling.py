"""A short search on some of an instance's plans, which shows how high their bound could get."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES, Objective
from rcsp_sat.search.annealer import Annealer

_FIRST_MOVES = 8000  # for each car


class SearchedCeiling:
    """It starts from a multi-sequence for all plans. Its budgets are in moves, so it repeats."""

    def __init__(
        self,
        start: MultiSequence,
        objective: Objective,
        stopped: Callable[[], bool],
        plans: Sequence[int],
    ) -> None:
        self._total, self._stopped = OBJECTIVES[objective.measure], stopped
        self._best = MultiSequence(_excerpt(start.instance, plans), start.assignment[list(plans)])
        self._moves = _FIRST_MOVES * min(start.instance.cars, 200)
        # An excerpt can have another unit of cost, since it lacks some of the rules.
        self._units = self._total.unit(self._best.instance) / self._total.unit(start.instance)
        self.by_option = self._by_option()

    def lower(self, floor: int) -> None:
        annealer = Annealer(
            self._best,
            self._total,
            {},
            floor=int(floor / self._units),
            seed=self._moves,
            moves=self._moves,
            stopped=self._stopped,
        )
        for assignment in annealer.cool(1.0):
            self._best = MultiSequence(self._best.instance, assignment)
        self._moves *= 2
        self.by_option = self._by_option()

    def _by_option(self) -> list[int]:
        instance, overloads = self._best.instance, self._best.overloads
        places = ((slice(None), option) for option in range(len(instance.options)))
        totals = (self._total.total(instance, overloads[at], at) for at in places)
        return [int(total * self._units) for total in totals]


def _excerpt(instance: Instance, plans: Sequence[int]) -> Instance:
    names = tuple(instance.plans[plan] for plan in plans)
    demands = instance.demand[list(plans)].T.tolist()
    return replace(
        instance,
        plans=names,
        types=tuple(
            replace(vehicle, demand=tuple(demand)) if vehicle.is_fleet else vehicle
            for vehicle, demand in zip(instance.types, demands, strict=True)
        ),
        costs=tuple(rule for rule in instance.costs if rule.plan in (None, *names)),
        frozen=tuple(row for row in instance.frozen if row[0] in names),
    )
