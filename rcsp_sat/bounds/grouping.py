"""Which options to bound together.

Options bounded apart add up, but only together do they show their conflicts, and the automaton of
a group grows with the product of its options'. So the groups grow one option at a time, cheapest
and most conflicting first, and each plan keeps the best disjoint ones found so far.
"""

import itertools
import math
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.bounds.automaton import build_automaton, option_states
from rcsp_sat.bounds.lagrangian import Relaxation
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import Objective

Group = frozenset[int]
Part = dict[str, Any]

_MOST_STEPS = 60_000_000  # arcs times cars: a pass then takes about a quarter of a second
_MOST_ARCS = 1_000_000
_PAIRED = 12  # how many of the tightest options are tried in pairs


class GroupSearch:
    """An anytime search for certificate parts that bound the objective's measure."""

    def __init__(
        self, instance: Instance, objective: Objective, seconds: float, stopped: Callable[[], bool]
    ) -> None:
        self._instance, self._objective, self._stopped = instance, objective, stopped
        self._deadline = time.monotonic() + 0.85 * seconds  # the rest is for the exact pass
        steps = _MOST_STEPS * (min(4, max(1, seconds / 12)) if math.isfinite(seconds) else 1)
        self._most_arcs = min(_MOST_ARCS, int(steps) // instance.cars)
        self._costs = objective.costs(instance)
        self._counts_excess = objective.measure == "excess"
        self._load = (instance.option_demand / np.maximum(instance.capacity, 0.5)).mean(axis=0)
        self._states = {
            option: states
            for option in np.flatnonzero(instance.can_overload.any(axis=0)).tolist()
            if (states := option_states(instance, option, self._counts_excess))
        }
        self._arcs: dict[Group, float] = {}  # of every group tried; infinite if it was too large
        self._values: dict[Group, NDArray[np.float64]] = {}  # [plan], where any is above 0
        self._relaxations: dict[Group, list[Relaxation]] = {}
        self._parts: dict[tuple[Group, int], Part] = {}

    def improvements(self, rounds: int | None = None) -> Iterator[list[Part]]:
        """Ever better lists of parts, until it is stopped or out of groups or of `rounds`."""
        everything = frozenset(self._states)
        if everything and math.prod(self._states.values()) < 4 * self._most_arcs:
            self._try(everything)
            yield self._certify(self._pack(rounded=True))
            if self._arcs[everything] < math.inf and self._objective.combine == "sum":
                return
        best = 0.0
        for groups in itertools.islice(self._proposals(), rounds):
            known = len(self._values)
            for group in groups:
                if self._is_late():
                    break
                self._try(group)
            packings = self._pack(rounded=True)
            total = sum(
                self._gain(group, plan, True) for plan, it in enumerate(packings) for group in it
            )
            if total > best or (self._objective.per and len(self._values) > known):
                best = total
                yield self._certify(packings)
            if self._is_late():
                return

    def _is_late(self) -> bool:
        return self._stopped() or time.monotonic() > self._deadline

    def _proposals(self) -> Iterator[list[Group]]:
        import networkx

        tightest = sorted(self._states, key=lambda option: -self._load[option])
        capacity, demand = self._instance.capacity, self._instance.option_demand
        yield [frozenset([it]) for it in tightest if (demand[:, it] > capacity[it]).any()]
        pairs = list(itertools.combinations(tightest[:_PAIRED], 2))
        yield sorted(
            map(frozenset, pairs), key=lambda pair: math.prod(map(self._states.__getitem__, pair))
        )

        # The conflict of two options is what their pair proves beyond the two alone.
        conflicts = networkx.Graph()
        for pair in pairs:
            alone = sum(self._sum(frozenset([option])) for option in pair)
            conflicts.add_edge(*pair, weight=max(0.0, self._sum(frozenset(pair)) - alone))
        seeds = {frozenset(pair) for pair in networkx.max_weight_matching(conflicts)}
        seeds |= {frozenset(tightest[:2])}
        typical = max(1.0, conflicts.size("weight") / max(1, len(pairs)))
        while True:
            used = [group for packing in self._pack(rounded=False) for group in packing]
            promise: dict[Group, float] = {}
            for group in {*used, *seeds}:
                size = self._arcs.get(group, math.inf)
                for option in set(self._states) - group:
                    arcs = size * self._states[option]
                    if arcs < 3 * self._most_arcs and group | {option} not in self._arcs:
                        ties = (
                            networkx.cut_size(conflicts, group, [option], "weight")
                            if option in conflicts
                            else 0
                        )
                        worth = (self._load[option] ** 6 + ties / typical) * (1 + used.count(group))
                        promise[group | {option}] = max(
                            promise.get(group | {option}, 0), worth / (arcs + 5000)
                        )
                # What is left of a group when another takes one of its options.
                for rest in (group - {option} for option in group if len(group) > 2):
                    if rest not in self._arcs:
                        promise[rest] = 1 / (size / 4 + 5000)
            if not promise:
                return
            chosen = sorted(promise, key=lambda group: (-promise[group], sorted(group)))[:3]
            yield chosen
            # While nothing is proved there is no packing to grow, so the tightest group grows.
            seeds.add(max(chosen, key=lambda group: (self._sum(group), len(group))))

    def _try(self, group: Group) -> None:
        if group in self._arcs:
            return
        instance, options = self._instance, tuple(sorted(group))
        automaton = None
        if math.prod(max(4, self._states[it]) for it in options) < 2**60:  # as the check needs
            automaton = build_automaton(instance, options, self._counts_excess, self._most_arcs)
        self._arcs[group] = automaton.successor.size if automaton else math.inf
        if automaton is None:
            return
        alike: dict[tuple[bytes, bytes], list[int]] = {}
        for plan, fixed in enumerate(instance.places.fixed[:, instance.places.is_fixed]):
            costs, kinds = self._costs.index[plan, list(options)], automaton.kind_of[fixed]
            alike.setdefault((costs.tobytes(), kinds.tobytes()), []).append(plan)
        relaxations = [Relaxation(instance, self._costs, automaton, it) for it in alike.values()]
        values = np.zeros(len(instance.plans))
        for relaxation in relaxations:
            relaxation.improve(self._is_late)
            values[relaxation.plans] = relaxation.estimates()
        if values.max() > 1e-3:
            self._values[group], self._relaxations[group] = values, relaxations

    def _sum(self, group: Group) -> float:
        return float(self._values[group].sum()) if group in self._values else 0.0

    def _gain(self, group: Group, plan: int, rounded: bool) -> float:
        value = float(self._values[group][plan])
        return math.ceil(value - 1e-3) if rounded else value

    def _pack(self, rounded: bool) -> list[list[Group]]:
        """For each plan, disjoint groups with a high total: the best of many greedy choices."""
        packings = []
        for plan in range(len(self._instance.plans)):
            gains = {group: self._gain(group, plan, rounded) for group in self._values}
            ranked = sorted(
                (it for it in gains if gains[it] > 1e-3), key=lambda it: (-gains[it], len(it))
            )
            best: list[Group] = []
            for first in ranked[:60]:
                packing, taken = [first], set(first)
                for group in ranked:
                    if taken.isdisjoint(group):
                        packing.append(group)
                        taken |= group
                if sum(map(gains.__getitem__, packing)) > sum(map(gains.__getitem__, best)):
                    best = packing
            packings.append(best)
        return packings

    def _certify(self, packings: list[list[Group]]) -> list[Part]:
        chosen = [(group, plan) for plan, packing in enumerate(packings) for group in packing]
        if "option" in self._objective.per:
            # Small groups say more about which options must suffer, even where they overlap.
            for group, values in self._values.items():
                if len(group) <= 3 and not any(it < group for it in self._values):
                    chosen += [(group, plan) for plan in np.flatnonzero(values > 1e-3).tolist()]
        for group, plan in chosen:
            if (group, plan) not in self._parts and not self._stopped():
                relaxation = next(it for it in self._relaxations[group] if plan in it.plans)
                self._parts[group, plan] = relaxation.part(plan, self._objective.measure)
        return [self._parts[key] for key in dict.fromkeys(chosen) if key in self._parts]
