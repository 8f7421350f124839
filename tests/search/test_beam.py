import itertools
from dataclasses import replace

import pytest

from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.search.beam.beam_search import beam_sequences
from tests.support import all_counts, on_random_line, random_instance


@pytest.mark.parametrize("seed", range(9))
def test_the_beam_is_exact_on_tiny_instances(seed):
    instance = random_instance(seed, plans=1)
    objective = OBJECTIVES[("violations", "cost", "excess")[seed % 3]]
    first = next(beam_sequences(instance, objective, seed, lambda: False), None)
    reached = 0 if first is None else objective.count(MultiSequence(instance, first))
    assert (reached,) == min(all_counts(instance, [objective]))


@pytest.mark.slow
def test_the_beam_sees_the_previous_cars_and_the_open_end():
    """Its width holds every sequence of so few cars, so it must end on a best one."""
    objective, tried = OBJECTIVES["violations"], 0
    for seed in range(40):
        plain = random_instance(seed, cars=6, plans=1)
        instance = replace(plain, previous=on_random_line(plain, seed).previous, open_end=True)
        for assignment in itertools.islice(
            beam_sequences(instance, objective, 0, lambda: False), 1
        ):
            found = objective.count(MultiSequence(instance, assignment))
            assert (found,) == min(all_counts(instance, [objective]))
            tried += 1
    assert tried > 20
