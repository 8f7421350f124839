import base64
import itertools
import math
import random
import zlib
from functools import cache, partial

import numpy as np
import pytest

from rcsp_sat import Instance, Option, VehicleType, generate, read
from rcsp_sat.bounds import refining
from rcsp_sat.bounds.automaton import complete_automaton
from rcsp_sat.bounds.group import Alphabet, Group
from rcsp_sat.bounds.grouping import CompleteRelaxation
from rcsp_sat.bounds.implied import implied_count, stated_bounds
from rcsp_sat.bounds.packing import Evidence
from rcsp_sat.bounds.scheduler import BoundScheduler
from rcsp_sat.bounds.subproblem import share_of_plans
from rcsp_sat.model.certificate import certificate_of
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.search import upper_bounds
from rcsp_sat.search.construct.greedy import greedy
from rcsp_sat.search.upper_bounds import SearchedUpperBound
from rcsp_sat.verify.certificate.cheapest import cheapest_line
from rcsp_sat.verify.certificate.lines import Automaton, CertificateError, Costs
from rcsp_sat.verify.certificate.parts import verify
from tests.support import ROOT, WITHOUT_MOVES, all_solutions, on_random_line, random_instance, seeds

TOTALS = [OBJECTIVES[name] for name in ("violations", "cost", "excess")]
SEEDS = [
    pytest.param(it, marks=[] if it in (0, 2, 3, 4, 6, 7) else pytest.mark.slow) for it in seeds(60)
]


@pytest.fixture
def slowly(monkeypatch):
    """A state or two a round, so that even a tiny automaton goes through many stages."""
    monkeypatch.setattr(refining, "_FEW_STATES", 0)
    monkeypatch.setattr(refining, "_LEAST_GROWTH", 1)
    monkeypatch.setattr(upper_bounds, "_FIRST_MOVES", 10_000)  # plenty for so few cars


def small_instance(seed):
    instance = random_instance(seed, plans=1 + seed % 3, options=2 + seed % 2)
    return on_random_line(instance, seed) if seed % 4 else instance


@cache
def optima_of(seed):
    """By total and set of plans: the least that those plans have in any multi-sequence."""
    instance, optima = small_instance(seed), {}
    solutions, plans = list(all_solutions(instance)), range(len(instance.plans))
    for total in TOTALS:
        own = [[total.total(instance, it.overloads[at], at) for at in plans] for it in solutions]
        for some in subsets(plans):
            optima[total, frozenset(some)] = np.array(own)[:, some].sum(axis=1).min()
    return optima


def subsets(plans):
    return [it for size in (1, 2, 3) for it in itertools.combinations(plans, size)]


def stages(instance, objective, plans, rounds=40):
    alphabet = Alphabet(instance, range(len(instance.options)), plans)
    group = Group(instance, objective, alphabet, plans)
    refinement = refining.Refinement(group, group.heaviest, 100_000)
    for _ in range(rounds):
        yield refinement.part()
        if refinement.is_done:
            return
        refinement.round(lambda: False)


def proved(instance, objective, part):
    parts = verify(instance, certificate_of([part]))
    return sum(bound.amount for bound in stated_bounds(instance, objective, parts))


def planes_of(part):
    content = zlib.decompress(base64.b64decode(part["states"]))
    return np.frombuffer(content, np.uint8).reshape(24, -1).copy()


def with_planes(part, planes):
    return part | {"states": base64.b64encode(zlib.compress(planes.tobytes())).decode()}


def tampered(part, instance, draw):
    planes, rows = planes_of(part), part["multipliers"]
    match draw.randrange(7):
        case 0 | 1:  # the ages or the marks of some states
            for _ in range(draw.randint(1, 4)):
                planes[draw.choice([8, 16]), draw.randrange(planes.shape[1])] = draw.randrange(8)
        case 2:
            planes[draw.randrange(24), draw.randrange(planes.shape[1])] = draw.randrange(256)
        case 3:
            part = part | {"plans": draw.choices(instance.plans, k=len(part["plans"]))}
        case 4:
            part = part | {"options": draw.sample(part["options"], len(part["options"]))[1:]}
        case 5:
            rows = [[it + draw.randint(-(2**25), 2**25) for it in row] for row in rows]
        case 6:
            part = part | {"measure": draw.choice(["violations", "cost", "excess"])}
    # Each forgery claims one window more.
    total = part["total"] + draw.choice([0, 1, 2**24])
    return with_planes(part, planes) | {"multipliers": rows, "total": total}


