"""Filling a solution's fleet slots for order books that no plan foresaw."""

import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import takewhile

import numpy as np

from rcsp_sat.formats.solutions.stored import Solution
from rcsp_sat.model.conditions import ACTUAL, NO_PUBLISHED_PLAN, ON_CARS, Conditions, Flags
from rcsp_sat.model.errors import InfeasibleError, InputError, SolverError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import Objective, parse_objectives
from rcsp_sat.model.order_books import FilledBook, FillSample, draw_books, planned_books
from rcsp_sat.model.order_numbers import with_orders_as
from rcsp_sat.model.result import Result, StopReason
from rcsp_sat.model.validation import require_known, require_whole
from rcsp_sat.runtime.stop import Stop
from rcsp_sat.solving.initial_solution import require_feasible
from rcsp_sat.solving.options import RunOptions
from rcsp_sat.solving.order_books import OrderBooks, fill_books
from rcsp_sat.solving.run import STOPPED
from rcsp_sat.verify.solutions import load_sequences

_MOST_SAMPLES = 100_000
_CUT_SHORT = "no order book was finished, so this one may have more overloads than it need have"
_LIMITS = {"batch_limit": "the batch limit", "quotas": "a quota", "max_drift": "--max-drift"}
_Cars = tuple[int, ...]  # an order book, by fleet type


def load_plan(
    instance: Instance, solution: Solution, point: int | None, flags: Flags
) -> tuple[MultiSequence, Conditions]:
    """The plan, and the flags' quotas. It need not keep those that a new filling can change."""

    def on_regular_cars(shift: Instance) -> Conditions:
        added = flags(shift)
        fleets = {
            name for it in shift.types if it.is_fleet for name in (it.name, it.colour, *it.options)
        }
        return added.replace(
            max_drift=None,
            quotas=tuple(it for it in added.quotas if not fleets & {*it.subject.values()}),
        )

    planned = load_sequences(instance, solution, point, on_regular_cars)
    return planned, flags(planned.instance).only("quotas", "max_drift")


