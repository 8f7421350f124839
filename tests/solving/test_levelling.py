"""The drift as the last tie, and as a limit, on shifts too large to enumerate."""

import json

import pytest

from rcsp_sat import InputError, generate, read
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.search.construct.greedy import greedy
from tests.brute_force.definitions import Rules, Shift
from tests.formats.samples import INPUTS
from tests.support import random_instance

DAY = read(INPUTS / "exports/day.csv")


def test_a_new_plan_is_level_by_default(api):
    level, plain = (api.solve(DAY, open_end=True, tie_break=it) for it in (True, False))
    assert (level.status, level.value, plain.value) == ("optimal", 0, 0)
    assert level.metrics["drift"] <= 2 < 10 < plain.metrics["drift"]


def test_the_greedy_alone_can_level(api):
    """A first run has no compiled search."""
    instance = api.solve(DAY, open_end=True, time_limit=0).instance
    solution = MultiSequence(instance, greedy(instance, level=True))
    assert not solution.overloads.any() and solution.drift <= 2


def test_levelling_costs_no_earlier_tie(api):
    instance = read(INPUTS / "exports/day.csv", columns={"Colour": "colour"})
    options = {"open_end": True, "iterations": 300_000, "threads": 1}
    plain = api.solve(instance, "violations,colour_changes", tie_break=False, **options)
    level = api.solve(instance, "violations,colour_changes", start=plain, **options)
    assert level.value == 0 and level.metrics["colour_changes"] <= plain.metrics["colour_changes"]
    assert level.metrics["drift"] <= 3 < plain.metrics["drift"]


@pytest.mark.parametrize("seed", range(12))
def test_the_tie_is_the_least_drift_of_the_best(api, seed):
    instance, order = random_instance(seed, cars=7, plans=1), ("cost", "violations", "drift")
    best = min([it[name] for name in order] for it in Rules(Shift(instance)).every_score())
    assert [api.solve(instance, "cost").metrics.exact[name] for name in order] == best


def test_a_replan_moves_no_car_for_the_drift(api):
    published = api.solve(DAY, open_end=True, tie_break=False)
    result = api.replan(DAY, published, built=10)
    assert (result.metrics["moves"], result.sequences) == (0, published.sequences)


@pytest.mark.parametrize("plans", [1, 5])
def test_a_limit_holds_in_every_plan(api, plans):
    instance = generate(cars=120, plans=plans, load=0.85, seed=2)
    result = api.solve(instance, max_drift=1, iterations=50_000, engine="search", tie_break=False)
    assert Rules(Shift(instance)).score(result.sequences)["drift"] <= 1


def test_check_names_the_option_and_the_cycle(api, cli):
    day = INPUTS / "exports/day.csv"
    solved = json.loads(
        cli("solve", day, "--open-end", "--no-tie-break", "--json", "-o", "a.json").stdout
    )
    done = cli("check", day, "a.json", f"--max-drift={solved['metrics']['drift'] - 1}")
    assert done.returncode == 1
    assert "cars with option 'Leather', where the even share is" in " ".join(done.stderr.split())


def test_a_hold_that_forces_more_drift_is_named(api):
    with pytest.raises(InputError, match=r"(?s)(?=.*--max-drift 2)(?=.*'Leather')"):
        api.solve(DAY, max_drift=2, hold={"option:Leather": 40})
