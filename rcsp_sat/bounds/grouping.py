"""Which options to bound together.

Options bounded apart add up, but only together do they show their conflicts, and the automaton of
a group grows with the product of its options'. So the groups grow one option at a time, cheapest
and most conflicting first, and each plan keeps the best disjoint ones found so far.
"""

import itertools
import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.bounds.automaton import Automaton, complete_automaton
from rcsp_sat.bounds.group import Group, loads
from rcsp_sat.bounds.lagrangian import ColumnGeneration, certificate_part
from rcsp_sat.bounds.packing import Packing
from rcsp_sat.bounds.pricing import Pricer, graph_of
from rcsp_sat.model.certificate import Part
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import Objective
from rcsp_sat.runtime.native.arguments import BATCH

Options = frozenset[int]

_MOST_STEPS = 60_000_000  # arcs times cars: a pass then takes about a quarter of a second
_MOST_ARCS = 1_000_000
_LONGEST_WINDOW, _MOST_OWN_ARCS = 200, 10_000  # of one option
_PAIRED = 12  # how many of the tightest options are tried in pairs
_MOST_ITERATIONS = 400  # of column generation
_SHORT_RUN = 32  # the horizon on which it starts


class CompleteRelaxation:
    """The best multipliers on a complete automaton, for plans with the group's costs and pins."""

    def __init__(
        self, automaton: Automaton, group: Group, plans: list[int], stopped: Callable[[], bool]
    ) -> None:
        self._automaton, self._group, self.plans = automaton, group, plans
        alphabet = group.alphabet
        demands = np.array([alphabet.demand(it) for it in group.instance.demand[plans, None]])
        centres, rng = np.zeros(demands.shape), np.random.default_rng(0)
        self._search = search = ColumnGeneration(alphabet, demands, centres, 1.0, rng)
        arcs = np.flatnonzero(np.resize(group.allowed.any(axis=0), automaton.successor.shape))
        graph = graph_of(automaton, group, automaton.float_costs(group), arcs)
        self._iterations, cycles = 0, len(group.row)
        is_long = cycles > 1.5 * len(group.horizon(_SHORT_RUN)[0])
        for longest in (_SHORT_RUN, cycles) if is_long else (cycles,):
            if not stopped():
                # A short horizon overstates the bounds, but its paths and multipliers are of use.
                search.lower[:] = -np.inf
                self._optimise(Pricer(graph, group, longest), stopped)

    def estimates(self) -> NDArray[np.float64]:
        """[plan]: about the count that `part` will prove, before it is rounded up."""
        return np.maximum(self._search.lower, 0) * self._group.heaviest

    def part(self, plan: int) -> Part:
        centre = self._search.centres[self.plans.index(plan)]
        return certificate_part(self._automaton, self._group, (plan,), centre)

    def _optimise(self, pricer: Pricer, stopped: Callable[[], bool]) -> None:
        """Go on until no plan's bound, rounded up to a whole count, can rise."""
        search = self._search
        while len(open_plans := self._open_plans()) and not stopped():
            duals = {}
            for plan in np.roll(open_plans, -self._iterations * BATCH)[:BATCH].tolist():
                master, radius = search.solve_master(plan), search.radius[plan]
                duals[plan] = master.duals
                if master.is_boxed and master.value - search.lower[plan] < 0.3 * max(1, radius):
                    search.radius[plan] *= 2
                if self._iterations > _MOST_ITERATIONS or radius > 1000:
                    search.upper[plan] = 0
            search.step(pricer, duals)
            self._iterations += 1

    def _open_plans(self) -> NDArray[np.intp]:
        upper, lower = self._search.upper * self._group.heaviest, self.estimates()
        can_rise = np.ceil(upper - 1e-3) > np.ceil(lower - 1e-3)
        return np.flatnonzero(can_rise & (upper - lower > 1e-4 * self._group.heaviest))


