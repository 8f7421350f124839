import math
import random
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest

from rcsp_sat import CostRule, Option, generate
from rcsp_sat.model.conditions.drift import drifts
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.runtime.native.arguments import RUN
from rcsp_sat.search.anneal.annealer import Annealer, Peers
from rcsp_sat.search.anneal.chain import chain_for
from rcsp_sat.search.anneal.energy import design_energy
from rcsp_sat.search.anneal.gaps import suits_gaps
from rcsp_sat.search.construct.greedy import greedy
from tests.brute_force.problems import replanned
from tests.support import (
    WITHOUT_MOVES,
    all_counts,
    on_random_line,
    random_instance,
    random_solution,
    with_random_paint,
)

VIOLATIONS, COST, MOVES = map(OBJECTIVES.get, ("violations", "cost", "moves"))


def running_value(objective, solution, target):
    if objective.combine == "worst":
        return np.maximum(objective.group_totals(solution) - target, 0).sum()
    if objective.measure == "drift":
        return np.maximum(drifts(solution.instance, solution.assignment) - max(target, 0), 0).sum()
    return objective.count(solution)


def assert_counts_hold(start, objective, caps, seed, moves=5000):
    """Constructing a `MultiSequence` also tests the batch limit, the pins and the ranges."""
    instance, to_beat = start.instance, objective.count(start) + 1.0
    energy = design_energy(start, objective, caps, to_beat, np.zeros(instance.shape[:2], bool))
    chain, seen = chain_for(start, energy, to_beat, np.random.default_rng(seed)), set()
    for temperature in np.array([50, 5, 1, 0.2]) * energy.levels.max():
        assert moves <= chain.run(moves, temperature, temperature, -1) < moves + RUN
        current, best = (MultiSequence(instance, it) for it in (chain.current(), chain.best()))
        targets = {objective: chain.best_count - 1} | caps
        values = [running_value(it, current, at) for it, at in targets.items()]
        assert chain.values[: len(values)] == values  # a search for moves has one more, to steer
        assert objective.count(best) == chain.best_count
        assert all(it.count(best) <= cap for it, cap in caps.items())
        seen.add(current.assignment.tobytes())
    assert len(seen) > 1 or instance.domains.left[0].sum() < 20


def assert_optima_reached(start, objectives):
    optima = np.array(list(all_counts(start.instance, objectives))).min(axis=0).tolist()
    for objective, optimum in zip(objectives, optima, strict=True):
        offers = Annealer(start, objective, {}, lower_bound=optimum, moves=2_000_000).offers()
        found = [start, *(MultiSequence(start.instance, it) for it in offers)]
        assert min(map(objective.count, found)) == optimum, objective.name


@pytest.mark.parametrize("on_a_line", [False, True])
@pytest.mark.parametrize("seed", range(48))
def test_incremental_scores_equal_a_full_rescoring(seed, on_a_line):
    """Any q, on either side of the lanes' history, and enough plans for several blocks."""
    draw = random.Random(seed)
    cars, plans = draw.choice([2, 9, 40, 90]), draw.choice([1, 3, 12, 40])
    instance = random_instance(seed, cars, plans, draw.randint(1, 6), draw.choice([5, 16, 40]))
    objectives = list(WITHOUT_MOVES.values())
    if on_a_line and (conditioned := on_random_line(instance, seed)).domains.left[0].sum() > 1:
        instance = conditioned
    objective, start = objectives[seed % len(objectives)], random_solution(instance, seed)
    capped = draw.sample([it for it in objectives if it != objective], draw.choice([0, 0, 2]))
    assert_counts_hold(start, objective, {it: it.count(start) for it in capped}, seed, 2500)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(36))
def test_search_reaches_the_optimum_of_every_objective(seed):
    instance = random_instance(seed) if seed < 12 else on_random_line(random_instance(seed), seed)
    assert_optima_reached(random_solution(instance), WITHOUT_MOVES.values())


def test_search_meets_caps_that_its_start_breaks():
    instance = generate(cars=60, plans=4, load=0.7, seed=3)
    caps, start = {OBJECTIVES["g2"]: 3}, random_solution(instance)
    assert OBJECTIVES["g2"].count(start) > 3
    *_, best = Annealer(start, VIOLATIONS, caps, moves=500_000, deadline=math.inf).offers()
    assert OBJECTIVES["g2"].count(MultiSequence(instance, best)) <= 3


@pytest.mark.slow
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


