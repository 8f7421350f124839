"""One run, in a process of its own, under a time and a memory limit."""

import time
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path

from rcsp_sat.compare.recorder import Recorder
from rcsp_sat.compare.rows import Outcome, Run
from rcsp_sat.engines.protocol import Engine, Found, Link, Notice, Task
from rcsp_sat.model.errors import SolverError
from rcsp_sat.runtime.native.cache import every_kernel, is_cached
from rcsp_sat.runtime.processes.cache_folders import find_cache_folders, worker_environment
from rcsp_sat.runtime.processes.workers import WorkerPool
from rcsp_sat.search.anneal.kernel_names import kernels_for
from rcsp_sat.search.construct.greedy import greedy

_STARTED = Notice("started")
_START_SECONDS = 120.0  # for Python to start, on however loaded a machine
_GRACE_SECONDS = 3.0  # for an anytime solver to print its best model


def _do_timed(run: Run, engine: Engine, scratch: Path, link: Link) -> None:
    """In the child. The clock starts here, so that no run pays for starting Python."""
    for library in run.configuration.libraries:
        import_module(library)
    link.send(_STARTED)
    start, seed = None, run.key.seed
    if run.configuration.needs_start:
        start = greedy(run.instance, seed)
        if fault := run.instance.fault(start):
            raise SolverError(f"the greedy found no valid start: {fault}")
        link.send(Found(start))
    task = Task(
        run.instance, run.objective, {}, run.time_limit, scratch, seed, start, is_logged=True
    )
    engine.run(task, link)


def _kernels(run: Run) -> list[str]:
    """Those that the run may call."""
    name = run.configuration.engines[0].name
    if name not in ("search", "auto"):
        return []
    others = [it for it in every_kernel() if not it.startswith("search.anneal.")]
    return [*kernels_for(run.instance, run.objective, {}), *others * (name == "auto")]


def _compile(kernels: list[str], _: Link) -> None:
    from rcsp_sat.runtime.native.kernel import object_codes

    object_codes(kernels)


def execute(run: Run, cancelled: Callable[[], bool]) -> Outcome | None:
    """Do a run. However the solver ends there is a row, unless the run is cancelled."""
    engines = run.configuration.engines
    grace = _GRACE_SECONDS if all(engine.interruptible for engine in engines) else 0.0
    with WorkerPool() as pool:
        pool.environment |= worker_environment(pool.scratch)
        if (kernels := _kernels(run)) and not is_cached(find_cache_folders(pool.scratch), kernels):
            pool.first_message(partial(_compile, kernels), lambda: not cancelled())
        workers = [pool.start(run.memory_limit) for _ in engines]
        recorder = Recorder(run, [worker.tree for worker in workers])
        for worker, engine in zip(workers, engines, strict=True):
            worker.submit(partial(_do_timed, run, engine, pool.scratch))
        deadline = time.monotonic() + _START_SECONDS

        def go_on() -> bool:
            if recorder.is_over or cancelled():
                return False
            recorder.measure()
            return not recorder.is_over and time.monotonic() < deadline

        for _, message in pool.supervise(go_on):
            if message != _STARTED:
                recorder.take(message)
            elif recorder.started is None:
                deadline = recorder.start() + run.time_limit + grace
        return None if cancelled() and not recorder.is_over else recorder.outcome()
