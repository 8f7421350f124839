"""The Lagrangian bound as an engine."""

import itertools
import math
import time
from dataclasses import dataclass, replace
from functools import partial

from rcsp_sat.engines.protocol import Certified, Link, Task
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES, Objective
from rcsp_sat.model.tiers import narrowed, tiers_of

_FIXED_STEPS = 40


@dataclass(frozen=True)
class BoundEngine:
    """Sends the parts of a certificate. They ignore the task's caps, so they hold under any.

    It works on the `nth` of some `shares` of the plans, and gives up after `patience` seconds with
    no prospect of a gain. With `repeatable`, it does a fixed amount of work.
    """

    repeatable: bool = False
    patience: float = math.inf
    nth: int = 0
    shares: int = 1

    name = "bound"
    interruptible = True

    def run(self, task: Task, link: Link) -> None:
        *earlier, last = _relaxations(task.instance, task.objective)
        ends = time.monotonic() + task.seconds
        for done, instance in enumerate(earlier):
            seconds = (ends - time.monotonic()) / (len(earlier) + 1 - done)
            own = replace(task, instance=instance, seconds=seconds)
            self._bound(own, link, math.inf if self.repeatable else time.monotonic() + seconds)
        # The last goes on until it is stopped, since its turn may be renewed.
        self._bound(replace(task, instance=last, seconds=ends - time.monotonic()), link, math.inf)

    def _bound(self, task: Task, link: Link, ends: float) -> None:
        from rcsp_sat.bounds.scheduler import BoundScheduler
        from rcsp_sat.bounds.subproblem import share_of_plans
        from rcsp_sat.search.upper_bounds import SearchedUpperBound

        assert task.start is not None
        best, total = MultiSequence(task.instance, task.start), OBJECTIVES[task.objective.measure]

        def known() -> MultiSequence:
            nonlocal best
            shared = (MultiSequence(task.instance, it) for it in link.received())
            best = min([best, *shared], key=total.count)
            return best

        def stopped() -> bool:
            return link.stopped() or time.monotonic() > ends

        scheduler = BoundScheduler(
            task.instance,
            task.objective,
            share_of_plans(task.instance, self.nth, self.shares),
            partial(SearchedUpperBound, known, total, self.repeatable, stopped),
            math.inf if self.repeatable else min(self.patience, task.seconds),
            stopped,
        )
        for parts in itertools.islice(scheduler.steps(), _FIXED_STEPS if self.repeatable else None):
            if parts:
                link.send(Certified(parts))


def _relaxations(instance: Instance, objective: Objective) -> list[Instance]:
    """The instances whose parts hold for this one. Automata know no paint, so that is taken off.

    Each tier of the cost is then bounded apart, which gives each level a bound of its own.
    """
    if not instance.paint:
        return [instance]
    tiers = [[*tier.options] for tier in tiers_of(instance, objective) if tier.options]
    instance = replace(instance, max_drift=None)  # they know no drift either
    return [narrowed(instance, it, None) for it in tiers or [[*range(len(instance.options))]]]
