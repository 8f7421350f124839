"""Jobs in real child processes."""

import pytest

from rcsp_sat.model.errors import CompilerError, InputError, SolverError
from rcsp_sat.processes.child import Finished
from rcsp_sat.processes.workers import WorkerPool


@pytest.mark.parametrize("kind", [InputError, SolverError, CompilerError])
def test_a_scripts_own_error_reaches_the_parent_as_the_kind_it_derives_from(kind):
    class OwnError(kind):
        """Like one from a script's encoder, it cannot be pickled by name."""

    def job(_pipe):
        raise OwnError("no such wire")

    with WorkerPool() as pool:
        pool.start().submit(job)
        assert pool.receive(60)[1] == Finished("no such wire", kind)
