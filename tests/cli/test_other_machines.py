"""Machines unlike the developer's: no working compiler, a batch system's limits, a launcher."""

import csv
import json
import os
import sys
import time

import pytest

import rcsp_sat
from tests.support import ROOT, run_cli

SMALL = ROOT / "instances/early-shift.json"
TIGHT = ROOT / "instances/industrial/industrial-95-1.json"
BROKEN = {
    "numba": "raise ImportError('Numba needs an older NumPy')",
    "llvmlite": "raise OSError('cannot load libllvmlite')",
    # As after a release that renames a private flag: it imports, and fails to compile.
    "sitecustomize": "import numba\nnumba.cfunc = lambda *_, **flags: {}['_nrt']",
}
pytestmark = pytest.mark.slow
linux = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's limits and a shell")


@pytest.fixture
def loose(tmp_path):
    """MaxSAT soon solves it, though it is too large to get a turn beside a working search."""
    instance = rcsp_sat.generate(cars=100, plans=6, options=8, load=0.8, seed=1)
    rcsp_sat.write(instance, tmp_path / "loose.json")
    return tmp_path / "loose.json"


def breaking(module, folder, source=None):
    """An environment with an empty cache, in which the module is replaced."""
    (folder / f"{module}.py").write_text(source or BROKEN[module])
    return os.environ | {"PYTHONPATH": str(folder), "RCSP_SAT_CACHE": str(folder / "cache")}


@pytest.mark.parametrize(
    ("module", "threads"), [("numba", 2), ("llvmlite", 1), ("sitecustomize", 1)]
)
def test_without_a_compiler_maxsat_gets_the_time(tmp_path, loose, module, threads):
    options = ["--json", "--no-tie-break", f"--threads={threads}", "--time-limit=150"]
    done = run_cli("solve", loose, *options, env=breaking(module, tmp_path))
    result = json.loads(done.stdout)
    assert (done.returncode, result["status"]) == (0, "optimal")
    assert result["engine"] in ("rc2", "maxsat")
    cause, consequence = result["notices"]
    assert "does not work here" in cause and 'pip install --force-reinstall "numba>=' in cause
    assert "goes to MaxSAT" in consequence
    assert cause in done.stderr


@pytest.mark.parametrize("source", ["import os; os._exit(139)", "import time; time.sleep(999)"])
def test_a_compiler_that_crashes_or_hangs_leaves_the_time_to_maxsat_too(tmp_path, loose, source):
    environment = breaking("numba", tmp_path, source)
    done = run_cli("solve", loose, "--json", "--no-tie-break", "--time-limit=150", env=environment)
    assert json.loads(done.stdout)["status"] == "optimal"


def test_a_front_is_proved_without_a_compiler(tmp_path):
    case = ROOT / "tests/cases/trade-off-1.json"
    done = run_cli("pareto", case, "--json", env=breaking("numba", tmp_path))
    assert json.loads(done.stdout)["complete"]


@pytest.mark.parametrize("option", ["--engine=search", "--iterations=1000"])
def test_asking_for_the_search_without_a_compiler_is_an_error(tmp_path, option):
    done = run_cli("solve", TIGHT, option, env=breaking("numba", tmp_path))
    assert (done.returncode, done.stdout) == (1, "")
    assert "error: the search and the lower bounds need the Numba compiler" in done.stderr
    assert "ImportError: Numba needs an older NumPy" in done.stderr


def test_code_that_is_already_compiled_needs_no_numba(tmp_path, compiled):
    (tmp_path / "numba.py").write_text(BROKEN["numba"])
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    result = json.loads(
        run_cli(
            "solve", TIGHT, "--json", "--iterations=9999", "--engine=search", env=environment
        ).stdout
    )
    assert (result["engine"], result["notices"]) == ("search", [])


@linux
def test_a_shared_cache_folder_is_passed_over_with_a_notice(tmp_path):
    tmp_path.chmod(0o777)
    done = run_cli("solve", SMALL, env=os.environ | {"RCSP_SAT_CACHE": str(tmp_path)})
    assert f"note: {tmp_path} is not used for compiled code" in done.stderr
    assert (done.returncode, list(tmp_path.iterdir())) == (0, [])


def limit_data():
    import resource

    resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))


@linux
def test_rc2_runs_under_a_hard_limit_on_data():
    done = run_cli("solve", SMALL, "--engine=rc2", "--json", preexec_fn=limit_data)
    result = json.loads(done.stdout)
    assert (result["status"], result["notices"]) == ("optimal", [])


@linux
def test_a_campaign_runs_under_a_hard_limit_on_data_and_says_that_it_is_lower(tmp_path):
    arguments = ["compare", SMALL, "--encodings=cumulative", "-o", tmp_path]
    done = run_cli(*arguments, preexec_fn=limit_data)
    with (tmp_path / "results.csv").open(newline="", encoding="utf-8-sig") as file:
        assert [row["status"] for row in csv.DictReader(file)] == ["optimal"]
    assert "leaves a run only 1.0 GB" in done.stderr


@linux
def test_an_engine_behind_a_launcher_is_not_taken_for_hung(tmp_path, monkeypatch, compiled):
    launcher = tmp_path / "python"
    launcher.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    result = rcsp_sat.solve(rcsp_sat.read(TIGHT), engine="search", threads=1, time_limit=5)
    assert (result.details["engine"], result.notices) == ("search", ())


SLOW_COMPILER = """
import pathlib
while not pathlib.Path(__file__).with_name("go").exists():
    pass
pathlib.Path(__file__).with_name("finished").touch()
raise ImportError
"""


def test_a_first_run_that_ends_while_compiling_says_so_and_the_work_goes_on(tmp_path):
    environment = breaking("numba", tmp_path, SLOW_COMPILER)
    options = ["--json", "--engine=search", "--threads=1", "--time-limit=6"]
    (notice,) = json.loads(run_cli("solve", TIGHT, *options, env=environment).stdout)["notices"]
    (tmp_path / "go").touch()
    assert notice.startswith("the search never ran") and "in the background" in notice
    deadline = time.monotonic() + 60
    while not (tmp_path / "finished").exists():
        assert time.monotonic() < deadline
        time.sleep(0.05)
