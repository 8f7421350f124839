from dataclasses import replace
from fractions import Fraction

import pytest

import rcsp_sat
from rcsp_sat.engines.protocol import Encoded
from rcsp_sat.engines.rc2 import SAT_SOLVERS, Rc2Engine
from rcsp_sat.maxsat.encoding.recipe import load_recipe
from rcsp_sat.model.objectives import OBJECTIVES
from tests.sat.solvers import Heard
from tests.support import CASES, answers, public_data, random_instance

COST, VIOLATIONS = OBJECTIVES["cost"], OBJECTIVES["violations"]


@pytest.mark.slow
@pytest.mark.parametrize("sat_solver", SAT_SOLVERS)
def test_each_back_end_proves_the_optima_and_never_overshoots(sat_solver):
    engine = Rc2Engine(load_recipe(), sat_solver)
    for case in CASES[::2]:
        instance = rcsp_sat.read(case)
        for name in ("violations", "cost", "changes", "g5"):
            objective = OBJECTIVES[name]
            optimum = Fraction(answers(case)["optimum"][name]) / objective.unit(instance)
            heard = Heard(engine, instance, objective)
            assert isinstance(heard.messages[0], Encoded)
            assert max(heard.bounds) == optimum == objective.count(heard.solutions[-1])
            assert Heard(engine, instance, VIOLATIONS, {objective: int(optimum) - 1}).bounds == [
                None
            ]


@pytest.mark.parametrize("seed", range(12))
def test_a_stratified_bound_is_tight_by_an_independent_cap(seed):
    instance = random_instance(seed, cars=8, options=3)
    rules = [rcsp_sat.CostRule(1 + (seed + at) ** 3 % 23, cycles=(at, at)) for at in range(1, 9)]
    instance = replace(instance, costs=rules)
    engine = Rc2Engine(load_recipe())
    heard = Heard(engine, instance, COST)
    assert heard.bounds == sorted(heard.bounds)
    assert heard.bounds[-1] == min(map(COST.count, heard.solutions))
    assert Heard(engine, instance, OBJECTIVES["g1"], {COST: heard.bounds[-1] - 1}).bounds == [None]


def test_bounds_and_models_come_before_the_end():
    heard = Heard(Rc2Engine(load_recipe()), rcsp_sat.read(CASES[4]), COST)
    assert len(heard.solutions) > 1
    assert len(set(heard.bounds)) > 1


@pytest.mark.parametrize("name", ["kissat404", "lingeling", "other"])
def test_a_back_end_that_is_not_known_to_be_correct_is_refused(name):
    with pytest.raises(rcsp_sat.InputError, match=r"choose from .*cadical195"):
        Rc2Engine(load_recipe(), name)


@pytest.mark.slow
def test_a_public_instance_is_solved():
    instance = rcsp_sat.read(public_data("csplib/4-72.txt"))
    assert (
        VIOLATIONS.count(Heard(Rc2Engine(load_recipe()), instance, VIOLATIONS).solutions[-1]) == 0
    )
