"""`export --bound`: the optimum stays, and `decode` says what its proof rests on."""

import json
import re

import pytest
from pysat.formula import WCNF

import rcsp_sat
from rcsp_sat import InputError
from rcsp_sat.maxsat.encoding import weighted
from rcsp_sat.maxsat.encoding.formula import build
from rcsp_sat.maxsat.encoding.recipe import load_recipe
from rcsp_sat.maxsat.solvers.core_guided import minimise
from rcsp_sat.model.certificate import LowerBound
from rcsp_sat.model.objectives import OBJECTIVES
from tests.sat.mutation import mutants
from tests.sat.solvers import run_solver, solve_file
from tests.support import (
    CASES,
    ROOT,
    all_solutions,
    on_random_line,
    random_instance,
)

pytestmark = pytest.mark.usefixtures("short_searches")
SHIFT = rcsp_sat.read(ROOT / "instances/early-shift.json")


def certified(api, instance, order=None):
    """With a budget of moves there is no RC2, so each bound is the certificate's."""
    return api.solve(instance, order, iterations=20_000, threads=1, tie_break=False)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_the_highest_true_bounds_on_each_plan_keep_the_optimum(monkeypatch, seed):
    if seed % 2:
        monkeypatch.setattr(weighted, "_BOUND_BUDGET", 0)
    instance = random_instance(700 + seed)
    instance = on_random_line(instance, seed) if seed % 4 < 2 else instance
    every, options = list(all_solutions(instance)), range(len(instance.options))
    for objective in map(OBJECTIVES.get, ("violations", "cost", "excess")):
        lower_bounds = [
            LowerBound(
                min(objective.total(instance, it.overloads[plan], plan) for it in every),
                frozenset((plan, option) for option in options),
            )
            for plan in range(len(instance.plans))
        ]
        formula = build(instance, [objective], {}, load_recipe(), {objective: lower_bounds})
        bounds, models = [], []
        minimise(formula, "glucose4", bounds.append, models.append)
        best = min(map(objective.count, every))
        assert bounds[-1] == best == objective.count(formula.placement.decode(models[-1]))
        assert formula.soft.get(-1, 0) >= sum(lower_bound.amount for lower_bound in lower_bounds)


@pytest.fixture
def files(api, tmp_path):
    """The example's certificate proves one cycle of the two in its optimum of g3."""
    api.write(certified(api, SHIFT, "g3"), tmp_path / "s.json")
    api.export(SHIFT, tmp_path / "f.wcnf", objective="g3", bound=tmp_path / "s.json")
    assert solve_file(tmp_path / "f.wcnf", tmp_path / "out") == 2
    return tmp_path / "f.wcnf", tmp_path / "out"


def test_the_proof_rests_on_the_certificate_and_above_it_on_the_solver(files):
    formula = WCNF(from_file=str(files[0]))
    assert formula.wght[formula.soft.index([-1])] == 1
    result = rcsp_sat.decode(SHIFT, *files)
    assert (result.status, result.levels[0].proved_by) == ("optimal", "external")
    assert "certificate, verified again, and above that bound on the solver" in result.notices[0]

    files[1].write_text(files[1].read_text().replace("OPTIMUM FOUND", "UNKNOWN"))
    result = rcsp_sat.decode(SHIFT, *files)
    assert (result.levels[0].bound, result.levels[0].proved_by) == (1, "certificate")
    assert "on no solver's word" in result.notices[0]


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda it: re.sub(r"c bound: \d+", "c bound: 4", it), "proves less than the bound"),
        (lambda it: re.sub(r"c certificate.*\n", "", it), "certificate in its header"),
        (lambda it: it.replace('"parts":[', '"parts":[{}'), "does not hold"),
    ],
)
def test_a_tampered_header_is_refused(files, edit, cause):
    files[0].write_text(edit(files[0].read_text()))
    with pytest.raises(InputError, match=cause):
        rcsp_sat.decode(SHIFT, *files)


@pytest.mark.slow
def test_a_mutated_formula_is_refused_or_gives_a_true_bound(files):
    whole = files[0].read_bytes()
    header = whole[: whole.index(b"\nh ")]
    outcomes = set()
    for content in list(mutants(header))[:60]:
        files[0].write_bytes(content + whole[len(header) :])
        try:
            outcomes.add(rcsp_sat.decode(SHIFT, *files).levels[0].bound <= 2)
        except (InputError, rcsp_sat.SolverError):
            outcomes.add("refused")
    assert outcomes == {True, "refused"}


@pytest.mark.slow
def test_a_false_or_foreign_certificate_is_refused_and_nothing_is_written(api, tmp_path):
    source, target = tmp_path / "s.json", tmp_path / "new.wcnf"
    api.write(certified(api, SHIFT), source)
    with pytest.raises(InputError, match=r"s\.json: not a solution of this instance"):
        api.export(api.read(CASES[4]), target, bound=source)
    with pytest.raises(InputError, match="applies to wcnf"):
        api.export(SHIFT, tmp_path / "new.opb", bound=source)
    document = json.loads(source.read_text())
    document["certificate"]["parts"][0]["total"] *= 9
    source.write_text(json.dumps(document))
    with pytest.raises(InputError, match=r"s\.json: its certificate does not hold: part 1"):
        api.export(SHIFT, target, bound=source)
    api.write(
        api.solve(
            SHIFT, pins={1: "hybrid", 2: "hybrid", 3: "hybrid"}, iterations=20_000, threads=1
        ),
        source,
    )
    with pytest.raises(InputError, match="made with 3 pin"):
        api.export(SHIFT, target, bound=source)
    assert not list(tmp_path.glob("new*"))


def test_the_command_and_a_legacy_solver(cli, files, tmp_path):
    arguments = [ROOT / "instances/early-shift.json", "--bound", tmp_path / "s.json", "-o"]
    done = cli("export", *arguments, files[0], "--format", "wcnf-legacy")
    assert re.search(r"states the verified bound: violations at least \d", done.stderr)
    run_solver("clasp", *files)
    assert rcsp_sat.decode(SHIFT, *files).value == 4
    assert (
        "input of the command"
        in cli("export", *arguments, tmp_path / "s.json", "--format=wcnf").stderr
    )
