"""The refinement for some plans and options as a job: its size, its record and its promise."""

import bisect
import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from rcsp_sat.bounds.group import Alphabet, Group
from rcsp_sat.bounds.refining import Refinement
from rcsp_sat.bounds.selection import Plans
from rcsp_sat.model.certificate import Part
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import Objective

# These were fitted by trial. A hope is the share of a gap that counts as a gain.
_MOST_HOPE, _FIRST_HOPE, _HOPE = 0.25, 0.5, 0.03
_SIZE_POWER = 2  # of the plans, by which the last two fall
_DOUBLINGS = 2  # of its time, over which a job is trusted to keep its gain
_OUTLAY, _OUTLAY_POWER = 0.0015, 1.5  # seconds until the first estimate, by the symbols
_PROOF_SHARE = 0.25  # of its time, at most, for exact passes

# These keep the memory, the certificate and its check small. The first two are for all plans.
_ALL_STATES, _ALL_ARCS = 1_500_000, 60_000_000
_MOST_STATES, _MOST_ARCS, _MOST_STEPS = 900_000, 12_000_000, 3_000_000_000  # arcs times cycles


class Job:
    """`typical` is the weight of a window that a good sequence violates.

    A job with a `delay` promises as little as one that has already run for so many seconds.
    """

    def __init__(
        self,
        instance: Instance,
        objective: Objective,
        plans: Plans,
        options: tuple[int, ...],
        typical: float,
        delay: float = 0.0,
    ) -> None:
        self.plans, self.options, self.typical = plans, options, typical
        self._instance, self._objective = instance, objective
        self._alphabet = Alphabet(instance, options, plans)
        self._outlay = delay + _OUTLAY * self._alphabet.size**_OUTLAY_POWER
        self._times, self._estimates = [0.0], [-math.inf]  # after each round
        self._next_proof = 0.0
        self.is_done = False

    @property
    def seconds(self) -> float:
        return self._times[-1]

    def promise(self, to_beat: float, gap: float) -> float:
        """About what it would add in a second, by what it gained in the second half of its time."""
        latest = self._estimates[-1]
        earlier = self._estimates[bisect.bisect(self._times, self.seconds / 2) - 1]
        hope = gap / len(self.plans) ** _SIZE_POWER
        if earlier == -math.inf:
            gain = _FIRST_HOPE * hope
        else:
            behind = max(0.0, to_beat - latest)
            gain = float(np.clip(latest - earlier - behind / _DOUBLINGS, 0, _MOST_HOPE * gap))
        return (gain + _HOPE * hope) / (self.seconds + self._outlay)

    def advance(
        self, to_beat: float, clock: Callable[[], float], stopped: Callable[[], bool]
    ) -> list[Part]:
        """Do a round, and now and then an exact pass, if that should prove more than `to_beat`."""
        began, refinement, parts = clock(), self._refinement, []
        refinement.round(stopped)
        worked = clock() - began
        self.is_done = refinement.is_done
        is_due = self.seconds + worked >= self._next_proof or self.is_done
        if is_due and refinement.estimate > to_beat + 1e-3 and not stopped():
            parts = [refinement.part()]
            self._next_proof = self.seconds + worked + (clock() - began - worked) / _PROOF_SHARE
        self._times.append(self.seconds + clock() - began)
        self._estimates.append(refinement.estimate)
        return parts

    @cached_property
    def _refinement(self) -> Refinement:
        instance, share = self._instance, len(self.plans) / len(self._instance.plans)
        arcs = min(_MOST_ARCS, _ALL_ARCS * share, _MOST_STEPS / instance.line.cycles)
        states = min(_MOST_STATES, _ALL_STATES * share, arcs / self._alphabet.width)
        group = Group(instance, self._objective, self._alphabet, self.plans)
        return Refinement(group, self.typical, int(states))
