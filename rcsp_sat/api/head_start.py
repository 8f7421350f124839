"""A head start for the search, while a command loads everything else. It imports little."""

from contextlib import AbstractContextManager, nullcontext

from rcsp_sat.processes.workers import spare_worker


def head_start(engine: str) -> AbstractContextManager[None]:
    if engine not in ("auto", "search"):
        return nullcontext()
    return spare_worker("rcsp_sat.engines.search", "rcsp_sat.search.annealer")
