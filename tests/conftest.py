import functools
import gc
import json
import os
import queue
import signal
import sys
import threading
import time
from pathlib import Path
from subprocess import CompletedProcess
from types import SimpleNamespace

import pytest

import rcsp_sat
from rcsp_sat.model.errors import EncoderError, InfeasibleError
from rcsp_sat.runtime.processes.child import Finished, Mailbox
from rcsp_sat.runtime.processes.workers import WorkerPool
from rcsp_sat.solving import run

pytest.register_assert_rewrite("tests.support")


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="Leave out the tests marked slow.")


def pytest_collection_modifyitems(config, items):
    if config.getoption("quick"):
        config.hook.pytest_deselected(items=[it for it in items if it.get_closest_marker("slow")])
        items[:] = [it for it in items if not it.get_closest_marker("slow")]


@pytest.fixture(scope="session")
def compiled():
    """Tests with short time limits must not spend them on the first compile."""
    from tests.support import compile_kernels

    compile_kernels()


@pytest.fixture(scope="module")
def chromium():
    """For a module only, since Playwright holds this thread's event loop."""
    from tools.chromium import BINARY, launched

    if BINARY is None:
        pytest.skip("there is no chromium on PATH, so the pages are not tested in a browser")
    with launched() as running:
        yield running


@pytest.fixture
def device():
    return {"viewport": {"width": 1140, "height": 860}}


@pytest.fixture(scope="module")
def tabs(chromium):
    """A module's tests share a tab for each device, since opening one takes half a second."""

    @functools.cache
    def tab(device):
        context, errors = chromium.new_context(**json.loads(device)), []
        context.on("weberror", lambda it: errors.append(it.error))
        context.on("console", lambda it: "Failed to load" in it.text or errors.append(it.text))
        return context.new_page(), errors

    return tab


@pytest.fixture
def browser(tabs, device):
    """A tab. A test fails if a script does, or if the browser blocks something in the page."""
    page, errors = tabs(json.dumps(device))
    errors.clear()
    yield page
    for other in page.context.pages[1:]:
        other.close()
    page.goto("about:blank")
    page.mouse.move(0, 0)
    assert errors == []


class ThreadWorker:
    """Runs the real engines in threads, one job after another."""

    def __init__(self, inbox):
        self.inbox, self.thread, self.is_compiling = inbox, None, False
        self.tree = SimpleNamespace(idle_seconds=lambda: 0.0)

    def submit(self, job):
        earlier, mailbox, worker = self.thread, Mailbox(), self

        class Link:
            stopped, received = mailbox.stopped, mailbox.received

            def send(self, message):
                worker.inbox.put((worker, message))

        def work():
            if earlier:
                earlier.join()
            ending = Finished()
            try:
                job(Link())
            except (EncoderError, InfeasibleError) as error:  # pytest shows any other
                ending = Finished(str(error), type(error))
            finally:
                Link().send(ending)

        self.ask_to_stop, self.tell = mailbox.stop.set, mailbox.told.append
        self.thread = threading.Thread(target=work, daemon=True)
        self.thread.start()


class ThreadPool(WorkerPool):
    def __init__(self):
        self.environment, self.inbox, self.scratch = {}, queue.SimpleQueue(), Path()
        self._workers = set()

    def start(self, memory_limit=0):
        self._workers.add(worker := ThreadWorker(self.inbox))
        return worker

    def kill(self, worker):
        self._workers.remove(worker)
        worker.ask_to_stop()
        worker.thread.join()

    def __exit__(self, *_):
        for worker in list(self._workers):
            self.kill(worker)


@pytest.fixture
def api(monkeypatch, compiled):
    """`rcsp_sat` with threads for child processes: hundreds of tiny runs then take seconds."""
    monkeypatch.setattr(run, "WorkerPool", ThreadPool)
    return rcsp_sat


@pytest.fixture
def short_searches(monkeypatch):
    """The searches that guide the lower bound are sized for real shifts, and tiny ones wait."""
    monkeypatch.setattr("rcsp_sat.search.upper_bounds._FIRST_SECONDS", 0.002)
    monkeypatch.setattr("rcsp_sat.search.upper_bounds._FIRST_MOVES", 3000)


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Like `run_cli` in `tmp_path`, but in this process, which saves loading the libraries."""
    from rcsp_sat.cli.main import main

    monkeypatch.chdir(tmp_path)
    # What the program sets for its whole process must not outlast the test.
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", os.environ.get("OPENBLAS_NUM_THREADS", "1"))
    for module, name in ((gc, "freeze"), (gc, "set_threshold"), (signal, "signal")):
        monkeypatch.setattr(module, name, lambda *_: None)

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["rcsp-sat", *map(str, arguments)])
        monkeypatch.setattr("rcsp_sat.cli.running._BEGAN", time.monotonic())
        capsys.readouterr()
        with pytest.raises(SystemExit) as ending:
            main()
        return CompletedProcess(sys.argv, ending.value.code, *capsys.readouterr())

    return call


@pytest.fixture
def registry():
    """Whatever the test registers is forgotten."""
    from rcsp_sat.maxsat.encoding.registry import ENCODERS, load_installed

    before = dict(ENCODERS)
    load_installed.cache_clear()
    yield
    ENCODERS.clear()
    ENCODERS.update(before)
    load_installed.cache_clear()


@pytest.fixture
def no_plots(monkeypatch):
    """Drawing a campaign takes longer than running a tiny one."""
    monkeypatch.setattr("rcsp_sat.compare.reporting.files.draw_plots", lambda *_: {})
