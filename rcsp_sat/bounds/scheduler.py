"""How the time for lower bounds is shared out.

The search over option groups comes first, and again whenever nothing else gains. The other time
goes to the subproblem with the best rate of gain: single plans, pairs, and the union of two sets
once these gain little. A sequence for a set of plans is an upper bound, so no time is spent on
those whose lower bound has reached it.
"""

import itertools
import math
import time
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.bounds.group import loads
from rcsp_sat.bounds.grouping import GroupSearch
from rcsp_sat.bounds.packing import Evidence
from rcsp_sat.bounds.subproblem import Plans, Subproblem, fitting_options, pair_up
from rcsp_sat.model.certificate import Part
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import Objective

# These were fitted by trial.
_GROUPS_SHARE, _GROUPS_SECONDS = 0.35, 1.5  # what option groups get at first
_STALL = 0.5  # the share of the time so far that may pass with no gain
_LOW_PRIORITY, _HIGH_PRIORITY = 0.05, 0.5  # in typical windows a second
_SINGLE_PLAN_DELAY = 8.0  # seconds, for a single plan with all its options
_FEW = 0.6  # of the options: the violated ones get an automaton of their own if they are no more
_SEARCH_SHARE, _OPENING_SHARE = 0.04, 0.3  # upper bounds' part of a subproblem's time, and of all
_NEGLIGIBLE = 0.02  # of the typical weight: a lighter option would only split states
_TICK = 0.1


class UpperBound(Protocol):
    """The best multi-sequence known for some plans, as if there were no others."""

    by_option: list[int]  # what each one's windows add to the measure

    def improve(self, lower_bound: int) -> None:
        """Search for twice as long as before, or until the measure is down to `lower_bound`."""


