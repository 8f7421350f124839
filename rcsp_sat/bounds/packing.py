"""Set packing: among bounds that overlap, disjoint ones with a high total."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable
from typing import Generic, TypeVar

from rcsp_sat.bounds.implied import Bound, combined, counted_bounds, stated_bounds
from rcsp_sat.model.certificate import Part
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import Objective

Member = TypeVar("Member", bound=Hashable)


class Packing(Generic[Member]):
    """Sets with a worth each, and a choice of disjoint ones that only ever gets better."""

    def __init__(self) -> None:
        self.worth: dict[frozenset[Member], float] = {}
        self.chosen: list[frozenset[Member]] = []

    @property
    def total(self) -> float:
        return sum(map(self.worth.__getitem__, self.chosen))

    def offer(self, new: frozenset[Member], worth: float) -> bool:
        """Try the set in place of those that it meets. False if it was worth as much before."""
        if worth <= self.worth.get(new, 0):
            return False
        self.worth[new] = worth
        trial = [new, *(it for it in self.chosen if it.isdisjoint(new))]
        taken = set().union(*trial)
        for other in filter(taken.isdisjoint, self.ranked()):
            trial.append(other)
            taken |= other
        if sum(map(self.worth.__getitem__, trial)) > self.total:
            self.chosen = trial
        return True

    def ranked(self) -> list[frozenset[Member]]:
        return sorted(self.worth, key=lambda it: (-self.worth[it], len(it)))


class Evidence:
    """What is proved about the measure of an objective: by counting, and by the parts added."""

    def __init__(self, instance: Instance, objective: Objective) -> None:
        self._instance, self._objective = instance, objective
        self._packing: Packing[tuple[int, int]] = Packing()
        self._bounds: dict[frozenset[tuple[int, int]], Bound] = {}  # the best on each set of lanes
        for bound in counted_bounds(instance, objective):
            self._bounds[bound.lanes], self._packing.worth[bound.lanes] = bound, bound.amount
            self._packing.chosen.append(bound.lanes)

    def add(self, parts: Iterable[Part]) -> None:
        for bound in stated_bounds(self._instance, self._objective, parts):
            if self._packing.offer(bound.lanes, bound.amount):
                self._bounds[bound.lanes] = bound

    @property
    def total(self) -> float:
        return self._packing.total

    @property
    def worst_plan(self) -> int:
        """What some one plan must have."""
        alone: Counter[frozenset[int]] = Counter()
        for bound in self.chosen():
            alone[bound.plans] += bound.amount
        means = [*alone.items(), *((bound.plans, bound.amount) for bound in self._bounds.values())]
        return max((-(-amount // len(plans)) for plans, amount in means), default=0)

    def chosen(self) -> list[Bound]:
        """The bounds that add up to the total."""
        return [self._bounds[lanes] for lanes in self._packing.chosen]

    def within(self, plans: Collection[int]) -> list[Bound]:
        return [bound for bound in self.chosen() if bound.plans.issubset(plans)]

    def overlapping(self, plans: Collection[int], options: Collection[int]) -> int:
        """The chosen bounds that touch these windows, added up. A new one must beat them."""
        return sum(
            bound.amount
            for bound in self.chosen()
            if not bound.plans.isdisjoint(plans) and not bound.options.isdisjoint(options)
        )

    def parts(self, objectives: Iterable[Objective]) -> list[Part]:
        """The parts that some objectives of this measure need, those that add up first."""
        in_order = dict.fromkeys([*self._packing.chosen, *self._packing.ranked()])
        bounds = [self._bounds[lanes] for lanes in in_order]
        needed = {id(it) for each in objectives for it in combined(self._instance, each, bounds)[1]}
        return [bound.part for bound in bounds if bound.part and id(bound) in needed]
