"""Large neighbourhood search and the formulas of its neighbourhoods, against brute force."""

import random
from dataclasses import replace

import numpy as np
import pytest
from pysat.solvers import Solver

import rcsp_sat
from rcsp_sat.engines.lns import LnsEngine
from rcsp_sat.engines.rc2 import SAT_SOLVERS
from rcsp_sat.maxsat.encoding.formula import build, build_around
from rcsp_sat.maxsat.encoding.recipe import load_recipe, recipe_names
from rcsp_sat.maxsat.solvers.budgeted import BudgetedSearch
from rcsp_sat.maxsat.solvers.oracle import load
from rcsp_sat.maxsat.solvers.warm_up import extend_to_all_plans, plan_subsets
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES, respects
from rcsp_sat.search.construct.greedy import greedy
from tests.brute_force.problems import replanned
from tests.sat.solvers import Heard
from tests.support import (
    CASES,
    WITHOUT_MOVES,
    all_solutions,
    answers,
    on_random_line,
    random_instance,
    random_solution,
    seeds,
)

VIOLATIONS, COST = OBJECTIVES["violations"], OBJECTIVES["cost"]
SEEDS = [pytest.param(it, marks=[] if 2 <= it < 14 else pytest.mark.slow) for it in seeds(80)]


def tiny(seed):
    instance = random_instance(900 + seed)
    return on_random_line(instance, seed) if seed % 2 else instance


def searched(formula, known, budget=1e9):
    with Solver("minisat22") as oracle:
        load(oracle, formula)
        search = BudgetedSearch(oracle, formula, known, np.random.default_rng(0))
        return search.run(budget, lambda: False)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_neighbourhood_has_the_optimum_of_the_solutions_that_differ_only_there(seed):
    start, draw = replanned(random_solution(tiny(seed), seed), seed), random.Random(seed)
    instance = start.instance
    free = np.zeros(start.assignment.shape, dtype=bool)
    if seed % 4:
        free[:, [draw.random() < 0.7 for _ in range(instance.cars)]] = True
    else:
        free[draw.randrange(len(free)), start.fleet_slots] = True
    near = [
        it for it in all_solutions(instance) if (free | (it.assignment == start.assignment)).all()
    ]
    recipe = load_recipe(recipe_names()[seed % len(recipe_names())])
    recipe = replace(recipe, symmetry_breaking=False, counters_from_load=0)
    objectives = list(OBJECTIVES.values())
    for objective in objectives:
        capped = draw.choice(objectives)
        caps = {capped: capped.count(draw.choice(near)) - (draw.random() < 0.2)}
        formula = build_around(start, free, [objective], caps, recipe)
        outcome = searched(formula, 10**9)
        best = min((objective.count(it) for it in near if respects(it, caps)), default=None)
        assert outcome.is_complete
        if best is None:
            assert outcome.model is None
            continue
        found = formula.placement.decode(outcome.model)
        assert (objective.count(found), respects(found, caps)) == (best, True), (objective, caps)
        assert searched(formula, best - 1).model is None


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_the_budgeted_search_agrees_with_rc2_where_cores_nest(api, seed):
    instance = rcsp_sat.generate(cars=13, plans=2, options=4, types=5, load=0.99, seed=seed)
    rules = [rcsp_sat.CostRule(1 + (seed + at) ** 3 % 7, cycles=(at, at)) for at in range(1, 14)]
    instance = replace(instance, costs=rules * (seed % 2), open_end=True)
    optimum = api.solve(instance, "cost", engine="rc2", tie_break=False)
    formula = build(instance, [COST], {}, load_recipe())
    assert COST.count(formula.placement.decode(searched(formula, 10**6).model)) == COST.count(
        optimum.solution
    )
    assert not searched(formula, 10**6, budget=1).is_complete


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(36))
def test_alone_it_proves_the_optimum_even_from_a_start_that_breaks_a_cap(seed):
    instance, draw = tiny(seed), random.Random(seed)
    objective, capped = draw.sample(list(WITHOUT_MOVES.values()), 2)
    every = list(all_solutions(instance))
    caps = {capped: capped.count(draw.choice(every))} if seed % 3 else {}
    start = random_solution(instance, seed)
    engine = LnsEngine(load_recipe(), SAT_SOLVERS[seed % len(SAT_SOLVERS)])
    heard = Heard(
        engine, instance, objective, caps, start=start.assignment, lower_bound=-1, seed=seed
    )
    best = min(objective.count(it) for it in every if respects(it, caps))
    assert heard.bounds == [best] == [objective.count(heard.solutions[-1])]
    assert respects(heard.solutions[-1], caps)


def test_it_proves_that_caps_cannot_be_met():
    instance = rcsp_sat.read(CASES[4])
    caps = {VIOLATIONS: int(answers(CASES[4])["optimum"]["violations"]) - 1}
    heard = Heard(LnsEngine(load_recipe()), instance, COST, caps, start=greedy(instance))
    assert heard.bounds == [None]


def test_it_halves_the_greedy_and_a_seed_repeats_its_path():
    instance = rcsp_sat.generate(cars=40, plans=2, options=6, types=10, load=0.9, seed=3)
    start = greedy(instance)
    half = VIOLATIONS.count(MultiSequence(instance, start)) // 2
    engine = LnsEngine(load_recipe())
    paths = [
        Heard(engine, instance, VIOLATIONS, start=start, lower_bound=half, seed=seed, seconds=600)
        for seed in (1, 1, 2)
    ]
    ends = [path.solutions[-1] for path in paths]
    assert 0 < max(map(VIOLATIONS.count, ends)) <= half
    assert ends[0].names() == ends[1].names() != ends[2].names()


@pytest.mark.parametrize("seed", range(12))
def test_the_other_plans_follow_a_few_and_keep_their_places(seed):
    instance = on_random_line(random_instance(seed, cars=20, plans=7), seed)
    rows = random_solution(instance, seed + 1).assignment
    assert [len(set(plans)) for plans in plan_subsets(instance)] == [1, 3]
    for plans in plan_subsets(instance):
        solution = MultiSequence(instance, extend_to_all_plans(instance, plans, rows[plans]))
        assert (solution.assignment[plans] == rows[plans]).all()
