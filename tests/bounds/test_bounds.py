import copy
import itertools
import math
import random

import highspy
import numpy as np
import pytest

from rcsp_sat import Instance, Option, VehicleType, generate, read
from rcsp_sat.bounds.grouping import GroupSearch
from rcsp_sat.bounds.implied import implied_count
from rcsp_sat.bounds.packing import Evidence
from rcsp_sat.model.certificate import certificate_of
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.search.beam.beam_search import beam_sequences
from rcsp_sat.verify.certificate.lines import CertificateError
from rcsp_sat.verify.certificate.parts import verify
from tests.support import (
    WITHOUT_MOVES,
    all_counts,
    on_random_line,
    public_data,
    random_instance,
    seeds,
)

VIOLATIONS = OBJECTIVES["violations"]
SEEDS = [pytest.param(it, marks=[] if it % 10 == 2 else pytest.mark.slow) for it in seeds(110)]


def found_parts(instance, objective, rounds=None):
    search = GroupSearch(instance, objective, range(len(instance.plans)), math.inf, lambda: False)
    bounds = Evidence(instance, objective)
    for parts in itertools.islice(search.steps(), rounds):
        bounds.add(parts)
    return bounds.parts([objective])


def verified(instance, parts):
    return verify(instance, certificate_of(parts))


def optima(instance):
    least = np.array(list(all_counts(instance, WITHOUT_MOVES.values()))).min(axis=0).tolist()
    return dict(zip(WITHOUT_MOVES.values(), least, strict=True))


def tampered(parts, instance, draw):
    parts = copy.deepcopy(parts)
    part = draw.choice(parts)
    match draw.randrange(7):
        case 0:
            part["total"] = part["total"] * 3 + 1
        case 1:
            part["multipliers"] = [it + draw.randint(-(2**26), 2**26) for it in part["multipliers"]]
        case 2:
            part["scale"] = draw.choice(["1", "1/1000", "0", "-1", "1e99", 7, str(2**90)])
        case 3:
            part["options"] = draw.sample([it.name for it in instance.options], 1) * 2
        case 4:
            parts += [part | {"plan": plan} for plan in instance.plans]
        case 5:
            part["measure"] = draw.choice(["violations", "cost", "excess", "changes", None])
        case 6:
            part["multipliers"][0] = draw.choice([2**63 - 1, -(2**70), 0.5, "1"])
    return parts


@pytest.mark.parametrize("seed", SEEDS)
def test_no_bound_exceeds_the_optimum_even_after_tampering(seed):
    instance, draw = random_instance(seed), random.Random(seed)
    if seed >= 30:
        instance = on_random_line(instance, seed)
    best = optima(instance)
    parts = [
        part
        for name in ("violations", "g2", "cost", "excess")
        for part in verified(instance, found_parts(instance, OBJECTIVES[name]))
    ]
    attempts = [parts, *(tampered(parts, instance, draw) for _ in range(20 * bool(parts)))]
    for attempt in attempts:
        try:
            accepted = verified(instance, attempt)
        except CertificateError:
            continue
        for objective, optimum in best.items():
            assert implied_count(instance, objective, accepted) <= optimum, objective.name


@pytest.mark.slow
@pytest.mark.parametrize("conditioned", [lambda it, seed: it, on_random_line])
def test_the_bound_is_usually_tight_for_one_plan_and_its_total_is_exact(conditioned):
    tight = 0
    for seed in range(25):
        instance = conditioned(random_instance(seed, plans=1), seed)
        parts = found_parts(instance, VIOLATIONS)
        tight += implied_count(instance, VIOLATIONS, parts) == optima(instance)[VIOLATIONS]
        for part in parts:
            with pytest.raises(CertificateError, match="proves only"):
                verified(instance, [part | {"total": part["total"] + 1}])
    assert tight >= 23


@pytest.mark.slow
@pytest.mark.parametrize("name", ["violations", "excess"])
def test_counting_holds_for_every_small_ratio(name):
    for q, wanted in itertools.product(range(1, 8), range(8)):
        for p in range(q):
            types = [VehicleType("with", ["o"], wanted), VehicleType("without", [], 7 - wanted)]
            instance = Instance([Option("o", p, q)], ["plan"], types)
            lines = itertools.combinations(range(7), wanted)
            optimum = min(
                OBJECTIVES[name].count(MultiSequence(instance, [[t not in it for t in range(7)]]))
                for it in lines
            )
            bound = implied_count(instance, OBJECTIVES[name], [])
            assert min(optimum, 1) <= bound <= optimum


def test_a_long_window_falls_back_to_counting():
    types = [VehicleType("with", ["o"], 700), VehicleType("without", [], 300)]
    instance = Instance([Option("o", 100, 300)], ["plan"], types)
    assert found_parts(instance, VIOLATIONS) == []
    assert implied_count(instance, VIOLATIONS, []) >= 300


@pytest.mark.slow
def test_groups_prove_more_than_counting_at_industrial_size():
    earlier = highspy.Highs()  # which fixes the number of threads for this process
    earlier.resetGlobalScheduler(True)
    earlier.setOptionValue("threads", 2)
    earlier.run()
    instance = generate(load=0.95, seed=2)
    parts = verified(instance, found_parts(instance, VIOLATIONS, rounds=3))
    assert implied_count(instance, VIOLATIONS, parts) > implied_count(instance, VIOLATIONS, [])


@pytest.mark.slow
def test_bound_and_beam_meet_on_a_published_instance():
    instance = read(public_data("csplib/10-93.txt"))
    parts = verified(instance, found_parts(instance, VIOLATIONS))
    beams = itertools.islice(beam_sequences(instance, VIOLATIONS, 0, lambda: False), 3)
    assert implied_count(instance, VIOLATIONS, parts) == 3
    assert any(VIOLATIONS.count(MultiSequence(instance, it)) == 3 for it in beams)
