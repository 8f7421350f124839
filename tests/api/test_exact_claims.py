"""Claims about values that floats cannot tell apart."""

import json

import pytest

from rcsp_sat import CostRule, Instance, Option, VehicleType, check, write
from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.model.result import Level, Result
from tests.support import all_solutions, run_cli

COST = OBJECTIVES["cost"]
HUGE = ["100000000000000000", "100000000000000000.5"]  # written as whole numbers, and as floats


def instance_with(cost):
    types = [
        VehicleType("f2", ["o1", "o2"], [2]),
        VehicleType("r0", ["o0", "o1"], 2),
        VehicleType("f1", ["o0"], [1]),
        VehicleType("r1", ["o0", "o1"], 2),
    ]
    options = [Option("o0", 1, 3), Option("o1", 1, 2), Option("o2", 2, 3)]
    return Instance(options, ["p0"], types, [CostRule(cost, "o0")])


@pytest.fixture
def saved(tmp_path):
    """The best or the second best solution in a file, with the optimum as a solver's bound."""

    def save(cost, rank, **edits):
        instance = instance_with(cost)
        by_count = {COST.count(it): it for it in all_solutions(instance)}
        counts = sorted(by_count)
        assert float(counts[0]) == float(counts[1])
        path = tmp_path / "solution.json"
        write(Result(by_count[counts[rank]], (Level(COST, counts[0], "milp"),)), path)
        path.write_text(json.dumps(json.loads(path.read_text()) | edits))
        return instance, path, counts[0]

    return save


@pytest.mark.parametrize("cost", HUGE)
def test_a_feasible_file_stays_feasible(saved, cost):
    instance, path, optimum = saved(cost, rank=1)
    report = check(instance, path)
    assert (report.ok, report.results[0].status) == (True, "feasible")
    assert optimum * 0.999 < report.results[0].levels[0].bound <= optimum


@pytest.mark.parametrize("cost", HUGE)
def test_an_optimal_file_stays_optimal(saved, cost):
    report = check(*saved(cost, rank=0)[:2])
    assert (report.ok, report.results[0].status) == (True, "optimal")


def test_the_report_of_a_feasible_file_does_not_say_optimal(saved, tmp_path):
    instance, path, _ = saved(HUGE[0], rank=1)
    write(instance, tmp_path / "instance.json")
    run_cli("report", tmp_path / "instance.json", path, "-o", tmp_path / "page.html", check=True)
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert ("<b>Feasible</b>" in page, "<b>Optimal</b>" in page) == (True, False)


@pytest.mark.parametrize(
    ("rank", "edits"),
    [
        (1, {"status": "optimal"}),
        (1, {"value": 300000000000000004}),
        (1, {"metrics": {"cost": 300000000000000004}}),
        (0, {"lower_bound": 300000000000000005}),
    ],
    ids=str,
)
def test_a_claim_that_is_off_by_one_is_false(saved, rank, edits):
    instance, path, optimum = saved(HUGE[0], rank, **edits)
    assert optimum == 300000000000000004
    assert not check(instance, path).ok


@pytest.mark.parametrize("edits", [{"status": "feasible"}, {"fingerprint": "0" * 32}], ids=str)
def test_a_solvers_word_neither_upgrades_a_status_nor_serves_another_instance(saved, edits):
    report = check(*saved(HUGE[0], 0, **edits)[:2])
    assert (report.ok, report.results[0].status) == (True, "feasible")


def test_a_share_that_another_program_rounded_is_right(tmp_path):
    instance = instance_with(1)
    solution = next(all_solutions(instance))
    metrics = check(instance, solution.names()).metrics
    rounded = {name: float(f"{value:.10g}") for name, value in metrics.items()}
    assert rounded != dict(metrics)
    path = tmp_path / "solution.json"
    path.write_text(json.dumps({"sequences": solution.names(), "metrics": rounded}))
    assert check(instance, path).ok