class GroupSearch:
    """An anytime search, on complete automata, for parts that bound some plans one by one.

    The time between two of its steps does not count towards its `seconds`.
    """

    def __init__(
        self,
        instance: Instance,
        objective: Objective,
        plans: Sequence[int],
        seconds: float,
        stopped: Callable[[], bool],
    ) -> None:
        self._instance, self._objective, self._stopped = instance, objective, stopped
        self._plans = list(plans)
        self._deadline = time.monotonic() + 0.8 * seconds  # the rest is for the exact pass
        steps = _MOST_STEPS * (min(4, max(1, seconds / 12)) if math.isfinite(seconds) else 1)
        self._most_arcs = min(_MOST_ARCS, int(steps) // instance.cars)
        self._counts_excess = objective.costs(instance).per_car
        self._load = loads(instance)[self._plans].mean(axis=0)
        self._binding = np.flatnonzero(instance.can_overload[self._plans].any(axis=0)).tolist()
        self._arcs: dict[Options, float] = {}  # of every group tried; infinite if it was too large
        self._values: dict[Options, NDArray[np.float64]] = {}  # [plan], where any is above 0
        self._relaxations: dict[tuple[Options, int], CompleteRelaxation] = {}  # until certified
        self._packings = {plan: Packing[int]() for plan in plans}  # by the counts that they prove
        self._unrounded = {plan: Packing[int]() for plan in plans}  # before those are rounded up

    @property
    def is_exhaustive(self) -> bool:
        """One automaton has held all options, so no other can prove more of a single plan."""
        return self._arcs.get(frozenset(self._binding), math.inf) < math.inf

    def steps(self) -> Iterator[list[Part]]:
        """The new parts after each few groups, until it is stopped or out of groups."""
        if self._states and self._most_states(self._states) < 4 * self._most_arcs:
            self._try(frozenset(self._states))
            yield self._certify()
            fits = self._arcs[frozenset(self._states)] < math.inf
            if fits and "option" not in self._objective.per:
                return
        for groups in self._proposals():
            for group in itertools.takewhile(lambda _: not self._is_late(), groups):
                self._try(group)
            parts, paused = self._certify(), time.monotonic()
            yield parts
            self._deadline += time.monotonic() - paused
            if self._is_late():
                return

    @cached_property
    def _states(self) -> dict[int, int]:
        """How many each option has by itself, for those that have few enough."""
        instance = self._instance
        automata = {
            option: complete_automaton(instance, (option,), self._counts_excess, _MOST_OWN_ARCS)
            for option in self._binding
            if instance.q[option] <= _LONGEST_WINDOW
        }
        return {option: it.states for option, it in automata.items() if it}

    def _most_states(self, options: Iterable[int]) -> int:
        return math.prod(self._states[option] for option in options)

    def _is_late(self) -> bool:
        return self._stopped() or time.monotonic() > self._deadline

    def _proposals(self) -> Iterator[list[Options]]:
        import networkx

        tightest = sorted(self._states, key=lambda option: -self._load[option])
        capacity, demand = self._instance.capacity, self._instance.option_demand[self._plans]
        yield [frozenset([it]) for it in tightest if (demand[:, it] > capacity[it]).any()]
        pairs = list(itertools.combinations(tightest[:_PAIRED], 2))
        yield sorted(map(frozenset, pairs), key=self._most_states)

        # The conflict of two options is what their pair proves beyond the two alone.
        conflicts = networkx.Graph()
        for pair in pairs:
            alone = sum(self._sum(frozenset([option])) for option in pair)
            conflicts.add_edge(*pair, weight=max(0.0, self._sum(frozenset(pair)) - alone))
        seeds = {frozenset(pair) for pair in networkx.max_weight_matching(conflicts)}
        seeds |= {frozenset(tightest[:2])}
        typical = max(1.0, conflicts.size("weight") / max(1, len(pairs)))
        while True:
            used = [group for packing in self._unrounded.values() for group in packing.chosen]
            priority: dict[Options, float] = {}
            for group in {*used, *seeds}:
                size = self._arcs.get(group, math.inf)
                for option in set(self._states) - group:
                    grown, arcs = group | {option}, size * self._states[option]
                    if arcs >= 3 * self._most_arcs or grown in self._arcs:
                        continue
                    worth = self._load[option] ** 6
                    if option in conflicts:
                        worth += networkx.cut_size(conflicts, group, [option], "weight") / typical
                    worth *= 1 + used.count(group)
                    priority[grown] = max(priority.get(grown, 0), worth / (arcs + 5000))
                # What is left of a group when another takes one of its options.
                for rest in (group - {option} for option in group if len(group) > 2):
                    if rest not in self._arcs:
                        priority[rest] = 1 / (size / 4 + 5000)
            if not priority:
                return
            chosen = sorted(priority, key=lambda group: (-priority[group], sorted(group)))[:3]
            yield chosen
            # While nothing is proved there is no packing to grow, so the tightest group grows.
            seeds.add(max(chosen, key=lambda group: (self._sum(group), len(group))))

    def _try(self, options: Options) -> None:
        if options in self._arcs:
            return
        instance, listed = self._instance, sorted(options)
        automaton = None
        if math.prod(max(4, self._states[it]) for it in options) < 2**60:  # as the check needs
            automaton = complete_automaton(instance, listed, self._counts_excess, self._most_arcs)
        self._arcs[options] = automaton.states * automaton.alphabet.size if automaton else math.inf
        if automaton is None:
            return
        alike: dict[tuple[bytes, bytes], list[int]] = {}
        for plan in self._plans:
            costs = self._objective.costs(instance).index[plan, listed]
            fixed = instance.domains.fixed[plan, instance.domains.is_fixed]
            kinds = automaton.alphabet.kind_of[fixed]
            alike.setdefault((costs.tobytes(), kinds.tobytes()), []).append(plan)
        values = np.zeros(len(instance.plans))
        for plans in alike.values():
            group = Group(instance, self._objective, automaton.alphabet, plans[:1])
            relaxation = CompleteRelaxation(automaton, group, plans, self._is_late)
            values[plans] = relaxation.estimates()
            for plan in filter(lambda it: values[it] > 1e-3, plans):
                self._values[options], self._relaxations[options, plan] = values, relaxation
                self._packings[plan].offer(options, math.ceil(values[plan] - 1e-3))
                self._unrounded[plan].offer(options, values[plan])

    def _sum(self, options: Options) -> float:
        return float(self._values[options].sum()) if options in self._values else 0.0

    def _certify(self) -> list[Part]:
        wanted = [(it, plan) for plan, packing in self._packings.items() for it in packing.chosen]
        if "option" in self._objective.per:
            # Small groups say more about which options must suffer, even where they overlap.
            for options in self._values:
                if len(options) <= 3 and not any(it < options for it in self._values):
                    wanted += [(options, plan) for plan in self._plans]
        return [
            self._relaxations.pop((options, plan)).part(plan)
            for options, plan in wanted
            if (options, plan) in self._relaxations and not self._stopped()
        ]
