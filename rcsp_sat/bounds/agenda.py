"""Where the time for bounds goes: to whichever line of work has lately gained most for its time.

The search over option groups comes first. Then automata are refined for single plans, and for
unions of two sets of plans once both have had a start. A sequence for a set of plans is a *ceiling*
on their bound, and nothing is spent on those that are proved up to it.
"""

import bisect
import itertools
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from rcsp_sat.bounds.choosing import Plans, fitting, unions
from rcsp_sat.bounds.group import Alphabet, Group, loads
from rcsp_sat.bounds.grouping import GroupSearch
from rcsp_sat.bounds.packing import Evidence
from rcsp_sat.bounds.refining import Refinement
from rcsp_sat.model.certificate import Part
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import Objective

# These were fitted by trial.
_GROUPS_FIRST = 0.12  # of the seconds
_START = 0.05  # the seconds that a set of plans gets before its union does
_FIRST_HOPE = 0.5
_SIZE_POWER = 2
_DOUBLINGS = 3
_SECONDS_A_SYMBOL = 0.01
_HOPE = 0.03  # the share of a gap that counts as a recent gain
_FEW = 0.7  # of the options: the troubled ones get an automaton of their own if they are no more
_CEILING_SHARE = 0.08  # of a set's time
_ROUNDS_APART = 3  # an exact pass costs about one round
_TICK = 0.1

# These keep the memory, the certificate and its check small. The first two are for all plans.
_ALL_STATES, _ALL_ARCS = 1_500_000, 60_000_000
_MOST_STATES, _MOST_ARCS, _MOST_STEPS = 900_000, 16_000_000, 3_000_000_000  # arcs times cycles


class Ceiling(Protocol):
    """The best multi-sequence known for some plans, as if there were no others."""

    @property
    def by_option(self) -> list[int]:
        """[option]: what its windows add to the measure."""

    def lower(self, floor: int) -> None:
        """Search for longer than the last time, or until the measure is down to `floor`."""


@dataclass(eq=False)
class _Record:
    """What a line of work had reached after how many seconds."""

    seconds: list[float] = field(default_factory=lambda: [0.0])
    reached: list[float] = field(default_factory=lambda: [-math.inf])

    def add(self, seconds: float, reached: float) -> None:
        self.seconds.append(self.seconds[-1] + seconds)
        self.reached.append(reached)

    def gain(self) -> float:
        """Over the second half of its time; infinite if it had no figure before."""
        earlier = self.reached[bisect.bisect(self.seconds, self.seconds[-1] / 2) - 1]
        return math.inf if earlier == -math.inf else max(0.0, self.reached[-1] - earlier)


@dataclass(eq=False)
class _Job:
    """The refinement of one automaton."""

    plans: Plans
    options: tuple[int, ...]
    symbols: int
    record: _Record = field(default_factory=_Record)
    refinement: Refinement | None = None
    rounds: int = 0  # since the last exact pass


