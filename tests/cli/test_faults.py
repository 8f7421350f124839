"""Real signals to real processes."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import replace

import psutil
import pytest

from rcsp_sat import Paint, check, generate, read, solve, write
from rcsp_sat.runtime.processes.cache_folders import VARIABLE
from tests.support import COMMAND, ROOT, run_cli

TIGHT = ROOT / "instances/industrial/industrial-95-1.json"
SMALL = ROOT / "instances/early-shift.json"
pytestmark = [
    pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals"),
    pytest.mark.usefixtures("compiled"),
    pytest.mark.slow,
]


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return value


class Running:
    """A command with no time limit, saving to a file, with a temporary folder of its own."""

    def __init__(self, folder, *arguments):
        self.output, self.temporary = folder / "best.json", folder / "tmp"
        self.temporary.mkdir()
        self.process = subprocess.Popen(
            [*COMMAND, *arguments, TIGHT, "--time-limit", "inf", "--json", "-o", self.output],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ | {"TMPDIR": str(self.temporary)},
            start_new_session=True,
        )
        self.seen = set()

    def saved(self):
        return self.output.read_text() if self.output.exists() else ""

    def workers(self):
        self.seen.update(psutil.Process(self.process.pid).children(recursive=True))
        return [it for it in self.seen if is_alive(it) and "-c" in it.cmdline()]

    def end(self, number):
        self.workers()
        os.killpg(self.process.pid, number)
        printed, said = self.process.communicate(timeout=60)
        wait_for(lambda: not any(map(is_alive, self.seen)) and not any(self.temporary.iterdir()))
        assert check(read(TIGHT), self.output).ok
        return printed, said


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.fixture
def start(tmp_path):
    runs = []
    yield lambda *arguments: runs.append(Running(tmp_path, *arguments)) or runs[-1]
    for run in runs:
        run.process.kill()


@pytest.mark.parametrize(
    ("command", "name"), [("solve", "SIGINT"), ("solve", "SIGTERM"), ("pareto", "SIGINT")]
)
def test_a_signal_ends_the_run_with_the_best_printed_and_saved(start, command, name):
    run = start(command, "--engine", "search")
    wait_for(lambda: '"search"' in run.saved())
    printed, said = run.end(getattr(signal, name))
    assert (run.process.returncode, json.loads(printed)) == (0, json.loads(run.saved()))
    assert "stopped early" in said


@pytest.mark.parametrize(
    ("name", "request_"), [("SIGTERM", "--demand"), ("SIGINT", "--sample"), ("SIGTERM", "--sample")]
)
def test_a_signal_ends_a_fill_with_what_it_has_saved(tmp_path, name, request_):
    """The batch limit gives each order book a run of its own."""
    shift = generate(cars=200, load=0.95, fleet_share=0.7, fleets=12, seed=1)
    types = [replace(it, colour="rgb"[at % 3]) for at, it in enumerate(shift.types)]
    shift = replace(shift, types=types, paint=Paint(20))
    write(shift, tmp_path / "shift.json")
    write(solve(shift, time_limit=0), tmp_path / "plan.json")
    book = ",".join(f"{it.name}={it.demand[1]}" for it in types if it.is_fleet)
    arguments = "shift.json", "plan.json", request_, book if request_ == "--demand" else "5"
    command = [*COMMAND, "fill", *arguments, "--time-limit=inf", "--json", "-o", "filled.json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=tmp_path, text=True, **pipes) as process:
        try:
            wait_for(psutil.Process(process.pid).children)
            process.send_signal(getattr(signal, name))
            printed, said = process.communicate(timeout=50)
        finally:
            process.kill()
    saved = json.loads((tmp_path / "filled.json").read_text())
    assert (process.returncode, json.loads(printed), saved["stop_reason"]) == (0, saved, "stopped")
    assert "stopped early" in said
    if request_ == "--sample":
        assert len(saved["samples"]) == 1
    else:
        assert check(shift, tmp_path / "filled.json").ok


@pytest.mark.parametrize("engine", ["search", "rc2"])
def test_sigkill_leaves_a_valid_solution_and_nothing_else(start, engine):
    run = start("solve", "--engine", engine)
    wait_for(lambda: any(sum(it.cpu_times()[:2]) > 1.2 for it in run.workers()))
    run.end(signal.SIGKILL)
    assert sorted(it.name for it in run.output.parent.iterdir()) == ["best.json", "tmp"]


@pytest.mark.parametrize(("name", "notice"), [("SIGSEGV", "failed"), ("SIGSTOP", "hung")])
def test_a_crashed_or_hung_engine_costs_only_itself(start, name, notice):
    run = start("solve", "--engine", "search", "--threads", "1")
    (victim,) = wait_for(run.workers)
    victim.send_signal(getattr(signal, name))
    wait_for(lambda: '"engine": "search"' in run.saved() and notice in run.saved())
    assert f"the search engine {notice}" in run.end(signal.SIGTERM)[1]
    assert run.process.returncode == 0


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process's memory")
def test_an_engine_out_of_memory_costs_only_itself(start):
    run = start("solve", "--engine", "rc2")
    (victim,) = wait_for(run.workers)
    victim.rlimit(psutil.RLIMIT_AS, (250_000_000, 250_000_000))
    printed, said = run.process.communicate(timeout=120)
    assert (run.process.returncode, json.loads(printed)["engine"]) == (0, "greedy")
    assert "the rc2 engine failed" in said


def test_runs_share_a_cold_cache(tmp_path):
    environment = os.environ | {VARIABLE: str(tmp_path)}
    command = [*COMMAND, "solve", TIGHT, "--engine=search", "--iterations=9999", "--threads=1"]
    runs = [
        subprocess.Popen([*command, "--json"], stdout=subprocess.PIPE, env=environment)
        for _ in range(2)
    ]
    one, other = (json.loads(run.communicate(timeout=120)[0]) for run in runs)
    assert (one["engine"], one["notices"], one["sequences"]) == ("search", [], other["sequences"])
    assert {it.suffix for it in tmp_path.iterdir()} == {".o"}


def test_one_core_and_a_home_that_cannot_be_written(tmp_path):
    (tmp_path / "file").touch()
    folders = (VARIABLE, "NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA", "HOME")
    environment = os.environ | dict.fromkeys(folders, str(tmp_path / "file/home"))
    done = run_cli("solve", ROOT / "tests/cases/one-plan.json", "--threads=1", env=environment)
    assert (done.returncode, "optimal" in done.stdout, VARIABLE in done.stderr) == (0, True, True)


def test_a_reader_that_leaves_early_is_no_error(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    command = [*COMMAND, "solve", SMALL, "--no-tie-break", "-o", tmp_path / "plan.json"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, text=True, check=False)
    os.close(writing)
    assert (done.returncode, "Traceback" in done.stderr) == (0, False)
    assert check(read(SMALL), tmp_path / "plan.json").ok


@pytest.mark.parametrize(("output", "cause"), [("none/a.json", "not exist"), ("in.json", "input")])
def test_a_bad_output_is_reported_before_solving(tmp_path, output, cause):
    shutil.copy(TIGHT, tmp_path / "in.json")
    done = run_cli("solve", "in.json", "--time-limit", "inf", "-o", output, cwd=tmp_path)
    assert (done.returncode, cause in done.stderr) == (2, True)
    assert (tmp_path / "in.json").read_bytes() == TIGHT.read_bytes()
