import pytest

from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.search.beam import beam_sequences
from tests.support import all_counts, random_instance


@pytest.mark.parametrize("seed", range(9))
def test_the_beam_is_exact_on_tiny_instances(seed):
    instance = random_instance(seed, plans=1)
    objective = OBJECTIVES[("violations", "cost", "excess")[seed % 3]]
    first = next(beam_sequences(instance, objective, seed, lambda: False), None)
    reached = 0 if first is None else objective.count(MultiSequence(instance, first))
    assert (reached,) == min(all_counts(instance, [objective]))
