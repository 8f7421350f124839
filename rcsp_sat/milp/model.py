"""The MILP of Bautista-Valhondo, with a count for any objective.

Rows named `r2` to `r12` are the paper's equations of those numbers. They have the paper's
solutions, but are sparser and tighter in two ways: a running total in 5 and 6 adds one position to
the total before it, and the big M of 8 is q - p rather than T. On a real line,
the previous cars in a window lower its limit, and the rows `r_places` empty the ruled-out columns.
"""

import operator
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import comb

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from rcsp_sat.milp.matrix import ABSENT, Indices, Matrix
from rcsp_sat.milp.moves import add_moves
from rcsp_sat.milp.paint import add_changes, add_colours
from rcsp_sat.milp.quotas import add_count_limits, add_drift
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment, MultiSequence
from rcsp_sat.model.objectives import Objective


@dataclass(frozen=True)
class Count:
    """A weighted sum of columns that is never below an objective's count, and can equal it.

    No multi-sequence has a count above `ceiling`.
    """

    columns: list[int]
    weights: list[int]
    ceiling: int


@dataclass(frozen=True)
class Goal:
    """A lexicographic order as one sum: the weights by column, and those of each level's count."""

    weights: Counter[int]
    multipliers: dict[Objective, int]
    ceiling: int


def estimate_terms(
    instance: Instance, objectives: Iterable[Objective], direct: bool = False
) -> int:
    """An upper bound on the model's nonzero coefficients, without building it."""
    plans, options, cycles = instance.shape
    types, fleets = len(instance.types), int(instance.is_fleet.sum())
    limits = instance.count_limits
    per_cycle = plans * (types + int(instance.needs.sum()) + 5 * options)
    per_cycle += (4 if limits.domains.is_open else 5) * (types + (plans - 1) * fleets)
    running = plans * (int(instance.needs.sum()) + 6 * options)
    per_cycle += running * bool(limits.running)
    for objective in objectives:
        per_cycle += running * (objective.measure == "drift")
        changes = objective.measure == "changes"
        per_cycle += comb(plans, 2) * (3 * fleets + 1) if changes else 4 * plans * options
        if objective.measure == "moves":
            per_cycle += (9 + fleets) * len(instance.published_order.symbols)
    per_cycle += 2 * plans * int(limits.members[limits.group[: limits.singles]].sum())
    # Equation 8 and the rows for `excess` each hold every position of every window.
    in_windows = plans * int(instance.q @ instance.line.windows)
    if instance.paint:
        shop = instance.paint_shop
        per_cycle += plans * (types + 4 * len(shop.names))
        per_cycle += int(shop.can_overrun.sum()) * (shop.limit + 1)
    return per_cycle * cycles + 2 * in_windows * direct


