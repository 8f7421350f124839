"""Checking a recipe's plug-ins on the shapes that some formulas ask of them, ahead of any run.

So a wrong encoder is refused even where MaxSAT would get no turn, and no run's clock pays for it.
"""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from rcsp_sat.maxsat.encoding.formula import build
from rcsp_sat.maxsat.encoding.recipe import Recipe
from rcsp_sat.model.errors import EncoderError, InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import Objective
from rcsp_sat.runtime.processes import machine
from rcsp_sat.runtime.processes.child import Finished
from rcsp_sat.runtime.processes.workers import WorkerPool
from rcsp_sat.runtime.stop import Stop

Problem = tuple[Instance, Sequence[Objective]]


def check_plugins(
    recipe: Recipe,
    problems: Sequence[Problem],
    pool: WorkerPool,
    deadline: float,
    stop: Stop,
    memory_limit: int = 0,
) -> list[str]:
    """Raise `EncoderError` for a wrong one, and return notices.

    Whatever is left at the deadline is checked when a formula is built.
    """
    if not recipe.plugins:
        return []
    worker = pool.start(memory_limit or machine.solver_memory())
    try:
        worker.submit(partial(_build_each, recipe, problems))
        for _, message in pool.supervise(lambda: time.monotonic() < deadline and not stop.is_set()):
            if isinstance(message, Finished):
                if message.kind is EncoderError:
                    raise EncoderError(message.failure)
                break
            for plugin, passed in zip(recipe.plugins, message, strict=True):
                plugin.passed.update(passed)
    finally:
        pool.kill(worker)
    return [plugin.doubt for plugin in recipe.plugins if plugin.doubt]


def _build_each(recipe: Recipe, problems: Sequence[Problem], link: Any) -> None:
    bare = replace(recipe, option_counters=False, pair_counters=0)  # these use no encoder
    for instance, order in problems:
        try:
            build(instance, order, {}, bare)
        except EncoderError as error:
            raise EncoderError(f"{error}; {instance.name!r} needs that shape") from None
        except (InputError, MemoryError):
            continue  # too large, which its run will say
        finally:
            link.send([plugin.passed for plugin in recipe.plugins])
