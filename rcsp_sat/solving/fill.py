"""Filling fleet slots: exactly where that is quick, and else by an ordinary run."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rcsp_sat.bounds.implied import implied_level
from rcsp_sat.model import limits
from rcsp_sat.model.certificate import certificate_of
from rcsp_sat.model.errors import InfeasibleError, SolverError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment, MultiSequence
from rcsp_sat.model.objectives import Objective
from rcsp_sat.model.order_books import types_with
from rcsp_sat.model.result import Result
from rcsp_sat.search.filling import ExactFiller, TooLargeError
from rcsp_sat.solving.initial_solution import Start
from rcsp_sat.solving.lexicographic import solve_lexicographic
from rcsp_sat.solving.run import Run, Settings

_EXACT = "fill"
_BOOKS_A_RUN = 10  # the search is at its best with about as many plans
_UNLIMITED = 300.0  # seconds for a sample whose searches would otherwise never end
_TOO_LARGE = "these fleet slots are too many to fill exactly, so the search fills them in its time"


def fill_books(
    books: Sequence[Instance], objective: Objective, settings: Settings
) -> Iterator[Result | None]:
    """Each of `books` has one plan. They differ only in their cars for the free fleet slots.

    None stands for a book whose every filling breaks the batch limit.
    """
    done, limit = 0, settings.time_limit
    deadline = time.monotonic() + (math.inf if limit is None else limit)
    try:
        demands = np.array([book.domains.left[0, book.is_fleet] for book in books])
        for filling in ExactFiller(books[0], objective).fillings(demands):
            yield filling and _exact_result(books[done], objective, *filling)
            done += 1
    except TooLargeError:
        for result in _searched(books[done:], objective, settings, deadline):
            yield result and replace(result, notices=(_TOO_LARGE, *result.notices))


def _exact_result(
    book: Instance, objective: Objective, assignment: Assignment, least: int
) -> Result:
    result = _result(book, assignment, objective, _EXACT)
    if objective.count(result.solution) != least:
        raise SolverError("the exact filling disagrees with its own sequence")
    if result.status == "optimal":
        return result
    level = replace(result.levels[0], bound=least, proved_by=_EXACT)
    return replace(result, levels=(level,), certificate=None)


def _searched(
    books: Sequence[Instance], objective: Objective, settings: Settings, deadline: float
) -> Iterator[Result | None]:
    # One book that cannot keep the batch limit would spoil a run for all.
    if len(books) == 1 or books[0].conditions.batch_limit:
        deadline = deadline if len(books) == 1 else min(deadline, time.monotonic() + _UNLIMITED)
        for done, book in enumerate(books):
            seconds = max(0.0, deadline - time.monotonic()) / (len(books) - done)
            timed = replace(settings, time_limit=seconds)
            try:
                yield Run(Start(book), (objective,), timed, front=False).run(solve_lexicographic)
            except InfeasibleError:
                yield None
        return
    # With the regular cars fixed, the plans of one instance are independent order books.
    deadline = deadline if math.isfinite(deadline) else time.monotonic() + _UNLIMITED
    size = min(_BOOKS_A_RUN, limits.MAX_WINDOWS // (books[0].line.length * len(books[0].options)))
    for first in range(0, len(books), size):
        batch = books[first : first + size]
        seconds = max(0.0, deadline - time.monotonic()) * len(batch) / (len(books) - first)
        timed = replace(settings, engine="search", time_limit=seconds)
        run = Run(Start(_as_plans(batch)), (objective,), timed, front=False)
        together = run.run(solve_lexicographic)
        if run.was_interrupted:
            raise KeyboardInterrupt
        for book, sequence in zip(batch, together.solution.assignment, strict=True):
            yield _result(book, sequence[None], objective, together.details["engine"])


def _as_plans(books: Sequence[Instance]) -> Instance:
    model, plans = books[0], tuple(map(str, range(len(books))))
    return replace(
        model,
        plans=plans,
        types=types_with(model, np.array([book.demand[0] for book in books])),
        costs=tuple(replace(rule, plan=None) for rule in model.costs),
        frozen=tuple((plan, names) for plan in plans for _, names in model.frozen),
    )


def _result(book: Instance, assignment: Assignment, objective: Objective, engine: str) -> Result:
    """Rescored, with the bound that counting gives."""
    level = implied_level(book, objective, [])
    certificate = certificate_of([]) if level.bound else None
    return Result(MultiSequence(book, assignment), (level,), certificate, {"engine": engine})
