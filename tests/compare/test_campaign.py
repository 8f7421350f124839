import csv
import json
import math
import shutil
import time
from dataclasses import replace
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace

import pytest

from rcsp_sat import InputError, check, encode, read, run_campaign, write
from rcsp_sat.compare import runner
from rcsp_sat.compare.campaign import Campaign
from rcsp_sat.compare.folder import read_rows
from rcsp_sat.compare.plan import shuffled
from rcsp_sat.compare.reporting.terminal import print_campaign
from rcsp_sat.compare.rows import Configuration, Row
from rcsp_sat.formats.instances.sets import gather
from rcsp_sat.runtime.stop import Stop
from tests.support import (
    CASES,
    ROOT,
    WITHOUT_MOVES,
    all_counts,
    answers,
    public_data,
    random_instance,
)

FROZEN = Path(__file__).parents[1] / "frozen/campaign-1"
CASE = ROOT / "tests/cases/twin-types.json"
CLASP = "clasp {}"
STORED = {"encodings": "totalizer", "sat_solvers": "cadical195", "seeds": 2, "time_limit": 30}
ROW = Row("day", "a", "rc2", 0, "cost", "1/2", "optimal", 6, 6, 10, 20, 0.5, 1.5, 2.0)


@pytest.fixture
def folder(tmp_path):
    """A finished campaign of `CASE`, as the first release stored it."""
    return Path(shutil.copytree(FROZEN, tmp_path / "campaign"))


def results(folder):
    with (folder / "results.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.slow
def test_every_combination_reaches_the_optimum(tmp_path):
    instance = replace(read(CASE), name="=1+1,\n[/red] $\\x$ Furgón")
    campaign = run_campaign(
        instance,
        tmp_path,
        encodings=["totalizer", "cumulative"],
        sat_solvers="glucose4, cadical195",
        objective="r5",
    )
    rows = results(tmp_path)
    assert len({(row["encoding"], row["solver"]) for row in rows}) == len(campaign.rows) == 4
    for row in rows:
        assert (row["instance"], row["status"]) == (f"'{instance.name}", "optimal")
        assert float(row["value"]) == float(Fraction(answers(CASE)["optimum"]["g5"]))
        assert int(row["clauses"]) > int(row["variables"]) > 0
    for name in ("cactus.png", "scatter.png"):
        assert (tmp_path / name).read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_external_solvers_get_the_seed_and_may_fail(tmp_path, no_plots):
    if not shutil.which("clasp"):
        pytest.skip("clasp is not installed")
    solvers = [CLASP, "echo c seed {seed} of {}"]
    campaign = run_campaign(CASE, tmp_path, encodings="totalizer", solvers=solvers, seeds=2)
    assert [(it.status, it.value) for it in campaign.rows] == [("optimal", 3), ("error", None)] * 2
    logs = [(tmp_path / row.log).read_text() for row in campaign.rows]
    assert "| s OPTIMUM FOUND" in logs[0] and "| v " not in logs[0]
    assert "c seed 0 of" in logs[1] and "c seed 1 of" in logs[3]
    assert campaign.commands[0].versions["clasp"].startswith("SHA-256")


@pytest.mark.slow
def test_the_frozen_campaign_resumes_and_grows(folder, no_plots):
    stored = read_rows(folder)
    campaign = run_campaign(CASE, folder, **STORED | {"seeds": 3})
    assert campaign.rows[:2] == tuple(stored[key] for key in sorted(stored))
    assert [(row["seed"], row["value"]) for row in results(folder)] == [(n, "3") for n in "012"]
    assert len(run_campaign(CASE, folder, **STORED).rows) == 2
    assert len(results(folder)) == 3


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"time_limit": 5}, "time limit 30.0, not 5.0"),
        ({"memory_limit": 1}, "memory limit 4.0, not 1.0"),
        ({"objective": "g1"}, "objective default, not g1"),
        ({"objective": "g1,g2"}, "one objective"),
        ({"seeds": 0}, "seeds"),
        ({"seeds": 10**9}, "too many runs"),
        ({"time_limit": float("nan")}, "time limit must be above 0"),
        ({"sat_solvers": "kissat404"}, "not offered"),
        ({"jobs": 2, "scheduler": "tcp://127.0.0.1:1"}, "workers' threads"),
    ],
)
def test_other_or_bad_settings_are_refused(folder, change, message):
    with pytest.raises(InputError, match=message):
        run_campaign(CASE, folder, **STORED | change)
    assert (folder / "campaign.json").read_text() == (FROZEN / "campaign.json").read_text()


def test_a_changed_instance_or_recipe_is_refused(folder, tmp_path):
    with pytest.raises(InputError, match="instance 'twin-types' has changed"):
        run_campaign(replace(read(CASES[0]), name="twin-types"), folder, **STORED)
    (recipe := tmp_path / "totalizer.toml").write_text('windows = "seqcounter"')
    with pytest.raises(InputError, match="encoding 'totalizer' has changed"):
        run_campaign(CASE, folder, **STORED | {"encodings": recipe})


@pytest.mark.parametrize(
    ("pattern", "old", "new", "message"),
    [
        ("campaign.json", "campaign/1", "campaign/2", "newer format"),
        ("campaign.json", "settings", "", "damaged"),
        ("runs/*", "}", "", "row is damaged"),
        ("runs/*", '"bound": 3', '"bound": "3"', "row is damaged"),
    ],
)
def test_a_newer_or_damaged_folder_is_refused(folder, pattern, old, new, message):
    path = next(folder.glob(pattern))
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        run_campaign(CASE, folder, **STORED)


