"""The real command, with real child processes."""

import contextlib
import signal
import subprocess
import time

import psutil
import pytest

from tests.support import COMMAND, ROOT, run_cli
from tests.web.client import Server, Tab

HARD = ROOT / "instances/industrial/industrial-95-1.json"
pytestmark = pytest.mark.slow


@contextlib.contextmanager
def serving(folder):
    command = [*COMMAND, "serve", str(folder), "--no-open"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process, Server(process.stdout.readline().split()[-1], folder)
        finally:
            process.kill()


def has_ended(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGINT])
def test_a_server_that_is_ended_in_mid_run_loses_nothing(compiled, tmp_path, ending):
    with serving(tmp_path) as (process, server):
        tab = server.open(HARD, "day.json")
        tab.change("POST", "/run", {"kind": "solve", "seconds": 600})
        tab.wait(lambda status: status["revision"] > 2)
        children = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(ending)
        assert process.wait(30) == (0 if ending == signal.SIGINT else -ending)
    deadline = time.monotonic() + 20
    while not all(map(has_ended, children)):
        assert time.monotonic() < deadline
        time.sleep(0.05)

    with serving(tmp_path) as (_, server):
        again = Tab(server, "day")
        assert again["plan"]["value"] <= tab["plan"]["value"]
        assert (again["run"], again["was_interrupted"]) == (None, ending == signal.SIGKILL)
        again.move(3, 9)
    assert run_cli("check", "orders.json", "plan.json", cwd=again.folder).returncode == 0