@pytest.mark.parametrize("seed", SEEDS)
def test_no_stage_exceeds_the_optimum_even_after_tampering(seed, slowly):
    instance, draw = small_instance(seed), random.Random(seed)
    optima, last_parts = optima_of(seed), {}
    for objective, plans in zip(TOTALS * 3, subsets(range(len(instance.plans))) * 3, strict=False):
        if (objective, plans) not in last_parts:
            for part, _ in itertools.groupby(stages(instance, objective, plans)):
                assert proved(instance, objective, part) <= optima[objective, frozenset(plans)]
            last_parts[objective, plans] = part
        part = last_parts[objective, plans]
        with pytest.raises(CertificateError, match="proves only"):
            proved(instance, objective, part | {"total": part["total"] + 1})
        for forged in (tampered(part, instance, draw) for _ in range(8)):
            try:
                parts = verify(instance, certificate_of([forged]))
            except CertificateError:
                continue
            for total in TOTALS:
                for bound in stated_bounds(instance, total, parts):
                    assert bound.amount <= optima[total, bound.plans]


@pytest.mark.slow
@pytest.mark.parametrize("objective", TOTALS, ids=lambda it: it.name)
def test_the_last_stage_for_all_plans_is_usually_tight(objective, slowly):
    tight = raised = 0
    for seed in range(30):
        instance = small_instance(seed)
        plans = tuple(range(len(instance.plans)))
        first, *_, last = stages(instance, objective, plans)
        first, last = (proved(instance, objective, it) for it in (first, last))
        tight += last == optima_of(seed)[objective, frozenset(plans)]
        raised += last > first
    assert tight >= 24
    assert raised >= 15


def scheduled_parts(instance, objective, steps):
    start, plans = MultiSequence(instance, greedy(instance)), tuple(range(len(instance.plans)))
    total = OBJECTIVES[objective.measure]
    upper_bound_for = partial(SearchedUpperBound, lambda: start, total, True, lambda: False)
    scheduler = BoundScheduler(instance, objective, plans, upper_bound_for, math.inf, lambda: False)
    bounds = Evidence(instance, objective)
    for parts in itertools.islice(scheduler.steps(), steps):
        bounds.add(parts)
    return verify(instance, certificate_of(bounds.parts([objective])))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_no_objective_is_bounded_above_its_optimum_by_the_scheduler(seed, slowly):
    instance = small_instance(3 * seed + 1 + seed % 2)
    solutions = list(all_solutions(instance))
    objective = [it for it in OBJECTIVES.values() if it.counts_windows][seed % 10]
    parts = scheduled_parts(instance, objective, 200)
    for it in WITHOUT_MOVES.values():
        assert implied_count(instance, it, parts) <= min(map(it.count, solutions)), it.name


def test_two_plans_together_prove_what_sharing_the_regular_cars_costs():
    options = [Option("roof", 1, 2), Option("siren", 1, 2)]
    types = [
        VehicleType("open", ["roof"], 2),
        VehicleType("loud", ["siren"], 2),
        VehicleType("van", ["roof"], (1, 0)),
        VehicleType("patrol", ["siren"], (0, 1)),
    ]
    instance, violations = Instance(options, ["a", "b"], types), OBJECTIVES["violations"]
    solutions = list(all_solutions(instance))
    assert np.min([it.overloads.sum(axis=(1, 2)) for it in solutions], axis=0).tolist() == [0, 0]
    parts = scheduled_parts(instance, violations, 200)
    assert implied_count(instance, violations, parts) == min(map(violations.count, solutions)) > 0


@pytest.mark.slow
def test_on_a_long_line_refinement_ends_as_high_as_the_complete_automaton():
    instance = read(ROOT / "instances/industrial/industrial-85-3.json")
    violations, options = OBJECTIVES["violations"], (5, 7, 8, 9)
    complete = complete_automaton(instance, options, False, 1_000_000)
    group = Group(instance, violations, complete.alphabet, [0])
    best = proved(
        instance, violations, CompleteRelaxation(complete, group, [0], lambda: False).part(0)
    )
    refinement = refining.Refinement(group, group.heaviest, 100_000)
    for _ in itertools.takewhile(lambda _: not refinement.is_done, range(200)):
        refinement.round(lambda: False)
    assert proved(instance, violations, refinement.part()) == best > 0


