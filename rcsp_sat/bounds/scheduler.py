"""Where the time for bounds goes.

The search over option groups comes first, and again whenever nothing else gains. The other time
goes to whichever refinement promises most: of single plans, of pairs, and of the union of two sets
once these promise little. A sequence for a set of plans is a *ceiling* on their bound, so nothing
is spent on those that are proved up to it.
"""

import itertools
import math
import time
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.bounds.group import loads
from rcsp_sat.bounds.grouping import GroupSearch
from rcsp_sat.bounds.packing import Evidence
from rcsp_sat.bounds.selection import Plans, fitting, unions
from rcsp_sat.bounds.subproblem import Job
from rcsp_sat.model.certificate import Part
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import Objective

# These were fitted by trial.
_GROUPS_SHARE, _GROUPS_SECONDS = 0.35, 1.5  # what option groups get at first
_STALL = 0.5  # the share of the time so far that may pass with no gain
_LITTLE, _MUCH = 0.05, 0.5  # promises, in typical windows a second
_HALF = 8.0  # the delay of a single plan with all its options
_FEW = 0.6  # of the options: the troubled ones get an automaton of their own if they are no more
_CEILING_SHARE, _OPENING_SHARE = 0.08, 0.3  # of a job's time, and of all
_NEGLIGIBLE = 0.02  # of the typical weight: a lighter option would only split states
_TICK = 0.1


class UpperBound(Protocol):
    """The best multi-sequence known for some plans, as if there were no others."""

    by_option: list[int]  # what each one's windows add to the measure

    def lower(self, lower_bound: int) -> None:
        """Search for twice as long as before, or until the measure is down to `lower_bound`."""


