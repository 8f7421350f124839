import queue
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest

import rcsp_sat
from rcsp_sat.native.kernel import object_code
from rcsp_sat.processes.child import Finished, Mailbox
from rcsp_sat.processes.workers import WorkerPool
from rcsp_sat.search.units import PAINTED_UNITS, SPACED_UNITS, UNITS
from rcsp_sat.solving import run

pytest.register_assert_rewrite("tests.support")


@pytest.fixture(scope="session")
def compiled():
    """Tests with short time limits must not spend them on the first compile."""
    bounds = (
        "paths.choose_arcs paths.follow_choices paths.cheapest_cost states.remember states.link "
        "states.extend slack.look_ahead slack.find_slack slack.find_misses"
    )
    kernels = [f"bounds.kernels.{name}" for name in bounds.split()]
    for unit in [
        *UNITS,
        *PAINTED_UNITS,
        *SPACED_UNITS,
        *kernels,
        "search.kernels.draws.draw_paths",
    ]:
        object_code(unit)


class ThreadWorker:
    """Runs the real engines in threads, one job after another."""

    def __init__(self, inbox):
        self.inbox, self.thread = inbox, None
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
            try:
                job(Link())
            finally:
                Link().send(Finished())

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
