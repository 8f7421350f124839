"""Chaining shifts, and re-planning one that is partly built."""

import random
from dataclasses import replace

import numpy as np
import pytest

from rcsp_sat import InputError, PreviousCar, VehicleType, generate, read, write
from tests.brute_force.conditions import moves_between
from tests.brute_force.definitions import plain_overloads
from tests.support import (
    ROOT,
    WITHOUT_PAINT,
    all_solutions,
    on_random_line,
    random_instance,
    random_solution,
)

SHIFT = read(ROOT / "instances/early-shift.json")
PLAN = random_solution(SHIFT).names()
QUICK = {"engine": "search", "iterations": 20_000, "threads": 1}


def with_demand(instance, **demands):
    types = [replace(it, demand=demands.get(it.name, it.demand)) for it in instance.types]
    return replace(instance, types=types)


def symbols(solution, freeze):
    slots = solution.fleet_slots & (len(solution.assignment) > 1)
    return np.where(slots, -1, solution.assignment[0])[freeze:].tolist()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_a_replan_is_optimal_and_then_moves_the_fewest_cars(api, monkeypatch, seed):
    """The start ignores the pins and ranges, but for those of the cycles that it freezes."""
    monkeypatch.setattr("rcsp_sat.solving.lexicographic._LONG_TIE_SECONDS", 30)
    plain, draw = random_instance(300 + seed), random.Random(seed)
    instance = replace(on_random_line(plain, seed), frozen=())
    start, freeze = random_solution(plain, seed + 1), draw.choice([0, 1, 2])
    objective = draw.choice(list(WITHOUT_PAINT.values()))
    reachable = [
        (objective.count(it), moves_between(symbols(start, freeze), symbols(it, freeze)))
        for it in all_solutions(instance)
        if (it.assignment == start.assignment)[:, :freeze].all()
    ]
    options = {"start": start.names(), "freeze": freeze, "engine": ("auto", "rc2")[seed % 2]}
    if not reachable:
        with pytest.raises(InputError, match=r"frozen|ranges cannot"):
            api.solve(instance, objective.name, **options)
        return
    result = api.solve(instance, objective.name, threads=2, **options)
    moved = (result.solution.assignment != start.assignment).sum()
    assert (objective.count(result.solution), result.moves) == min(reachable)
    assert (result.status, result.details["moved"]) == ("optimal", moved)
    assert api.check(instance, result).ok


@pytest.mark.slow
def test_late_parts_on_a_long_loose_shift_move_few_cars(api):
    instance = generate(cars=120, plans=4, load=0.7, seed=2)
    start = api.solve(instance, engine="search", iterations=2_000_000, threads=1)
    cars = start.sequences[instance.plans[0]]
    late = next(it for it in cars[10:] if it not in cars[:10] and it.startswith("R"))
    options = {"start": start, "freeze": 10, "ranges": {late: (60, None)}, "threads": 1}
    result = api.solve(instance, engine="search", iterations=20_000_000, **options)
    assert (start.value, result.value) == (0, 0)
    assert 0 < result.moves <= 3 * cars[:59].count(late)


@pytest.mark.parametrize("name", ["start.json", "start.csv"])
def test_the_start_may_be_out_of_date_after_the_frozen_cycles(api, tmp_path, name):
    write(api.check(SHIFT, PLAN).results[0], tmp_path / name)
    gone = next(it.name for it in SHIFT.types[:5] if it.name not in PLAN["busy"][:3])
    types = [*(it for it in SHIFT.types if it.name != gone), VehicleType("coupe", ["sunroof"], 7)]
    changed = with_demand(replace(SHIFT, types=types), ambulance=(2, 3, 5))
    result = api.solve(changed, start=tmp_path / name, freeze=3, **QUICK)
    assert all(result.sequences[plan][:3] == PLAN[plan][:3] for plan in PLAN)
    with pytest.raises(InputError, match=name):
        api.solve(changed, start=tmp_path / name, **QUICK)
    with pytest.raises(InputError, match=rf"{name}: frozen cycle \d+: unknown type '{gone}'"):
        api.solve(changed, start=tmp_path / name, freeze=20, **QUICK)


