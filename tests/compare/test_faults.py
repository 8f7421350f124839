"""Real campaigns, real signals and a real Dask cluster on the loopback interface."""

import contextlib
import csv
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time

import psutil
import pytest

from rcsp_sat import InputError, run_campaign
from tests.support import CASES, COMMAND, PLUGINS, run_cli

pytestmark = [
    pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals"),
    pytest.mark.slow,
]
SEEDS = 6


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return value


@pytest.fixture
def start():
    """Starts processes, and ends those that are left."""
    with contextlib.ExitStack() as stack:

        def started(*command, **options):
            process = subprocess.Popen(list(map(str, command)), text=True, **options)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield started


def arguments(folder):
    return "compare", CASES[0], "--encodings=totalizer", f"--seeds={SEEDS}", "-o", folder


def saved(folder):
    return {path: path.read_bytes() for path in folder.glob("runs/*.json")}


def assert_complete(folder):
    with (folder / "results.csv").open(newline="") as file:
        rows = [(int(row["seed"]), row["status"]) for row in csv.DictReader(file)]
    assert rows == [(seed, "optimal") for seed in range(SEEDS)]


def alive(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.mark.parametrize("name", ["SIGKILL", "SIGTERM", "SIGINT"])
def test_a_campaign_stopped_half_way_resumes(name, start, tmp_path):
    folder, scratch = tmp_path / "campaign", tmp_path / "scratch"
    scratch.mkdir()
    environment = os.environ | {"TMPDIR": str(scratch)}
    campaign = start(
        *COMMAND, *arguments(folder), "--jobs=1", stderr=subprocess.PIPE, env=environment
    )
    wait_for(lambda: len(saved(folder)) >= SEEDS // 2)
    with pytest.raises(InputError, match="another campaign is running"):
        run_campaign(CASES[0], folder)
    children = wait_for(psutil.Process(campaign.pid).children)
    campaign.send_signal(getattr(signal, name))
    said = campaign.communicate(timeout=60)[1]
    wait_for(lambda: not any(map(alive, children)) and not list(scratch.iterdir()))
    before = saved(folder)
    assert len(before) < SEEDS
    if name != "SIGKILL":
        assert campaign.returncode == 130
        assert said.endswith("the same command resumes\n")
        return
    # What a kill in the middle of a write leaves, on a system without nameless files.
    (folder / "runs/.rcsp-sat-0.tmp").write_text('{"instance": "fle')
    assert run_cli(*arguments(folder)).returncode == 0
    assert before.items() <= saved(folder).items()
    assert_complete(folder)


def test_a_cluster_finishes_the_campaign_when_a_worker_is_killed(start, tmp_path):
    pytest.importorskip("distributed", reason="the cluster extra is not installed")
    folder, elsewhere, card = tmp_path / "campaign", tmp_path / "elsewhere", tmp_path / "card.json"
    elsewhere.mkdir()
    dask = (sys.executable, "-m", "dask")
    local = ("--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0")
    start(*dask, "scheduler", *local, "--port=0", f"--scheduler-file={card}", cwd=elsewhere)
    wait_for(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
    address = json.loads(card.read_text())["address"]
    options = ("--no-nanny", "--nthreads=1", f"--local-directory={elsewhere}")
    workers = [start(*dask, "worker", address, *local, *options, cwd=elsewhere) for _ in range(2)]
    # The plug-in is gone before a worker could look for its file.
    shutil.copy(PLUGINS / "right.py", plugin := tmp_path / "right.py")
    remote = f"--scheduler={address}", f"--plugin={plugin}", "--encodings=gates"
    campaign = start(*COMMAND, *arguments(folder), *remote)
    wait_for((folder / "campaign.json").exists)
    plugin.unlink()
    children = wait_for(psutil.Process(workers[0].pid).children)
    workers[0].kill()
    assert campaign.wait(timeout=180) == 0
    assert_complete(folder)
    wait_for(lambda: not any(map(alive, children)))


def test_an_unreachable_scheduler_is_explained(tmp_path, monkeypatch):
    pytest.importorskip("distributed", reason="the cluster extra is not installed")
    monkeypatch.setattr("rcsp_sat.compare.cluster._CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot reach a Dask scheduler"):
            run_campaign(CASES[0], tmp_path, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert not list(tmp_path.iterdir())


def test_a_malformed_address_gets_one_line(tmp_path):
    done = run_cli(*arguments(tmp_path), "--scheduler=pigeon://127.0.0.1:1")
    assert done.returncode == 2
    assert done.stderr.count("\n") == 1


def test_a_missing_dask_is_explained(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="`cluster` extra"):
        run_campaign(CASES[0], tmp_path, scheduler="tcp://127.0.0.1:1")
