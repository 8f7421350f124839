"""The automaton bound as an engine."""

import itertools
import math
from dataclasses import dataclass
from functools import partial

from rcsp_sat.engines.protocol import Certified, Link, Task
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES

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
        from rcsp_sat.bounds.agenda import Agenda
        from rcsp_sat.bounds.choosing import shared_out
        from rcsp_sat.search.ceiling import SearchedCeiling

        assert task.start is not None
        best, total = MultiSequence(task.instance, task.start), OBJECTIVES[task.objective.measure]

        def known() -> MultiSequence:
            nonlocal best
            shared = (MultiSequence(task.instance, it) for it in link.received())
            best = min([best, *shared], key=total.count)
            return best

        agenda = Agenda(
            task.instance,
            task.objective,
            shared_out(task.instance, self.nth, self.shares),
            partial(SearchedCeiling, known, total, self.repeatable, link.stopped),
            math.inf if self.repeatable else min(self.patience, task.seconds),
            link.stopped,
        )
        for parts in itertools.islice(agenda.steps(), _FIXED_STEPS if self.repeatable else None):
            if parts:
                link.send(Certified(parts))