def test_results_of_another_origin_are_not_replaced(tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(InputError, match="no campaign"):
        run_campaign(CASE, tmp_path)
    assert (tmp_path / "results.csv").read_text() == "mine"


@pytest.mark.slow
def test_a_disagreement_is_flagged_and_fails_the_command(cli, folder, no_plots):
    path = next(folder.glob("runs/*"))
    path.write_text(json.dumps(json.loads(path.read_text()) | {"count": 4, "bound": 4}))
    done = cli(
        "compare", CASE, "-o", folder, *(f"--{k}={v}".replace("_", "-") for k, v in STORED.items())
    )
    assert done.returncode == 1
    assert "runs disagree on twin-types" in done.stderr
    assert "2/2" in done.stdout


def test_standings_penalise_unsolved_runs(capsys):
    name = "[/red] $\\x$"
    rows = [
        replace(ROW, encoding=name),
        replace(ROW, encoding=name, seed=1, status="memory", count=None, bound=2, clauses=None),
        ROW,
        replace(ROW, seed=1, seconds=4.0),
    ]
    campaign = Campaign(tuple(rows), 4, 10)
    figures = [
        (it.solved, it.failed, it.par2, it.lower_bound, it.clauses) for it in campaign.standings
    ]
    assert figures == [(2, 0, 3, 3, 20), (1, 1, 11, 2, 20)]
    assert not campaign.disagreements
    print_campaign(campaign)
    assert f"{name} " in capsys.readouterr().out


def test_a_bound_above_another_runs_solution_is_a_disagreement():
    rows = (ROW, replace(ROW, encoding="b", status="timeout", count=None, bound=7))
    [text] = Campaign(rows, 2, 10).disagreements
    assert "b with rc2 (seed 0) claims at least 3.5" in text


@pytest.mark.parametrize("seed", range(1, 9))
def test_a_seed_keeps_every_count(seed):
    instance, objectives = random_instance(seed, cars=4), WITHOUT_MOVES.values()
    assert all_counts(shuffled(instance, seed), objectives) == all_counts(instance, objectives)


def test_each_seed_gives_another_formula():
    instance = random_instance(1, cars=20, options=4)
    formulas = [str(encode(shuffled(instance, seed)).to_pysat().hard) for seed in (0, 1, 2, 2)]
    assert len(set(formulas)) == 3


def test_folders_are_searched_and_names_kept_apart(tmp_path):
    for at, name in enumerate(("a/day.json", "b/day.json", "b/deep/night.json")):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        write(replace(read(CASES[at]), name=Path(name).stem), tmp_path / name)
    (tmp_path / "notes.txt").write_text("nothing to see")
    notices = []
    names = list(gather([tmp_path, tmp_path / "a/day.json"], notices.append))
    assert names == ["day", f"day~{read(CASES[1]).fingerprint[:8]}", "night"]
    assert any("left out" in notice and "notes.txt" in notice for notice in notices)
    with pytest.raises(InputError, match="notes"):
        gather([tmp_path / "notes.txt"], notices.append)


def test_a_file_of_many_instances_gives_them_all():
    assert len(gather([public_data("as-found/csplib-data.txt")], lambda _: None)) == 70


def test_a_users_own_report_in_the_folder_is_not_replaced(folder):
    (folder / "report.tex").write_text("mine")
    with pytest.raises(InputError, match=r"report\.tex: the report would replace"):
        run_campaign(CASE, folder, **STORED)
    assert (folder / "report.tex").read_text() == "mine"


@pytest.mark.slow
def test_every_baseline_finds_the_optimum_and_leaves_its_record(tmp_path, compiled, no_plots):
    engines = ["rc2", "search", "auto", "milp", *["cpsat:1"] * bool(find_spec("ortools"))]
    instance = read(ROOT / "tests/cases/line/all-rules.json")
    options = {"encodings": "direct", "engines": engines, "time_limit": 60}
    exact = run_campaign(
        instance, tmp_path / "a", **options | {"engines": engines[:1] + engines[2:]}
    )
    brief = run_campaign(instance, tmp_path / "b", engines="search", seeds=2, time_limit=0.5)
    assert [it.status for it in exact.rows] == ["optimal"] * (len(engines) - 1)
    assert len({it.value for it in exact.rows}) == 1 and brief.rows[1].count >= exact.rows[0].count
    for folder, row in [*(("a", it) for it in exact.rows), ("b", brief.rows[1])]:
        report = check(instance, tmp_path / folder / row.solution)
        assert report.ok and report.results[0].value == row.value
        assert f"solution: {row.count}" in (tmp_path / folder / row.log).read_text()
        assert "core" in row.machine and row.cpu_seconds is not None
        assert row.statistics or row.engine == "auto"
    assert {"rcsp-sat", "python-sat", "highspy"} <= set(exact.commands[0].versions)
    assert "solver_conflicts" in results(tmp_path / "a")[0]


@pytest.mark.parametrize(("jobs", "cores", "most"), [(4, 2, 2), (4, 3, 3), (2, math.inf, 4)])
def test_runs_at_once_fit_the_cores(monkeypatch, jobs, cores, most):
    at_work, seen = [], []

    def execute(run, cancelled):
        at_work.append(run.configuration.cores)
        seen.append(sum(at_work))
        time.sleep(0.03)
        at_work.remove(run.configuration.cores)
        return run

    monkeypatch.setattr(runner, "execute", execute)
    runs = [SimpleNamespace(configuration=Configuration((), n)) for n in (1, 1, 2, 2, 1, 2, 1)]
    assert len(list(runner._run_locally(runs, jobs, cores, Stop()))) == len(runs)
    assert max(seen) <= most
