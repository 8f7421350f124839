"""Simulated annealing as an engine."""

import time
from dataclasses import dataclass

from rcsp_sat.engines.protocol import Found, Link, Reached, Searching, Statistics, Task
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.search.anneal.kernel_names import kernels_for


@dataclass(frozen=True)
class SearchEngine:
    """Finds good multi-sequences, and proves nothing.

    `moves` replaces the clock as the budget. A `patient` search skips the short early rounds,
    because another one is already giving quick answers. With `task_seconds`, the time that the task
    had in all, it keeps in step with the searches on other cores.
    """

    moves: int | None = None
    patient: bool = False
    task_seconds: float | None = None

    name = "search"
    interruptible = True

    def run(self, task: Task, link: Link) -> None:
        began = time.monotonic()
        from rcsp_sat.runtime.native.kernel import object_codes
        from rcsp_sat.search.anneal.annealer import Annealer, Peers

        object_codes(kernels_for(task.instance, task.objective, task.caps))
        if not link.stopped():
            link.send(Searching())
        assert task.start is not None
        peers = None
        if self.task_seconds is not None:
            peers = Peers(self.task_seconds, lambda it: link.send(Reached(it)), self.patient)
        annealer = Annealer(
            MultiSequence(task.instance, task.start),
            task.objective,
            task.caps,
            lower_bound=task.lower_bound,
            lower_bounds=task.lower_bounds,
            seed=task.seed,
            deadline=began + task.seconds,
            moves=self.moves,
            stopped=link.stopped,
            shared=link.received,
            peers=peers,
        )
        for assignment in annealer.offers(self.patient):
            link.send(Found(assignment))
        link.send(Statistics({"moves": annealer.moves_tried}))
