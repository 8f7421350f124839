"""The Lagrangian bound of one group of options, with multipliers found by column generation.

A sequence is a path through the group's automaton that uses each kind as often as demanded. With
the demand relaxed, the cheapest path plus the multipliers times the demand is a lower bound, for
any multipliers. The cheapest path does not depend on the demand, so every plan with the same
costs learns from every path.
"""

from collections.abc import Callable
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from rcsp_sat.bounds.automaton import Automaton, arc_costs
from rcsp_sat.model.costs import WindowCosts
from rcsp_sat.model.instance import Instance
from rcsp_sat.native.arguments import BATCH, aligned
from rcsp_sat.native.kernel import Kernel

_MOST_ROUNDS = 400
_SHORT_HORIZON = 36
_cheapest_paths = Kernel("bounds.paths.cheapest_paths")
_cheapest_cost = Kernel("bounds.paths.cheapest_cost")


class Relaxation:
    """The search for multipliers, for some plans that have the same costs and pins on the group."""

    def __init__(
        self, instance: Instance, costs: WindowCosts, automaton: Automaton, plans: list[int]
    ) -> None:
        self.automaton, self.plans = automaton, plans
        self._instance, self._cost_unit = instance, costs.unit
        self._arcs = automaton.arcs(instance, plans[0])
        self._exact = exact = arc_costs(instance, costs, automaton, plans[0])
        # The floats count in units of the dearest window.
        self._unit, self._step = float(exact.dearest * exact.scale), 1 / exact.dearest
        self._costs = (exact.arcs / self._unit).astype(np.float32)
        self._ending = (exact.ending / self._unit).astype(np.float32)

        self._demand = automaton.demand(instance)[plans]
        kinds = automaton.successor.shape[1]
        self._centres = np.zeros((len(plans), kinds))
        self._radius = np.ones(len(plans))
        self.lower = np.zeros(len(plans))  # estimates; `exact` gives the bounds
        self._upper = np.full(len(plans), np.inf)
        self._rng = np.random.default_rng(0)
        self.rounds = 0

    def improve(self, stopped: Callable[[], bool]) -> None:
        """Go on until no plan's bound, rounded up to a whole count, can rise."""
        states, kinds = self.automaton.successor.shape
        master = _Master(kinds)
        choices = np.empty((self._instance.cars, states, BATCH), dtype=np.uint8)
        cars = self._instance.cars
        # A short horizon repeats its choices, which would break a pin or a range.
        has_head_start = cars > 1.5 * _SHORT_HORIZON and self._arcs.allowed.all()
        for horizon in (_SHORT_HORIZON, cars) if has_head_start else (cars,):
            if stopped():
                break
            # A short horizon overstates the bounds, but its paths and multipliers are a head start.
            self.lower[:] = 0
            from_centre = horizon == cars and self.rounds > 0
            while len(open_plans := self._open_plans()) and not stopped():
                first = self.rounds * BATCH % len(open_plans)
                plans = np.roll(open_plans, -first)[:BATCH]
                proposals = self._propose(master, plans)
                if from_centre:
                    proposals[: len(plans)], from_centre = self._centres[plans], False
                master.add(self._price(proposals, horizon, choices))
                self.rounds += 1

    def estimates(self) -> NDArray[np.float64]:
        """[plan]: about the count that `part` will prove, before it is rounded up."""
        return self.lower / self._step

    def part(self, plan: int, measure: str) -> dict[str, Any]:
        """A certificate part: the multipliers as integers, and their bound with no float in it."""
        automaton, instance, nth = self.automaton, self._instance, self.plans.index(plan)
        multipliers = (
            np.rint(self._centres[nth] * self._unit).clip(-(2**39), 2**39).astype(np.int64)
        )
        values = np.tile(self._exact.ending, (2, 1))
        cheapest = _cheapest_cost(self._arcs, self._exact.arcs, multipliers, values)
        return {
            "measure": measure,
            "plan": instance.plans[plan],
            "options": [instance.options[option].name for option in automaton.options],
            "scale": str(self._exact.scale / self._cost_unit),
            "multipliers": multipliers[automaton.kind_of].tolist(),
            "total": cheapest + int(multipliers @ self._demand[nth]),
        }

    def _open_plans(self) -> NDArray[np.intp]:
        can_rise = np.ceil(self._upper / self._step - 1e-3) > np.ceil(self.estimates() - 1e-3)
        return np.flatnonzero(can_rise & (self._upper - self.lower > 1e-4))

    def _propose(self, master: "_Master", plans: NDArray[np.intp]) -> NDArray[np.float64]:
        """[BATCH, kind]: points on the way from each plan's best multipliers to its LP's duals."""
        directions = np.empty((len(plans), self._centres.shape[1]))
        for row, plan in zip(directions, plans, strict=True):
            centre, radius = self._centres[plan], self._radius[plan]
            value, duals, is_boxed = master.solve(self._demand[plan], centre, radius)
            row[:] = duals - centre
            if not is_boxed:
                self._upper[plan] = min(self._upper[plan], value)
            elif value - self.lower[plan] < 0.3 * max(1, radius):
                self._radius[plan] *= 2
            if self.rounds > _MOST_ROUNDS or self._radius[plan] > 1000:
                self._upper[plan] = self.lower[plan]
        owner = np.arange(BATCH) % len(plans)
        share = np.geomspace(0.05, 1, BATCH)[self._rng.permutation(BATCH)]
        steps = directions[owner] * share[:, None]
        # Lanes to spare scatter around the way, and so return more varied paths.
        spare = steps[len(plans) :]
        spare += (
            0.3 * self._rng.normal(size=spare.shape) * np.abs(spare).mean(axis=1, keepdims=True)
        )
        return self._centres[plans][owner] + steps

    def _price(
        self, proposals: NDArray[np.float64], horizon: int, choices: NDArray[np.uint8]
    ) -> NDArray[np.float64]:
        """Find the cheapest path for each proposal, and keep the proposals that prove more."""
        values = aligned((2, self._arcs.states, BATCH), np.float32)
        values[:] = self._ending[:, None]
        paths = np.zeros((BATCH, self._arcs.kinds + 1))
        charges = aligned((2, self._arcs.kinds, BATCH), np.float32)
        charges[:] = -proposals.T
        costs = self._costs, self._ending
        _cheapest_paths(self._arcs, horizon, *costs, charges, values, choices, paths)
        relaxed = paths[:, -1] - (paths[:, :-1] * proposals).sum(axis=1)
        bounds = relaxed + self._demand @ proposals.T
        is_better = bounds.max(axis=1) > self.lower + 1e-7
        self.lower[is_better] = bounds.max(axis=1)[is_better]
        self._centres[is_better] = proposals[bounds.argmax(axis=1)][is_better]
        return paths


