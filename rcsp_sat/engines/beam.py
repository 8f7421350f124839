"""The beam search as an engine."""

import time
from dataclasses import dataclass

from rcsp_sat.engines.protocol import Found, Link, Task
from rcsp_sat.model.multisequence import MultiSequence


@dataclass(frozen=True)
class BeamEngine:
    """Finds sequences that annealing misses, for one plan, a total to minimise and no caps."""

    name = "beam"
    interruptible = True

    def run(self, task: Task, link: Link) -> None:
        from rcsp_sat.search.anneal.annealer import Annealer
        from rcsp_sat.search.beam.beam_search import beam_sequences

        for assignment in beam_sequences(task.instance, task.objective, task.seed, link.stopped):
            link.send(Found(assignment))
            # A beam's few needless violations are easy for the annealer to repair.
            annealer = Annealer(
                MultiSequence(task.instance, assignment),
                task.objective,
                task.caps,
                lower_bound=task.lower_bound,
                seed=task.seed,
                deadline=time.monotonic() + task.instance.cars / 500,
                stopped=link.stopped,
            )
            for repaired in annealer.cool(0.0):
                link.send(Found(repaired))
