"""The claims of a solution file, as `check` judges them."""

import copy
import json
import random
from dataclasses import replace
from functools import cache

import pytest

from rcsp_sat import CostRule, Front, InputError, Instance, Option, VehicleType, check, read, write
from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.model.result import Level, Result
from rcsp_sat.report.view.result import ResultView
from tests.support import CASES, ROOT, all_solutions, answers

FROZEN = ROOT / "tests/frozen"
INSTANCE = read(FROZEN / "certified-instance-1.json")
CERTIFIED = json.loads((FROZEN / "certified-solution-1.json").read_text())
COST = OBJECTIVES["cost"]
# Floats cannot tell their multiples apart. One is written as a whole number, and one as a float.
HUGE = ["100000000000000000", "100000000000000000.5"]


@pytest.fixture
def verdicts(tmp_path):
    def of(document, instance=INSTANCE):
        (tmp_path / "solution.json").write_text(json.dumps(document))
        return {it.claim: it for it in check(instance, tmp_path / "solution.json").claims}

    return of


def test_a_frozen_certificate_still_proves_the_optimum(verdicts):
    claims = verdicts(CERTIFIED)
    assert {it.verdict for it in claims.values()} == {"verified"}
    assert {"the certificate", "optimal"} <= claims.keys()


@pytest.mark.parametrize(
    "change",
    [
        {"value": 0},
        {"lower_bound": 99},
        {"lower_bound": "many"},
        {"metrics": {"g1": 0.123}},
        {"certificate": None},
        {"certificate": {"format": "rcsp-certificate/3", "parts": []}},
        {"objective": "g3"},
        {"status": "perfect"},
        {"critical": None},
    ],
    ids=str,
)
def test_a_false_claim_fails(verdicts, change):
    assert "false" in {it.verdict for it in verdicts(CERTIFIED | change).values()}


def test_a_bound_on_the_word_of_rc2_is_named_as_such(verdicts):
    document = CERTIFIED | {"certificate": None, "proved_by": "rc2", "levels": None}
    optimal = verdicts(document)["optimal"]
    assert (optimal.verdict, "word of RC2 alone" in optimal.reason) == ("unverified", True)


def test_the_certified_part_of_a_bound_is_shown_and_checked_apart(tmp_path):
    instance = read(ROOT / "instances/benchmark/grid-045x5-load96.json")
    saved = ROOT / "instances/solutions/grid-045x5-load96.json"
    (result,) = check(instance, saved).results
    level = replace(result.levels[0], bound=result.levels[0].bound + 1, proved_by="rc2")
    write(replace(result, levels=(level,)), path := tmp_path / "solution.json")
    assert json.loads(path.read_text())["levels"][0]["certified_bound"] == result.lower_bound

    report = check(instance, path)
    verdicts = {it.claim: it.verdict for it in report.claims}
    assert verdicts[f"violations is at least {level.bound - 1}"] == "verified"
    assert verdicts[f"violations is at least {level.bound}"] == "unverified"
    shown = dict(ResultView(report.results[0]).claims)["Lower bound"]
    assert shown.endswith(f"RC2 MaxSAT solver; a checkable certificate proves {level.bound - 1}")

    document = json.loads(path.read_text())
    document["levels"][0]["certified_bound"] += 1
    path.write_text(json.dumps(document))
    assert "false" in {it.verdict for it in check(instance, path).claims}


def test_a_frozen_solution_keeps_its_certified_part():
    instance = read(FROZEN / "certified-part-instance-1.json")
    report = check(instance, FROZEN / "certified-part-solution-1.json")
    verdicts = {it.claim: it.verdict for it in report.claims}
    assert verdicts["violations is at least 12"] == "verified"
    assert verdicts["optimal"] == "unverified"


def test_optimal_with_no_proof_is_unverified_or_refuted(verdicts):
    foreign = {"sequences": CERTIFIED["sequences"], "status": "optimal"}
    assert verdicts(foreign)["optimal"].verdict == "unverified"
    case = next(it for it in CASES if it.stem == "trade-off-1")
    poor = {"sequences": answers(case)["sample"]["sequences"], "status": "optimal"}
    assert verdicts(poor, read(case))["optimal"].verdict == "false"


