"""The automaton bound as an engine."""

import math
from dataclasses import dataclass

from rcsp_sat.engines.protocol import Certified, Link, Task

_FIXED_ROUNDS = 3


@dataclass(frozen=True)
class BoundEngine:
    """Sends ever better certificates. They ignore the task's caps, so they hold under any.

    With `repeatable`, it stops after a fixed amount of work instead of by the clock.
    """

    repeatable: bool = False

    name = "bound"
    interruptible = True

    def run(self, task: Task, link: Link) -> None:
        from rcsp_sat.bounds.grouping import GroupSearch

        seconds = math.inf if self.repeatable else task.seconds
        search = GroupSearch(task.instance, task.objective, seconds, link.stopped)
        for parts in search.improvements(_FIXED_ROUNDS if self.repeatable else None):
            link.send(Certified(parts))
