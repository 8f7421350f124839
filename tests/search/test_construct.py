"""First solutions under the conditions of a line."""

import itertools

import numpy as np
import pytest

from rcsp_sat import InputError, Instance, Option, Paint, PreviousCar, VehicleType
from rcsp_sat.bounds.implied import implied_count
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.search.construct.greedy import greedy
from rcsp_sat.search.construct.repair import repaired
from tests.support import (
    keeps_domains,
    longest_batch,
    on_random_line,
    random_instance,
    random_solution,
)


@pytest.mark.parametrize("seed", range(40))
def test_greedy_and_repair_keep_the_places_of_longer_shifts(seed):
    instance = on_random_line(random_instance(seed, cars=10 + 3 * seed, longest=9), seed)
    noise = np.random.default_rng(seed).integers(
        -1, len(instance.types), instance.domains.fixed.shape
    )
    for assignment in (
        greedy(instance, seed),
        greedy(instance, seed, 0),
        repaired(instance, noise),
    ):
        assert keeps_domains(instance, assignment)
        assert (np.sort(assignment) == np.sort(random_solution(instance).assignment)).all()
        assert (repaired(instance, assignment) == assignment).all()


@pytest.mark.slow
def test_the_fewest_changes_of_one_open_plan_are_known_and_the_greedy_reaches_them():
    shapes = itertools.product(range(1, 6), range(4), range(2), (1, 2, 3), (None, *"abd"))
    for *demands, limit, before in shapes:
        types = [VehicleType(it, [], n, colour=it) for it, n in zip("abc", demands, strict=True)]
        if sum(demands) > 7:
            continue
        orders = set(itertools.permutations(np.repeat([0, 1, 2], demands).tolist()))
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
        assert (
            implied_count(instance, OBJECTIVES["colour_changes"], [])
            == least
            == built.colour_changes
        )
