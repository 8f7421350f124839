"""The beam search as an engine."""

from dataclasses import dataclass

from rcsp_sat.engines.protocol import Found, Link, Task


@dataclass(frozen=True)
class BeamEngine:
    """Finds sequences that annealing misses, for one plan, a total to minimise and no caps."""

    name = "beam"
    interruptible = True

    def run(self, task: Task, link: Link) -> None:
        from rcsp_sat.bounds.beam import beam_sequences

        for assignment in beam_sequences(task.instance, task.objective, task.seed, link.stopped):
            link.send(Found(assignment))
