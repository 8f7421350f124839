"""WCNF, CNF and OPB files, and what `decode` makes of a solver's answer."""

import bz2
import gzip
import json
import lzma
import re
from dataclasses import replace
from fractions import Fraction

import pytest
from pysat.formula import WCNF
from pysat.solvers import Solver

import rcsp_sat
from rcsp_sat import CostRule, InputError, SolverError
from rcsp_sat.maxsat.encoding.recipe import recipe_names
from tests.sat.mutation import mutants
from tests.sat.solvers import run_solver, solve_file
from tests.support import (
    CASES,
    ROOT,
    answers,
    fractions,
    run_cli,
)

CASE = CASES[4]
INSTANCE = rcsp_sat.read(CASE)


@pytest.fixture
def solved(tmp_path):
    rcsp_sat.export(INSTANCE, tmp_path / "f.wcnf")
    solve_file(tmp_path / "f.wcnf", tmp_path / "out")
    return tmp_path / "f.wcnf", tmp_path / "out"


@pytest.mark.slow
def test_the_cnf_of_a_loose_shift_of_60_cars_gives_a_robust_solution(tmp_path):
    instance = rcsp_sat.read(ROOT / "instances/benchmark/generated-60x5-load70-seed1.json")
    rcsp_sat.export(instance, tmp_path / "f.cnf")
    run_solver("cadical", tmp_path / "f.cnf", tmp_path / "out")
    result = rcsp_sat.decode(instance, tmp_path / "f.cnf", tmp_path / "out")
    assert (result.status, result.metrics.violations) == ("optimal", 0)


@pytest.mark.parametrize("order", ["cost", "g6", "g5,g3"])
def test_the_header_turns_a_cost_into_the_metrics(tmp_path, order):
    rcsp_sat.export(INSTANCE, tmp_path / "f.wcnf", objective=order)
    cost = solve_file(tmp_path / "f.wcnf", tmp_path / "out")
    header = dict(re.findall(r"^c (\w+): (.*)", (tmp_path / "f.wcnf").read_text(), re.MULTILINE))
    metrics = []
    columns = (fractions(header[key].split(",")) for key in ("multiplier", "scale", "offset"))
    for multiplier, scale, offset in zip(*columns, strict=True):
        count, cost = divmod(cost, multiplier)
        metrics.append(scale * count + offset)
    known = answers(CASE)
    assert tuple(metrics) == fractions(
        known["lexicographic"].get(order) or [known["optimum"][order]]
    )
    assert header["fingerprint"] == INSTANCE.fingerprint


def test_the_file_holds_the_formula_that_encode_returns(solved):
    written, built = WCNF(from_file=str(solved[0])), rcsp_sat.encode(INSTANCE).to_pysat()
    assert (written.nv, written.hard) == (built.nv, built.hard)
    assert (written.soft, written.wght) == (built.soft, built.wght)


@pytest.mark.slow
@pytest.mark.parametrize(("suffix", "module"), [(".gz", gzip), (".xz", lzma), (".bz2", bz2)])
def test_compressed_exports_repeat_byte_for_byte_and_decode(tmp_path, solved, suffix, module):
    here, there = (tmp_path / f"{name}.wcnf{suffix}" for name in "ab")
    rcsp_sat.export(INSTANCE, here)
    assert run_cli("export", CASE, "-o", there).returncode == 0
    assert here.read_bytes() == there.read_bytes()
    assert module.decompress(here.read_bytes()) == solved[0].read_bytes()
    assert rcsp_sat.decode(INSTANCE, here, solved[1]).status == "optimal"
    here.write_bytes(here.read_bytes()[:-200])
    with pytest.raises(InputError, match="truncated"):
        rcsp_sat.decode(INSTANCE, here, solved[1])