@pytest.mark.parametrize(
    ("instance", "options", "cause"),
    [
        (SHIFT, {"freeze": 3}, "no --start"),
        (SHIFT, {"start": PLAN, "freeze": 21}, "too large"),
        (SHIFT, {"start": PLAN, "freeze": -1}, "negative"),
        (SHIFT, {"start": {"busy": PLAN["busy"]}, "freeze": 2}, "no sequence for plan 'quiet'"),
        (with_demand(SHIFT, sedan=1), {"start": PLAN, "freeze": 18}, "'sedan' is frozen at cycles"),
        (SHIFT, {"start": PLAN, "freeze": 19, "ranges": {"SUV": (19, 20)}}, "a type of their own"),
        (SHIFT, {"start": PLAN, "ranges": {"SUV": (19, 20)}}, "add --freeze"),
        (SHIFT, {"previous": {"a": ["sedan", "tank"]}}, "cycle 2: unknown type 'tank'"),
        (SHIFT, {"previous": {"a": ["sedan"], "b": ["SUV"]}}, "--previous-plan: 'a', 'b'"),
        (SHIFT, {"previous": PLAN, "previous_plan": "calm"}, "unknown plan 'calm'"),
        (SHIFT, {"previous_plan": "busy"}, "no --previous"),
        (SHIFT, {"pins": {21: "sedan"}}, "after the last, 20"),
        (SHIFT, {"pins": {1: "patrol"}}, "'patrol' is pinned at cycle 1, but plan 'quiet' has 0"),
        (SHIFT, {"ranges": {"patrol": (1, 5)}}, "is a fleet"),
        (
            SHIFT,
            {"ranges": {"sedan": (3, 7), "SUV": (4, 6)}, "pins": {5: "hybrid"}},
            "5 cars of 'sedan', 'SUV' must stand in cycles 3 to 7, but there is room for 4, "
            "as others are pinned at cycle 5",
        ),
    ],
    ids=lambda it: it if isinstance(it, str) else "",
)
def test_bad_requests(api, instance, options, cause):
    with pytest.raises(InputError, match=cause):
        api.solve(instance, **options)


def test_a_start_brings_its_conditions_along(api):
    first = api.solve(SHIFT, previous={"any": ["estate"]}, open_end=True, pins={9: "SUV"}, **QUICK)
    again = api.solve(SHIFT, start=first, freeze=4, pins={9: "sedan"}, **QUICK)
    assert (again.instance.previous, again.instance.open_end) == (first.instance.previous, True)
    assert again.sequences["busy"][8] == "sedan"
    assert "--no-inherit" in again.notices[0]
    alone = api.solve(SHIFT, start=first, inherit=False, **QUICK)
    assert (alone.instance.fingerprint, alone.notices) == (SHIFT.fingerprint, ())


def test_a_filled_plan_is_replanned_with_its_regular_cars_free(api):
    filled = api.fill(SHIFT, PLAN, demand={"ambulance": 3, "forestry": 3})
    result = api.solve(SHIFT, start=filled, freeze=2, **QUICK)
    assert (list(result.sequences), result.value < filled.value) == (["actual"], True)
    assert api.check(SHIFT, result).ok


@pytest.mark.parametrize("name", ["before.json", "before.csv", "before.xlsx"])
def test_chained_shifts_add_up_to_one_line(api, tmp_path, name):
    """Yesterday's plans have other names, and today's first windows hold its last cars."""
    yesterday = replace(SHIFT, plans=("low", "mid", "high"))
    first = api.solve(yesterday, **QUICK)
    write(first, tmp_path / name)
    second = api.solve(SHIFT, previous=tmp_path / name, previous_plan="high", **QUICK)
    joined = plain_overloads(SHIFT, first.sequences["high"] + second.sequences["busy"])
    apart = np.count_nonzero([first.solution.overloads[2], second.solution.overloads[2]])
    assert apart == sum(cars > 0 for cars in joined.values())


def test_a_short_shift_lets_earlier_cars_show_through(api):
    short = replace(SHIFT, plans=["one"], types=[VehicleType("hybrid", ["battery"], 2)])
    first = api.solve(short, previous={"a": ["hybrid"]}, **QUICK)
    second = api.solve(short, previous=first, **QUICK)
    assert second.instance.previous == (PreviousCar(["battery"]),) * 3
