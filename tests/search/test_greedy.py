import math
from dataclasses import replace

import numpy as np
import pytest

from rcsp_sat import Paint, generate
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.search.construct.greedy import greedy
from tests.support import random_instance, random_solution

VIOLATIONS = OBJECTIVES["violations"]


@pytest.mark.parametrize("seed", range(30))
def test_greedy_is_valid_on_edge_cases(seed):
    instance = random_instance(seed, cars=1 + seed, longest=9)
    assert MultiSequence(instance, greedy(instance, seed)).assignment.shape[1] == 1 + seed


def test_greedy_out_of_time_is_still_valid():
    instance = generate(seed=1)
    hurried, unhurried = (MultiSequence(instance, greedy(instance, 0, it)) for it in (0, math.inf))
    assert VIOLATIONS.count(hurried) > VIOLATIONS.count(unhurried)


def test_greedy_beats_a_random_order_by_far():
    instance = generate(seed=1)
    built = MultiSequence(instance, greedy(instance))
    assert 3 * VIOLATIONS.count(built) < VIOLATIONS.count(random_solution(instance))


@pytest.mark.parametrize("seed", range(12))
def test_the_greedy_keeps_a_limit_that_leaves_little_room(seed):
    """Three cars in four are white, with fleets, and no more than four may follow one another."""
    plain = generate(cars=120, plans=4, seed=seed)
    white = np.cumsum(plain.demand.max(axis=0)) <= 90
    types = [
        replace(it, colour="white" if is_white else "red")
        for it, is_white in zip(plain.types, white, strict=True)
    ]
    instance = replace(plain, types=types, paint=Paint(4, seed % 3))
    assert instance.paint_shop.binds
    for deadline in (np.inf, 0)[: 1 + seed % 2]:
        assert instance.paint_shop.fault(greedy(instance, seed, deadline)) is None