def test_names_stay_in_comments_and_a_users_recipe_is_not_needed_to_decode(tmp_path):
    instance = replace(INSTANCE, name="Furgón <b>\nh -1 0\rc fingerprint: 0\x1b[2J\u2028=1+1")
    recipe = tmp_path / "mine.toml"
    recipe.write_text('windows = "shared"\ndescription = """x\nh -1 0"""')
    rcsp_sat.export(instance, tmp_path / "f.wcnf", encoding=recipe)
    recipe.unlink()
    lines = (tmp_path / "f.wcnf").read_text(encoding="utf-8").splitlines()
    assert r"c instance: Furgón <b>\nh -1 0\rc fingerprint: 0\x1b[2J\u2028=1+1" in lines
    solve_file(tmp_path / "f.wcnf", tmp_path / "out")
    result = rcsp_sat.decode(instance, tmp_path / "f.wcnf", tmp_path / "out")
    assert (result.status, result.details["encoding"]) == ("optimal", "mine")
    assert result.levels[0].proved_by == "external"


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("f.txt", {}, "does not tell the format"),
        ("f.wcnf", {"format": "wbo"}, "unknown format"),
        ("f.cnf", {"objective": "g1"}, "leave out the objective"),
        ("f.lp", {"encoding": "direct"}, "not to lp"),
        ("f.wcnf", {"objective": "cost,violations"}, r"limit of WCNF is 2\^63"),
    ],
)
def test_a_bad_export_is_refused_and_writes_nothing(tmp_path, name, options, cause):
    instance = replace(INSTANCE, costs=[CostRule("1e17", option="a")])
    with pytest.raises(InputError, match=cause):
        rcsp_sat.export(instance, tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("which", "edit", "error", "cause"),
    [
        (0, lambda it: it.replace(INSTANCE.fingerprint, "0"), InputError, "another instance"),
        (0, lambda it: it.replace("formula/1", "formula/5"), InputError, "newer"),
        (0, lambda it: re.sub("(?m)^c.*\n", "", it), InputError, "lacks the comment header"),
        (0, lambda it: it[: it.rindex("\nh ")], InputError, "formula is truncated"),
        (1, lambda it: it[: len(it) // 2], InputError, "model is truncated"),
        (1, lambda it: "s OPTIMUM FOUND\n", InputError, "no model"),
        (1, lambda it: "s UNSATISFIABLE\n", InputError, "other dialect"),
        (1, lambda it: it.replace("v 1 ", "v "), InputError, "incomplete"),
        (1, lambda it: it.replace(" -", " ", 3), SolverError, "breaks a hard clause"),
    ],
)
def test_decode_refuses_by_cause(solved, which, edit, error, cause):
    solved[which].write_text(edit(solved[which].read_text()))
    with pytest.raises(error, match=cause):
        rcsp_sat.decode(INSTANCE, *solved)


@pytest.mark.parametrize(
    ("which", "edit"),
    [
        (0, lambda it: it + "h 1 2 0\n"),
        (0, lambda it: it.replace("h 1 0\n", "h 1 2 0\n")),
        (1, lambda it: it.replace("OPTIMUM FOUND", "UNKNOWN")),
        (1, lambda it: "o 1" + it[it.index("\n") :]),
    ],
)
def test_no_optimum_is_claimed_without_the_solvers_word_on_this_very_formula(solved, which, edit):
    solved[which].write_text(edit(solved[which].read_text()))
    result = rcsp_sat.decode(INSTANCE, *solved)
    assert (result.status, result.lower_bound) == ("feasible", 0)


def test_no_optimum_is_claimed_for_a_model_that_costs_more_than_it_scores(solved):
    formula = WCNF(from_file=str(solved[0]))
    with Solver(bootstrap_with=formula.hard) as solver:
        solver.solve([-literal for (literal,) in formula.soft])
        solved[1].write_text("s OPTIMUM FOUND\nv " + " ".join(map(str, solver.get_model())))
    result = rcsp_sat.decode(INSTANCE, *solved)
    assert result.status == "feasible"
    assert "not accepted" in result.notices[0]


@pytest.mark.slow
@pytest.mark.parametrize("which", [0, 1], ids=["formula", "output"])
def test_a_mutated_file_is_refused_or_gives_a_true_result(solved, which):
    optimum = rcsp_sat.decode(INSTANCE, *solved).metrics.exact
    outcomes = set()
    for content in mutants(solved[which].read_bytes()):
        solved[which].write_bytes(content)
        try:
            result = rcsp_sat.decode(INSTANCE, *solved)
        except (InputError, SolverError):
            outcomes.add("refused")
        else:
            outcomes.add("read")
            assert result.status == "feasible" or result.metrics.exact["cost"] == optimum["cost"]
    assert outcomes == {"read", "refused"}


def test_the_commands(cli, tmp_path, solved):
    decoded = cli("decode", CASE, *solved, "--json", "-o", tmp_path / "s.json")
    document = json.loads(decoded.stdout)
    assert document == json.loads((tmp_path / "s.json").read_text())
    assert document["value"] == float(Fraction(answers(CASE)["optimum"]["cost"]))
    refused = cli("decode", CASES[0], *solved)
    assert (refused.returncode, refused.stdout) == (2, "")
    assert "another instance" in refused.stderr
    assert re.findall(r"(?m)^[a-z][\w-]+", cli("encodings").stdout)[0] == "cumulative"
    assert (
        sorted(it["name"] for it in json.loads(cli("encodings", "--json").stdout)) == recipe_names()
    )


@pytest.fixture
def opb(tmp_path):
    rcsp_sat.export(replace(INSTANCE, name="a\n+1 x1 >= 2 ;"), tmp_path / "f.opb")
    run_solver("clasp", tmp_path / "f.opb", tmp_path / "out")
    return tmp_path / "f.opb", tmp_path / "out"


def test_an_opb_file_has_the_competitions_form_and_a_constraint_for_each_window(opb):
    first, *lines = opb[0].read_text().splitlines()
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
def test_decode_refuses_an_opb_file_by_cause(opb, which, edit, error, cause):
    opb[which].write_text(edit(opb[which].read_text()))
    with pytest.raises(error, match=cause):
        rcsp_sat.decode(INSTANCE, *opb)


def test_an_edited_opb_file_proves_nothing_but_other_line_ends_do(opb):
    text = opb[0].read_bytes()
    opb[0].write_bytes(text.replace(b"\n", b"\r\n"))
    assert rcsp_sat.decode(INSTANCE, *opb).status == "optimal"
    opb[0].write_bytes(text + b"+1 x1 +1 ~x1 >= 1;\n")
    assert rcsp_sat.decode(INSTANCE, *opb).status == "feasible"


@pytest.mark.slow
def test_a_mutated_opb_file_is_refused_or_gives_a_true_result(opb):
    optimum, outcomes = rcsp_sat.decode(INSTANCE, *opb).value, set()
    for content in mutants(opb[0].read_bytes()):
        opb[0].write_bytes(content)
        try:
            outcomes.add(rcsp_sat.decode(INSTANCE, *opb).lower_bound <= optimum)
        except (InputError, SolverError):
            outcomes.add("refused")
    assert outcomes == {True, "refused"}