class BoundScheduler:
    """Bounds for an objective's measure on some plans.

    It gives up after `seconds` with no gain, unless a subproblem is on its way to one. With
    infinite seconds, the clock decides nothing: each step counts as a tick, and a run repeats.
    """

    def __init__(
        self,
        instance: Instance,
        objective: Objective,
        plans: Plans,
        upper_bound_for: Callable[[Plans], UpperBound],
        seconds: float,
        stopped: Callable[[], bool],
    ) -> None:
        self._instance, self._objective, self._plans = instance, objective, plans
        self._upper_bound_for, self._seconds, self._stopped = upper_bound_for, seconds, stopped
        is_timed = math.isfinite(seconds)
        self._clock = time.monotonic if is_timed else itertools.count(step=_TICK).__next__
        self._began = self._gained_at = self._clock()
        counts_options = objective.combine == "any" and "option" in objective.per
        most = math.inf if counts_options else _GROUPS_SECONDS  # only groups tell options apart
        first = min(most, _GROUPS_SHARE * seconds) if is_timed else 6 * _TICK
        self._groups_until = self._began + first
        self._groups = GroupSearch(instance, objective, plans, seconds, stopped)
        self._bounds, self._loads = Evidence(instance, objective), loads(instance)
        self._upper_bounds: dict[Plans, UpperBound] = {}
        self._search_seconds: dict[Plans, float] = {}  # of the last search
        self._problems: list[Subproblem] = []

    def steps(self) -> Iterator[list[Part]]:
        """The new parts after each step, until it is stopped or nothing more can be gained."""
        group_steps = self._groups.steps()
        for parts in group_steps:
            yield self._added(parts)
            if self._clock() > self._groups_until:
                break
        if self._groups.is_exhaustive and len(self._plans) == 1:
            return

        heaviest_first = sorted(self._plans, key=lambda plan: -self._loads[plan].max())
        sets: list[Plans] = [(plan,) for plan in heaviest_first]
        waiting = list(sets)
        while not self._stopped():
            if not waiting and len(sets) > 1:
                sets = pair_up(self._instance, sets)
                waiting = list(sets)
            gaps = {it: self._gap(it) for it in self._problems if not it.is_done}
            self._problems = [it for it, gap in gaps.items() if gap > 0]
            priorities = {it: it.priority(self._to_beat(it), gaps[it]) for it in self._problems}
            may_gain = any(priorities[it] > _HIGH_PRIORITY * it.typical for it in priorities)
            if not may_gain and self._clock() > self._gained_at + self._seconds:
                return
            may_group = not may_gain and self._groups_may_gain()
            if may_group and (found := next(group_steps, None)) is not None:
                yield self._added(found)
            elif due := next((plans for plans in waiting if self._is_due(plans, priorities)), None):
                waiting.remove(due)
                self._open(due)
            elif priorities:
                yield self._added(self._advance(max(priorities, key=priorities.__getitem__)))
            else:
                return

    @cached_property
    def _weights(self) -> NDArray[np.float64]:
        """[plan, option]: the mean weight of its windows."""
        return self._objective.costs(self._instance).as_floats().mean(axis=2)

    def _added(self, parts: list[Part]) -> list[Part]:
        before = self._bounds.total
        self._bounds.add(parts)
        if self._bounds.total > before:
            self._gained_at = self._clock()
        return parts

    def _proved(self, plans: Plans) -> int:
        return sum(bound.amount for bound in self._bounds.within(plans))

    def _groups_may_gain(self) -> bool:
        """Refinement has stalled, and some plan's upper bound is above its lower one."""
        now = self._clock()
        if self._problems and now - self._gained_at < _STALL * (now - self._began):
            return False
        return "option" in self._objective.per or any(
            sum(upper.by_option) > self._proved(plans)
            for plans, upper in self._upper_bounds.items()
            if len(plans) == 1
        )

    def _is_due(self, plans: Plans, priorities: dict[Subproblem, float]) -> bool:
        searched = sum(self._search_seconds.values())
        if priorities and searched > _OPENING_SHARE * (self._clock() - self._began):
            return False
        own = (priorities[it] / it.typical for it in priorities if set(it.plans) <= set(plans))
        return len(plans) <= 2 or max(own, default=0) < _LOW_PRIORITY

    def _open(self, plans: Plans) -> None:
        """Add the subproblems of some plans: with all options, and with the violated ones."""
        instance, objective = self._instance, self._objective
        binding = np.flatnonzero(instance.can_overload[list(plans)].any(axis=0)).tolist()
        is_new = plans not in self._upper_bounds
        if not is_new or self._stopped() or not fitting_options(instance, plans, binding):
            return
        upper = self._upper_bounds[plans] = self._upper_bound_for(plans)
        self._improve_upper_bound(plans)
        if not any(upper.by_option) or (self._groups.is_exhaustive and len(plans) == 1):
            return
        proved = {option for bound in self._bounds.within(plans) for option in bound.options}
        weights = self._weights[list(plans)].max(axis=0)
        typical = float(weights[max(binding, key=upper.by_option.__getitem__)])
        binding = [it for it in binding if weights[it] > _NEGLIGIBLE * typical]
        violated = [it for it in binding if it in proved or upper.by_option[it]]
        load = self._loads[list(plans)].max(axis=0)
        binding.sort(key=lambda it: (it not in violated, -load[it]))
        every = fitting_options(instance, plans, binding)
        few = fitting_options(instance, plans, binding[: len(violated)])
        # For a total, a pair gains more than its two plans would in the same time.
        is_delayed = len(plans) == 1 < len(self._plans) and "plan" not in self._objective.per
        problem = partial(Subproblem, instance, objective, plans)
        if every:
            delay = _SINGLE_PLAN_DELAY * is_delayed
            self._problems.append(problem(every, typical, self._seconds, delay))
        if 0 < len(few) <= _FEW * len(every):
            self._problems.append(problem(few, typical, self._seconds))

    def _gap(self, problem: Subproblem) -> float:
        """The most that the subproblem could add, as far as the objective cares."""
        upper, objective = sum(self._upper_bounds[problem.plans].by_option), self._objective
        if "plan" in objective.per and objective.combine == "worst":
            return upper / len(problem.plans) - self._bounds.worst_plan
        if "plan" in objective.per:
            upper = min(upper, 1)
        return upper - self._bounds.overlapping(problem.plans, problem.options)

    def _to_beat(self, problem: Subproblem) -> float:
        if "plan" in self._objective.per and self._objective.combine == "worst":
            return self._bounds.worst_plan * len(problem.plans)
        return self._bounds.overlapping(problem.plans, problem.options)

    def _advance(self, problem: Subproblem) -> list[Part]:
        parts = problem.advance(self._to_beat(problem), self._clock, self._stopped)
        if 2 * self._search_seconds[problem.plans] < _SEARCH_SHARE * problem.seconds:
            self._improve_upper_bound(problem.plans)
        return parts

    def _improve_upper_bound(self, plans: Plans) -> None:
        began, earlier = self._clock(), self._search_seconds.get(plans, 0.0)
        self._upper_bounds[plans].improve(self._proved(plans))
        self._search_seconds[plans] = max(self._clock() - began, 2 * earlier)
