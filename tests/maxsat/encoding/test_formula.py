from dataclasses import replace

import pytest

import rcsp_sat
from rcsp_sat import CostRule, InputError, Instance, Option, VehicleType
from rcsp_sat.engines.rc2 import Rc2Engine
from rcsp_sat.maxsat.encoding.formula import build
from rcsp_sat.maxsat.encoding.recipe import load_recipe, recipe_names
from rcsp_sat.maxsat.encoding.sequences import survives_reversal
from rcsp_sat.maxsat.encoding.size import estimate
from rcsp_sat.model.objectives import OBJECTIVES
from tests.sat.solvers import Heard
from tests.support import CASES


@pytest.mark.parametrize("free_cycle", [2, 4])
def test_symmetry_breaking_yields_to_a_cost_or_a_cap_that_depends_on_the_cycle(free_cycle):
    types = [VehicleType("a", ["o"], 3), VehicleType("b", [], 1)]
    rules = [CostRule(0, cycles=(free_cycle, free_cycle)), CostRule(9, cycles=(3, 3))]
    instance = Instance([Option("o", 1, 2)], ["p"], types, rules)
    cost = OBJECTIVES["cost"]
    assert not survives_reversal(instance, cost)
    assert not survives_reversal(instance, OBJECTIVES["g3"])
    assert survives_reversal(replace(instance, costs=rules[1:]), cost)
    engine = Rc2Engine(replace(load_recipe(), symmetry_breaking=True))
    assert Heard(engine, instance, cost).bounds[-1] == 0
    assert Heard(engine, instance, OBJECTIVES["g1"], {cost: 0}).bounds[-1] == 1


def test_weights_past_64_bits_stay_exact():
    rules = [CostRule("1e25"), CostRule("0.5", option="b", plan="tue")]
    instance = replace(rcsp_sat.read(CASES[4]), costs=rules)
    cost, g3 = OBJECTIVES["cost"], OBJECTIVES["g3"]
    engine = Rc2Engine(load_recipe())
    best = Heard(engine, instance, cost)
    optimum = cost.count(best.solutions[-1])
    assert best.bounds[-1] == optimum > 2**64
    assert cost.count(Heard(engine, instance, g3, {cost: optimum}).solutions[-1]) == optimum
    assert Heard(engine, instance, g3, {cost: optimum - 1}).bounds == [None]


@pytest.mark.slow
@pytest.mark.parametrize("recipe", recipe_names())
def test_the_estimate_is_near_the_real_size(recipe):
    instance = rcsp_sat.generate(cars=40, plans=3, seed=1)
    tight = {OBJECTIVES["violations"]: 40, OBJECTIVES["g7"]: 3}
    for name, caps in [("excess", {}), ("changes", {}), ("g5", {}), ("g3", tight)]:
        real = build(instance, [OBJECTIVES[name]], caps, load_recipe(recipe)).clauses
        guess = estimate(instance, OBJECTIVES[name], caps, load_recipe(recipe)).clauses
        assert 0.7 < guess / real < 2, name


def test_a_formula_past_the_limit_is_refused_before_it_is_built():
    types = [VehicleType("a", ["o"], 10_000), VehicleType("b", [], 10_000)]
    with pytest.raises(InputError, match=r"too large: about .* limit is 50,000,000"):
        rcsp_sat.encode(Instance([Option("o", 1, 2)], ["p"], types))
