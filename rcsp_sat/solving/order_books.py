"""Filling a series of order books: exactly where that is quick, and else by ordinary runs."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rcsp_sat.bounds.implied import implied_level
from rcsp_sat.model import limits
from rcsp_sat.model.certificate import certificate_of
from rcsp_sat.model.conditions import Conditions
from rcsp_sat.model.errors import InfeasibleError, SolverError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment, MultiSequence
from rcsp_sat.model.objectives import Objective
from rcsp_sat.model.order_books import types_with
from rcsp_sat.model.result import Result
from rcsp_sat.runtime.stop import Stop
from rcsp_sat.search.filling import ExactFiller, StoppedError, TooLargeError
from rcsp_sat.solving.options import RunOptions
from rcsp_sat.solving.run import solve

_EXACT = "fill"
_BOOKS_A_RUN = 10  # the search is at its best with about as many plans
_UNLIMITED = 300.0  # seconds for a sample whose searches would otherwise never end
_TOO_LARGE = "these fleet slots are too many to fill exactly, so the search fills them in its time"


def fill_books(
    books: Sequence[Instance], objective: Objective, options: RunOptions, stop: Stop
) -> Iterator[Result | None]:
    """Each of `books` has one plan. They differ only in their cars for the free fleet slots.

    None stands for a book that has no valid filling. After a stop, the series ends early, but
    not before its first book.
    """
    if not books:
        return
    done, deadline = 0, time.monotonic() + options.seconds
    try:
        demands = np.array([book.domains.left[0, book.is_fleet] for book in books])
        for filling in ExactFiller(books[0], objective, stop).fillings(demands):
            yield filling and _exact_result(books[done], objective, *filling)
            done += 1
            if stop.is_set():
                return
    except (TooLargeError, StoppedError) as cause:
        if done and stop.is_set():
            return
        notices = (_TOO_LARGE,) * isinstance(cause, TooLargeError)
        for result in _searched(books[done:], objective, replace(options, stop=stop), deadline):
            yield result and replace(result, notices=(*notices, *result.notices))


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
    books: Sequence[Instance], objective: Objective, options: RunOptions, deadline: float
) -> Iterator[Result | None]:
    """With the regular cars fixed, the plans of one instance are independent order books."""
    if len(books) > 1 and math.isinf(deadline):
        deadline = time.monotonic() + _UNLIMITED
    # One book that cannot keep the batch limit would spoil a run for all.
    is_alone = len(books) == 1 or bool(books[0].conditions.batch_limit)
    fitting = limits.MAX_WINDOWS // (books[0].line.length * len(books[0].options))
    size = 1 if is_alone else min(_BOOKS_A_RUN, fitting)
    for first in range(0, len(books), size):
        batch = books[first : first + size]
        seconds = max(0.0, deadline - time.monotonic()) * len(batch) / (len(books) - first)
        timed = replace(options, time_limit=seconds, engine="auto" if is_alone else "search")
        try:
            found = solve(
                batch[0] if is_alone else _as_plans(batch), Conditions(), objective.name, timed
            )
        except InfeasibleError:
            yield None
            continue
        if is_alone:
            yield found
        else:
            for book, sequence in zip(batch, found.solution.assignment, strict=True):
                yield _result(book, sequence[None], objective, found.details["engine"])
        if found.stop_reason == "stopped":
            return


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
