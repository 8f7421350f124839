import pytest

from tests.formats.oversized import OVERSIZED
from tests.formats.samples import refusal

# These take long to make.
LARGE = (
    "objects",
    "values",
    "types",
    "lines",
    "csv lines",
    "csv rows",
    "csv cells",
    "xlsx rows",
    "xlsx unpacked",
)
CASES = [pytest.param(it, marks=[pytest.mark.slow] * (it in LARGE)) for it in OVERSIZED]


@pytest.mark.parametrize("case", CASES)
def test_input_past_a_limit_is_refused_by_name(tmp_path, case):
    make, words = OVERSIZED[case]
    assert words in refusal(tmp_path, make())
    if (tmp_path / "shift").is_file():
        (tmp_path / "shift").unlink()  # pytest keeps its folders, and these files are large
