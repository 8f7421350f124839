"""The loops for paint keep their counts as a full rescoring gives them, and break no rule."""

import random
from dataclasses import replace

import numpy as np
import pytest

from rcsp_sat import CostRule, Option, Paint, generate
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.model.objectives.totals import moved_from
from rcsp_sat.search.anneal.annealer import Annealer
from rcsp_sat.search.anneal.chain import chain_for
from rcsp_sat.search.anneal.energy import design_energy
from rcsp_sat.search.anneal.gaps import suits_gaps
from rcsp_sat.search.construct.greedy import greedy
from tests.search.test_search import running_value
from tests.support import (
    all_counts,
    on_random_line,
    random_instance,
    random_solution,
    with_random_paint,
)

COST = OBJECTIVES["cost"]


def assert_counts_hold(start, objective, caps, seed):
    """Constructing a `MultiSequence` also tests the batch limit, the pins and the ranges."""
    instance, best_count = start.instance, objective.count(start) + 1.0
    energy = design_energy(start, objective, caps, best_count, np.zeros(instance.shape[:2], bool))
    chain, seen = chain_for(start, energy, best_count, np.random.default_rng(seed)), set()
    for temperature in (50, 5, 1, 0.2):
        scaled = temperature * energy.levels.max()
        assert chain.run(5000, scaled, scaled, -1) == 5000
        current, best = (MultiSequence(instance, it) for it in (chain.current(), chain.best()))
        targets = {objective: chain.best_count - 1} | caps
        assert chain.values == [running_value(it, current, at) for it, at in targets.items()]
        assert objective.count(best) == chain.best_count
        assert all(it.count(best) <= cap for it, cap in caps.items())
        seen.add(current.assignment.tobytes())
    assert len(seen) > 1 or instance.domains.left[0].sum() < 20


def with_start(plain, seed):
    lined = on_random_line(plain, seed)
    plain = lined if lined.domains.left[0].sum() > 1 else plain
    witness = random_solution(plain, seed).assignment
    return with_random_paint(plain, seed, witness), witness


@pytest.mark.parametrize("seed", range(78))
def test_the_general_loop(compiled, seed):
    draw = random.Random(seed)
    cars, plans = draw.choice([2, 9, 40, 90]), draw.choice([1, 3, 12])
    plain = random_instance(seed, cars, plans, draw.randint(1, 6), draw.choice([5, 16, 40]))
    instance, witness = with_start(plain, seed)
    start = MultiSequence(instance, witness)
    objectives = [*OBJECTIVES.values(), moved_from(witness[:, ::-1])]
    objective = objectives[seed // 2 % len(objectives)] if seed % 2 else COST
    capped = draw.sample([it for it in objectives if it != objective], draw.choice([0, 0, 2]))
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
def test_the_loop_on_distances(compiled, seed):
    """Any p and q, windows longer than the shift, and more lanes than one block holds."""
    draw = random.Random(seed)
    sizes = draw.choice([2, 9, 40, 150]), draw.randint(1, 9), draw.choice([5, 16, 60])
    assert_counts_hold(like_a_renault_day(seed, *sizes), COST, {}, seed)


@pytest.mark.parametrize("seed", range(24))
def test_the_search_reaches_the_optimum(compiled, seed):
    if seed % 2:
        start = like_a_renault_day(seed, 7, 3, 5)
    else:
        start = MultiSequence(*with_start(random_instance(seed), seed))
    objectives = [OBJECTIVES[name] for name in ("cost", "colour_changes", "violations")]
    optima = np.array(list(all_counts(start.instance, objectives))).min(axis=0).tolist()
    for objective, optimum in zip(objectives, optima, strict=True):
        offers = Annealer(start, objective, {}, lower_bound=optimum, moves=2_000_000).offers()
        found = [start, *(MultiSequence(start.instance, it) for it in offers)]
        assert min(map(objective.count, found)) == optimum, objective.name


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
