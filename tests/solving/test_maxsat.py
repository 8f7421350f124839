"""`--engine maxsat`, and `--proof`."""

import json

import dratify
import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

import rcsp_sat
from rcsp_sat.engines import rc2
from rcsp_sat.engines.protocol import Bounded
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.search.construct.greedy import greedy
from rcsp_sat.solving import maxsat_schedule
from tests.support import CASES, LINE_CASES, ROOT, run_cli

SHIFT = ROOT / "instances/early-shift.json"
FROZEN = ROOT / "tests/frozen"


@pytest.mark.slow
def test_nothing_but_maxsat_runs_not_even_for_ties(api, monkeypatch):
    monkeypatch.setattr("rcsp_sat.engines.search.SearchEngine.run", None)
    monkeypatch.setattr("rcsp_sat.engines.bound.BoundEngine.run", None)
    result = api.solve(api.read(SHIFT), engine="maxsat", threads=2)
    assert (result.status, result.value, result.notices) == ("optimal", 4, ())


@pytest.mark.slow
def test_a_formula_too_large_for_rc2_is_still_improved(api, monkeypatch):
    monkeypatch.setattr(maxsat_schedule, "memory_for_rc2", lambda: 0)
    watch = lambda progress: progress.best.value == 4  # noqa: E731
    result = api.solve(api.read(SHIFT), engine="maxsat", threads=2, on_progress=watch)
    assert (result.value, result.details["engine"]) == (4, "maxsat")
    assert "too large for RC2" in result.notices[0]


@pytest.fixture
def certified(tmp_path):
    """An instance, and a poor solution of it with a good certificate."""
    instance = rcsp_sat.read(FROZEN / "certified-instance-2.json")
    document = json.loads((FROZEN / "certified-solution-2.json").read_text())
    start = {"sequences": MultiSequence(instance, greedy(instance)).names()}
    start["certificate"] = document["certificate"]
    (tmp_path / "start.json").write_text(json.dumps(start))
    return instance, tmp_path / "start.json", document["lower_bound"]


@pytest.mark.slow
def test_a_starts_certificate_is_verified_and_stated_to_rc2(certified):
    instance, start, bound = certified
    result = rcsp_sat.solve(
        instance,
        engine="maxsat",
        start=start,
        tie_break=False,
        threads=1,
        on_progress=lambda progress: progress.best.lower_bound >= bound,
    )
    assert (result.lower_bound, result.levels[0].proved_by) == (bound, "certificate")
    assert rcsp_sat.check(instance, result).ok


@pytest.mark.slow
def test_a_false_certificate_in_the_start_is_ignored(certified):
    instance, start, bound = certified
    document = json.loads(start.read_text())
    document["certificate"]["parts"][0]["total"] *= 100
    start.write_text(json.dumps(document))
    watch = lambda progress: bool(progress.best.notices)  # noqa: E731
    result = rcsp_sat.solve(instance, engine="maxsat", start=start, threads=1, on_progress=watch)
    assert "certificate does not hold" in result.notices[0]
    assert result.lower_bound < bound


def refutes(folder, name, drat=None):
    formula = dratify.parse_dimacs_file(str(folder / f"{name}.cnf"))
    proof = (folder / f"{name}.drat").read_text() if drat is None else drat
    return dratify.check_proof(formula, proof).ok


@pytest.mark.slow
def test_the_tutorials_optimum_gets_a_proof_that_an_independent_checker_accepts(tmp_path):
    done = run_cli("solve", SHIFT, "--engine=rc2", "--proof", tmp_path / "new/proof", "--json")
    assert json.loads(done.stdout)["status"] == "optimal"
    assert "violations.drat (its refutation)" in done.stderr
    folder = tmp_path / "new/proof"
    assert "with violations at most 3" in (folder / "violations.cnf").read_text()
    assert refutes(folder, "violations")
    assert not refutes(folder, "violations", drat="0\n")


@pytest.mark.slow
@pytest.mark.parametrize("case", [*CASES[::2], *LINE_CASES[::2]], ids=lambda case: case.stem)
def test_each_level_of_an_order_is_refuted(api, tmp_path, monkeypatch, case):
    monkeypatch.setattr("rcsp_sat.solving.proofs._CERTIFIED_SECONDS", 60)
    order = ["g5", "cost", "changes"]
    result = api.solve(api.read(case), order, engine="rc2", tie_break=False, proof=tmp_path)
    above_zero = [level.objective.name for level in result.levels if level.bound]
    assert sorted(it.stem for it in tmp_path.glob("*.drat")) == sorted(above_zero)
    assert all(refutes(tmp_path, name) for name in above_zero)
    assert sum("needs no proof" in it for it in result.notices) == 3 - len(above_zero)


def test_a_false_optimum_is_found_out(api, tmp_path, monkeypatch):
    instance = api.read(SHIFT)
    claim = lambda _, task, link: link.send(Bounded(poor.value))  # noqa: E731
    poor = api.solve(instance, engine="rc2", time_limit=0)
    monkeypatch.setattr(rc2.Rc2Engine, "run", claim)
    result = api.solve(instance, engine="rc2", tie_break=False, proof=tmp_path)
    assert result.value < poor.value
    assert result.levels[0].proved_by != "rc2"
    assert "the optimum was false" in result.notices[-1]
    assert not list(tmp_path.glob("*.drat"))
    assert Solver(bootstrap_with=CNF(from_file=str(tmp_path / "violations.cnf"))).solve()


@pytest.mark.slow
def test_no_proof_without_an_optimum_or_without_time(tmp_path):
    instance = rcsp_sat.read(SHIFT)
    result = rcsp_sat.solve(instance, engine="rc2", time_limit=0, proof=tmp_path)
    assert "not proved optimal" in result.notices[0]
    stop = lambda progress: "proof" in progress.engines  # noqa: E731
    result = rcsp_sat.solve(instance, engine="rc2", proof=tmp_path, on_progress=stop)
    assert (result.status, list(tmp_path.glob("*.drat"))) == ("optimal", [])
    assert "was not written: the run was stopped" in result.notices[0]


@pytest.mark.slow
def test_a_certified_optimum_gets_only_a_short_try(compiled, tmp_path, monkeypatch):
    monkeypatch.setattr("rcsp_sat.solving.proofs._CERTIFIED_SECONDS", 0)
    (tmp_path / "violations.drat").write_text("of an earlier run")
    result = rcsp_sat.solve(rcsp_sat.read(SHIFT), iterations=100_000, threads=1, proof=tmp_path)
    assert "The certificate is a proof already" in result.notices[0]
    assert not list(tmp_path.iterdir())


def test_a_file_in_the_folders_place_is_refused_before_the_run(tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(rcsp_sat.InputError, match="a folder is needed"):
        rcsp_sat.solve(rcsp_sat.read(SHIFT), proof=tmp_path / "taken")