def test_a_window_too_long_for_a_complete_automaton_is_bounded_by_forgetting():
    types = [VehicleType("long", ["wide"], 30), VehicleType("short", ["narrow"], 70)]
    options = [Option("wide", 6, 70), Option("narrow", 1, 2)]
    instance, violations = Instance(options, ["plan"], types), OBJECTIVES["violations"]
    *_, last = stages(instance, violations, (0,), rounds=25)
    best = violations.count(MultiSequence(instance, greedy(instance)))
    assert 39 <= proved(instance, violations, last) <= best


@pytest.fixture(scope="module")
def tight_line():
    instance = generate(cars=40, plans=3, load=0.95, seed=2)
    return instance, scheduled_parts(instance, OBJECTIVES["violations"], 140)


@pytest.mark.slow
def test_all_options_at_once_raise_the_total_and_the_worst_plan(tight_line):
    instance, parts = tight_line
    assert implied_count(instance, OBJECTIVES["violations"], parts) >= 10
    assert implied_count(instance, OBJECTIVES["g5"], parts) >= 4


@pytest.mark.slow
@pytest.mark.parametrize(
    "change, complaint",
    [
        (lambda part: with_planes(part, np.zeros((24, 1), np.uint8)), "proves only"),
        (lambda part: with_planes(part, planes_of(part)[:, :-1]), 'no "states"'),
        (lambda part: with_planes(part, np.zeros((24, 1_000_001), np.uint8)), "too many"),
        (lambda part: part | {"states": part["states"][:-40]}, 'no "states"'),
        (lambda part: part | {"states": "é"}, 'no "states"'),
        (lambda part: part | {"states": None}, 'no "states"'),
        (lambda part: part | {"plans": part["plans"] * 2}, 'no "plans"'),
        (lambda part: part | {"multipliers": []}, 'no "multipliers"'),
        (lambda part: part | {"options": part["options"][3:]}, "proves only"),
    ],
)
def test_a_damaged_part_fails(tight_line, change, complaint):
    instance, parts = tight_line
    part = max(parts, key=lambda it: len(it.get("states", "")))
    with pytest.raises(CertificateError, match=complaint):
        verify(instance, certificate_of([change(part)]))


@pytest.mark.slow
@pytest.mark.parametrize("plans, shares", [(7, 2), (10, 3), (70, 4)])
def test_the_cores_share_out_every_plan_once(plans, shares):
    instance = generate(cars=40, plans=plans, seed=1)
    sets = [share_of_plans(instance, nth, shares) for nth in range(shares)]
    assert sorted(itertools.chain(*sets)) == list(range(plans))
    assert max(map(len, sets)) - min(map(len, sets)) <= 3


@pytest.mark.parametrize("seed", range(8))
def test_shortlists_find_the_same_cheapest_line_as_all_arcs(seed):
    """Large costs, in the odd seeds, are cut down in small integers, which can only lower it."""
    rng, states, symbols, cycles = np.random.default_rng(seed), 60, 30, 50
    successors = rng.integers(states, size=(states, symbols), dtype=np.int32)
    table = rng.integers(2**40 if seed % 2 else 1000, size=(states, symbols))
    automaton = Automaton(0, successors, [Costs(np.arange(states), lambda it: table * it[0])])
    prices = np.repeat([[0], [1]], [3, cycles - 3], axis=0)
    rewards = np.tile(rng.integers(-300, 300, size=symbols), (cycles, 1))
    may_stand = np.ones(rewards.shape, dtype=bool)
    may_stand[seed, 1:] = False
    to_go = np.zeros(states, dtype=np.int64)
    for price, reward, allowed in zip(prices[::-1], rewards[::-1], may_stand[::-1], strict=True):
        to_go = (to_go[successors] + table * price - reward)[:, allowed].min(axis=1)
    small, large = (
        cheapest_line(automaton, prices, rewards, may_stand, it) for it in (np.int32, np.int64)
    )
    assert large == to_go[0]
    assert small < large if seed % 2 else small == large


@pytest.mark.slow
def test_the_optimiser_and_the_check_agree_exactly_where_both_keep_shortlists():
    instance, violations = generate(cars=70, plans=2, load=0.95, seed=1), OBJECTIVES["violations"]
    *_, part = stages(instance, violations, (0, 1), rounds=14)
    assert Alphabet(instance, range(10), (0, 1)).size > 20
    verify(instance, certificate_of([part]))
    with pytest.raises(CertificateError, match=f"proves only {part['total']}$"):
        verify(instance, certificate_of([part | {"total": part["total"] + 1}]))
