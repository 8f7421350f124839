"""A whole run of `solve` as one engine of a campaign."""

from dataclasses import dataclass

from rcsp_sat.engines.protocol import Bounded, Found, Link, Logged, Task
from rcsp_sat.model.conditions import Conditions
from rcsp_sat.model.result import Progress, Result
from rcsp_sat.solving.options import RunOptions
from rcsp_sat.solving.run import solve


@dataclass(frozen=True)
class AutoEngine:
    """Its time includes starting its workers, as a user's would. It breaks no ties."""

    threads: int

    name = "auto"
    interruptible = True

    def run(self, task: Task, link: Link) -> None:
        latest = None

        def offer(best: Result) -> None:
            link.send(Found(best.solution.assignment))
            link.send(Bounded(best.levels[0].bound))

        def watch(progress: Progress) -> None:
            nonlocal latest
            if progress.best is not latest and isinstance(progress.best, Result):
                offer(latest := progress.best)

        options = RunOptions(
            time_limit=task.seconds,
            threads=self.threads,
            seed=task.seed,
            tie_break=False,
            on_progress=watch,
        )
        offer(result := solve(task.instance, lambda _: Conditions(), task.objective.name, options))
        origin = f"found by {result.details['engine']}; bound from {result.levels[0].proved_by}"
        link.send(Logged("\n".join([origin, *result.notices])))
