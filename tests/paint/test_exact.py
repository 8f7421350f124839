"""Paint and costs per car under every method, against full enumeration."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

from rcsp_sat import InputError, Instance, Option, Paint, Pin, PreviousCar, VehicleType
from rcsp_sat.bounds.implied import implied_count
from rcsp_sat.engines.feasibility import FeasibilityJob
from rcsp_sat.maxsat.encoding.recipe import recipe_names
from rcsp_sat.model.errors import InfeasibleError
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.search.construct.greedy import greedy
from tests.support import (
    PAINT_CASES,
    all_counts,
    all_solutions,
    assert_optima_proved,
    assert_sample_scores,
    longest_batch,
    on_random_line,
    random_instance,
    random_solution,
    with_random_paint,
)

COST, CHANGES = OBJECTIVES["cost"], OBJECTIVES["colour_changes"]
METHODS = [
    *({"engine": name} for name in ("auto", "milp", "maxsat")),
    *({"engine": "rc2", "encoding": name} for name in recipe_names()),
]
each_case = pytest.mark.parametrize("case", PAINT_CASES, ids=lambda case: case.stem)


def painted(seed, **sizes):
    plain = random_instance(300 + seed, **sizes)
    return with_random_paint(on_random_line(plain, seed) if seed % 3 else plain, seed)


def plain_score(instance, sequences):
    """The colour changes and the cost, by their definitions and with no array."""
    types, changes, cost = {it.name: it for it in instance.types}, 0, 0
    for plan, names in sequences.items():
        before = list(instance.previous or ())
        cars = [*before, *(types[name] for name in names)]
        changes += sum(a.colour != b.colour for a, b in itertools.pairwise(cars[len(before[1:]) :]))
        for option in instance.options:
            first = option.q if instance.previous is None else 1
            for end in range(first, len(names) + (option.q if instance.open_end else 1)):
                window = cars[max(0, len(before) + end - option.q) : len(before) + end]
                beyond = max(0, sum(option.name in car.options for car in window) - option.p)
                prices = [
                    rule.cost
                    for rule in instance.costs
                    if rule.option in (None, option.name) and rule.plan in (None, plan)
                    if rule.cycles is None or rule.cycles[0] <= end <= rule.cycles[1]
                ]
                cost += [1, *prices][-1] * (beyond if instance.cost_per == "car" else beyond > 0)
    return changes, cost + changes * instance.paint.change_cost


@each_case
def test_samples_score_as_enumerated(api, case):
    assert_sample_scores(api, case)


@pytest.mark.parametrize("method", METHODS[:4], ids=lambda it: it["engine"])
@each_case
def test_every_optimum_is_proved(api, case, method):
    assert_optima_proved(api, case, method)


def test_scores_follow_their_definitions(api):
    for seed in range(120):
        plain = on_random_line(random_instance(seed, cars=1 + seed % 14, longest=9), seed)
        witness = random_solution(plain, seed + 1)
        instance = with_random_paint(plain, seed, witness.assignment)
        metrics = api.check(instance, witness.names()).metrics.exact
        assert (metrics["colour_changes"], metrics["cost"]) == plain_score(
            instance, witness.names()
        )


@pytest.mark.parametrize("seed", range(48))
def test_optima_orders_and_fronts_against_brute_force(api, seed):
    instance, draw = painted(seed), random.Random(seed)
    chosen = [
        COST,
        CHANGES,
        draw.choice([it for it in OBJECTIVES.values() if it not in (COST, CHANGES)]),
    ]
    draw.shuffle(chosen)
    names, reachable = [it.name for it in chosen], all_counts(instance, chosen)
    for method in (METHODS[0], METHODS[1 + seed % 2], draw.choice(METHODS[3:])):
        result = api.solve(instance, names, tie_break=False, threads=2, **method)
        found = tuple(it.count(result.solution) for it in chosen), result.status, result.notices
        assert found == (min(reachable), "optimal", ()), method
        assert api.check(instance, result).ok
    front = api.pareto(instance, names, threads=2, **METHODS[seed % 4])
    pairs = itertools.permutations(reachable, 2)
    beaten = {a for a, b in pairs if (np.array(b) <= np.array(a)).all()}
    points = {tuple(it.count(point.solution) for it in chosen) for point in front.points}
    assert (front.complete, points) == (True, reachable - beaten)


@pytest.mark.parametrize("seed", range(24))
def test_each_level_of_a_cost_has_its_count_and_a_true_bound(api, seed):
    plain = painted(seed, options=3)
    costs = [api.CostRule(price, f"o{at}") for at, price in enumerate([10**6, 10**6, 1])]
    instance = replace(plain, costs=costs, paint=replace(plain.paint, change_cost=1000))
    result = api.solve(instance, iterations=20_000, threads=1, tie_break=False)
    every = list(all_solutions(instance))
    for level in result.cost_levels:
        own = [at for at, it in enumerate(instance.options) if it.name in level.options]

        def count(solution, own=own):
            beyond = solution.overloads[:, own]
            paid = beyond if instance.cost_per == "car" else beyond > 0
            return paid.sum() if own else solution.colour_changes

        assert level.count == count(result.solution)
        assert level.lower_bound <= min(map(count, every))
    assert sum(it.cost * it.count for it in result.cost_levels) in (0, result.value)
    assert result.levels[0].bound <= min(map(COST.count, every))
    assert api.check(instance, result).ok


def test_the_fewest_changes_of_one_open_plan_are_known_and_the_greedy_reaches_them():
    shapes = itertools.product(range(1, 6), range(4), range(2), (1, 2, 3), (None, *"abd"))
    for *demands, limit, before in shapes:
        types = [VehicleType(it, [], n, colour=it) for it, n in zip("abc", demands, strict=True)]
        orders = set(itertools.permutations(np.repeat([0, 1, 2], demands).tolist()[:7]))
        if sum(demands) > 7:
            continue
        valid = [it for it in orders if longest_batch(types, [it]) <= limit]
        previous = before and [PreviousCar([], colour=before)]
        line = {"previous": previous, "paint": Paint(limit)}
        if not valid:
            with pytest.raises(InputError, match=r"cars of colour '[ab]' apart takes"):
                Instance([Option("x", 1, 2)], ["day"], types, **line)
            continue
        instance = Instance([Option("x", 1, 2)], ["day"], types, **line)
        least = min(MultiSequence(instance, [it]).colour_changes for it in valid)
        built = MultiSequence(instance, greedy(instance, paint_first=True))
        assert implied_count(instance, CHANGES, []) == least == built.colour_changes


def test_a_limit_is_refused_exactly_where_no_sequence_exists():
    hard = 0
    for seed in range(150):
        loose = painted(seed, cars=6)
        loose, limit = replace(loose, paint=Paint()), 1 + seed % 2
        every = (it.assignment for it in all_solutions(loose))
        exists = any(longest_batch(loose.types, it) <= limit for it in every)
        found, instance = [], None
        try:
            instance = replace(loose, paint=Paint(limit))
            FeasibilityJob(instance)(type("Link", (), {"send": found.append}))
        except InfeasibleError as error:
            assert any(f"colour {it!r}" in str(error) for it in loose.paint_shop.names)
            hard += instance is not None
        assert len(found) == exists, seed
        for offer in found:
            assert (
                longest_batch(loose.types, MultiSequence(instance, offer.assignment).assignment)
                <= limit
            )
    assert hard > 1


@pytest.mark.parametrize("seed", range(60))
def test_the_exact_filling_agrees_with_brute_force(api, seed):
    plain = random_instance(500 + seed, cars=7, plans=2)
    if not plain.is_fleet.any():
        return
    plain = replace(plain, costs=[it for it in plain.costs if it.plan is None])
    line = on_random_line(plain, seed)
    plain = replace(plain, previous=line.previous, open_end=line.open_end)
    witness = random_solution(plain, seed)
    instance, draw = with_random_paint(plain, seed), random.Random(seed)
    fleets, slots = np.flatnonzero(plain.is_fleet).tolist(), witness.fleet_slots
    cars = draw.choices(fleets, k=slots.sum())
    book = {plain.types[kind].name: cars.count(kind) for kind in fleets}
    costs = []
    for filling in set(itertools.permutations(cars)):
        row = witness.assignment[0].copy()
        row[slots] = filling
        if longest_batch(instance.types, [row]) <= (instance.paint.batch_limit or 7):
            costs.append(plain_score(instance, {"actual": [plain.types[it].name for it in row]})[1])
    if not costs:
        with pytest.raises(InputError, match=r"batch limit.*colour '"):
            api.fill(instance, witness.names(), demand=book, objective="cost")
        return
    result = api.fill(instance, witness.names(), demand=book, objective="cost")
    assert (result.status, result.metrics.exact["cost"]) == ("optimal", min(costs))


def test_a_sample_of_order_books_leaves_out_those_that_cannot_be_painted(api):
    types = [
        VehicleType("van", [], 2, colour="white"),
        VehicleType("ambulance", [], (1, 0), colour="white"),
        VehicleType("patrol", ["x"], (1, 2), colour="blue"),
    ]
    instance = Instance(
        [Option("x", 1, 2)], ["a", "b"], types, paint=Paint(2), pins=[Pin(1, "van")]
    )
    plan = {"a": ["van", "ambulance", "patrol", "van"], "b": ["van", "patrol", "patrol", "van"]}
    sample = api.fill(instance, plan, sample=200)
    assert {it.demand["ambulance"] for it in sample.samples} == {0, 1}
    assert f"{200 - len(sample.samples)} of the 200 order books are left out" in sample.notices[0]
