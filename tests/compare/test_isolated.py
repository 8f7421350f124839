import os
import subprocess
import sys
import time
from types import SimpleNamespace

import psutil
import pytest

from rcsp_sat.compare.isolated import execute
from rcsp_sat.compare.rows import Configuration, Key, Run
from rcsp_sat.engines.protocol import Bounded, Encoded, Found
from rcsp_sat.model.objectives import OBJECTIVES
from tests.support import random_instance, random_solution

pytestmark = pytest.mark.slow
INSTANCE, VIOLATIONS = random_instance(20, cars=5), OBJECTIVES["violations"]
SOLUTION = random_solution(INSTANCE)
FOUND, COUNT = Found(SOLUTION.assignment), VIOLATIONS.count(SOLUTION)


def row_of(messages, then=None, seconds=60, cancelled=lambda: False):
    def run(task, link):
        for message in messages:
            link.send(message)
        if then:
            then()

    engine = SimpleNamespace(name="scripted", interruptible=False, run=run)
    key = Key("instance", "encoding", "solver", 0)
    configuration = Configuration((engine,), libraries=())
    outcome = execute(
        Run(key, INSTANCE, VIOLATIONS, configuration, seconds, 400 * 2**20), cancelled
    )
    return outcome and outcome.row


@pytest.mark.parametrize(
    ("messages", "status", "detail"),
    [
        ([FOUND, Bounded(COUNT)], "optimal", ""),
        ([FOUND, Bounded(COUNT - 1)], "feasible", ""),
        ([FOUND, Bounded(COUNT + 1)], "error", "above its own solution"),
        ([Found(SOLUTION.assignment * 0)], "error", "invalid"),
        ([Bounded(None)], "error", "no multi-sequence"),
    ],
)
def test_the_status_comes_from_rescoring(messages, status, detail):
    row = row_of(messages)
    assert row.status == status
    assert detail in row.detail
    assert row.value == (COUNT if messages[0] is FOUND else None)


def test_a_time_out_keeps_the_size_and_the_bound():
    row = row_of([Encoded(7, 9, 0.01), Bounded(2)], lambda: time.sleep(600), seconds=0.5)
    assert (row.status, row.lower_bound, row.variables, row.clauses) == ("timeout", 2, 7, 9)
    assert row.cpu_seconds < 0.2 and row.was_starved


def test_the_processor_time_covers_a_solvers_own_process():
    busy = [sys.executable, "-c", "import time\nwhile time.process_time() < 0.3: pass"]
    assert row_of([], lambda: subprocess.run(busy)).cpu_seconds >= 0.28


def test_a_crash_is_a_row():
    row = row_of([Bounded(1)], lambda: os._exit(9))
    assert (row.status, row.lower_bound) == ("error", 1)
    assert "status 9" in row.detail


def test_one_process_past_the_memory_limit_is_a_row():
    assert row_of([], lambda: (b"x" * 2**29, time.sleep(600))).status == "memory"


def test_the_memory_limit_covers_all_processes_together():
    hog = [sys.executable, "-c", "import time; held = b'x' * 220_000_000; time.sleep(600)"]
    row = row_of([], lambda: [it.wait() for it in [subprocess.Popen(hog) for _ in range(2)]])
    assert row.status == "memory"
    assert row.memory_mb >= 400


def test_a_cancelled_run_leaves_no_row_and_no_process():
    before = set(psutil.Process().children())
    assert row_of([], lambda: time.sleep(600), cancelled=lambda: True) is None
    assert set(psutil.Process().children()) <= before
