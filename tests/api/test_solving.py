import subprocess
import sys
from dataclasses import replace

import pytest

import rcsp_sat
from rcsp_sat import InputError, Instance, Option, Paint, Pin, VehicleType, read
from rcsp_sat.model.objectives import OBJECTIVES
from tests.support import (
    CASES,
    ROOT,
    all_solutions,
    answers,
    exact,
    fractions,
    on_random_line,
    random_instance,
    with_random_paint,
)

SHIFT = read(ROOT / "instances/early-shift.json")


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES[4:], ids=lambda case: case.stem)
def test_ties_lower_violations_and_then_changes(api, monkeypatch, case):
    monkeypatch.setattr("rcsp_sat.solving.lexicographic._TIE_SECONDS", 30)
    orders = answers(case)["lexicographic"]
    assert exact(api.solve(read(case), "g1"), "g1,violations") == fractions(orders["g1,violations"])
    result = api.solve(read(case), "violations")
    assert exact(result, "violations,changes") == fractions(orders["violations,changes"])


def test_a_start_is_never_worsened(api):
    instance = api.generate(load=0.95, seed=1)
    first = api.solve(instance, engine="search", iterations=500_000, threads=1)
    for engine in ("search", "rc2", "maxsat"):
        again = api.solve(instance, engine=engine, start=first, time_limit=0)
        assert (again.sequences, again.details["engine"]) == (first.sequences, "start")


@pytest.mark.slow
def test_rc2_out_of_time_returns_the_greedy_answer():
    instance = rcsp_sat.generate(load=0.98, seed=1)
    result = rcsp_sat.solve(instance, engine="rc2", time_limit=0.5)
    assert (result.status, result.details["engine"]) == ("feasible", "greedy")
    assert rcsp_sat.check(instance, result).ok


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["search", "auto"])
def test_a_seed_and_a_move_budget_repeat_exactly(short_searches, api, engine):
    instance = api.generate(cars=40, plans=2, options=4, load=0.97, seed=1)
    runs = [
        api.solve(instance, engine=engine, iterations=200_000, threads=1, seed=seed)
        for seed in (5, 5, 6)
    ]
    assert (runs[0].sequences, runs[0].lower_bound) == (runs[1].sequences, runs[1].lower_bound)
    assert runs[0].sequences != runs[2].sequences


@pytest.mark.slow
@pytest.mark.parametrize("gap", [0.95, "95%", " 95.0 % "])
def test_a_gap_ends_a_run_that_has_no_time_limit(short_searches, api, gap):
    instance = api.generate(cars=40, plans=3, load=0.95, seed=2)
    result = api.solve(instance, time_limit=None, gap=gap, threads=2, tie_break=False)
    assert (result.status, result.notices) == ("feasible", ())
    assert result.gap == pytest.approx(1 - result.lower_bound / result.value)
    assert 0 < result.gap <= 0.95
    assert api.check(instance, result).results[0].gap == result.gap


def test_progress_can_end_the_run(api):
    seen = []

    def on_progress(progress):
        seen.append(progress.best.value)
        return progress.best.details["engine"] == "search"

    instance = api.generate(load=0.98, seed=1)
    result = api.solve(instance, time_limit=None, on_progress=on_progress)
    assert result.value <= seen[-1] <= seen[0]
    assert "stopped early" in result.notices[-1]


@pytest.mark.parametrize(
    "options",
    [
        {"engine": "fast"},
        {"time_limit": float("nan")},
        {"threads": 0},
        *({"gap": gap} for gap in (5, "5", "100%", -0.1, "-5%", "five", float("nan"), None, True)),
        {"seed": -1},
        {"sat_solver": "kissat404"},
        {"engine": "rc2", "iterations": 5},
        {"engine": "maxsat", "iterations": 5},
        {"start": {"quiet": []}},
    ],
    ids=str,
)
def test_bad_options(options):
    with pytest.raises(InputError):
        rcsp_sat.solve(SHIFT, **options)


@pytest.mark.slow
def test_a_script_needs_no_main_guard_and_nothing_is_printed(tmp_path, compiled):
    script = tmp_path / "plan.py"
    script.write_text(
        "import rcsp_sat\n"
        f"instance = rcsp_sat.read({str(ROOT / 'instances/early-shift.json')!r})\n"
        "result = rcsp_sat.solve(instance, objective='g5', time_limit=30)\n"
        "print(result.status, result.metrics.g5 == result.value)\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == ("optimal True\n", "")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_each_level_of_a_cost_has_its_count_and_a_true_bound(short_searches, api, seed):
    plain = random_instance(300 + seed, options=3)
    plain = with_random_paint(on_random_line(plain, seed) if seed % 3 else plain, seed)
    costs = [api.CostRule(price, f"o{at}") for at, price in enumerate([10**6, 10**6, 1])]
    instance = replace(plain, costs=costs, paint=replace(plain.paint, change_cost=1000))
    result = api.solve(instance, iterations=20_000, threads=1, tie_break=False)
    every = list(all_solutions(instance))
    for level in result.cost_levels:
        own = [at for at, it in enumerate(instance.options) if it.name in level.options]

        def count(solution, own=own):
            beyond = solution.overloads[:, own]
            paid = beyond if instance.cost_per == "car" else beyond > 0
            return paid.sum() if own else solution.colour_changes

        assert level.count == count(result.solution)
        assert level.lower_bound <= min(map(count, every))
    assert sum(it.cost * it.count for it in result.cost_levels) in (0, result.value)
    assert result.levels[0].bound <= min(map(OBJECTIVES["cost"].count, every))
    assert api.check(instance, result).ok


def test_a_sample_of_order_books_leaves_out_those_that_cannot_be_painted(api):
    types = [
        VehicleType("van", [], 2, colour="white"),
        VehicleType("ambulance", [], (1, 0), colour="white"),
        VehicleType("patrol", ["x"], (1, 2), colour="blue"),
    ]
    instance = Instance(
        [Option("x", 1, 2)], ["a", "b"], types, paint=Paint(2), pins=[Pin(1, "van")]
    )
    plan = {"a": ["van", "ambulance", "patrol", "van"], "b": ["van", "patrol", "patrol", "van"]}
    sample = api.fill(instance, plan, sample=200)
    assert {it.demand["ambulance"] for it in sample.samples} == {0, 1}
    assert f"{200 - len(sample.samples)} of the 200 order books are left out" in sample.notices[0]
