"""The bound of a few options, whose automaton is small enough to be complete, plan by plan."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.bounds.automaton import Automaton
from rcsp_sat.bounds.group import Group
from rcsp_sat.bounds.lagrangian import Ascent, certified
from rcsp_sat.bounds.pricing import Pricer, graph_of
from rcsp_sat.model.certificate import Part
from rcsp_sat.runtime.native.arguments import BATCH

_MOST_STEPS = 400
_SHORT_RUN = 32


class Relaxation:
    """The best multipliers for some plans that have the group's costs and pins."""

    def __init__(
        self, automaton: Automaton, group: Group, plans: list[int], stopped: Callable[[], bool]
    ) -> None:
        self._automaton, self._group, self.plans = automaton, group, plans
        alphabet = group.alphabet
        demands = np.array([alphabet.demand(it) for it in group.instance.demand[plans, None]])
        rng = np.random.default_rng(0)
        self._ascent = ascent = Ascent(alphabet, demands, np.zeros(demands.shape), 1.0, rng)
        arcs = np.flatnonzero(np.resize(group.allowed.any(axis=0), automaton.successor.shape))
        graph = graph_of(automaton, group, automaton.float_costs(group), arcs)
        self._steps, cycles = 0, len(group.row)
        has_head_start = cycles > 1.5 * len(group.horizon(_SHORT_RUN)[0])
        for longest in (_SHORT_RUN, cycles) if has_head_start else (cycles,):
            if not stopped():
                # A short horizon overstates the bounds, but its paths and multipliers are of use.
                ascent.lower[:] = -np.inf
                self._climb(Pricer(graph, group, longest), stopped)

    def estimates(self) -> NDArray[np.float64]:
        """[plan]: about the count that `part` will prove, before it is rounded up."""
        return np.maximum(self._ascent.lower, 0) * self._group.dearest

    def part(self, plan: int) -> Part:
        centre = self._ascent.centres[self.plans.index(plan)]
        return certified(self._automaton, self._group, (plan,), centre)

    def _climb(self, pricer: Pricer, stopped: Callable[[], bool]) -> None:
        """Go on until no plan's bound, rounded up to a whole count, can rise."""
        ascent = self._ascent
        while len(open_plans := self._open_plans()) and not stopped():
            duals = {}
            for plan in np.roll(open_plans, -self._steps * BATCH)[:BATCH].tolist():
                mixture, radius = ascent.mixture(plan), ascent.radius[plan]
                duals[plan] = mixture.duals
                if mixture.is_boxed and mixture.value - ascent.lower[plan] < 0.3 * max(1, radius):
                    ascent.radius[plan] *= 2
                if self._steps > _MOST_STEPS or radius > 1000:
                    ascent.upper[plan] = 0
            ascent.step(pricer, duals)
            self._steps += 1

    def _open_plans(self) -> NDArray[np.intp]:
        upper, lower = self._ascent.upper * self._group.dearest, self.estimates()
        can_rise = np.ceil(upper - 1e-3) > np.ceil(lower - 1e-3)
        return np.flatnonzero(can_rise & (upper - lower > 1e-4 * self._group.dearest))
