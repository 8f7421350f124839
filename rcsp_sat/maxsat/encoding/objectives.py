"""From an objective's description to a sum of literals, or to a hard cap.

Each literal is implied by what it counts. So the sum is never below the objective's count, and
equals it when no literal is true without need.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from rcsp_sat.maxsat.encoding.moves import count_moves
from rcsp_sat.maxsat.encoding.paint import PaintEncoding
from rcsp_sat.maxsat.encoding.placement import Placement
from rcsp_sat.maxsat.encoding.quotas import count_drift
from rcsp_sat.maxsat.encoding.sink import FALSE, TRUE, Literals, Sink
from rcsp_sat.maxsat.encoding.unary import count_up
from rcsp_sat.maxsat.encoding.weighted import Terms, above_lower_bound, gather, limit_sum
from rcsp_sat.maxsat.encoding.windows import Station, Windows
from rcsp_sat.model.certificate import PAINT, LowerBound
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment, MultiSequence
from rcsp_sat.model.objectives import Caps, Objective, respects


def forbidden_windows(instance: Instance, caps: Caps) -> NDArray[np.bool_]:
    """[plan, option, position]: a violation there would alone break a cap."""
    forbidden = np.zeros(instance.shape, dtype=np.bool_)
    for objective, cap in caps.items():
        if objective.counts_windows:
            costs = objective.costs(instance)
            forbidden |= np.array([weight > cap for weight in costs.weights])[costs.index]
    return forbidden


def within_caps(instance: Instance, assignment: Assignment | None, caps: Caps) -> bool:
    """Whether there is an assignment, and it respects the caps."""
    return assignment is not None and respects(MultiSequence(instance, assignment), caps)


class Objectives:
    """Encodes objectives and caps over the same placement, windows and colours."""

    def __init__(
        self, sink: Sink, placement: Placement, windows: Windows, paint: PaintEncoding
    ) -> None:
        self._sink = sink
        self._placement = placement
        self._instance = placement.instance
        self._windows = windows
        self._paint = paint

    def terms(
        self, objective: Objective, cap: int | None, lower_bounds: Sequence[LowerBound] = ()
    ) -> Terms:
        """The objective's count as a sum, limited to `cap` if any, and with its lower bounds."""
        if objective.combine == "worst":
            sums = [self._worst(objective, cap)]
        elif objective.combine == "any":
            sums = [self._any(objective)]
        elif objective.measure == "changes":
            sums = [self._changes()]
        elif objective.measure == "moves":
            sums = [count_moves(self._sink, self._placement, cap)]
        elif objective.measure == "drift":
            sums = [count_drift(self._sink, self._placement, cap)]
        else:
            sums = self._totals(objective, cap, lower_bounds)
        if cap is not None:
            limit_sum(self._sink, sum(sums, Counter()), cap)
        for at, bound in enumerate(lower_bounds):
            sums[at] = above_lower_bound(self._sink, sums[at], bound.amount, len(lower_bounds))
        return sum(sums, Counter())

    def _totals(
        self, objective: Objective, cap: int | None, lower_bounds: Sequence[LowerBound]
    ) -> list[Terms]:
        """The measure on the lanes of each lower bound, and last on all the others."""
        plans, options, _ = self._instance.shape
        bound_of = np.full((plans, options + 1), len(lower_bounds))  # [plan, option or PAINT]
        for at, bound in enumerate(lower_bounds):
            bound_of[tuple(zip(*bound.lanes or (), strict=True))] = at
        costs = objective.costs(self._instance)
        weights = np.array(costs.weights, dtype=object)
        sums: list[Terms] = [Counter() for _ in range(len(lower_bounds) + 1)]
        for at, terms in enumerate(sums if objective.counts_windows else ()):
            lanes = bound_of[:, :options] == at
            terms.update(gather(self._windows.violated[lanes], weights[costs.index[lanes]]))
        for station in self._windows.stations if costs.per_car else ():
            ends, further = self._further_excess(station, cap)
            for plan in station.plans.tolist():
                prices = weights[costs.index[plan, station.option, ends]]
                sums[bound_of[plan, station.option]].update(gather(further, prices[:, None]))
        for plan in range(plans) if costs.change else ():
            sums[bound_of[plan, PAINT]].update(gather(self._paint.changes[plan], costs.change))
        return sums

    def _grouped(self, objective: Objective) -> Literals:
        """[group, member]: the violations. Groups are all the same size."""
        groups = objective.groups(self._instance).ravel()
        order = np.argsort(groups, kind="stable")
        return self._windows.violated.ravel()[order].reshape(groups.max() + 1, -1)

    def _any(self, objective: Objective) -> Terms:
        """An indicator for each group."""
        members = self._grouped(objective)
        touched = self._sink.new_unless(
            (members == TRUE).any(axis=1), (members == FALSE).all(axis=1)
        )
        self._sink.add(-members, touched[:, None])
        return gather(touched)

    def _worst(self, objective: Objective, cap: int | None) -> Terms:
        """A unary counter for each group, all under one unary bound."""
        members = self._grouped(objective)
        counts = count_up(self._sink, members, members.shape[1] if cap is None else cap + 1)
        within = np.arange(counts.shape[1]) < (counts.shape[1] if cap is None else cap)
        reached, reachable = (counts == TRUE).any(axis=0), (counts != FALSE).any(axis=0)
        bound = self._sink.new_unless(reached & within, ~(reachable & within))
        self._sink.add(-counts, bound)
        self._sink.add(-bound[1:], bound[:-1])
        return gather(bound)

    def _further_excess(
        self, station: Station, cap: int | None
    ) -> tuple[NDArray[np.intp], Literals]:
        """The first car too many is the window's violation; a counter gives the others.

        Return where the windows end that can have more, and [window, further car].
        """
        option = self._instance.options[station.option]
        fullest = min(option.q, station.total)
        if cap is not None:
            fullest = min(fullest, option.p + cap + 1)
        windows = sliding_window_view(station.has, option.q)
        full = np.flatnonzero(np.count_nonzero(windows != FALSE, axis=1) > option.p + 1)
        if fullest <= option.p + 1 or not len(full):
            return full[:0], windows[:0]
        ends = full + self._instance.line.ends(station.option).start
        return ends, count_up(self._sink, windows[full], fullest)[:, option.p + 1 :]

    def _changes(self) -> Terms:
        """An indicator for each position and pair of plans."""
        fleet = self._placement.fleet
        terms: Terms = Counter()
        if fleet.shape[1] > 1:
            for plan, own in enumerate(fleet[:-1]):
                others = fleet[plan + 1 :]
                clash = ((own == TRUE) & (others == FALSE)).any(axis=1, keepdims=True)
                differs = self._sink.new_unless(clash, (own == others).all(axis=1, keepdims=True))
                self._sink.add(-own, others, differs)
                self._sink.add(own, -others, differs)
                terms.update(gather(differs))
        return terms
