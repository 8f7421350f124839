import copy
import json
import random

import pytest

from rcsp_sat import Front, InputError, check, read, write
from tests.support import CASES, ROOT, answers, run_cli

FROZEN = ROOT / "tests/frozen"
INSTANCE = read(FROZEN / "certified-instance-1.json")
CERTIFIED = json.loads((FROZEN / "certified-solution-1.json").read_text())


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


def test_optimal_with_no_proof_is_unverified_or_refuted(verdicts):
    foreign = {"sequences": CERTIFIED["sequences"], "status": "optimal"}
    assert verdicts(foreign)["optimal"].verdict == "unverified"
    case = next(it for it in CASES if it.stem == "trade-off-1")
    poor = {"sequences": answers(case)["sample"], "status": "optimal"}
    assert verdicts(poor, read(case))["optimal"].verdict == "false"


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


def test_the_command_prints_metrics_and_fails_invalid_sequences(tmp_path):
    case, path = CASES[0], tmp_path / "sample.json"
    sample = answers(case)["sample"]
    path.write_text(json.dumps({"sequences": sample}))
    done = run_cli("check", case, path, "--json")
    assert (done.returncode, json.loads(done.stdout)["metrics"]["g3"]) == (0, 0.8)

    sample["mon"][0] = "F2"
    path.write_text(json.dumps({"sequences": sample}))
    done = run_cli("check", case, path)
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
