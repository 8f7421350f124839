"""Jobs in real child processes."""

import os
import sys
import time

import psutil
import pytest

from rcsp_sat.model.errors import CompilerError, InputError, SolverError
from rcsp_sat.runtime.processes.child import Finished
from rcsp_sat.runtime.processes.workers import WorkerPool, preforked_worker


@pytest.mark.parametrize("kind", [InputError, SolverError, CompilerError])
def test_a_scripts_own_error_reaches_the_parent_as_the_kind_it_derives_from(kind):
    class OwnError(kind):
        """Like one from a script's encoder, it cannot be pickled by name."""

    def job(_pipe):
        raise OwnError("no such wire")

    with WorkerPool() as pool:
        pool.start().submit(job)
        assert pool.receive(60)[1] == Finished("no such wire", kind)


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
        assert [pool.receive(60)[1] for _ in range(3)] == ["ready", Finished(), "begun"]
        worker.tell(1)
        worker.tell(None)
        worker.ask_to_stop()
        assert pool.receive(60)[1] == ([1, None], [])


def test_a_spare_becomes_the_next_worker_with_its_pools_environment():
    def job(pipe):
        pipe.send(("wave" in sys.modules, os.environ["SHIFT"]))

    with preforked_worker("no_such_module", "wave"), WorkerPool() as pool:
        pool.environment["SHIFT"] = "late"
        for is_spare in (True, False):
            pool.start().submit(job)
            assert [pool.receive(60)[1] for _ in range(2)] == [(is_spare, "late"), Finished()]


def test_a_spare_that_is_not_needed_is_ended():
    before = psutil.Process().children()
    with preforked_worker():
        (spare,) = set(psutil.Process().children()) - set(before)
    assert not spare.is_running()
