import shlex
import sys
from fractions import Fraction

import psutil
import pytest

import rcsp_sat
from rcsp_sat import InputError, SolverError
from rcsp_sat.engines import external
from rcsp_sat.engines.external import ExternalEngine
from rcsp_sat.engines.protocol import Notice
from rcsp_sat.maxsat.encoding.recipe import load_recipe
from rcsp_sat.model.objectives import OBJECTIVES
from tests.sat.solvers import Heard, script_command, solver_command
from tests.support import CASES, answers, exact, optima

CASE = CASES[4]
VIOLATIONS = OBJECTIVES["violations"]
OPTIMUM = int(answers(CASE)["optimum"]["violations"])
# The start of a solver: it finds a model in which every soft clause fails.
POOR = """
import os, signal, subprocess, sys, time
from pathlib import Path
from pysat.formula import WCNF
from pysat.solvers import Solver
formula = WCNF(from_file=sys.argv[1])
solver = Solver(bootstrap_with=formula.hard)
solver.solve([-literal for literal, in formula.soft])
model = "v " + " ".join(map(str, solver.get_model()))
here = Path(__file__).parent
"""
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs SIGTERM")


def run(command, folder, caps=None, format=None, **options):
    engine = ExternalEngine(command, load_recipe(), format)
    return Heard(engine, rcsp_sat.read(CASE), VIOLATIONS, caps, scratch=folder, **options)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["clasp", "sat4j", "evalmaxsat", "uwrmaxsat"])
def test_a_real_solver_proves_the_optimum_and_that_caps_are_too_tight(name, tmp_path):
    command = shlex.join(solver_command(name))
    heard = run(command, tmp_path)
    assert heard.bounds == [VIOLATIONS.count(heard.solutions[-1])] == [OPTIMUM]
    least = Fraction(answers(CASE)["optimum"]["g3"]) * 8
    assert run(command, tmp_path, {OBJECTIVES["g3"]: int(least) - 1}).bounds == [None]
    assert not list(tmp_path.iterdir())


def test_a_solver_that_reads_only_the_legacy_dialect_is_given_it(tmp_path):
    command = script_command(
        tmp_path, POOR + "assert 'p wcnf' in open(sys.argv[1]).read()\nprint(model)"
    )
    assert run(command, tmp_path).solutions
    with pytest.raises(SolverError, match="AssertionError"):
        run(command, tmp_path, format="wcnf")


@posix
def test_an_anytime_solver_is_asked_for_its_model(tmp_path):
    source = """
signal.signal(signal.SIGTERM, lambda *_: (print("s UNKNOWN", model, sep="\\n"), sys.exit()))
(here / "ready").touch()
time.sleep(100)
"""
    command = script_command(tmp_path, POOR + source)
    heard = run(command, tmp_path, stop=lambda _: (tmp_path / "ready").exists())
    assert heard.solutions
    assert not heard.bounds


@pytest.mark.slow
@posix
def test_a_deaf_solver_is_killed_with_its_child_and_its_last_whole_model_is_kept(tmp_path):
    source = """
signal.signal(signal.SIGTERM, signal.SIG_IGN)
child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(100)"])
(here / "pids").write_text(f"{os.getpid()} {child.pid}")
print(model, "o 7", model[:50], sep="\\n", end="", flush=True)
time.sleep(100)
"""
    heard = run(script_command(tmp_path, POOR + source), tmp_path, stop=lambda it: it.solutions)
    assert len(heard.solutions) == 1
    for pid in map(int, (tmp_path / "pids").read_text().split()):
        assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


