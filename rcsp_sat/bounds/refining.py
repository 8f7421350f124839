"""A bound on many options at once, by a state-space relaxation that is refined where it matters.

An arc's *slack* is how much more than the cheapest path the cheapest one through it costs. Each
round optimises the multipliers on the arcs of least slack, and then lets the cheapest of the
inexact arcs remember more. Of millions of states, some ten thousand then turn out to matter.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.bounds.automaton import Automaton
from rcsp_sat.bounds.group import Group, loads
from rcsp_sat.bounds.lagrangian import ColumnGeneration, certificate_part, counts_of
from rcsp_sat.bounds.pricing import Pricer, graph_of
from rcsp_sat.bounds.records import FORBIDDEN
from rcsp_sat.model.certificate import Part
from rcsp_sat.runtime.native.kernel import Kernel

# These were fitted by trial. Costs are in typical windows.
_LOAD_POWER, _FULL_LOAD = 4, 1.05  # a first multiplier adds up its options' loads, to this power
_FEW_STATES = 4000  # a smaller automaton has so many free paths that its best multipliers are 0
_RADIUS, _WIDEST = 0.05, 0.3  # how far one step may move a multiplier: at first, and at most
_TOLERANCE = 0.03
_STABLE_MOVE = 0.4  # how far the multipliers may move in a round whose estimate is believed
_GRAPH_SLACK, _GRAPH_ARCS, _GRAPH_SHARE = 1.2, 4000, 0.12  # the share is of the number of states
_OVERSTATED, _MOST_GRAPH_FACTOR = 0.4, 8
_STEPS, _STEPS_SHARE = (6, 25), 0.12  # the share is of the arcs that a pass for the slack visits
_KEPT_PATHS = 150
# The slack up to which an arc is refined, by the share of the room for states that is taken.
_NEAR = {0.1: 1.0, 0.3: 0.8, 1.0: 0.55}
_GROWTH, _FALLBACK_GROWTH, _LEAST_GROWTH = 0.3, 0.02, 30
_SLACK_RUN, _PRICING_RUN = 18, 200  # the horizons, at first; a short one overstates the bound

_MOST_CELLS = 40_000_000  # states times layers, in a pass for the slack
_MOST_COSTS = 45_000_000  # entries in the table of costs

_fill_cost_to_go = Kernel("bounds.kernels.slack.fill_cost_to_go")
_find_slack = Kernel("bounds.kernels.slack.find_slack")
_find_misses = Kernel("bounds.kernels.slack.find_misses")


class Slack:
    """`of_arc` holds each arc's slack on a horizon of some `positions`, up to `most`.

    An arc's number is its state times the alphabet's width, plus its symbol.
    """

    def __init__(
        self,
        automaton: Automaton,
        group: Group,
        positions: NDArray[np.int32],
        costs: NDArray[np.float32],
        multipliers: NDArray[np.float64],
        most: float,
    ) -> None:
        self._tree, self._most = automaton.tree, np.float32(most)
        charges = np.where(group.allowed[positions], -group.alphabet.uses @ multipliers, FORBIDDEN)
        to_go = np.zeros((len(positions) + 1, automaton.states), dtype=np.float32)
        self._ways = automaton.arcs(group, positions), costs, charges.astype(np.float32), to_go
        _fill_cost_to_go(*self._ways)
        self.of_arc = np.full(automaton.successor.size, most, dtype=np.float32)
        self._layer_of = np.empty(len(self.of_arc), dtype=np.int16)
        reach = np.full((2, automaton.states), FORBIDDEN, dtype=np.float32)
        _find_slack(*self._ways, float(most), reach, self.of_arc, self._layer_of)

    def least(self, count: int) -> NDArray[np.int64]:
        """Up to `count` arcs of least slack, in rising order of their numbers."""
        arcs = np.flatnonzero(self.of_arc < self._most)
        if len(arcs) <= count:
            return arcs
        return np.sort(arcs[np.argpartition(self.of_arc[arcs], count)[:count]])

    def inexact(self) -> NDArray[np.int64]:
        """The arcs that forget something, in rising order of slack."""
        arcs = np.flatnonzero(self.of_arc < self._most)
        arcs = arcs[self._tree.is_exact.ravel()[arcs] == 0]
        return arcs[np.argsort(self.of_arc[arcs], kind="stable")]

    def misses(self, arcs: NDArray[np.int64]) -> NDArray[np.bool_]:
        """Whether the cheapest path through each arc owes some of its cost to what that forgets."""
        history, misses = np.zeros(self._tree.lanes, np.int64), np.zeros(len(arcs), np.uint8)
        _find_misses(self._tree, *self._ways, self._layer_of, arcs, len(arcs), history, misses)
        return misses > 0


class Refinement:
    """`estimate` is about the count that `part` will prove, before it is rounded up.

    `typical` is the weight of a window that a good sequence violates. Far heavier ones are rules.
    """

    def __init__(self, group: Group, typical: float, most_states: int) -> None:
        instance, alphabet = group.instance, group.alphabet
        self._group, self._demand = group, alphabet.demand(instance.demand[list(group.plans)])
        longest = int(instance.q[list(alphabet.options)].max())
        # On a long line, the arcs that matter in the middle must not give way to those at the ends.
        self._run = max(_SLACK_RUN, longest * 3 // 2, int(math.sqrt(instance.cars)))
        self._positions = group.horizon(self._run)[0]
        most_states = min(most_states, _MOST_CELLS // len(self._positions))
        counts_excess = group.objective.costs(group.instance).per_car
        self.automaton = Automaton(instance, alphabet, counts_excess, most_states)
        self.estimate = -math.inf
        self._typical = typical / group.heaviest
        self._multipliers, self._radius = self._from_loads(), _RADIUS
        self._last_move = np.zeros_like(self._multipliers)
        self._paths = np.zeros((0, len(group.row)), dtype=np.int16)
        self._rng, self._graph_factor = np.random.default_rng(0), 1
        self._is_growing, self._is_stable, self._idle_rounds = True, False, 0

    @property
    def is_done(self) -> bool:
        """Neither the automaton nor the estimate grows any more."""
        return self._idle_rounds >= 2

    def round(self, stopped: Callable[[], bool]) -> None:
        automaton, estimate = self.automaton, self.estimate
        costs, states = automaton.float_costs(self._group), automaton.states
        if states > _FEW_STATES or not self._is_growing or len(self._paths):
            self._optimise(costs, stopped)
        if states < automaton.most_states and costs.size < _MOST_COSTS and not stopped():
            self._grow(costs)
        is_rising = self.estimate > estimate + _TOLERANCE * self._typical * self._group.heaviest
        self._is_growing = automaton.states > states
        is_idle = self._is_stable and not (self._is_growing or is_rising)
        self._idle_rounds = self._idle_rounds + 1 if is_idle else 0

    def part(self) -> Part:
        part = certificate_part(self.automaton, self._group, self._group.plans, self._multipliers)
        # Where paths vary much along the line, as around pins, the graph may lack the cheapest.
        group = self._group
        overstated = self.estimate / group.heaviest - part["total"] / group.unit
        if overstated > _OVERSTATED * self._typical and len(group.row) <= _PRICING_RUN:
            self._graph_factor = min(2 * self._graph_factor, _MOST_GRAPH_FACTOR)
        return part | {"states": self.automaton.listed()}

    def _from_loads(self) -> NDArray[np.float64]:
        """With multipliers of 0 all clean sequences tie, and the automaton grows for nothing."""
        group, alphabet = self._group, self._group.alphabet
        load = loads(group.instance)[np.ix_(group.plans, alphabet.options)].ravel()
        prices = np.minimum(np.median(group.prices[group.row], axis=0) / group.unit, self._typical)
        worth = alphabet.needs @ (prices * np.minimum(load, _FULL_LOAD) ** _LOAD_POWER)
        return np.linalg.lstsq(alphabet.uses[: alphabet.size], worth, rcond=None)[0]

    def _slack(self, costs: NDArray[np.float32], most: float) -> Slack:
        ways = self.automaton, self._group, self._positions
        return Slack(*ways, costs, self._multipliers, most * self._typical)

    def _grow(self, costs: NDArray[np.float32]) -> None:
        automaton, states = self.automaton, self.automaton.states
        near = np.interp(states / automaton.most_states, list(_NEAR), list(_NEAR.values()))
        slack = self._slack(costs, float(near))
        arcs = slack.inexact()
        automaton.refine(arcs[slack.misses(arcs)], int(states * (1 + _GROWTH)) + _LEAST_GROWTH)
        if automaton.states == states:
            automaton.refine(arcs, int(states * (1 + _FALLBACK_GROWTH)) + _LEAST_GROWTH)
        if automaton.states == states and self._extend_horizon():
            self._grow(costs)

    def _extend_horizon(self) -> bool:
        """Double the horizon, if it can: where forgetting saves little, it needs a long run."""
        automaton, positions = self.automaton, self._group.horizon(2 * self._run)[0]
        room = _MOST_CELLS // len(positions)
        if len(positions) == len(self._positions) or automaton.states >= room:
            return False
        self._run, self._positions = 2 * self._run, positions
        automaton.most_states = min(automaton.most_states, room)
        return True

    def _optimise(self, costs: NDArray[np.float32], stopped: Callable[[], bool]) -> None:
        automaton, group, alphabet = self.automaton, self._group, self._group.alphabet
        start = self._demand[None], self._multipliers[None]
        search = ColumnGeneration(alphabet, *start, self._radius * self._typical, self._rng)
        slack = self._slack(costs, _GRAPH_SLACK)

        # The best of the earlier paths, priced anew, stay in the master and in the graph.
        if len(paths := self._paths):
            states = automaton.walk(paths)
            patterns = np.array([automaton.pattern[states], automaton.other_pattern[states]])
            prices = costs[group.row, patterns, paths].sum(axis=(0, 2), dtype=float)
            kept = np.argsort(prices - counts_of(alphabet, paths) @ self._multipliers)[:_KEPT_PATHS]
            search.add(paths[kept], prices[kept])
            slack.of_arc[(states[kept] * alphabet.width + paths[kept]).ravel()] = -1

        count = self._graph_factor * int(max(_GRAPH_ARCS, _GRAPH_SHARE * automaton.states))
        pricer = Pricer(graph_of(automaton, group, costs, slack.least(count)), group, _PRICING_RUN)
        steps = _STEPS_SHARE * automaton.successor.size * len(self._positions) / pricer.steps
        for _ in range(int(np.clip(steps, *_STEPS))):
            master = search.solve_master(0)
            if master.value - search.lower[0] < _TOLERANCE * self._typical or stopped():
                break
            search.step(pricer, {0: master.duals})
        self._move_to(search.centres[0])
        if self._is_stable and search.lower[0] > -math.inf:
            self.estimate = search.lower[0] * group.heaviest
        self._paths = np.array(search.paths, dtype=np.int16).reshape(-1, len(group.row))

    def _move_to(self, multipliers: NDArray[np.float64]) -> None:
        """Far from where it was chosen, a graph lacks the cheapest paths, and overstates.

        Long moves in one direction call for longer steps, and swings for shorter ones.
        """
        move = multipliers - self._multipliers
        self._is_stable = np.abs(move).max() < _STABLE_MOVE * self._typical
        if self._is_stable:
            self._radius = min(_RADIUS, 1.3 * self._radius)
        elif move @ self._last_move >= 0:
            self._radius = min(2 * self._radius, _WIDEST)
        else:
            self._radius = min(self._radius, _RADIUS) / 2
        self._multipliers, self._last_move = multipliers, move
