"""From an objective's description to a sum of literals, or to a hard cap.

Each literal is implied by what it counts. So the sum is never below the objective's count, and
equals it when no literal is true without need.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment, MultiSequence
from rcsp_sat.model.objectives import Caps, Objective, respects
from rcsp_sat.sat.placement import Placement
from rcsp_sat.sat.sink import FALSE, Literals, Sink
from rcsp_sat.sat.unary import count_up
from rcsp_sat.sat.weighted import Terms, gather, limit_sum
from rcsp_sat.sat.windows import Windows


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
    """Encodes objectives and caps over the same placement and windows."""

    def __init__(self, sink: Sink, placement: Placement, windows: Windows) -> None:
        self._sink = sink
        self._placement = placement
        self._instance = placement.instance
        self._windows = windows

    def terms(self, objective: Objective, cap: int | None = None) -> Terms:
        """The objective's count as a sum, which is limited to `cap` if one is given."""
        if objective.combine == "worst":
            return self._worst(objective, cap)
        if objective.combine == "any":
            terms = self._any(objective)
        elif objective.measure == "changes":
            terms = self._changes()
        elif objective.reference is not None:
            terms = self._moved(objective.reference)
        else:
            costs = objective.costs(self._instance)
            weights = np.array(costs.weights, dtype=object)[costs.index]
            terms = gather(self._windows.violated, weights)
            if objective.measure == "excess":
                terms |= self._further_excess(cap)
        if cap is not None:
            limit_sum(self._sink, terms, cap)
        return terms

    def _grouped(self, objective: Objective) -> Literals:
        """[group, member]: the violations. Groups are all the same size."""
        groups = objective.groups(self._instance).ravel()
        order = np.argsort(groups, kind="stable")
        return self._windows.violated.ravel()[order].reshape(groups.max() + 1, -1)

    def _any(self, objective: Objective) -> Terms:
        """An indicator for each group."""
        members = self._grouped(objective)
        touched = self._sink.new_where((members != FALSE).any(axis=1))
        self._sink.add(-members, touched[:, None])
        return gather(touched)

    def _worst(self, objective: Objective, cap: int | None) -> Terms:
        """A unary counter for each group, all under one unary bound."""
        members = self._grouped(objective)
        counts = count_up(self._sink, members, members.shape[1] if cap is None else cap + 1)
        reachable = (counts != FALSE).any(axis=0)
        if cap is not None:
            reachable[cap:] = False
        bound = self._sink.new_where(reachable)
        self._sink.add(-counts, bound)
        self._sink.add(-bound[1:], bound[:-1])
        return gather(bound)

    def _further_excess(self, cap: int | None) -> Terms:
        """The first car too many is the window's violation; a counter gives the others."""
        terms: Terms = {}
        for station in self._windows.stations:
            option = self._instance.options[station.option]
            fullest = min(option.q, station.total)
            if cap is not None:
                fullest = min(fullest, option.p + cap + 1)
            if fullest > option.p + 1:
                counts = count_up(self._sink, sliding_window_view(station.has, option.q), fullest)
                terms |= gather(counts[:, option.p + 1 :], len(station.plans))
        return terms

    def _changes(self) -> Terms:
        """An indicator for each position and pair of plans."""
        fleet = self._placement.fleet
        terms: Terms = {}
        if fleet.shape[1] > 1:
            for plan, own in enumerate(fleet[:-1]):
                others = fleet[plan + 1 :]
                differs = self._sink.new(len(others), 1, self._instance.cars)
                self._sink.add(-own, others, differs)
                self._sink.add(own, -others, differs)
                terms |= gather(differs)
        return terms

    def _moved(self, reference: Assignment) -> Terms:
        """A cell counts unless it holds the type that the reference has there."""
        placement = self._placement
        stays = np.full(reference.shape, FALSE, dtype=np.int32)
        for row, wanted, fleet in zip(stays, reference, placement.fleet, strict=True):
            for types, literals in (
                (placement.regular_types, placement.regular),
                (placement.fleet_types, fleet),
            ):
                is_wanted = types[:, None] == wanted
                row[is_wanted.nonzero()[1]] = literals[is_wanted]
        return gather(-stays)
