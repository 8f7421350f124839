import csv
import subprocess
import sys
from fractions import Fraction
from importlib.util import find_spec

import pytest

from tests.support import ROOT, answers

CASE = ROOT / "tests/cases/free-windows.json"


@pytest.mark.slow
def test_every_solver_reaches_the_optimum_and_a_rerun_repeats_nothing(tmp_path):
    solvers = [
        "rcsp-sat@50",
        "release",
        "highs",
        "rc2",
        *(["cpsat"] if find_spec("ortools") else []),
    ]
    output, reference = tmp_path / "rows.csv", tmp_path / "known.csv"
    best = float(Fraction(answers(CASE)["optimum"]["cost"]))
    reference.write_text(f"instance,best\n{CASE.stem},{best}\n")
    command = [sys.executable, ROOT / "tools/side_by_side.py", CASE, "-o", output, "--together"]
    command += [f"--solvers={','.join(solvers)}", f"--reference={reference}:best"]
    command += ["--seeds=2", f"--release={ROOT}"]
    first, second = (subprocess.run(command, capture_output=True, text=True) for _ in range(2))
    assert first.returncode == 0, first.stderr
    with output.open(newline="") as file:
        rows = list(csv.DictReader(file))
    results = [(it["status"], float(it["value"])) for it in rows]
    assert results == [("optimal", best)] * (len(solvers) + 1)
    ours = [(it["seed"], it["checked"]) for it in rows if it["solver"] == "rcsp-sat"]
    assert ours == [("0", "yes"), ("1", "yes")]
    assert "| *reference reached* |  |" + " 1 |" * len(solvers) in first.stdout
    assert (second.stdout, second.stderr) == (first.stdout, "")
    assert output.with_suffix(".png").exists()
