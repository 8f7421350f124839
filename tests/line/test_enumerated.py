"""The conditions of a real line under every method, against full enumeration."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

from rcsp_sat import InputError, Pin
from rcsp_sat.maxsat.encoding.recipe import recipe_names
from rcsp_sat.search.construct.greedy import greedy
from rcsp_sat.search.construct.repair import repaired
from tests.support import (
    LINE_CASES,
    WITHOUT_PAINT,
    all_counts,
    all_solutions,
    assert_optima_proved,
    assert_sample_scores,
    keeps_domains,
    on_random_line,
    random_instance,
    random_solution,
)

METHODS = [
    {"engine": "auto"},
    {"engine": "milp"},
    {"engine": "maxsat"},
    *({"engine": "rc2", "encoding": name} for name in recipe_names()),
]
each_case = pytest.mark.parametrize("case", LINE_CASES, ids=lambda case: case.stem)


def plain_overloads(instance, sequence):
    """{(option, last cycle): cars beyond p}, by the definition and with no array."""
    needs = {vehicle.name: vehicle.options for vehicle in instance.types}
    line = {at: needs[name] for at, name in enumerate(sequence, 1)}
    line |= {-at: car.options for at, car in enumerate(reversed(instance.previous or ()))}
    return {
        (at, end): max(0, sum(it.name in line.get(end - n, ()) for n in range(it.q)) - it.p)
        for at, it in enumerate(instance.options)
        for end in range(
            it.q if instance.previous is None else 1,
            len(sequence) + (it.q if instance.open_end else 1),
        )
    }


@each_case
def test_samples_score_as_enumerated(api, case):
    assert_sample_scores(api, case)


@pytest.mark.parametrize("method", METHODS, ids=lambda it: "-".join(it.values()))
@each_case
def test_every_optimum_is_proved(api, case, method):
    assert_optima_proved(api, case, method)


@pytest.mark.parametrize("seed", range(60))
def test_random_mixes_against_brute_force(api, seed):
    instance, draw = on_random_line(random_instance(200 + seed), seed), random.Random(seed)
    chosen = draw.sample(list(WITHOUT_PAINT.values()), 3)
    reachable = all_counts(instance, chosen)
    for at, objective in enumerate(chosen):
        for method in (*METHODS[:2], draw.choice(METHODS[2:])):
            result = api.solve(instance, objective.name, tie_break=False, threads=2, **method)
            found = objective.count(result.solution), result.status, result.notices
            assert found == (min(it[at] for it in reachable), "optimal", ()), (objective, method)
            assert api.check(instance, result).ok
    front = api.pareto(instance, [it.name for it in chosen], threads=2, **METHODS[seed % 10])
    beaten = {
        a for a, b in itertools.permutations(reachable, 2) if (np.array(b) <= np.array(a)).all()
    }
    points = {tuple(it.count(point.solution) for it in chosen) for point in front.points}
    assert (front.complete, points) == (True, reachable - beaten)


@pytest.mark.parametrize("seed", range(80))
def test_windows_follow_their_definition(seed):
    instance = on_random_line(random_instance(seed, cars=1 + seed % 12, longest=9), seed)
    solution = random_solution(instance, seed + 1)
    for overloads, sequence in zip(solution.overloads, solution.names().values(), strict=True):
        expected = plain_overloads(instance, sequence)
        assert instance.windows == len(expected)
        found = {(at, end + 1): overloads[at, end] for at, end in np.argwhere(overloads).tolist()}
        assert found == {window: cars for window, cars in expected.items() if cars}


@pytest.mark.parametrize("seed", range(60))
def test_capacity_is_the_most_that_fits(seed):
    """No more cars fit without joining an overloaded window, and that many do."""
    instance = on_random_line(random_instance(seed, options=1), seed)
    line, fitting = instance.line, []
    for has in map(np.array, itertools.product([False, True], repeat=instance.cars)):
        counts, own = line.counts(0, has), line.counts(0, has) - line.carried[0, line.ends(0)]
        fitting += [has.sum()] * ((counts <= instance.p[0]) | (own == 0)).all().item()
    assert instance.capacity[0] == max(fitting)


@pytest.mark.parametrize("seed", range(150))
def test_conflicts_are_refused_exactly_where_no_sequence_exists(seed):
    plain, draw = random_instance(seed, cars=5), random.Random(seed)
    types = [
        replace(it, cycles=sorted(draw.choices(range(1, 6), k=2)))
        if not it.is_fleet and draw.random() < 0.5
        else it
        for it in plain.types
    ]
    pins = [Pin(draw.randint(1, 5), draw.choice(types).name) for _ in range(draw.randint(0, 2))]
    wanted = type("Wanted", (), {"plans": plain.plans, "types": types, "pins": pins, "frozen": ()})
    if any(keeps_domains(wanted, it.assignment) for it in all_solutions(plain)):
        instance = replace(plain, types=types, pins=pins)
        assert keeps_domains(instance, greedy(instance, seed))
    else:
        with pytest.raises(InputError, match=r"'[RF]\d'.*cycles? \d|cycle \d.*'[RF]\d'"):
            replace(plain, types=types, pins=pins)


@pytest.mark.parametrize("seed", range(40))
def test_greedy_and_repair_keep_the_places_of_longer_shifts(api, seed):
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
