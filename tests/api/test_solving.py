import random
import subprocess
import sys
from fractions import Fraction

import pytest

import rcsp_sat
from rcsp_sat import InputError, read
from tests.support import (
    CASES,
    ROOT,
    WITHOUT_PAINT,
    all_counts,
    answers,
    exact,
    fractions,
    random_instance,
)

SHIFT = read(ROOT / "instances/early-shift.json")


def non_dominated(points):
    def beats(a, b):
        return a != b and all(x <= y for x, y in zip(a, b, strict=True))

    return sorted(it for it in points if not any(beats(other, it) for other in points))


@pytest.mark.parametrize("engine", ["rc2", "auto", "maxsat"])
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_every_enumerated_answer_is_proved(api, case, engine):
    instance, expected = read(case), answers(case)
    orders = {name: [value] for name, value in expected["optimum"].items()}
    for names, values in (orders | expected["lexicographic"]).items():
        result = api.solve(instance, names, engine=engine, tie_break=False, threads=2)
        assert (result.status, exact(result, names)) == ("optimal", fractions(values)), names
        assert result.lower_bound == result.value == float(Fraction(values[0]))
        assert api.check(instance, result).ok
    for names, points in expected["fronts"].items():
        front = api.pareto(instance, names, engine=engine, threads=2)
        assert front.complete
        assert [exact(it, names) for it in front.points] == sorted(map(fractions, points))
        assert api.check(instance, front).ok


@pytest.mark.parametrize("seed", range(24))
def test_orders_ties_and_fronts_against_brute_force(api, seed):
    instance, draw = random_instance(100 + seed), random.Random(seed)
    chosen = draw.sample(list(WITHOUT_PAINT.values()), draw.choice([2, 3]))
    names, engine = [it.name for it in chosen], ("rc2", "auto", "maxsat")[seed // 3 % 3]
    reachable = all_counts(instance, chosen)

    result = api.solve(instance, names, engine=engine, threads=1 + seed % 3)
    assert result.status == "optimal"
    assert tuple(it.count(result.solution) for it in chosen) == min(reachable)
    front = api.pareto(instance, names, engine=engine, threads=1 + seed % 3)
    points = [tuple(it.count(point.solution) for it in chosen) for point in front.points]
    assert (front.complete, points) == (True, non_dominated(reachable))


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


def test_rc2_out_of_time_returns_the_greedy_answer():
    instance = rcsp_sat.generate(load=0.98, seed=1)
    result = rcsp_sat.solve(instance, engine="rc2", time_limit=0.5)
    assert (result.status, result.details["engine"]) == ("feasible", "greedy")
    assert rcsp_sat.check(instance, result).ok


@pytest.mark.parametrize("engine", ["search", "auto"])
def test_a_seed_and_a_move_budget_repeat_exactly(api, engine):
    instance = api.generate(cars=60, plans=3, options=5, load=0.97, seed=1)
    runs = [
        api.solve(instance, engine=engine, iterations=200_000, threads=1, seed=seed)
        for seed in (5, 5, 6)
    ]
    assert (runs[0].sequences, runs[0].lower_bound) == (runs[1].sequences, runs[1].lower_bound)
    assert runs[0].sequences != runs[2].sequences


@pytest.mark.parametrize("gap", [0.95, "95%", " 95.0 % "])
def test_a_gap_ends_a_run_that_has_no_time_limit(api, gap):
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
