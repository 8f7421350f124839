"""Engines in a campaign, their scores over time, and known solutions."""

import csv
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import rcsp_sat
from rcsp_sat.compare.anytime import Known, mean_scores
from rcsp_sat.compare.campaign import Campaign
from rcsp_sat.compare.rows import Row
from tests.sat.solvers import script_command
from tests.support import ROOT

SHIFT = ROOT / "instances/early-shift.json"
ROW = Row("a", "cumulative", "glucose4", 0, "violations", "1", "timeout")


def test_the_score_is_the_evaluations_and_ranks_where_nothing_is_proved():
    slow = replace(ROW, solver="slow", status="feasible", count=9, trace=((1, 19), (4, 9)))
    untraced = replace(slow, solver="old", count=4, seconds=5, trace=())
    campaign = Campaign((ROW, slow, untraced), 3, 5)
    scores = [(it.solver, it.score) for it in campaign.standings]
    assert scores == [("old", 1), ("slow", 0.5), ("glucose4", 0)]
    assert mean_scores([slow, untraced], campaign.best) == [(1, 0.125), (4, 0.25), (5, 0.75)]
    assert replace(campaign, known={"a": Known(1, 0)}).standings[0].score == 0.4


@pytest.mark.parametrize(
    ("count", "bound", "cause"),
    [
        (7, 7, "claims at least 7, but a known solution has 6"),
        (3, 0, "certificate proves at least 4"),
    ],
)
def test_a_run_that_contradicts_what_is_known_is_named(count, bound, cause):
    known = {"a": Known(6, 4)}
    (found,) = Campaign((replace(ROW, count=count, bound=bound),), 1, 5, (), known).disagreements
    assert cause in found
    assert not Campaign((replace(ROW, count=6, bound=6),), 1, 5, (), known).disagreements


@pytest.mark.slow
def test_maxsat_answers_where_rc2_has_nothing_and_both_prove_a_small_one(tmp_path, no_plots):
    tight = rcsp_sat.generate(cars=60, plans=2, load=0.97, seed=1)
    options = {"encodings": "cumulative", "engines": "rc2,maxsat", "time_limit": 4}
    campaign = rcsp_sat.run_campaign([tight], tmp_path / "tight", **options)
    assert [(it.engine, it.status) for it in campaign.rows] == [
        ("rc2", "timeout"),
        ("maxsat", "feasible"),
    ]
    assert [(it.solver, it.score) for it in campaign.standings] == [("maxsat", 1), ("glucose4", 0)]
    times, counts = zip(*campaign.rows[1].trace, strict=True)
    assert (list(times), list(counts)) == (sorted(times), sorted(set(counts), reverse=True))
    assert rcsp_sat.run_campaign([tight], tmp_path / "tight", **options).rows == campaign.rows

    options |= {"time_limit": 100, "sat_solvers": "glucose3"}
    rcsp_sat.run_campaign(SHIFT, tmp_path / "small", **options)
    with (tmp_path / "small/results.csv").open() as file:
        rows = [(it["solver"], it["status"], it["score"]) for it in csv.DictReader(file)]
    assert rows == [("glucose3", "optimal", "1.0"), ("maxsat+glucose3", "optimal", "1.0")]


@pytest.mark.slow
def test_a_solver_that_lies_alone_is_flagged_by_a_known_solution(api, cli, tmp_path, no_plots):
    liar = """
import sys
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF
formula = WCNF(from_file=sys.argv[1])
for variable in range(2, 12, 2):
    formula.append([-variable])
formula.append([2 + 20])
formula.append([3 + 20])
formula.append([4 + 20])
solver = RC2(formula)
print("v", *solver.compute())
print("s OPTIMUM FOUND")
"""
    (tmp_path / "known").mkdir()
    api.write(api.solve(api.read(SHIFT), tie_break=False), tmp_path / "known/any name.json")
    command = ["compare", SHIFT, "--encodings=cumulative", "-o", tmp_path / "c"]
    command += ["--solver", script_command(tmp_path, liar)]
    assert cli(*command).returncode == 0
    done = cli(*command, "--known", tmp_path / "known")
    assert done.returncode == 1
    assert "but a known solution has 4" in done.stderr


@pytest.mark.slow
def test_a_stored_campaign_keeps_its_traces(tmp_path, no_plots):
    folder = shutil.copytree(Path(__file__).parents[1] / "frozen/campaign-1-traced", tmp_path / "c")
    campaign = rcsp_sat.run_campaign(
        SHIFT, folder, encodings="cumulative", engines=["rc2", "maxsat"], time_limit=5
    )
    assert campaign.rows[1].trace == ((0.004, 8), (0.097, 7), (0.115, 5), (0.123, 4))


def test_an_unknown_engine_is_refused(tmp_path):
    with pytest.raises(rcsp_sat.InputError, match="rc2 or maxsat"):
        rcsp_sat.run_campaign(SHIFT, tmp_path, engines="annealing")