class Agenda:
    """Bounds for an objective's measure on some plans.

    `seconds` is the least time that it has. If that is infinite, the clock decides nothing: each
    step counts as a tick, and a run repeats exactly.
    """

    def __init__(
        self,
        instance: Instance,
        objective: Objective,
        plans: Plans,
        ceiling_for: Callable[[Plans], Ceiling],
        seconds: float,
        stopped: Callable[[], bool],
    ) -> None:
        self._instance, self._objective, self._plans = instance, objective, plans
        self._ceiling_for, self._stopped = ceiling_for, stopped
        is_timed = math.isfinite(seconds)
        self._clock = time.monotonic if is_timed else itertools.count(step=_TICK).__next__
        self._groups_first = _GROUPS_FIRST * seconds if is_timed else 2.5 * _TICK
        self._evidence = Evidence(instance, objective)
        self._groups = GroupSearch(instance, objective, plans, seconds, stopped)
        self._group_steps: Iterator[list[Part]] | None = self._groups.steps()
        self._group_record, self._group_gains = _Record(), 0
        self._ceilings: dict[Plans, Ceiling] = {}
        self._ceiling_seconds: dict[Plans, float] = {}
        self._jobs: list[_Job] = []

    def steps(self) -> Iterator[list[Part]]:
        """The new parts after each step, until it is stopped or nothing more can be gained."""
        while self._group_steps and self._group_record.seconds[-1] < self._groups_first:
            yield self._search_groups()
        if self._groups.is_exhaustive and len(self._plans) == 1:
            return
        for plans in self._plans:
            self._open((plans,))
        sets: list[Plans] = [(plan,) for plan in self._plans]
        pending: list[tuple[Plans, ...]] = []
        while not self._stopped():
            if not pending and len(sets) > 1:
                pending = unions(self._instance, sets)
                sets = [tuple(sorted(sum(halves, ()))) for halves in pending]
            self._jobs = [it for it in self._jobs if self._gap(it.plans, it.options) > 0]
            promises = {job: self._promise(job) for job in self._jobs}
            if due := next((it for it in pending if self._is_due(it, promises)), None):
                pending.remove(due)
                self._open(tuple(sorted(sum(due, ()))))
            elif self._groups_promise() > max(promises.values(), default=0):
                yield self._search_groups()
            elif promises:
                yield self._refine(max(promises, key=promises.__getitem__))
            elif not pending and len(sets) == 1:
                return

    def _search_groups(self) -> list[Part]:
        assert self._group_steps is not None
        began, before = self._clock(), self._evidence.total
        parts = next(self._group_steps, None)
        if parts is None:
            self._group_steps = None
        self._evidence.add(parts or [])
        self._group_gains += self._evidence.total - before
        self._group_record.add(self._clock() - began, self._group_gains)
        return parts or []

    def _groups_promise(self) -> float:
        options = tuple(range(len(self._instance.options)))
        gaps = [self._gap((plan,), options) for plan in self._plans]
        gap = max(0, *gaps)
        if "option" in self._objective.per:
            gap = 10 * sum(it for it in gaps if it > 0)  # only groups tell the options apart
        if self._group_steps is None or not gap:
            return 0.0
        return (min(gap, self._group_record.gain()) + _HOPE * gap) / self._group_record.seconds[-1]

    def _promise(self, job: _Job) -> float:
        """About what it would add in a second."""
        gap, record = self._gap(job.plans, job.options), job.record
        hope = gap / len(job.plans) ** _SIZE_POWER
        if (gain := record.gain()) == math.inf:
            gain = _FIRST_HOPE * hope
        else:
            behind = max(0.0, self._to_beat(job) - record.reached[-1])
            gain = min(gap, max(0.0, gain - behind / _DOUBLINGS))
        return (gain + _HOPE * hope) / (record.seconds[-1] + _SECONDS_A_SYMBOL * job.symbols)

    def _to_beat(self, job: _Job) -> float:
        if "plan" in self._objective.per:
            return self._evidence.worth(job.plans, job.options)
        return self._evidence.in_the_way(job.plans, job.options)

    def _open(self, plans: Plans) -> None:
        """Put a set of plans on the agenda: with all options, and with those that give trouble."""
        instance = self._instance
        binding = np.flatnonzero(instance.can_overload[list(plans)].any(axis=0)).tolist()
        if plans in self._ceilings or self._stopped() or not fitting(instance, plans, binding):
            return
        ceiling = self._ceilings[plans] = self._ceiling_for(plans)
        self._lower_ceiling(plans)
        if self._groups.is_exhaustive and len(plans) == 1:
            return
        proved = {option for bound in self._evidence.within(plans) for option in bound.options}
        load = loads(instance)[list(plans)].max(axis=0)
        troubled = [it for it in binding if it in proved or ceiling.by_option[it]]
        binding.sort(key=lambda it: (it not in troubled, -load[it]))
        every = fitting(instance, plans, binding)
        few = fitting(instance, plans, binding[: len(troubled)])
        for options in (few, every) if 0 < len(few) <= _FEW * len(every) else (every,):
            self._jobs.append(_Job(plans, options, Alphabet(instance, options, plans).size))

    def _is_due(self, halves: tuple[Plans, ...], promises: dict[_Job, float]) -> bool:
        """Whether a union, once its halves are on the agenda, could promise more than they do."""
        plans = sum(halves, ())
        own = [it for job, it in promises.items() if set(job.plans) <= set(plans)]
        return len(plans) == 2 or max(own, default=0) < _START

    def _gap(self, plans: Plans, options: tuple[int, ...]) -> float:
        """The most that a bound on these windows could add, as far as the objective cares."""
        if plans not in self._ceilings:
            return 0
        ceiling, objective = sum(self._ceilings[plans].by_option), self._objective
        if "plan" in objective.per and objective.combine == "worst":
            worst = max((it.amount / len(it.plans) for it in self._evidence.chosen()), default=0)
            return ceiling / len(plans) - math.ceil(worst)
        if "plan" in objective.per:
            ceiling = min(ceiling, 1)
        return ceiling - self._evidence.in_the_way(plans, options)

    def _lower_ceiling(self, plans: Plans) -> None:
        began = self._clock()
        self._ceilings[plans].lower(sum(it.amount for it in self._evidence.within(plans)))
        self._ceiling_seconds[plans] = self._clock() - began

    def _refine(self, job: _Job) -> list[Part]:
        began, parts = self._clock(), []
        refinement = job.refinement = job.refinement or self._refinement(job)
        refinement.round(self._stopped)
        job.rounds += 1
        is_due = job.rounds >= _ROUNDS_APART or refinement.is_done
        if is_due and refinement.estimate > self._to_beat(job) + 1e-3 and not self._stopped():
            parts, job.rounds = [refinement.part()], 0
            self._evidence.add(parts)
        job.record.add(self._clock() - began, refinement.estimate)
        if refinement.is_done:
            self._jobs.remove(job)
        elif 2 * self._ceiling_seconds[job.plans] < _CEILING_SHARE * job.record.seconds[-1]:
            self._lower_ceiling(job.plans)
        return parts

    def _refinement(self, job: _Job) -> Refinement:
        instance = self._instance
        alphabet = Alphabet(instance, job.options, job.plans)
        share = len(job.plans) / len(instance.plans)
        arcs = min(_MOST_ARCS, _ALL_ARCS * share, _MOST_STEPS / instance.line.cycles)
        states = min(_MOST_STATES, _ALL_STATES * share, arcs / alphabet.width)
        return Refinement(Group(instance, self._objective, alphabet, job.plans), int(states))
