import pytest

from tests.formats.mutation import targets, try_mutant
from tests.support import seeds

TARGETS = targets()


@pytest.mark.slow
@pytest.mark.parametrize("name", TARGETS)
def test_mutants_are_read_or_refused(tmp_path, capsys, name):
    own = seeds(80 if "xls" in name or "ods" in name else 300)
    outcomes = {try_mutant(*TARGETS[name], seed, tmp_path) for seed in own}
    assert outcomes == {True, False}
    assert capsys.readouterr() == ("", "")
