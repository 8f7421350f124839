import math
import random

import numpy as np
import pytest

from rcsp_sat import generate
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.model.objectives.totals import moved_from
from rcsp_sat.search.anneal.annealer import Annealer
from rcsp_sat.search.anneal.chain import chain_for
from rcsp_sat.search.anneal.energy import design_energy
from rcsp_sat.search.construct.greedy import greedy
from tests.support import all_counts, on_random_line, random_instance, random_solution

VIOLATIONS = OBJECTIVES["violations"]


def running_value(objective, solution, target):
    if objective.combine == "worst":
        return np.maximum(objective.group_totals(solution) - target, 0).sum()
    return objective.count(solution)


@pytest.mark.parametrize("on_a_line", [False, True])
@pytest.mark.parametrize("seed", range(48))
def test_incremental_scores_equal_a_full_rescoring(seed, on_a_line):
    """Any q, on either side of the lanes' memory, and enough plans for several blocks."""
    draw = random.Random(seed)
    cars, plans = draw.choice([2, 9, 40, 90]), draw.choice([1, 3, 12, 40])
    instance = random_instance(seed, cars, plans, draw.randint(1, 6), draw.choice([5, 16, 40]))
    objectives = [*OBJECTIVES.values(), moved_from(random_solution(instance, 99).assignment)]
    if on_a_line and (conditioned := on_random_line(instance, seed)).domains.left[0].sum() > 1:
        instance = conditioned
    objective, start = objectives[seed % len(objectives)], random_solution(instance, seed)
    capped = draw.sample([it for it in objectives if it != objective], draw.choice([0, 0, 2]))
    caps = {it: it.count(start) for it in capped}
    best_count = objective.count(start) + 1.0
    energy = design_energy(start, objective, caps, best_count, np.zeros(instance.shape[:2], bool))
    chain = chain_for(start, energy, best_count, np.random.default_rng(seed))
    for temperature in (5, 1, 0.2):
        scaled = temperature * energy.levels.max()
        assert chain.run(3000, scaled, scaled, -1) == 3000
        current = MultiSequence(instance, chain.current())
        targets = {objective: chain.best_count - 1} | caps
        assert chain.values == [running_value(it, current, at) for it, at in targets.items()]
        best = MultiSequence(instance, chain.best())
        assert objective.count(best) == chain.best_count
        assert all(it.count(best) <= cap for it, cap in caps.items())


@pytest.mark.parametrize("seed", range(36))
def test_search_reaches_the_optimum_of_every_objective(seed):
    instance = random_instance(seed) if seed < 12 else on_random_line(random_instance(seed), seed)
    optima = np.array(list(all_counts(instance, OBJECTIVES.values()))).min(axis=0).tolist()
    for objective, optimum in zip(OBJECTIVES.values(), optima, strict=True):
        start = random_solution(instance)
        annealer = Annealer(start, objective, {}, lower_bound=optimum, moves=2_000_000)
        found = [start.assignment, *annealer.offers()]
        best = min(found, key=lambda it: objective.count(MultiSequence(start.instance, it)))
        assert objective.count(MultiSequence(instance, best)) == optimum, objective.name


def test_search_meets_caps_that_its_start_breaks():
    instance = generate(cars=60, plans=4, load=0.7, seed=3)
    caps, start = {OBJECTIVES["g2"]: 3}, random_solution(instance)
    assert OBJECTIVES["g2"].count(start) > 3
    *_, best = Annealer(start, VIOLATIONS, caps, moves=500_000, deadline=math.inf).offers()
    assert OBJECTIVES["g2"].count(MultiSequence(instance, best)) <= 3


def test_a_search_goes_on_from_what_another_has_shared():
    instance = generate(cars=60, plans=3, load=0.95, seed=1)
    start = MultiSequence(instance, greedy(instance))
    *_, good = Annealer(start, VIOLATIONS, {}, moves=3_000_000).offers()
    to_beat = VIOLATIONS.count(MultiSequence(instance, good))

    def counts(**options):
        offers = Annealer(start, VIOLATIONS, {}, moves=20_000, **options).offers()
        return [VIOLATIONS.count(MultiSequence(instance, it)) for it in offers]

    assert min(counts()) > to_beat
    assert all(count < to_beat for count in counts(shared=lambda: [good]))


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
