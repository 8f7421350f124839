"""hermax's solvers by name. Only those that pass here may be offered."""

import os
import subprocess
import sys

import pytest

import rcsp_sat
from rcsp_sat.engines import external, hermax_command
from tests.sat.solvers import solver_command
from tests.support import CASES, LINE_CASES, exact, optima

# These two take minutes for all formulas. Set RCSP_SAT_EVERY_CASE after a new release of hermax.
STRIDES = {"evalmaxsat": 11, "wmaxcdcl": 23}
# One process serves all formulas, since starting Python takes longer than solving one.
SOLVE_ALL = """
import contextlib, runpy, sys
main = runpy.run_path(sys.argv[1])["main"]
for path in sys.argv[3:]:
    with open(path + ".out", "w") as file, contextlib.redirect_stdout(file):
        main(sys.argv[2], path)
"""


@pytest.fixture(scope="module")
def formulas(tmp_path_factory):
    folder, listed = tmp_path_factory.mktemp("formulas"), []
    for case in [*CASES, *LINE_CASES]:
        instance = rcsp_sat.read(case)
        for order, values in optima(case).items():
            path = folder / f"{case.stem}-{order}.wcnf"
            rcsp_sat.export(instance, path, objective=order)
            listed.append((path, instance, order, values))
    return listed


@pytest.mark.parametrize("name", hermax_command.SOLVERS)
def test_each_reaches_every_enumerated_optimum(formulas, name):
    solver_command(name)
    formulas = formulas[:: 1 if os.environ.get("RCSP_SAT_EVERY_CASE") else STRIDES.get(name, 1)]
    paths = [path for path, *_ in formulas]
    command = [sys.executable, "-c", SOLVE_ALL, hermax_command.__file__, name, *paths]
    subprocess.run(command, check=True, timeout=300, capture_output=True)
    for path, instance, order, values in formulas:
        result = rcsp_sat.decode(instance, path, f"{path}.out")
        assert (result.status, exact(result, order)) == ("optimal", values), path.name


def test_a_name_is_enough():
    solver_command("evalmaxsat")
    result = rcsp_sat.solve(rcsp_sat.read(CASES[4]), "g3", solver="EvalMaxSAT", tie_break=False)
    assert (result.status, exact(result, "g3")) == ("optimal", optima(CASES[4])["g3"])


def test_without_hermax_the_extra_is_named(monkeypatch):
    monkeypatch.setattr(external, "find_spec", lambda _: None)
    with pytest.raises(rcsp_sat.SolverError, match="`solvers` extra"):
        rcsp_sat.solve(rcsp_sat.read(CASES[4]), solver="uwrmaxsat")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a shell script")
def test_an_installed_program_of_the_same_name_goes_first(tmp_path, monkeypatch):
    (tmp_path / "uwrmaxsat").write_text("#!/bin/sh\necho c my own build\n")
    (tmp_path / "uwrmaxsat").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(rcsp_sat.SolverError, match="my own build"):
        rcsp_sat.solve(rcsp_sat.read(CASES[4]), "g3", solver="uwrmaxsat {}")
