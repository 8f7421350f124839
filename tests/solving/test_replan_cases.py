"""The enumerated fronts of moves and violations in `tests/cases/replan`."""

import json

import pytest

from rcsp_sat import InputError, read
from tests.sat.solvers import run_solver, solve_file
from tests.support import ROOT

FOLDER = ROOT / "tests/cases/replan"
NAMES = sorted(it.name.partition(".")[0] for it in FOLDER.glob("*.answers.json"))
pytestmark = pytest.mark.parametrize("name", NAMES)


def case(name):
    """Today's instance, the keywords that give the published plan, and the front."""
    answers = json.loads((FOLDER / f"{name}.answers.json").read_bytes())
    published = {"start": FOLDER / f"{name}.published.json", "freeze": answers["frozen"]}
    return read(FOLDER / f"{name}.json"), published, answers["front"]


def point(result):
    return [result.moves, result.metrics.violations]


@pytest.mark.parametrize("engine", [pytest.param("auto", marks=pytest.mark.slow), "rc2"])
def test_the_front_is_found_and_proved(api, short_searches, tmp_path, name, engine):
    instance, published, expected = case(name)
    front = api.pareto(instance, ["moves", "violations"], engine=engine, **published)
    assert (front.complete, [point(it) for it in front.points]) == (True, expected)
    api.write(front, tmp_path / "front.json")
    report = api.check(instance, tmp_path / "front.json")
    assert (report.ok, [point(it) for it in report.results]) == (True, expected)


@pytest.mark.slow
def test_replan_shows_the_front_and_takes_each_point(api, short_searches, name):
    instance, published, front = case(name)

    def replan(**keywords):
        keywords |= {"built": published["freeze"], "objective": "violations", "time_limit": 60}
        return api.replan(instance, published["start"], **keywords)

    result = replan()
    assert (result.status, point(result)) == ("optimal", front[0])
    assert [[it["moves"], it["value"]] for it in result.trade_off] == front
    assert [point(replan(max_moves=moves)) for moves, _ in front] == front
    if fewest := front[0][0]:
        with pytest.raises(InputError, match=f"at least {fewest} move"):
            replan(max_moves=fewest - 1)


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["stock rc2", "clasp"])
def test_an_exported_formula_has_the_same_optimum(api, tmp_path, name, solver):
    instance, published, front = case(name)
    files = tmp_path / "replan.wcnf", tmp_path / "out"
    for order, best in (("moves,violations", front[0]), ("violations,moves", front[-1])):
        api.export(instance, files[0], objective=order, format="wcnf-legacy", **published)
        run_solver(solver, *files) if solver == "clasp" else solve_file(*files)
        result = api.decode(instance, *files)
        assert (result.status, point(result)) == ("optimal", best)