class FleetSlots:
    """The fleet slots that the solution `planned` leaves, and their filling under more `quotas`."""

    def __init__(
        self,
        instance: Instance,
        planned: MultiSequence,
        quotas: Conditions,
        objective: str | None,
        frozen_plan: str | None,
        options: RunOptions,
        stop: Stop,
    ) -> None:
        if not planned.fleet_slots.any():
            raise InputError("the shift has no fleet slots to fill")
        self._began, self._options, self._stop = time.monotonic(), options, stop
        self._added = planned.instance.added.merged(quotas)
        self._planned, self._goal = planned, _goal(objective, planned.instance)
        self._built, self._notices = _built_cars(planned.instance, frozen_plan)
        self._notices += _dropped_costs(planned.instance, self._goal)
        self._sequence = planned.names()[frozen_plan or planned.instance.plans[0]]
        instance = instance.with_conditions(planned.instance.added.only(*ON_CARS))
        instance = replace(instance, **NO_PUBLISHED_PLAN)
        self._instance = with_orders_as(instance, self._sequence, planned.orders)
        self._fleets = [vehicle.name for vehicle in instance.types if vehicle.is_fleet]

    def fill(self, demand: object) -> Result:
        if not isinstance(demand, Mapping):
            raise InputError(
                f"an order book maps fleet types to numbers of cars, not {demand!r:.60}"
            )
        book = self._with_book(demand)
        books = OrderBooks([tuple(book.demand[0, book.is_fleet].tolist())], lambda _: book)
        (result,) = fill_books(books, self._goal, self._options, self._stop)
        if result is None:
            raise _unfillable(book)
        details = result.details | {"seconds": round(time.monotonic() - self._began, 2)}
        return replace(result, details=details, notices=(*self._notices, *result.notices))

    def sample(self, count: int, report: Callable[[int, int], None]) -> FillSample:
        """After a stop it holds the first books drawn, which are as fair a sample as all."""
        require_whole(count, "the number of order books to draw", 1, _MOST_SAMPLES)
        drawn: list[_Cars] = []
        for cars in self._draw(count):
            drawn.append(cars)
            if self._stop.is_set():
                break
        books = OrderBooks([*dict.fromkeys(drawn)], lambda it: self._with_book(self._named(it)))
        results = fill_books(books, self._goal, self._options, self._stop)
        filled: dict[_Cars, FilledBook | None] = {}  # None where no filling is valid
        report(0, len(books.cars))
        try:
            for cars, result in zip(books.cars, results, strict=False):
                if result and result.stop_reason == "stopped":
                    if any(filled.values()):
                        break  # a book whose search was cut short would skew the sample
                    self._notices.append(_CUT_SHORT)
                filled[cars] = None if result is None else self._as_book(cars, result)
                report(len(filled), len(books.cars))
        except SolverError:
            # A stop may come before the book at hand has a valid sequence.
            if not self._stop.is_set():
                raise
        return self._summarise([filled[it] for it in takewhile(filled.__contains__, drawn)], count)

    def _as_book(self, cars: _Cars, result: Result) -> FilledBook:
        self._notices += [it for it in result.notices if it not in (*self._notices, STOPPED)]
        violations = int(result.metrics.violations)
        return FilledBook(self._named(cars), violations, result.value, result.status)

    def _summarise(self, books: list[FilledBook | None], count: int) -> FillSample:
        samples, notices = tuple(filter(None, books)), list(self._notices)
        if not samples and len(books) < count:
            raise SolverError("the run was stopped before any order book was filled")
        rules = self._planned.instance.conditions.merged(self._added)
        limits = " or ".join(words for name, words in _LIMITS.items() if name in rules)
        if not samples:
            raise InfeasibleError(
                f"none of the order books drawn can be filled: each breaks {limits}"
            )
        if len(samples) < len(books):
            notices.append(
                f"{len(books) - len(samples):,} of the {len(books):,} order books are left out: "
                f"every filling of them breaks {limits}"
            )
        is_proved = len(books) == count and all(it.status == "optimal" for it in samples)
        reason: StopReason = "completed" if is_proved else "time_limit"
        if self._stop.is_set() and not is_proved:
            reason = "stopped"
            notices.append(
                f"stopped early on request, after {len(books):,} of {count:,} order books"
            )
        planned, goal, seed = self._planned, self._goal, int(self._options.seed)
        foreseen = planned_books(planned, goal)
        return FillSample(
            planned.instance, goal.name, seed, samples, foreseen, tuple(notices), reason
        )

    def _with_book(self, demand: Mapping[str, int]) -> Instance:
        frozen = ((ACTUAL, self._built),) if self._built else None
        added = self._added.replace(frozen=frozen, demand=dict(demand), filled=self._sequence)
        added = added.replace(**NO_PUBLISHED_PLAN)  # no car moves
        return self._instance.with_conditions(added)

    def _named(self, cars: _Cars) -> dict[str, int]:
        return dict(zip(self._fleets, cars, strict=True))

    def _draw(self, count: int) -> Iterator[_Cars]:
        """Order books around the instance's plans, with the fleet cars that are built or pinned."""
        pins, instance = self._planned.instance.pins, self._instance
        held = {pin.cycle: pin.type for pin in pins} | dict(enumerate(self._built, 1))
        fixed = np.array([list(held.values()).count(name) for name in self._fleets])
        plans, seed = instance.demand[:, instance.is_fleet], int(self._options.seed)
        return (tuple(book.tolist()) for book in draw_books(plans, fixed, count, seed))


def _unfillable(book: Instance) -> InfeasibleError:
    if book.count_limits:
        require_feasible(book)  # which names those that conflict
        return InfeasibleError("no filling of these slots keeps the quotas")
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
