import os
import subprocess
import sys
import time

import psutil
import pytest

from rcsp_sat.runtime.processes.command import run_command
from rcsp_sat.runtime.processes.tree import ProcessTree

HOLDING = (
    "import os, time; held = b'x' * 100_000_000; print(os.getpid(), flush=True); time.sleep(600)"
)


def launched(source):
    """A command whose Python only starts another, and waits for it."""
    launcher = "import subprocess, sys; subprocess.call([sys.executable, '-c', sys.argv[1]])"
    return [sys.executable, "-c", launcher, source]


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_command_is_weighed_and_ended_with_its_descendants():
    printed, since = [], []

    def watch():
        since.extend(printed)
        return len(since) > 10

    ending = run_command(launched(HOLDING), printed.append, watch, weighed=True)
    assert (ending.interrupted, ending.peak_memory > 100_000_000) == (True, True)
    assert is_gone(int(printed[0]))


def test_a_command_that_fails_leaves_its_status_and_last_words():
    ending = run_command([sys.executable, "-c", "import sys; sys.exit('boom')"], print)
    assert (ending.status, ending.interrupted, ending.errors) == (1, False, ["boom"])


@pytest.mark.skipif(os.name != "posix", reason="stops a process")
def test_a_tree_is_idle_only_when_its_descendants_are():
    busy = "import os; print(os.getpid(), flush=True)\nwhile True: pass"
    with subprocess.Popen(launched(busy), stdout=subprocess.PIPE) as process:
        tree = ProcessTree(process.pid)

        def idle_after(seconds):
            deadline = time.monotonic() + seconds
            while time.monotonic() < deadline and tree.idle_seconds() < 1:
                time.sleep(0.05)
            return tree.idle_seconds() >= 1

        try:
            worker = psutil.Process(int(process.stdout.readline()))
            assert not idle_after(1.5)
            worker.suspend()
            assert idle_after(60)
        finally:
            tree.kill()
