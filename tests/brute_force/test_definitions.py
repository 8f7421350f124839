"""Scores, refusals and fillings, against the definitions."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

from rcsp_sat import InputError, check
from rcsp_sat.engines.feasibility import FeasibilityJob
from rcsp_sat.model import conditions as described
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.search.construct.greedy import greedy
from tests.brute_force.conditions import CONDITIONS, ONLY_IN_REPLAN
from tests.brute_force.definitions import Rules
from tests.brute_force.problems import ENUMERATED, Problem, drawn_shift, some_conditions
from tests.support import all_solutions, answers, random_instance

each_case = pytest.mark.parametrize("case", ENUMERATED, ids=lambda case: case.name)


def test_every_condition_of_the_package_has_an_entry():
    assert {*CONDITIONS, *ONLY_IN_REPLAN} == set(described.CONDITIONS)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["free-windows", "one-plan", "all-rules", "long-window", "fleets"])
def test_enumeration_by_the_definitions_gives_the_stored_answers(name):
    case = next(it for it in ENUMERATED if it.name == name)
    assert {it: Problem.answer(case, it) for it in case.questions} == case.best


@pytest.mark.slow
def test_both_enumerations_see_every_multi_sequence():
    case = ENUMERATED[1]
    for every in (case.rules.multi_sequences(), all_solutions(case.instance)):
        assert sum(1 for _ in every) == answers(case.path)["multi_sequences"]


@each_case
def test_samples_score_as_stored(case):
    sample = answers(case.path)["sample"]
    metrics = check(case.instance, sample["sequences"]).metrics.exact
    defined = case.rules.score(sample["sequences"])
    for name, value in sample["metrics"].items():
        assert metrics[name] == defined[name] == Fraction(value), name
    assert metrics["r5"] == 1 - metrics["g5"]


@pytest.mark.parametrize("cars", range(1, 15))
def test_windows_and_metrics_follow_their_definitions(cars):
    for seed in range(100 * cars, 100 * cars + 15):
        shift, witness = drawn_shift(seed, some_conditions(seed), cars=cars, longest=9)
        rules, instance = Rules(shift), shift.instance()
        result, defined = check(instance, witness).results[0], rules.score(witness)
        for name in ["g4_hat", *(it.name for it in OBJECTIVES.values() if it.applies_to(instance))]:
            assert result.metrics.exact[name] == defined[name], (seed, name)
        for overloads, names in zip(result.solution.overloads, witness.values(), strict=True):
            expected = rules.overloads(names)
            assert instance.windows == len(expected)
            assert {
                (shift.options[at].name, end + 1): overloads[at, end]
                for at, end in np.argwhere(overloads).tolist()
            } == {window: beyond for window, beyond in expected.items() if beyond}


def first_solution(instance, seed):
    if not (instance.conditions.batch_limit or instance.count_limits.every):
        return MultiSequence(instance, greedy(instance, seed))
    sent = []
    FeasibilityJob(instance)(type("Link", (), {"send": sent.append}))
    (offer,) = sent
    return MultiSequence(instance, offer.assignment)


@pytest.mark.slow
@pytest.mark.parametrize("blind", [name for name, it in CONDITIONS.items() if it.refusal])
def test_a_shift_is_refused_exactly_where_no_sequence_exists(api, blind):
    outcomes, engines = [], itertools.cycle(["auto", "maxsat", "milp", "rc2", "search"])
    for seed in range(150):
        conditions = [blind, *some_conditions(seed)]
        shift, _ = drawn_shift(seed, conditions, blind, cars=5 + seed % 2)
        rules, instance = Rules(shift), None
        if any(rules.multi_sequences()):
            assert rules.is_valid(first_solution(shift.instance(), seed).names()), seed
            outcomes.append("solved")
            continue
        cause = "|".join(filter(None, (CONDITIONS[name].refusal for name in conditions)))
        with pytest.raises(InputError, match=cause):
            instance = shift.instance()
            api.solve(instance, engine=next(engines))
        outcomes.append("refused by a solver" if instance else "refused at once")
    assert "solved" in outcomes
    assert "refused at once" in outcomes or blind in ("quotas", "max_drift")
    assert outcomes.count("refused by a solver") > 1 or blind not in ("batch_limit", "quotas")


@pytest.mark.parametrize("first", range(500, 660, 10))
def test_a_filling_is_the_best_of_all_or_refused(api, first):
    for seed in range(first, first + 10):
        objective = ("cost", "violations", "cost", "excess", "colour_changes")[seed % 5]
        if not random_instance(seed, cars=7, plans=2).is_fleet.any():
            continue
        conditions = [*some_conditions(seed), "change_cost", "demand", "filled"]
        shift, planned = drawn_shift(seed, conditions, cars=7, plans=2)
        rules = Rules(shift)
        options = {"demand": shift.order_book, "objective": objective, "frozen_plan": "plan0"}
        if values := [it[objective] for it in rules.every_score()]:
            result = api.fill(shift.instance(), planned, **options)
            assert (result.status, result.metrics.exact[objective]) == ("optimal", min(values))
            assert rules.is_valid(result.sequences)
        else:
            cause = rf"batch limit.*colour '|--max-drift|{CONDITIONS['quotas'].refusal}"
            with pytest.raises(InputError, match=cause):
                api.fill(shift.instance(), planned, **options)
