"""Filling a solution's fleet slots for order books that no plan foresaw."""

import contextlib
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from rcsp_sat.api.line import LineOptions
from rcsp_sat.formats.solutions.stored import Solution
from rcsp_sat.model.conditions import ACTUAL
from rcsp_sat.model.errors import InfeasibleError, InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import Objective, parse_objectives
from rcsp_sat.model.order_books import FilledBook, FillSample, draw_books, planned_books
from rcsp_sat.model.order_numbers import with_orders_as
from rcsp_sat.model.validation import require_known, require_whole
from rcsp_sat.solving.fill import fill_books
from rcsp_sat.solving.run import Settings
from rcsp_sat.verify.solutions import load_sequences

_MOST_SAMPLES = 100_000


def fill(
    instance: Instance,
    solution: Solution,
    *,
    point: int | None = None,
    demand: Mapping[str, int] | None = None,
    sample: int | None = None,
    objective: str | None = None,
    frozen_plan: str | None = None,
    time_limit: float | None = 60,
    seed: int = 0,
    on_progress: Callable[[int, int], None] | None = None,
    **line: Unpack[LineOptions],
) -> Any:
    """Keep a solution's regular cars where they are, and fill its fleet slots as well as can be.

    Args:
        solution: A result, sequences by plan, or a solution file.
        point: Where it is a front, the number of the point, from 1.
        demand: The cars by fleet type; one that is not named has none. It gives a `Result` with
            the one plan `actual`.
        sample: In place of `demand`, draw this many order books around the plans, and fill each.
            It gives a `FillSample`.
        objective: `violations`, `cost`, `excess` or `colour_changes`; by default as for `solve`.
        frozen_plan: The plan that was followed, where the frozen fleet slots differ between plans.
        time_limit: Seconds for the search that stands in where the exact method is too large.
        on_progress: Called with the order books done and their total.

    The line's keywords are those of `solve`, and go over what the solution records.
    """
    began, settings = time.monotonic(), Settings(time_limit=time_limit, seed=seed, tie_break=False)
    if (demand is None) == (sample is None):
        raise InputError(
            "give either an order book with --demand, or a number to draw with --sample"
        )
    planned = load_sequences(instance, solution, point, **line)
    if not planned.fleet_slots.any():
        raise InputError("the shift has no fleet slots to fill")
    goal = _goal(objective, planned.instance)
    built, notices = _built_cars(planned.instance, frozen_plan)
    notices += _dropped_costs(planned.instance, goal)
    sequence = planned.names()[frozen_plan or planned.instance.plans[0]]
    instance = with_orders_as(instance, sequence, planned.orders)

    def with_book(book: Mapping[str, int]) -> Instance:
        frozen = ((ACTUAL, built),) if built else ()
        added = planned.instance.added.replace(frozen=frozen, demand=dict(book), filled=sequence)
        return instance.with_conditions(added)

    if demand is not None:
        if not isinstance(demand, Mapping):
            raise InputError(
                f"an order book maps fleet types to numbers of cars, not {demand!r:.60}"
            )
        (result,) = fill_books([actual := with_book(demand)], goal, settings)
        if result is None:
            raise _unfillable(actual)
        details = result.details | {"seconds": round(time.monotonic() - began, 2)}
        return replace(result, details=details, notices=(*notices, *result.notices))
    assert sample is not None
    require_whole(sample, "the number of order books to draw", 1, _MOST_SAMPLES)
    books = _drawn(instance, planned.instance, built, sample, seed)
    distinct = {tuple(book.values()): book for book in books}
    filled: dict[tuple[int, ...], FilledBook] = {}
    report = on_progress or (lambda done, total: None)
    report(0, len(distinct))
    fillable = {}
    for key, book in distinct.items():
        with contextlib.suppress(InfeasibleError):
            fillable[key] = with_book(book)
    results = fill_books(list(fillable.values()), goal, settings) if fillable else ()
    for done, (key, result) in enumerate(zip(fillable, results, strict=True), 1):
        if result is not None:
            violations = int(result.metrics.violations)
            filled[key] = FilledBook(distinct[key], violations, result.value, result.status)
            notices += [notice for notice in result.notices if notice not in notices]
        report(done + len(distinct) - len(fillable), len(distinct))
    samples = tuple(filter(None, (filled.get(tuple(book.values())) for book in books)))
    if not samples:
        raise InfeasibleError("none of the order books drawn can be filled within the batch limit")
    if len(samples) < sample:
        notices.append(
            f"{sample - len(samples):,} of the {sample:,} order books are left out: every filling "
            "of them breaks the batch limit"
        )
    foreseen = planned_books(planned, goal)
    return FillSample(planned.instance, goal.name, int(seed), samples, foreseen, tuple(notices))


def _unfillable(book: Instance) -> InfeasibleError:
    shop = book.paint_shop
    at_stake = shop.can_overrun[0] & (shop.by_colour(book.domains.left)[0] > 0)
    return shop.refusal(np.flatnonzero(at_stake).tolist(), "however these slots are filled")


def _goal(objective: str | None, instance: Instance) -> Objective:
    goal, *later = parse_objectives(objective, instance)
    if later or goal.name not in ("violations", "cost", "excess", "colour_changes"):
        raise InputError(
            f"fill minimises violations, cost, excess or colour_changes, not {objective}"
        )
    return goal


def _built_cars(planned: Instance, followed: str | None) -> tuple[tuple[str, ...], list[str]]:
    """The frozen cars of the plan that was followed, or else as far as all plans agree."""
    frozen = dict(planned.frozen)
    if followed is not None:
        require_known("plan", followed, planned.plans, "--frozen-plan")
        return frozen.get(followed, ()), []
    for at, names in enumerate(zip(*frozen.values(), strict=True)):
        if len(set(names)) > 1:
            notice = (
                f"the plans' frozen fleet slots differ from cycle {at + 1} on, so those are filled "
                "afresh; to keep the cars that were built, name their plan with --frozen-plan"
            )
            return next(iter(frozen.values()))[:at], [notice]
    return next(iter(frozen.values()), ()), []


def _dropped_costs(instance: Instance, goal: Objective) -> list[str]:
    if goal.measure == "cost" and any(rule.plan not in (None, ACTUAL) for rule in instance.costs):
        return ["cost rules that name a plan do not apply to an actual order book"]
    return []


def _drawn(
    instance: Instance, planned: Instance, built: tuple[str, ...], count: int, seed: int
) -> list[dict[str, int]]:
    """Order books around the instance's plans, with the fleet cars that are built or pinned."""
    fleets = [vehicle.name for vehicle in instance.types if vehicle.is_fleet]
    held = {pin.cycle: pin.type for pin in planned.pins} | dict(enumerate(built, 1))
    fixed = np.array([list(held.values()).count(name) for name in fleets])
    books = draw_books(instance.demand[:, instance.is_fleet], fixed, count, int(seed))
    return [dict(zip(fleets, book, strict=True)) for book in books.tolist()]