def test_peers_restart_from_each_other_and_send_what_they_reach(monkeypatch):
    instance = generate(cars=60, plans=3, load=0.95, seed=1)
    start = MultiSequence(instance, greedy(instance))
    *_, good = Annealer(start, VIOLATIONS, {}, moves=3_000_000).offers()

    def sent(origin, shared):
        found = []
        peers = Peers(0.2, found.append, follows=True)  # so that it has only the last round
        annealer = Annealer(origin, VIOLATIONS, {}, moves=500_000, shared=shared, peers=peers)
        found += annealer.offers(patient=True)
        return [VIOLATIONS.count(MultiSequence(instance, it)) for it in found]

    # With a better one in hand, it still tells of each chain's best, unless that restarts from it.
    to_beat = VIOLATIONS.count(MultiSequence(instance, good))
    assert max(sent(MultiSequence(instance, good), tuple)) >= to_beat
    assert all(count < to_beat for count in sent(start, lambda: [good]))

    spy = Mock(wraps=chain_for)
    monkeypatch.setattr("rcsp_sat.search.anneal.annealer.chain_for", spy)
    arrivals = iter([[], [good]])  # the first is taken before the round
    sent(start, lambda: next(arrivals, []))
    began, restarted, *_ = (call.args[0].assignment for call in spy.call_args_list)
    assert np.array_equal(began, start.assignment) and np.array_equal(restarted, good)


def with_start(plain, seed):
    lined = on_random_line(plain, seed)
    plain = lined if lined.domains.left[0].sum() > 1 else plain
    witness = random_solution(plain, seed).assignment
    return with_random_paint(plain, seed, witness), witness


@pytest.mark.parametrize("seed", range(78))
def test_the_loop_for_paint(seed):
    draw = random.Random(seed)
    cars, plans = draw.choice([2, 9, 40, 90]), draw.choice([1, 3, 12])
    plain = random_instance(seed, cars, plans, draw.randint(1, 6), draw.choice([5, 16, 40]))
    instance, witness = with_start(plain, seed)
    start = MultiSequence(instance, witness)
    objectives = list(WITHOUT_MOVES.values())
    objective = objectives[seed // 2 % len(objectives)] if seed % 2 else COST
    capped = draw.sample([it for it in objectives if it != objective], draw.choice([0, 0, 2]))
    assert_counts_hold(start, objective, {it: it.count(start) for it in capped}, seed)


@pytest.mark.parametrize("seed", range(60))
def test_the_loops_keep_quotas_and_count_moves(seed):
    """The published plan may take several words of bits."""
    draw = random.Random(seed)
    cars, plans = draw.choice([2, 9, 40, 150]), draw.choice([1, 3, 12])
    plain = random_instance(seed, cars, plans, draw.randint(1, 6), draw.choice([5, 16, 40]))
    instance, witness = with_start(plain, seed)
    start = replanned(MultiSequence(instance if seed % 2 else plain, witness), seed)
    other = draw.choice([COST, VIOLATIONS, *WITHOUT_MOVES.values()])
    objective, *capped = draw.choice([[other], [MOVES], [other, MOVES], [MOVES, other]])
    assert_counts_hold(start, objective, {it: it.count(start) for it in capped}, seed)


def like_a_renault_day(seed, cars, options, longest):
    plain = random_instance(seed, cars, 1, options, longest)
    instance, witness = with_start(plain, seed)
    draw = random.Random(seed)
    prices = [CostRule(draw.choice([0, 1, 3, 10**6]), it.name) for it in instance.options]
    stations = [Option(it.name, min(it.p, 32), it.q) for it in instance.options]
    changes = {"previous": instance.previous or (), "open_end": True, "cost_per": "car"}
    paint = replace(instance.paint, change_cost=draw.choice([1, 1000]))
    instance = replace(instance, options=stations, costs=prices, paint=paint, **changes)
    assert suits_gaps(instance, COST)
    return MultiSequence(instance, witness)


@pytest.mark.parametrize("seed", range(60))
def test_the_loop_on_distances(seed):
    """Any p and q, windows longer than the shift, and more lanes than one block holds."""
    draw = random.Random(seed)
    sizes = draw.choice([2, 9, 40, 150]), draw.randint(1, 9), draw.choice([5, 16, 60])
    assert_counts_hold(like_a_renault_day(seed, *sizes), COST, {}, seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_search_reaches_the_optimum_with_paint(seed):
    if seed % 2:
        start = like_a_renault_day(seed, 7, 3, 5)
    else:
        start = MultiSequence(*with_start(random_instance(seed), seed))
    assert_optima_reached(start, [COST, OBJECTIVES["colour_changes"], VIOLATIONS])
