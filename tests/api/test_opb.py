"""OPB export, solved by real pseudo-Boolean solvers."""

import re
from dataclasses import replace

import pytest

import rcsp_sat
from rcsp_sat import InputError, SolverError
from tests.sat.mutation import mutants
from tests.sat.solvers import run_solver
from tests.support import CASES, LINE_CASES, PAINT_CASES, exact, optima

INSTANCE = rcsp_sat.read(CASES[4])


@pytest.mark.parametrize("case", [*CASES, *LINE_CASES, *PAINT_CASES], ids=lambda path: path.stem)
@pytest.mark.parametrize("solver", ["clasp", "sat4j-pb"])
def test_real_solvers_reach_the_enumerated_optima(tmp_path, case, solver):
    instance, files = rcsp_sat.read(case), (tmp_path / "f.opb", tmp_path / "out")
    orders = list(optima(case).items())
    if solver == "sat4j-pb":  # Java is slow to start, so each case has another objective
        orders = [orders[[*CASES, *LINE_CASES, *PAINT_CASES].index(case) % len(orders)]]
    for order, values in orders:
        rcsp_sat.export(instance, files[0], objective=order)
        run_solver(solver, *files)
        result = rcsp_sat.decode(instance, *files)
        assert (result.status, exact(result, order)) == ("optimal", values), (order, result.notices)


@pytest.fixture
def solved(tmp_path):
    rcsp_sat.export(replace(INSTANCE, name="a\n+1 x1 >= 2 ;"), tmp_path / "f.opb")
    run_solver("clasp", tmp_path / "f.opb", tmp_path / "out")
    return tmp_path / "f.opb", tmp_path / "out"


def test_the_file_has_the_competitions_form_and_a_constraint_for_each_window(solved):
    first, *lines = solved[0].read_text().splitlines()
    goal, *constraints = (line for line in lines if line[0] != "*")
    variables = max(map(int, re.findall(r"x(\d+)", " ".join(constraints))))
    assert first == f"* #variable= {variables} #constraint= {len(constraints)}"
    assert re.fullmatch(r"min:( \+\d+ x\d+)+ ;", goal)
    assert all(re.fullmatch(r"([-+]\d+ x\d+ )+>?= -?\d+ ;", line) for line in constraints)
    assert sum(">=" in line for line in constraints) == INSTANCE.windows * len(INSTANCE.plans)


@pytest.mark.parametrize(
    ("which", "edit", "error", "cause"),
    [
        (0, lambda it: it[: it.rindex(";\n", 0, -3) + 2], InputError, "formula is truncated"),
        (0, lambda it: it[:-9], InputError, r"line \d+ is truncated"),
        (0, lambda it: it + "+1 x99999 >= 1 ;\n", InputError, "more variables"),
        (0, lambda it: it + "+1 x1 +1 x2 >= 3 ;\n", SolverError, r"a constraint, on line \d+"),
        (1, lambda it: "s UNSATISFIABLE\n", InputError, "an exported opb never is"),
    ],
)
def test_decode_refuses_by_cause(solved, which, edit, error, cause):
    solved[which].write_text(edit(solved[which].read_text()))
    with pytest.raises(error, match=cause):
        rcsp_sat.decode(INSTANCE, *solved)


def test_an_edited_problem_proves_nothing_but_other_line_ends_do(solved):
    text = solved[0].read_bytes()
    solved[0].write_bytes(text.replace(b"\n", b"\r\n"))
    assert rcsp_sat.decode(INSTANCE, *solved).status == "optimal"
    solved[0].write_bytes(text + b"+1 x1 +1 ~x1 >= 1;\n")
    assert rcsp_sat.decode(INSTANCE, *solved).status == "feasible"


def test_a_mutated_file_is_refused_or_gives_a_true_result(solved):
    optimum, outcomes = rcsp_sat.decode(INSTANCE, *solved).value, set()
    for content in mutants(solved[0].read_bytes()):
        solved[0].write_bytes(content)
        try:
            outcomes.add(rcsp_sat.decode(INSTANCE, *solved).lower_bound <= optimum)
        except (InputError, SolverError):
            outcomes.add("refused")
    assert outcomes == {True, "refused"}
