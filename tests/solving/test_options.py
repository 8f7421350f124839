"""`solve` and `pareto` take the same run options, and each means something for a front."""

import inspect
import re
from dataclasses import fields
from fractions import Fraction

import dratify
import pytest
import typer.main

import rcsp_sat
from rcsp_sat.api.line import LineOptions
from rcsp_sat.api.solving import RunKeywords
from rcsp_sat.cli.main import app
from rcsp_sat.solving.options import RunOptions
from tests.support import CASES, ROOT, answers, fractions

TRADE_OFF = next(case for case in CASES if case.stem == "trade-off-1")
SMALL = rcsp_sat.read(TRADE_OFF)
FRONT = sorted(map(fractions, answers(TRADE_OFF)["fronts"]["g1,g3"]))
TIGHT = rcsp_sat.read(ROOT / "instances/industrial/industrial-95-1.json")


def points(front):
    return sorted(tuple(it.metrics.exact[name] for name in front.objectives) for it in front.points)


def test_the_keywords_the_types_and_the_flags_are_the_same_options():
    names = {it.name for it in fields(RunOptions)}
    assert RunKeywords.__annotations__.keys() - LineOptions.__annotations__.keys() == names
    for name in ("solve", "pareto"):
        assert names <= inspect.signature(getattr(rcsp_sat, name)).parameters.keys()
        flags = {it.name: it.default for it in typer.main.get_command(app).commands[name].params}
        defaults = {it.name: it.default for it in fields(RunOptions)} | {"gap": "0%"}
        assert {it: flags.get(it) for it in names} == defaults
        assert names - flags.keys() == {"on_progress", "stop"}


def test_an_unknown_keyword_is_named():
    with pytest.raises(TypeError, match="'time_limt'"):
        rcsp_sat.solve(SMALL, time_limt=1)


def test_a_gap_ends_a_front_that_is_not_complete(api):
    front = api.pareto(TIGHT, "violations,excess", gap="99.9%", time_limit=None, tie_break=False)
    assert (front.stop_reason, front.complete) == ("gap", False)


@pytest.mark.parametrize("gap", [Fraction(1, 10), Fraction(1, 2)])
def test_no_missing_point_beats_the_front_by_more_than_the_gap(api, gap):
    front = api.pareto(SMALL, "g1,g3", gap=float(gap), engine="rc2", tie_break=False)
    assert front.stop_reason in ("gap", "completed")
    assert not front.complete or points(front) == FRONT
    for true in FRONT:
        near = (zip(found, true, strict=True) for found in points(front))
        assert any(all(own * (1 - gap) <= best for own, best in pairs) for pairs in near)


def test_a_front_with_a_budget_of_moves_repeats(api):
    options = {"engine": "search", "iterations": 2000, "threads": 1, "time_limit": None}
    one, other = (api.pareto(TIGHT, "g2,g3", **options) for _ in range(2))
    assert one.stop_reason == "iterations"
    assert [it.sequences for it in one.points] == [it.sequences for it in other.points]
    assert "search" in {it.details["engine"] for it in one.points}


@pytest.mark.slow
def test_an_external_solver_finds_a_front():
    pytest.importorskip("hermax", reason="the solvers extra is not installed")
    front = rcsp_sat.pareto(SMALL, "g1,g3", solver="uwrmaxsat", tie_break=False)
    assert (front.complete, points(front)) == (True, FRONT)


def test_a_complete_front_gets_a_proof_for_each_zone(api, tmp_path):
    (tmp_path / "zone-9.cnf").touch()
    (tmp_path / "zone-notes.cnf").touch()
    front = api.pareto(SMALL, "g1,g3", engine="rc2", proof=tmp_path, tie_break=False)
    assert (front.complete, points(front)) == (True, FRONT)
    (tmp_path / "zone-notes.cnf").unlink()
    zones = []
    for path in tmp_path.glob("*.cnf"):
        proof = path.with_suffix(".drat").read_text()
        assert dratify.check_proof(dratify.parse_dimacs_file(str(path)), proof).ok
        caps = dict(re.findall(r"(g\d) at most ([\d.]+)", path.read_text()))
        zones.append([float(caps.get(name, "inf")) + 1e-9 for name in ("g1", "g3")])
    plans, _, cycles = SMALL.shape
    for g1 in (Fraction(it, plans) for it in range(plans + 1)):
        for g3 in (Fraction(it, cycles) for it in range(cycles + 1)):
            is_dominated = any(a <= g1 and b <= g3 for a, b in FRONT)
            assert is_dominated != any(g1 <= a and g3 <= b for a, b in zones)


def test_an_incomplete_front_gets_no_proof(api, tmp_path):
    front = api.pareto(TIGHT, "g2,g3", time_limit=0, proof=tmp_path)
    assert "not proved complete" in front.notices[-1]
    assert not list(tmp_path.iterdir())
