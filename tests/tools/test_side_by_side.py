import csv
import subprocess
import sys
from fractions import Fraction

import pytest

from tests.support import ROOT, answers

CASE = ROOT / "tests/cases/free-windows.json"


@pytest.mark.slow
def test_both_checkouts_reach_the_optimum_and_a_rerun_repeats_nothing(tmp_path, compiled):
    output, reference = tmp_path / "rows.csv", tmp_path / "known.csv"
    best = float(Fraction(answers(CASE)["optimum"]["cost"]))
    reference.write_text(f"instance,best\n{CASE.stem},{best}\n")
    command = [sys.executable, ROOT / "tools/side_by_side.py", CASE, "-o", output]
    command += [
        "--solvers=rcsp-sat@50,release",
        f"--reference={reference}:best",
        f"--release={ROOT}",
    ]
    first, second = (subprocess.run(command, capture_output=True, text=True) for _ in range(2))
    assert first.returncode == 0, first.stderr
    with output.open(newline="") as file:
        rows = [(it["solver"], it["status"], float(it["value"])) for it in csv.DictReader(file)]
    assert rows == [("rcsp-sat", "optimal", best), ("release", "optimal", best)]
    assert "| *reference reached* |  | 1 | 1 |" in first.stdout
    assert second.stdout == first.stdout
