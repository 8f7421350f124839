"""Many instances into a folder, with an index."""

import csv
import json
import shutil
import subprocess
from dataclasses import replace

import pytest
from pysat.formula import WCNF

import rcsp_sat
from rcsp_sat import CostRule, InputError
from tests.sat.solvers import solve_file
from tests.support import CASES, ROOT

SHIFT = rcsp_sat.read(ROOT / "instances/early-shift.json")


def index(folder):
    with (folder / "index.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def known(short_searches, api, tmp_path):
    (tmp_path / "known").mkdir()
    for case in CASES[3:6]:
        api.write(api.solve(api.read(case), tie_break=False), tmp_path / "known" / case.name)
    return tmp_path / "known"


@pytest.mark.slow
@pytest.mark.parametrize("flag", ["--known", "--bound"])
def test_the_index_has_each_files_size_and_optimum(cli, tmp_path, known, flag):
    done = cli("export", *CASES[2:6], "-o", tmp_path / "set", flag, known, "--compress=xz")
    assert "wrote 4 formulas and index.csv" in done.stderr
    rows = index(tmp_path / "set")
    assert [bool(row["optimum"]) for row in rows] == [False, True, True, True]
    for row, case in zip(rows, CASES[2:6], strict=True):
        path = tmp_path / "set" / row["file"]
        formula = WCNF(from_file=str(path))
        sizes = formula.nv, len(formula.hard), len(formula.soft), path.stat().st_size
        assert sizes == tuple(int(row[it]) for it in ("variables", "hard", "soft", "bytes"))
        cost = solve_file(path, tmp_path / "out")
        assert int(row["lower_bound"]) <= cost == int(row["optimum"] or cost)
        assert rcsp_sat.decode(rcsp_sat.read(case), path, tmp_path / "out").status == "optimal"


@pytest.mark.parametrize("format", ["wcnf-legacy", "cnf", "opb", "lp", "mps"])
def test_names_make_safe_and_distinct_files_in_every_format(tmp_path, format):
    names = ["../up", "=1+1", "Shift", "shift", "日本"]
    rcsp_sat.export([replace(SHIFT, name=it) for it in names], tmp_path / "set", format=format)
    rows, suffix = index(tmp_path / "set"), format.removesuffix("-legacy")
    stems = ["up", "1_1", "Shift", "shift-2", "instance"]
    assert [row["file"] for row in rows] == [f"{stem}.{suffix}" for stem in stems]
    assert [row["instance"] for row in rows] == ["../up", "'=1+1", *names[2:]]
    assert len(list(tmp_path.rglob("*.*"))) == len(names) + 1


def test_a_folder_of_instances_or_a_folder_as_the_output_makes_a_set(cli, tmp_path):
    (tmp_path / "in").mkdir()
    rcsp_sat.write(SHIFT, tmp_path / "in/a.json")
    assert cli("export", tmp_path / "in", "-o", tmp_path / "one").returncode == 0
    assert cli("export", tmp_path / "in/a.json", "-o", f"{tmp_path}/two/").returncode == 0
    assert index(tmp_path / "one") == index(tmp_path / "two") != []
    refused = cli("export", *CASES[:2], "-o", tmp_path / "both.wcnf.gz")
    assert (refused.returncode, "needs a folder" in refused.stderr) == (2, True)


def test_one_that_cannot_be_written_spares_the_others(tmp_path):
    dear = replace(SHIFT, name="dear", costs=[CostRule("1e19", option=SHIFT.options[0].name)])
    with pytest.raises(InputError, match="dear: the weights"):
        rcsp_sat.export([dear, SHIFT], tmp_path)
    assert [row["instance"] for row in index(tmp_path)] == [SHIFT.name]


@pytest.mark.slow
def test_known_solutions_must_be_true_and_of_these_instances(tmp_path, known):
    with pytest.raises(InputError, match="no solution of these instances"):
        rcsp_sat.export([SHIFT], tmp_path / "set", known=known)
    path = known / CASES[4].name
    path.write_text(json.dumps(json.loads(path.read_text()) | {"lower_bound": 10**6}))
    with pytest.raises(InputError, match="cannot serve as the truth"):
        rcsp_sat.export(CASES, tmp_path / "set", known=known)
    assert not (tmp_path / "set").exists()


def test_a_second_export_loses_nothing(tmp_path):
    rcsp_sat.export([SHIFT, CASES[0]], tmp_path)
    before = {it: it.read_bytes() for it in tmp_path.glob("*.wcnf")}
    for change in ({"encoding": "totalizer"}, {"objective": "g1"}, {"open_end": True}, {}) * 2:
        rcsp_sat.export([SHIFT], tmp_path, **change)
    rows = index(tmp_path)
    assert sorted(it["file"] for it in rows) == sorted(it.name for it in tmp_path.glob("*.wcnf"))
    assert len(rows) == 5 and all(it.read_bytes() == was for it, was in before.items())
    assert [(it["file"], it["encoding"], it["objective"]) for it in rows[2:3]] == [
        ("early-shift.totalizer.violations.wcnf", "totalizer", "violations")
    ]


def test_an_index_keeps_its_optima_and_a_users_columns(tmp_path):
    rcsp_sat.export([SHIFT], tmp_path)
    (row,) = index(tmp_path)
    row |= {"best_known": "4", "optimum": "4", "Notiz": "prüfen"}
    (tmp_path / "index.csv").write_text(f"{';'.join(row)}\n{';'.join(row.values())}\n", "cp1252")
    rcsp_sat.export([SHIFT, CASES[0]], tmp_path)
    assert index(tmp_path)[0] == row
    (tmp_path / "index.csv").write_text("mine")
    with pytest.raises(InputError, match=r"index\.csv: this is no index"):
        rcsp_sat.export([CASES[1]], tmp_path)
    assert ((tmp_path / "index.csv").read_text(), len(list(tmp_path.iterdir()))) == ("mine", 3)


@pytest.mark.parametrize("ending", ["zip", "tar", "tar.gz"])
def test_a_submission_is_one_archive_that_repeats(cli, tmp_path, ending):
    archive, contents = tmp_path / f"family.{ending}", set()
    for _ in range(2):
        assert cli("export", *CASES[:2], "-o", archive).returncode == 0
        contents.add(archive.read_bytes())
    assert (len(contents), list(tmp_path.iterdir())) == (1, [archive])
    shutil.unpack_archive(archive, tmp_path)
    for row in index(folder := tmp_path / "family"):
        assert WCNF(from_file=str(folder / row["file"])).nv == int(row["variables"])
    assert "2 formulas" in " ".join((folder / "README.txt").read_text().split())
    if ending == "zip" and shutil.which("pdflatex"):
        command = ["pdflatex", "-interaction=nonstopmode", "description.tex"]
        assert subprocess.run(command, cwd=folder, capture_output=True).returncode == 0
    assert "so it holds wcnf" in cli("export", *CASES[:2], "-o", archive, "--format=lp").stderr
