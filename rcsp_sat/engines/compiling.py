"""Helping a search that is waiting for its first compile."""

from dataclasses import dataclass
from itertools import takewhile

from rcsp_sat.engines.protocol import Link, Task
from rcsp_sat.search.anneal.kernel_names import kernels_for


@dataclass(frozen=True)
class CompilingEngine:
    """Compiles the search's kernels from the last, while the search starts from the first."""

    name = "compiler"
    interruptible = True

    def run(self, task: Task, link: Link) -> None:
        from rcsp_sat.runtime.native.kernel import compile_unclaimed

        kernels = reversed(kernels_for(task.instance, task.objective, task.caps))
        compile_unclaimed(takewhile(lambda _: not link.stopped(), kernels))
