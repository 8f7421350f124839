"""A head start for the search, while a command loads everything else. It imports little."""

from contextlib import AbstractContextManager, nullcontext

from rcsp_sat.runtime.processes.workers import preforked_worker


def prefork(engine: str) -> AbstractContextManager[None]:
    if engine not in ("auto", "search"):
        return nullcontext()
    return preforked_worker("rcsp_sat.engines.search", "rcsp_sat.search.anneal.annealer")