class SequencingModel:
    """Equations 2 to 12. `count` adds what an objective needs.

    With `direct`, the running totals are substituted away: y is 1 where a position has an option,
    and a window adds up its q positions. HiGHS finds solutions far sooner in that form.
    """

    def __init__(self, instance: Instance, direct: bool = False) -> None:
        self.instance, self._direct = instance, direct
        self.matrix = Matrix()
        self._window_labels = [range(1, n + 1) for n in instance.shape]
        self._plans, self._options, _ = self._window_labels
        self._cycles = range(1, instance.cars + 1)
        self._regular = np.flatnonzero(~instance.is_fleet)
        self._fleets = np.flatnonzero(instance.is_fleet)
        self._is_window = instance.line.is_window
        self._car_labels = [self._plans, self._options, self._cycles]

        x, regular_totals = self._add_vehicles(fleet=False)
        fleet_x, fleet_totals = self._add_vehicles(fleet=True)
        self._fleet_x = fleet_x
        self._placed = self._by_type(x, fleet_x)
        one_vehicle = self.matrix.add_rows("r2", [self._plans, self._cycles], "=", 1)
        self.matrix.add_terms(one_vehicle[:, None], self._placed)
        self._keep_places(x, fleet_x)
        add_count_limits(self.matrix, instance, self._placed, np.arange(len(instance.types)))
        if direct:
            self._y = self._add_option_flags()
        else:
            self._y = self._add_option_totals(self._by_type(regular_totals, fleet_totals))
        self._z = self.matrix.add_columns(
            "z", self._window_labels, lambda it: it.overloads > 0, where=self._is_window
        )
        self._limit_windows("r8", self._z, np.maximum(instance.q - instance.p, 1)[:, None])
        if instance.paint_shop.binds:
            self._colours  # noqa: B018 (it adds the batch limit)

    def decode(self, values: NDArray[np.float64]) -> Assignment:
        """The multi-sequence that the columns' values stand for."""
        return values[self._placed].argmax(axis=1).astype(np.int32)

    def is_placing(self, values: NDArray[np.float64]) -> bool:
        """Whether the values put one whole car at each position, as a relaxed solution need not."""
        placed = values[self._placed]
        is_whole = (np.minimum(np.abs(placed), np.abs(placed - 1)) < 0.01).all()
        return bool(is_whole and (placed.round().sum(axis=1) == 1).all())

    def count(self, objective: Objective) -> Count:
        """Add an objective's columns and rows. Call it once for each objective."""
        tag = f"_{len(self.matrix.columns)}" if self._has(objective.combine) else ""
        if objective.measure == "changes":
            return self._count_changes()
        if objective.measure == "moves":
            moves = add_moves(self.matrix, self.instance, self._placed[0])
            return _plain_sum(moves, self.instance.published_order.common)
        if objective.measure == "drift":
            drift = add_drift(self.matrix, self.instance, self._placed)
            return _plain_sum(drift, self.instance.cars)
        if objective.combine == "any":
            return self._count_groups_hit(objective, f"any{tag}")
        if objective.combine == "worst":
            return self._count_worst_group(objective, f"worst{tag}")
        return self._count_total(objective)

    def weighted(self, order: Sequence[Objective]) -> Goal:
        """Add the counts of an order. One more on a level outweighs all the later ones."""
        levels = [(objective, self.count(objective)) for objective in order]
        weights: Counter[int] = Counter()
        multipliers, step = dict.fromkeys(order, 1), 1
        for objective, count in reversed(levels):
            for column, weight in zip(count.columns, count.weights, strict=True):
                weights[column] += weight * step
            multipliers[objective] = step
            step *= count.ceiling + 1
        return Goal(weights, multipliers, step - 1)

    def _has(self, prefix: str) -> bool:
        return any(block.prefix == prefix for block in self.matrix.columns)

    def _add_vehicles(self, fleet: bool) -> tuple[Indices, Indices]:
        """Equations 3, 5 and 9 for the regular types, or 4, 6 and 10 for the fleets."""
        matrix, types = self.matrix, self._fleets if fleet else self._regular
        plans = slice(None) if fleet else 0
        labels = [*([self._plans] if fleet else []), (types + 1).tolist(), self._cycles]
        name, demand_name, total_name = ("f", "r4", "r6") if fleet else ("x", "r3", "r5")

        def placed(solution: MultiSequence) -> NDArray[np.bool_]:
            return solution.assignment[plans, None] == types[:, None]

        x = matrix.add_columns(name, labels, placed)
        demand = self.instance.demand[:, types][plans]
        matrix.add_terms(matrix.add_rows(demand_name, labels[:-1], "=", demand)[..., None], x)
        kept = not self._direct
        totals = matrix.add_columns(
            f"c{name}", labels, lambda it: placed(it).cumsum(-1), None, kept
        )
        rows = matrix.add_rows(total_name, labels, "=", 0, kept)
        matrix.add_terms(rows, totals)
        matrix.add_terms(rows[..., 1:], totals[..., :-1], -1)
        matrix.add_terms(rows, x, -1)
        return x, totals

    def _keep_places(self, x: Indices, fleet_x: Indices) -> None:
        """No type stands where a pin, a frozen cycle or its range rules it out."""
        domains = self.instance.count_limits.domains
        if domains.is_open:
            return
        barred = ~np.array([domains.allowed(plan) for plan in range(len(self._plans))])
        where = barred.any(axis=(0, 1))
        rows = self.matrix.add_rows("r_places", [self._cycles], "=", 0, where)
        self.matrix.add_terms(rows, x, barred[0, self._regular])
        self.matrix.add_terms(rows, fleet_x, barred[:, self._fleets])

    def _by_type(self, regular: Indices, fleets: Indices) -> Indices:
        """[plan, type, position], in which all plans share the regular types' columns."""
        merged = np.empty((*self.instance.demand.shape, self.instance.cars), dtype=np.int64)
        merged[:, self._regular], merged[:, self._fleets] = regular, fleets
        return merged

    def _add_option_totals(self, type_totals: Indices) -> Indices:
        """Equations 7 and 12. The last axis of the result runs from cycle 0."""
        matrix, needs = self.matrix, self.instance.needs

        def running(solution: MultiSequence) -> NDArray[np.int64]:
            totals = needs[solution.assignment].transpose(0, 2, 1).cumsum(-1)
            return np.pad(totals, [(0, 0), (0, 0), (1, 0)])

        labels = [self._plans, self._options, range(self.instance.cars + 1)]
        y = matrix.add_columns("y", labels, running, None)
        self._sum_by_option(y[..., 1:], type_totals)
        matrix.add_terms(matrix.add_rows("r12", labels[:2], "=", 0), y[..., 0])
        return y

    def _add_option_flags(self) -> Indices:
        matrix, instance, labels = self.matrix, self.instance, self._car_labels
        y = matrix.add_columns("y", labels, lambda it: instance.needs[it.assignment].swapaxes(1, 2))
        self._sum_by_option(y, self._placed)
        implied = matrix.add_rows("r_total", labels[:2], "=", instance.option_demand)
        matrix.add_terms(implied[..., None], y)
        return y

    def _sum_by_option(self, by_option: Indices, by_type: Indices) -> None:
        rows = self.matrix.add_rows("r7", self._car_labels, "=", 0)
        self.matrix.add_terms(rows, by_option)
        types, options = np.nonzero(self.instance.needs)
        self.matrix.add_terms(rows[:, options], by_type[:, types], -1)

    def _limit_windows(self, name: str, slack: Indices, factor: Indices | int) -> None:
        """Each window holds at most p + factor * slack vehicles with its option."""
        matrix, instance, line = self.matrix, self.instance, self.instance.line
        limits = instance.p[:, None] - line.carried
        rows = matrix.add_rows(name, self._window_labels, "<=", limits, self._is_window)
        matrix.add_terms(rows, slack, -factor)
        if self._direct:
            for option in np.flatnonzero(line.windows).tolist():
                flags = line.extend(option, self._y[:, option], ABSENT, ABSENT)
                windows = sliding_window_view(flags, instance.options[option].q, axis=1)
                matrix.add_terms(rows[:, option, line.ends(option), None], windows)
            return
        ends = np.arange(1, line.cycles + 1)
        before = np.clip(ends - instance.q[:, None], 0, instance.cars)
        matrix.add_terms(rows, self._y[..., np.minimum(ends, instance.cars)])
        matrix.add_terms(rows, np.take_along_axis(self._y, before[None], axis=2), -1)

    def _count_total(self, objective: Objective) -> Count:
        costs, columns, weights, ceiling = objective.costs(self.instance), [], [], 0
        if objective.counts_windows:
            windows = self._z != ABSENT
            columns = (self._over if costs.per_car else self._z)[windows].tolist()
            weights = [costs.weights[at] for at in costs.index[windows].tolist()]
            most = np.broadcast_to(self._room if costs.per_car else 1, windows.shape)[windows]
            ceiling = sum(map(operator.mul, weights, most.tolist()))
        changes = self._repaints[self._repaints != ABSENT].tolist() if costs.change else []
        ceiling += costs.change * len(changes)
        return Count(columns + changes, weights + [costs.change] * len(changes), ceiling)

    @property
    def _room(self) -> Indices:
        """[option, position]: the most cars too many in the window that ends there."""
        return np.maximum(self.instance.q - self.instance.p, 0)[:, None] * self._is_window

    @cached_property
    def _over(self) -> Indices:
        most = int(self._room.max())
        over = self.matrix.add_columns(
            "over", self._window_labels, lambda it: it.overloads, most, self._is_window
        )
        self._limit_windows("r_over", over, 1)
        return over

    @cached_property
    def _colours(self) -> Indices:
        colours = self.instance.paint_shop.of_type.astype(np.int64)
        return add_colours(self.matrix, self.instance, self._placed, colours)

    @cached_property
    def _repaints(self) -> Indices:
        return add_changes(self.matrix, self.instance, self._colours)

    def _count_changes(self) -> Count:
        # Fleet slots are common to all plans, so two plans differ exactly where the first has a
        # fleet type that the second has not.
        matrix, fleet_x = self.matrix, self._fleet_x
        pairs = np.less.outer(self._plans, self._plans) & bool(self._fleets.size)
        differ = matrix.add_columns(
            "differ",
            [self._plans, self._plans, self._cycles],
            lambda it: it.assignment[:, None] != it.assignment,
            where=pairs[..., None],
        )
        labels = [self._plans, self._plans, (self._fleets + 1).tolist(), self._cycles]
        rows = matrix.add_rows("r_differ", labels, "<=", 0, pairs[..., None, None])
        matrix.add_terms(rows, fleet_x[:, None])
        matrix.add_terms(rows, fleet_x[None], -1)
        matrix.add_terms(rows, differ[:, :, None], -1)
        slots = int(self.instance.demand[0, self._fleets].sum())
        return _plain_sum(differ, int(pairs.sum()) * slots)

    def _count_groups_hit(self, objective: Objective, name: str) -> Count:
        matrix, groups = self.matrix, objective.groups(self.instance)
        sizes = self._group_sizes(groups)
        hit = matrix.add_columns(
            name,
            [range(1, len(sizes) + 1)],
            lambda it: objective.group_totals(it) > 0,
            where=sizes > 0,
        )
        rows = matrix.add_rows(f"r_{name}", self._window_labels, "<=", 0, self._is_window)
        matrix.add_terms(rows, self._z)
        matrix.add_terms(rows, hit[groups], -1)
        return _plain_sum(hit, int(np.count_nonzero(sizes)))

    def _count_worst_group(self, objective: Objective, name: str) -> Count:
        matrix, groups = self.matrix, objective.groups(self.instance)
        sizes = self._group_sizes(groups)
        worst = matrix.add_columns(name, [], objective.count, int(sizes.max()))
        rows = matrix.add_rows(f"r_{name}", [range(1, len(sizes) + 1)], "<=", 0)
        matrix.add_terms(rows[groups], self._z)
        matrix.add_terms(rows, worst, -1)
        return _plain_sum(worst, int(sizes.max()))

    def _group_sizes(self, groups: Indices) -> Indices:
        return np.bincount(groups[self._z != ABSENT], minlength=int(groups.max()) + 1)


def _plain_sum(indices: Indices, ceiling: int) -> Count:
    columns = indices[indices != ABSENT].tolist()
    return Count(columns, [1] * len(columns), ceiling)