@pytest.mark.slow
def test_running_out_of_time_with_no_model_is_no_failure(tmp_path):
    heard = run(script_command(tmp_path, "import time; time.sleep(100)"), tmp_path, seconds=0.3)
    assert (heard.solutions, heard.bounds) == ([], [])


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["sys.exit(11)", "sys.exit(1)", "os.abort()"])
def test_a_valid_model_stands_however_the_solver_ends(tmp_path, ending):
    command = script_command(tmp_path, POOR + f"print(model, flush=True); {ending}")
    instance = rcsp_sat.read(CASE)
    result = rcsp_sat.solve(instance, solver=command, tie_break=False)
    assert ["after a valid model" in notice for notice in result.notices] == [True]
    campaign = rcsp_sat.run_campaign(instance, tmp_path / "c", encodings="direct", solvers=command)
    assert [row.status for row in campaign.rows] == ["feasible"]


@pytest.mark.slow
def test_clasp_may_stop_at_its_own_limit():
    command = shlex.join([*solver_command("clasp"), "--time-limit=1"])
    instance = rcsp_sat.generate(cars=40, plans=2, load=0.99, seed=1)
    result = rcsp_sat.solve(instance, solver=command, tie_break=False)
    assert result.status == "feasible"
    assert result.notices == ("the solver ended with status 11 after a valid model, which is kept",)


@pytest.mark.slow
def test_a_solver_that_prints_nothing_gets_a_notice(tmp_path):
    command = script_command(tmp_path, "import time; time.sleep(100)")
    result = rcsp_sat.solve(rcsp_sat.read(CASE), solver=command, time_limit=1.5)
    assert result.details["engine"] == "greedy"
    assert ["printed no model" in notice for notice in result.notices] == [True]


def test_an_optimum_that_the_model_does_not_bear_out_is_no_bound(tmp_path):
    heard = run(script_command(tmp_path, POOR + "print('s OPTIMUM FOUND'); print(model)"), tmp_path)
    assert heard.solutions
    assert not heard.bounds
    assert isinstance(heard.messages[-1], Notice)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import sys; print('c parsing'); sys.exit('boom')", r"status 1(?s:.*)c parsing\n +boom"),
        ("print('s UNSATISFIABLE')", "called a satisfiable formula unsatisfiable"),
        ("print('v 1 -2 3')", "truncated"),
        ("print('v', '1' * 100_000)", "breaks a hard clause"),
    ],
)
def test_a_failing_solver_is_reported_by_cause(tmp_path, source, cause):
    with pytest.raises(SolverError, match=cause):
        run(script_command(tmp_path, source), tmp_path)


@pytest.mark.parametrize(
    ("command", "error", "cause"),
    [
        ("no-such-solver {}", SolverError, "'no-such-solver' was not found"),
        (" ", InputError, "no program"),
        ("solver '{}", InputError, "quotation"),
        ("solver {} > out", InputError, "without a shell"),
    ],
)
def test_a_bad_command_is_refused_at_once(command, error, cause):
    with pytest.raises(error, match=cause):
        ExternalEngine(command, load_recipe())


@pytest.mark.slow
def test_the_name_of_one_of_hermaxs_solvers_is_enough():
    solver_command("evalmaxsat")
    result = rcsp_sat.solve(rcsp_sat.read(CASE), "g3", solver="EvalMaxSAT", tie_break=False)
    assert (result.status, exact(result, "g3")) == ("optimal", optima(CASE)["g3"])


def test_without_hermax_the_extra_is_named(monkeypatch):
    monkeypatch.setattr(external, "find_spec", lambda _: None)
    with pytest.raises(rcsp_sat.SolverError, match="`solvers` extra"):
        rcsp_sat.solve(rcsp_sat.read(CASE), solver="uwrmaxsat")


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs a shell script")
def test_an_installed_program_of_the_same_name_goes_first(tmp_path, monkeypatch):
    (tmp_path / "uwrmaxsat").write_text("#!/bin/sh\necho c my own build\n")
    (tmp_path / "uwrmaxsat").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(rcsp_sat.SolverError, match="my own build"):
        rcsp_sat.solve(rcsp_sat.read(CASE), "g3", solver="uwrmaxsat {}")
