"""Jobs and commands in real child processes."""

import os
import subprocess
import sys
import time

import psutil
import pytest

from rcsp_sat.model.errors import CompilerError, InputError, SolverError
from rcsp_sat.runtime.processes.child import Finished, compiling
from rcsp_sat.runtime.processes.command import run_command
from rcsp_sat.runtime.processes.tree import ProcessTree
from rcsp_sat.runtime.processes.workers import WorkerPool, preforked_worker


def received(pool):
    deadline = time.monotonic() + 60
    return next(pool.supervise(lambda: time.monotonic() < deadline))[1]


@pytest.mark.parametrize("kind", [InputError, SolverError, CompilerError])
def test_a_scripts_own_error_reaches_the_parent_as_the_kind_it_derives_from(kind):
    class OwnError(kind):
        """Like one from a script's encoder, it cannot be pickled by name."""

    def job(_pipe):
        raise OwnError("no such wire")

    with WorkerPool() as pool:
        pool.start().submit(job)
        assert received(pool) == Finished("no such wire", kind)


def test_a_job_reads_what_it_is_told_and_nothing_meant_for_the_one_before():
    def job(pipe):
        while not pipe.stopped():
            time.sleep(0.01)
        pipe.send((pipe.received(), pipe.received()))

    with WorkerPool() as pool:
        worker = pool.start()
        worker.submit(lambda pipe: pipe.send("ready"))
        worker.tell("unread")
        worker.submit(lambda pipe: (pipe.send("begun"), job(pipe)))
        assert [received(pool) for _ in range(3)] == ["ready", Finished(), "begun"]
        worker.tell(1)
        worker.tell(None)
        worker.ask_to_stop()
        assert received(pool) == ([1, None], [])


def test_a_spare_becomes_the_next_worker_with_its_pools_environment():
    def job(pipe):
        pipe.send(("wave" in sys.modules, os.environ["SHIFT"]))

    with preforked_worker("no_such_module", "wave"), WorkerPool() as pool:
        pool.environment["SHIFT"] = "late"
        for is_spare in (True, False):
            pool.start().submit(job)
            assert [received(pool) for _ in range(2)] == [(is_spare, "late"), Finished()]


def test_a_spare_that_is_not_needed_is_ended():
    before = psutil.Process().children()
    with preforked_worker():
        (spare,) = set(psutil.Process().children()) - set(before)
    assert not spare.is_running()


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


@pytest.mark.slow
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


@pytest.mark.slow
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


@pytest.mark.parametrize("is_released", [True, False])
def test_a_released_worker_finishes_compiling_and_then_exits(tmp_path, is_released):
    def job(pipe):
        with compiling():
            pipe.send("begun")
            while not (tmp_path / "go").exists():
                time.sleep(0.01)
            (tmp_path / "code").touch()
        (tmp_path / "more work").touch()

    with WorkerPool() as pool:
        worker, idle = pool.start(), pool.start()
        worker.submit(job)
        assert received(pool) == "begun" and worker.is_compiling
        if is_released:
            pool.release_compiling()
    assert idle.process.poll() is not None
    time.sleep(0.5 * is_released)  # for it to notice that it is alone
    (tmp_path / "go").touch()
    worker.process.wait(60)
    assert {it.name for it in tmp_path.iterdir()} == {"go", *["code"] * is_released}
