"""`decode` on what HiGHS, CBC and SCIP really write."""

import re
import shutil
import subprocess
from dataclasses import replace

import highspy
import pytest

import rcsp_sat
from rcsp_sat import CostRule, InputError, SolverError
from tests.sat.mutation import mutants
from tests.support import ROOT, answers, exact, optima

CASE = ROOT / "tests/cases/twin-types.json"
INSTANCE, OPTIMUM = rcsp_sat.read(CASE), int(answers(CASE)["optimum"]["violations"])
FROZEN = ROOT / "tests/frozen"


def highs(model, solution, style=0, **options):
    solver = highspy.Highs()
    for option, value in {"output_flag": False, **options}.items():
        solver.setOptionValue(option, value)
    solver.readModel(str(model))
    solver.run()
    solver.writeSolution(str(solution), style)


def cbc(model, solution, *options):
    if not shutil.which("cbc"):
        pytest.skip("cbc is not installed")
    subprocess.run(["cbc", model, *options, "solve", "solution", solution], capture_output=True)


def scip(model, solution):
    if not shutil.which("scip"):
        pytest.skip("scip is not installed")
    commands = ["read", model, "optimize", "write solution", solution, "quit"]
    subprocess.run(["scip", "-c", " ".join(map(str, commands))], capture_output=True)


def pyscipopt(model, solution):
    solver = pytest.importorskip("pyscipopt", reason="pyscipopt is not installed").Model()
    solver.hideOutput()
    solver.readProblem(str(model))
    solver.optimize()
    solver.writeBestSol(str(solution))


def solved(folder, solve, format, *options, instance=INSTANCE, **keywords):
    model, solution = folder / f"model.{format[:3]}", folder / "model.sol"
    rcsp_sat.export(instance, model, format=format, **{"objective": "violations"} | keywords)
    solve(model, solution, *options)
    return model, solution


@pytest.mark.parametrize(
    ("solve", "format", "options"),
    [
        *((highs, "lp", (style,)) for style in (0, 1, 4)),
        (highs, "mps", ()),
        (cbc, "lp", ()),
        (cbc, "mps", ("printingOptions", "all")),
        *((scip, format, ()) for format in ("lp", "mps", "opb", "opb-2024")),
    ],
)
def test_an_optimum_is_read(tmp_path, solve, format, options):
    result = rcsp_sat.decode(INSTANCE, *solved(tmp_path, solve, format, *options))
    assert (result.status, result.value) == ("optimal", OPTIMUM)
    assert result.levels[0].proved_by == "external"


@pytest.mark.parametrize("format", ["lp", "mps", "opb", "opb-2024"])
def test_scips_library_writes_no_status_and_so_proves_nothing(tmp_path, format):
    result = rcsp_sat.decode(INSTANCE, *solved(tmp_path, pyscipopt, format))
    assert (result.status, result.value) == ("feasible", OPTIMUM)


@pytest.mark.parametrize("names", ["cost", "g5", next(it for it in optima(CASE) if "," in it)])
def test_other_objectives_and_orders(tmp_path, names):
    result = rcsp_sat.decode(INSTANCE, *solved(tmp_path, highs, "lp", objective=names))
    assert (result.status, exact(result, names)) == ("optimal", optima(CASE)[names])


@pytest.mark.parametrize("solve", [highs, cbc])
def test_the_flags_of_an_export_come_back(tmp_path, solve):
    instance = rcsp_sat.read(FROZEN / "orders-2.csv")
    order = next(iter(instance.order_types))
    line = {"pins": {instance.cars: order}, "open_end": True}
    result = rcsp_sat.decode(instance, *solved(tmp_path, solve, "lp", instance=instance, **line))
    assert (result.status, result.orders[-1], result.instance.open_end) == ("optimal", order, True)


@pytest.mark.parametrize(
    ("which", "old", "new", "cause"),
    [
        (1, "Optimal", "Time limit reached", None),
        (1, "Objective 3", "Objective 2", "its value is 2.0"),
        (0, "Subject To", "Subject To\n mine: + x_1_1 <= 0", "edited"),
    ],
)
def test_an_optimum_needs_the_solvers_word_on_this_very_model(tmp_path, which, old, new, cause):
    files = solved(tmp_path, highs, "lp")
    files[which].write_text(files[which].read_text().replace(old, new))
    result = rcsp_sat.decode(INSTANCE, *files)
    assert (result.status, result.lower_bound) == ("feasible", 0)
    assert cause is None or cause in result.notices[0]


def test_the_default_gap_of_highs_proves_no_large_optimum(tmp_path):
    rules = [CostRule(100_000), CostRule(100_001, option=INSTANCE.options[0].name)]
    dear = replace(INSTANCE, costs=rules)
    result = rcsp_sat.decode(dear, *solved(tmp_path, highs, "lp", instance=dear, objective="cost"))
    assert (result.status, "gap of 0.01%" in result.notices[0]) == ("feasible", True)


@pytest.mark.parametrize(
    ("edit", "error", "cause"),
    [
        (lambda it: "", InputError, "no solution file of HiGHS"),
        (lambda it: it[: it.index("# Columns")], InputError, "holds no solution"),
        (lambda it: it.replace("Optimal", "Infeasible"), InputError, "says 'Infeasible'"),
        (lambda it: it[: it.index("x_2_1")], SolverError, "is the file whole"),
        (lambda it: re.sub(r"(x_1_1) \S+", r"\1 0.5", it), SolverError, "exactly one car"),
        (lambda it: re.sub(r"(x_1_1) \S+", r"\1 nan", it), InputError, "line .* has no value"),
    ],
)
def test_a_file_with_no_solution_is_refused_by_cause(tmp_path, edit, error, cause):
    model, solution = solved(tmp_path, highs, "lp")
    solution.write_text(edit(solution.read_text()))
    with pytest.raises(error, match=cause):
        rcsp_sat.decode(INSTANCE, model, solution)


def test_a_mutated_solution_is_refused_or_gives_a_true_result(tmp_path):
    (model, solution), outcomes = solved(tmp_path, highs, "lp", 4), set()
    for content in mutants(solution.read_bytes()):
        solution.write_bytes(content)
        try:
            outcomes.add(rcsp_sat.decode(INSTANCE, model, solution).lower_bound <= OPTIMUM)
        except (InputError, SolverError):
            outcomes.add("refused")
    assert outcomes == {True, "refused"}


@pytest.mark.parametrize("name", ["milp-1.mps", "milp-2.lp", "formula-3-2024.opb"])
def test_a_frozen_model_decodes(name):
    """The solutions are those of SCIP's command."""
    instance, model = rcsp_sat.read(FROZEN / "instance-1.json"), FROZEN / name
    assert rcsp_sat.decode(instance, model, model.with_suffix(".sol")).status == "optimal"
    with pytest.raises(InputError, match="from another instance"):
        rcsp_sat.decode(INSTANCE, model, model.with_suffix(".sol"))


def test_the_header_of_2024_counts_equations_and_bits(tmp_path):
    for format in ("opb", "opb-2024"):
        rcsp_sat.export(INSTANCE, tmp_path / format, format=format)
    (short, *body), (long, *same) = (
        it.read_text().splitlines() for it in sorted(tmp_path.iterdir())
    )
    lines = [line.split() for line in body if line[0] != "*"]
    largest = max(
        sum(abs(int(it)) for it in words if it[-1].isdigit() and it[0] != "x") for words in lines
    )
    equations = sum("=" in words for words in lines)
    assert (long, same) == (f"{short} #equal= {equations} intsize= {len(f'{largest:b}')}", body)
