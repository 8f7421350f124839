"""`fill`, against brute force and on the inputs that a planner may give it."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

from rcsp_sat import InputError, Pin, check, fill, generate, read, write
from rcsp_sat.model.order_books import draw_books
from rcsp_sat.search import filling
from tests.line.test_enumerated import plain_overloads
from tests.support import ROOT, on_random_line, random_instance, random_solution

SHIFT = read(ROOT / "instances/early-shift.json")
PLAN = random_solution(SHIFT).names()
BOOK = {"ambulance": 5, "patrol": 1}


def measures(instance, sequence):
    """Violations, excess and cost of a sequence, by their definitions."""
    totals = {"violations": 0, "excess": 0, "cost": 0}
    for (option, end), cars in plain_overloads(instance, sequence).items():
        matching = [
            rule.cost
            for rule in instance.costs
            if rule.option in (None, instance.options[option].name)
            and rule.plan is None
            and (not rule.cycles or rule.cycles[0] <= end <= rule.cycles[1])
        ]
        totals["violations"] += cars > 0
        totals["excess"] += cars
        totals["cost"] += (cars > 0) * [1, *matching][-1]
    return totals


@pytest.mark.parametrize("seed", range(90))
def test_the_filling_is_the_best_of_all(seed):
    draw = random.Random(seed)
    instances = (random_instance(1000 * seed + at, cars=18, longest=8) for at in itertools.count())
    instance = on_random_line(next(it for it in instances if it.is_fleet.any()), seed)
    plan, objective = draw.choice(instance.plans), ("violations", "excess", "cost")[seed % 3]
    sequence = (planned := random_solution(instance, seed)).names()[plan]
    fleets = [it.name for it in instance.types if it.is_fleet]
    slots = np.flatnonzero(planned.fleet_slots & ~instance.domains.is_fixed)
    orders = np.array(sequence)
    orders[slots] = draw.choices(fleets, k=len(slots))
    book = {name: int((orders == name).sum()) for name in fleets}

    result = fill(instance, planned.names(), demand=book, objective=objective, frozen_plan=plan)
    every = []
    for cars in set(itertools.permutations(orders[slots].tolist())):
        orders[slots] = cars
        totals = measures(instance, orders.tolist())
        every.append((totals[objective], totals["violations"] * (objective == "cost")))
    exact = result.metrics.exact
    assert (exact[objective], exact["violations"] * (objective == "cost")) == min(every)
    assert result.status == "optimal"
    assert (np.delete(result.sequences["actual"], slots) == np.delete(sequence, slots)).all()
    assert check(instance, result).ok


@pytest.mark.parametrize("name", ["filled.json", "filled.csv", "filled.xlsx"])
def test_a_filled_plan_is_checked_and_refilled_with_no_flag_repeated(tmp_path, name):
    result = fill(SHIFT, PLAN, demand=BOOK, open_end=True)
    write(result, tmp_path / name)
    report = check(SHIFT, tmp_path / name)
    assert (report.ok, report.metrics) == (True, result.metrics)
    assert report.results[0].instance.fingerprint == result.instance.fingerprint
    other = {"forestry": 6}
    assert fill(SHIFT, tmp_path / name, demand=other).value == (
        fill(SHIFT, PLAN, demand=other, open_end=True).value
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"demand": {"ambulance": 5}}, "5 cars .* 6 fleet slots"),
        ({"demand": {"sedan": 6}}, "unknown fleet type 'sedan'"),
        ({"demand": {"ambulance": 7, "patrol": -1}}, "must not be negative"),
        ({"demand": BOOK, "sample": 3}, "either"),
        ({}, "either"),
        ({"sample": 0}, "at least 1"),
        ({"demand": BOOK, "objective": "g3"}, "violations, cost, excess or"),
        ({"demand": BOOK, "frozen_plan": "calm"}, "unknown plan 'calm'"),
    ],
)
def test_bad_requests(options, cause):
    with pytest.raises(InputError, match=cause):
        fill(SHIFT, PLAN, **options)


def test_a_pinned_fleet_car_stays_and_must_be_ordered():
    instance = replace(SHIFT, pins=[Pin(3, "ambulance")])
    plan = random_solution(instance).names()
    assert fill(instance, plan, demand=BOOK).sequences["actual"][2] == "ambulance"
    assert all(it.demand["ambulance"] for it in fill(instance, plan, sample=50).samples)
    with pytest.raises(InputError, match="'ambulance' is pinned at cycle 3, but the shift has 0"):
        fill(instance, plan, demand={"patrol": 6})


def test_frozen_slots_that_differ_are_kept_only_for_a_named_plan():
    instance = replace(SHIFT, frozen={plan: cars[:15] for plan, cars in PLAN.items()})
    book = {"ambulance": 4, "patrol": 2}
    assert "--frozen-plan" in fill(instance, PLAN, demand=book).notices[0]
    result = fill(instance, PLAN, demand=book, frozen_plan="busy")
    assert (result.notices, result.sequences["actual"][:15]) == ((), PLAN["busy"][:15])


@pytest.mark.parametrize("cells", [filling._MOST_CELLS, 40_000])
@pytest.mark.slow
def test_a_sample_repeats_and_agrees_with_single_fillings(monkeypatch, cells):
    """With few cells the books no longer fit one table, and are taken in parts."""
    monkeypatch.setattr(filling, "_MOST_CELLS", cells)
    instance, seen = generate(cars=80, load=0.9, seed=1), []
    plan = random_solution(instance)
    sample = fill(
        instance, plan.names(), sample=30, seed=4, on_progress=lambda *it: seen.append(it)
    )
    assert sample == fill(instance, plan.names(), sample=30, seed=4)
    assert sample.samples != fill(instance, plan.names(), sample=30, seed=5).samples
    for book in sample.samples:
        assert book.status == "optimal"
        assert book.violations == fill(instance, plan.names(), demand=book.demand).value
    planned = [it.violations for it in sample.planned.values()]
    assert planned == (plan.overloads > 0).sum(axis=(1, 2)).tolist()
    assert (seen[0][0], seen[-1][0]) == (0, seen[-1][1])


def test_drawn_books_scatter_around_the_plans():
    plans = np.array([[20, 10, 0, 0], [10, 10, 10, 0]])
    books = np.array([*draw_books(plans, np.zeros(4, dtype=np.int64), 2000, seed=0)])
    assert set(books.sum(axis=1)) == {30}
    assert np.abs(books.mean(axis=0) - plans.mean(axis=0)).max() < 0.4
    assert len(np.unique(books, axis=0)) > 50


@pytest.mark.slow
def test_the_search_stands_in_where_the_exact_filling_is_too_large(api, monkeypatch):
    instance = generate(cars=60, load=0.95, seed=1)
    plan = random_solution(instance).names()
    exact = fill(instance, plan, sample=12)
    monkeypatch.setattr(filling, "_MOST_CELLS", 0)
    searched = fill(instance, plan, sample=12, time_limit=3)
    assert "too many to fill exactly" in searched.notices[0]
    assert {it.status for it in searched.samples} == {"feasible"}
    assert exact.summary["samples"]["mean"] <= searched.summary["samples"]["mean"]
    assert searched.summary["samples"]["mean"] <= 1.25 * exact.summary["samples"]["mean"]
    result = fill(instance, plan, demand=exact.samples[0].demand)
    assert (result.status, result.value) == ("optimal", exact.samples[0].value)
