"""Every method's optima, orders and fronts, against enumeration."""

import itertools
import random
from collections import Counter

import pytest

from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.solving.options import ENGINES
from tests.brute_force.methods import METHODS, Exact, end_hermax
from tests.brute_force.problems import ON_A_SHIFT, PROBLEMS, Alone, Case
from tests.support import EVERY_CASE

QUICK_METHODS = ("auto", "maxsat", "milp", "rc2", "search", "capped-rc2", "capped-milp")


def questions_for(problem, name):
    """The method's turn among the questions, which moves on from problem to problem."""
    method = METHODS[name]
    every = getattr(method, problem.group)
    first = 13 * PROBLEMS.index(problem) + list(METHODS).index(name)
    return [
        question
        for turn, question in enumerate(problem.questions, first)
        if every and method.takes(question) and (EVERY_CASE or turn % every == 0)
    ]


def is_quick(problem, name):
    return isinstance(problem, Alone) and problem.plans > 1 and name in QUICK_METHODS


ASKED = [
    (problem, name, questions)
    for problem, name in itertools.product(PROBLEMS, METHODS)
    if (questions := questions_for(problem, name))
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    yield tmp_path_factory.mktemp("formulas")
    end_hermax()


@pytest.mark.parametrize(
    ("problem", "name", "questions"),
    [
        pytest.param(
            *it, id=f"{it[0].name}-{it[1]}", marks=() if is_quick(*it[:2]) else pytest.mark.slow
        )
        for it in ASKED
    ],
)
def test_the_answers_are_those_of_enumeration(
    api, short_searches, folder, problem, name, questions
):
    for question in questions:
        print(question)  # shown with a failure
        draw = random.Random(f"{problem.name} {question}")
        METHODS[name].check(problem, question, draw, folder)


def test_every_method_has_a_turn_and_every_exact_engine_meets_everything():
    assert {name for _, name, _ in ASKED} == set(METHODS)
    assert set(ENGINES) <= set(METHODS)
    for engine in (name for name, method in METHODS.items() if isinstance(method, Exact)):
        own = [(problem, it) for problem, name, asked in ASKED if name == engine for it in asked]
        assert {it.names[0] for _, it in own if it.kind == "optimum"} == set(OBJECTIVES)
        met = {(*it.conditions, it.plans, asked.kind) for it, asked in own if isinstance(it, Alone)}
        assert met == set(itertools.product(ON_A_SHIFT, (1, 3), Exact.kinds))


def test_every_stored_answer_is_asked_of_several_methods():
    asked = Counter((problem, it) for problem, _, questions in ASKED for it in questions)
    cases = [it for it in PROBLEMS if isinstance(it, Case)]
    assert min(asked[case, it] for case in cases for it in case.questions) >= 2
