"""Helping a search that is waiting for its first compile."""

from dataclasses import dataclass

from rcsp_sat.engines.protocol import Link, Task
from rcsp_sat.search.anneal.kernel_names import kernels_for


@dataclass(frozen=True)
class CompilingEngine:
    """Compiles the search's kernels from the last, while the search starts from the first.

    Like the search, it does not stop before they are done: the next task or run needs them too.
    """

    name = "compiler"
    interruptible = True

    def run(self, task: Task, link: Link) -> None:
        from rcsp_sat.runtime.native.kernel import compile_unclaimed

        compile_unclaimed(reversed(kernels_for(task.instance, task.objective, task.caps)))