class _Master:
    """The cheapest mixture of known paths that meets a demand; its duals are multipliers.

    Two slack columns for each kind keep the duals in a box around the best ones so far.
    """

    def __init__(self, kinds: int) -> None:
        highspy.Highs.resetGlobalScheduler(True)  # else HiGHS refuses another number of threads
        self._highs = highspy.Highs()
        self._highs.silent()
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("threads", 1)
        self._rows = np.arange(kinds, dtype=np.int32)
        self._slacks = np.arange(2 * kinds, dtype=np.int32)
        self._known: set[bytes] = set()
        none = np.zeros(0, dtype=np.int32)
        self._highs.addRows(kinds, np.zeros(kinds), np.zeros(kinds), 0, none, none, np.zeros(0))
        self._add_columns(np.vstack([np.eye(kinds, kinds + 1), -np.eye(kinds, kinds + 1)]))
        self._highs.addRow(1, 1, 0, none, np.zeros(0))

    def add(self, paths: NDArray[np.float64]) -> None:
        new = {path.tobytes(): path for path in paths if path.tobytes() not in self._known}
        self._known.update(new)
        if new:
            self._add_columns(np.insert(np.array(list(new.values())), -1, 1, axis=1))

    def _add_columns(self, columns: NDArray[np.float64]) -> None:
        """Each row holds a column's coefficients and then its cost."""
        count = len(columns)
        owner, index = np.nonzero(columns[:, :-1])
        starts = np.searchsorted(owner, np.arange(count)).astype(np.int32)
        self._highs.addCols(
            count,
            np.ascontiguousarray(columns[:, -1]),
            np.zeros(count),
            np.full(count, highspy.kHighsInf),
            len(index),
            starts,
            index.astype(np.int32),
            columns[owner, index],
        )

    def solve(
        self, demand: NDArray[np.int64], centre: NDArray[np.float64], radius: float
    ) -> tuple[float, NDArray[np.float64], bool]:
        """The value, the duals, and whether the box holds them back."""
        if not self._known:
            return np.inf, centre + radius * np.sign(demand - demand.mean()), True
        highs = self._highs
        for row, amount in enumerate(demand.tolist()):
            highs.changeRowBounds(row, amount, amount)
        highs.changeColsCost(
            len(self._slacks), self._slacks, np.concatenate([radius + centre, radius - centre])
        )
        highs.run()
        solution = highs.getSolution()
        is_boxed = sum(solution.col_value[: len(self._slacks)]) > 1e-6
        return highs.getObjectiveValue(), np.array(solution.row_dual[:-1]), is_boxed
