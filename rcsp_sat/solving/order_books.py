"""Filling a series of order books: exactly where that is quick, and else by ordinary runs."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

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
# Books share most of the exact method's work, but a few go first, for a run that is stopped.
_EXACT_STAGES = (10, 2000)
_BOOKS_A_RUN = 10  # the search is at its best with about as many plans
_UNLIMITED = 300.0  # seconds for a sample whose searches would otherwise never end
_TOO_LARGE = "these fleet slots are too many to fill exactly, so the search fills them in its time"


@dataclass(frozen=True)
class OrderBooks:
    """Each one's cars by fleet type, and what makes an instance with one plan of those.

    That raises `InfeasibleError` where counting shows that the book has no valid filling.
    """

    cars: Sequence[tuple[int, ...]]
    instance_of: Callable[[tuple[int, ...]], Instance]


def fill_books(
    books: OrderBooks, objective: Objective, options: RunOptions, stop: Stop
) -> Iterator[Result | None]:
    """None stands for a book that has no valid filling.

    After a stop, the series ends early, but not before its first book.
    """
    done, deadline = 0, time.monotonic() + options.seconds
    if (model := next(_feasible(books), None)) is None:
        yield from (None for _ in books.cars)
        return
    try:
        for filling in _exact_fillings(books, model, objective, stop):
            cars, done = books.cars[done], done + 1
            yield filling and _exact_result(books.instance_of(cars), objective, *filling)
            if stop.is_set():
                return
    except (TooLargeError, StoppedError) as cause:
        if done and stop.is_set():
            return
        notices = (_TOO_LARGE,) * isinstance(cause, TooLargeError)
        left, options = replace(books, cars=books.cars[done:]), replace(options, stop=stop)
        for result in _searched(left, model, objective, options, deadline):
            yield result and replace(result, notices=(*notices, *result.notices))


def _exact_fillings(
    books: OrderBooks, model: Instance, objective: Objective, stop: Stop
) -> Iterator[tuple[Assignment, int] | None]:
    if model.max_drift is not None and len(books.cars) > 1:  # each has even shares of its own
        for alone in (replace(books, cars=[cars]) for cars in books.cars):
            own = next(_feasible(alone), None)
            yield None if own is None else next(_exact_fillings(alone, own, objective, stop))
    elif model.max_drift is not None and model.count_limits.are_impossible:
        yield None
    else:
        fixed = (model.demand - model.domains.left)[0, model.is_fleet]
        filler = ExactFiller(model, objective, stop)
        for demands in filter(len, np.split(np.array(books.cars) - fixed, _EXACT_STAGES)):
            yield from filler.fillings(demands)


def _feasible(books: OrderBooks) -> Iterator[Instance]:
    for cars in books.cars:
        with contextlib.suppress(InfeasibleError):
            yield books.instance_of(cars)


def _exact_result(
    book: Instance, objective: Objective, assignment: Assignment, least: int
) -> Result:
    result = _result(book, assignment, objective, {"engine": _EXACT, "stop_reason": "completed"})
    if objective.count(result.solution) != least:
        raise SolverError("the exact filling disagrees with its own sequence")
    if result.status == "optimal":
        return result
    level = replace(result.levels[0], bound=least, proved_by=_EXACT)
    return replace(result, levels=(level,), certificate=None)


def _searched(
    books: OrderBooks, model: Instance, objective: Objective, options: RunOptions, deadline: float
) -> Iterator[Result | None]:
    """With the regular cars fixed, the plans of one instance are independent order books."""
    count = len(books.cars)
    if count > 1 and math.isinf(deadline):
        deadline = time.monotonic() + _UNLIMITED
    # One book that cannot keep the batch limit or a quota would spoil a run for all.
    is_alone = count == 1 or bool(model.conditions.batch_limit or model.count_limits)
    fitting = limits.MAX_WINDOWS // (model.line.length * len(model.options))
    size = 1 if is_alone else min(_BOOKS_A_RUN, fitting)
    for first in range(0, count, size):
        seconds = max(0.0, deadline - time.monotonic()) * min(1, size / (count - first))
        timed = replace(options, time_limit=seconds, engine="auto" if is_alone else "search")
        try:
            batch = [books.instance_of(cars) for cars in books.cars[first : first + size]]
            together = batch[0] if is_alone else _as_plans(batch)
            found = solve(together, lambda _: Conditions(), objective.name, timed)
        except InfeasibleError:
            yield None
            continue
        if is_alone:
            yield found
        else:
            for book, sequence in zip(batch, found.solution.assignment, strict=True):
                yield _result(book, sequence[None], objective, found.details)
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


def _result(
    book: Instance, assignment: Assignment, objective: Objective, details: dict[str, Any]
) -> Result:
    """Rescored, with the bound that counting gives."""
    level = implied_level(book, objective, [])
    certificate = certificate_of([]) if level.bound else None
    return Result(MultiSequence(book, assignment), (level,), certificate, details)