@pytest.mark.slow
def test_mutated_claims_are_judged_and_never_crash(verdicts):
    draw, judged = random.Random(0), 0
    junk = [None, True, -1, 1e308, 10**40, "", "g1", [], [[]], {}, [{}], {"a": 1}]
    for _ in range(300):
        document = copy.deepcopy(CERTIFIED)
        parts = document["certificate"]["parts"]
        holder = draw.choice([document, document["levels"][0], document["certificate"], parts[0]])
        holder[draw.choice(sorted(holder))] = draw.choice(junk)
        try:
            judged += bool(verdicts(document))
        except InputError:
            continue
    assert judged > 250


def test_the_command_prints_metrics_and_fails_invalid_sequences(cli, tmp_path):
    case, path = CASES[0], tmp_path / "sample.json"
    sample = answers(case)["sample"]["sequences"]
    path.write_text(json.dumps({"sequences": sample}))
    done = cli("check", case, path, "--json")
    assert (done.returncode, json.loads(done.stdout)["metrics"]["g3"]) == (0, 0.8)

    sample["mon"][0] = "F2"
    path.write_text(json.dumps({"sequences": sample}))
    done = cli("check", case, path)
    assert (done.returncode, "for a demand of" in done.stderr) == (1, True)


def test_a_gap_that_the_bound_does_not_leave_is_not_verified(verdicts):
    open_result = CERTIFIED | {"certificate": None, "levels": None, "status": "feasible"}
    open_result |= {"lower_bound": 0, "proved_by": "trivial"}
    assert verdicts(open_result | {"gap": 0.001})["the gap is 0.001"].verdict == "unverified"
    assert {it.verdict for it in verdicts(open_result | {"gap": 1}).values()} == {"verified"}


def test_a_frozen_certificate_with_states_still_proves_its_bound(verdicts):
    document = json.loads((FROZEN / "certified-solution-2.json").read_text())
    claims = verdicts(document, read(FROZEN / "certified-instance-2.json"))
    assert document["certificate"]["format"] == "rcsp-certificate/2"
    assert {it.verdict for it in claims.values()} == {"verified"}
    assert {"the certificate", "optimal"} <= claims.keys()


def test_a_front_holds_a_large_certificate_once(tmp_path):
    instance, path = read(FROZEN / "certified-instance-2.json"), tmp_path / "front.json"
    report = check(instance, FROZEN / "front-3.json")
    assert report.ok
    assert {it.certificate["format"] for it in report.results} == {"rcsp-certificate/2"}
    write(Front(("violations", "changes"), report.results, False), path)
    assert json.loads(path.read_text())["format"] == "rcsp-front/3"
    assert path.read_text().count('"parts"') == 1
    assert check(instance, path).results[0].lower_bound == report.results[0].lower_bound > 0


def instance_with(cost):
    types = [
        VehicleType("f2", ["o1", "o2"], [2]),
        VehicleType("r0", ["o0", "o1"], 2),
        VehicleType("f1", ["o0"], [1]),
        VehicleType("r1", ["o0", "o1"], 2),
    ]
    options = [Option("o0", 1, 3), Option("o1", 1, 2), Option("o2", 2, 3)]
    return Instance(options, ["p0"], types, [CostRule(cost, "o0")])


@cache
def solutions_by_count(cost):
    return {COST.count(it): it for it in all_solutions(instance_with(cost))}


@pytest.fixture
def saved(tmp_path):
    """The best or the second best solution in a file, with the optimum as a solver's bound."""

    def save(cost, rank, **edits):
        instance = instance_with(cost)
        by_count = solutions_by_count(cost)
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


def test_the_report_of_a_feasible_file_does_not_say_optimal(cli, saved, tmp_path):
    instance, path, _ = saved(HUGE[0], rank=1)
    write(instance, tmp_path / "instance.json")
    assert cli("report", "instance.json", path, "-o", "page.html").returncode == 0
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