class BoundScheduler:
    """Bounds for an objective's measure on some plans.

    It gives up after `seconds` with no gain, unless a job is on its way to one. With infinite
    seconds, the clock decides nothing: each step counts as a tick, and a run repeats exactly.
    """

    def __init__(
        self,
        instance: Instance,
        objective: Objective,
        plans: Plans,
        ceiling_for: Callable[[Plans], UpperBound],
        seconds: float,
        stopped: Callable[[], bool],
    ) -> None:
        self._instance, self._objective, self._plans = instance, objective, plans
        self._ceiling_for, self._seconds, self._stopped = ceiling_for, seconds, stopped
        is_timed = math.isfinite(seconds)
        self._clock = time.monotonic if is_timed else itertools.count(step=_TICK).__next__
        self._began = self._gained_at = self._clock()
        counts_options = objective.combine == "any" and "option" in objective.per
        most = math.inf if counts_options else _GROUPS_SECONDS  # only groups tell options apart
        first = min(most, _GROUPS_SHARE * seconds) if is_timed else 6 * _TICK
        self._groups_until = self._began + first
        self._groups = GroupSearch(instance, objective, plans, seconds, stopped)
        self._evidence, self._loads = Evidence(instance, objective), loads(instance)
        self._ceilings: dict[Plans, UpperBound] = {}
        self._ceiling_seconds: dict[Plans, float] = {}  # of the last search
        self._jobs: list[Job] = []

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
                sets = unions(self._instance, sets)
                waiting = list(sets)
            gaps = {job: self._gap(job) for job in self._jobs if not job.is_done}
            self._jobs = [job for job, gap in gaps.items() if gap > 0]
            promises = {job: job.promise(self._to_beat(job), gaps[job]) for job in self._jobs}
            is_hopeful = any(promise > _MUCH * job.typical for job, promise in promises.items())
            if not is_hopeful and self._clock() > self._gained_at + self._seconds:
                return
            may_group = not is_hopeful and self._groups_may_gain()
            if may_group and (found := next(group_steps, None)) is not None:
                yield self._added(found)
            elif due := next((plans for plans in waiting if self._is_due(plans, promises)), None):
                waiting.remove(due)
                self._open(due)
            elif promises:
                yield self._added(self._advance(max(promises, key=promises.__getitem__)))
            else:
                return

    @cached_property
    def _weights(self) -> NDArray[np.float64]:
        """[plan, option]: the mean weight of its windows."""
        return self._objective.costs(self._instance).as_floats().mean(axis=2)

    def _added(self, parts: list[Part]) -> list[Part]:
        before = self._evidence.total
        self._evidence.add(parts)
        if self._evidence.total > before:
            self._gained_at = self._clock()
        return parts

    def _proved(self, plans: Plans) -> int:
        return sum(bound.amount for bound in self._evidence.within(plans))

    def _groups_may_gain(self) -> bool:
        """Refinement has stalled, and some plan's own ceiling is above its bound."""
        now = self._clock()
        if self._jobs and now - self._gained_at < _STALL * (now - self._began):
            return False
        return "option" in self._objective.per or any(
            sum(ceiling.by_option) > self._proved(plans)
            for plans, ceiling in self._ceilings.items()
            if len(plans) == 1
        )

    def _is_due(self, plans: Plans, promises: dict[Job, float]) -> bool:
        searched = sum(self._ceiling_seconds.values())
        if promises and searched > _OPENING_SHARE * (self._clock() - self._began):
            return False
        own = (it / job.typical for job, it in promises.items() if set(job.plans) <= set(plans))
        return len(plans) <= 2 or max(own, default=0) < _LITTLE

    def _open(self, plans: Plans) -> None:
        """Put a set of plans on the agenda: with all options, and with those that give trouble."""
        instance = self._instance
        binding = np.flatnonzero(instance.can_overload[list(plans)].any(axis=0)).tolist()
        if plans in self._ceilings or self._stopped() or not fitting(instance, plans, binding):
            return
        ceiling = self._ceilings[plans] = self._ceiling_for(plans)
        self._lower_ceiling(plans)
        if not any(ceiling.by_option) or (self._groups.is_exhaustive and len(plans) == 1):
            return
        proved = {option for bound in self._evidence.within(plans) for option in bound.options}
        weights = self._weights[list(plans)].max(axis=0)
        typical = float(weights[max(binding, key=ceiling.by_option.__getitem__)])
        binding = [it for it in binding if weights[it] > _NEGLIGIBLE * typical]
        troubled = [it for it in binding if it in proved or ceiling.by_option[it]]
        load = self._loads[list(plans)].max(axis=0)
        binding.sort(key=lambda it: (it not in troubled, -load[it]))
        every, few = (fitting(instance, plans, it) for it in (binding, binding[: len(troubled)]))
        # For a total, a pair gains more than its two plans would in the same time.
        is_half = len(plans) == 1 < len(self._plans) and "plan" not in self._objective.per
        if every:
            self._jobs.append(
                Job(instance, self._objective, plans, every, typical, _HALF * is_half)
            )
        if 0 < len(few) <= _FEW * len(every):
            self._jobs.append(Job(instance, self._objective, plans, few, typical))

    def _gap(self, job: Job) -> float:
        """The most that the job could add, as far as the objective cares."""
        ceiling, objective = sum(self._ceilings[job.plans].by_option), self._objective
        if "plan" in objective.per and objective.combine == "worst":
            return ceiling / len(job.plans) - self._evidence.worst_plan
        if "plan" in objective.per:
            ceiling = min(ceiling, 1)
        return ceiling - self._evidence.in_the_way(job.plans, job.options)

    def _to_beat(self, job: Job) -> float:
        if "plan" in self._objective.per and self._objective.combine == "worst":
            return self._evidence.worst_plan * len(job.plans)
        return self._evidence.in_the_way(job.plans, job.options)

    def _advance(self, job: Job) -> list[Part]:
        parts = job.advance(self._to_beat(job), self._clock, self._stopped)
        if 2 * self._ceiling_seconds[job.plans] < _CEILING_SHARE * job.seconds:
            self._lower_ceiling(job.plans)
        return parts

    def _lower_ceiling(self, plans: Plans) -> None:
        began, earlier = self._clock(), self._ceiling_seconds.get(plans, 0.0)
        self._ceilings[plans].lower(self._proved(plans))
        self._ceiling_seconds[plans] = max(self._clock() - began, 2 * earlier)
