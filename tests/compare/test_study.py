"""Study files, grids, and reporting on a folder again."""

import shutil

import pytest

from rcsp_sat import InputError, run_campaign
from rcsp_sat.compare.configurations import load_recipes
from rcsp_sat.compare.study import Study
from rcsp_sat.maxsat.encoding.recipe import load_recipe
from tests.sat.mutation import mutants
from tests.support import ROOT

FROZEN = ROOT / "tests/frozen"


def test_a_grid_varies_its_keys_and_nothing_else():
    recipes = load_recipes(None, {"windows": "direct, shared", "option_counters": [True, False]})
    base = load_recipe().settings()
    assert [it.settings() for it in recipes.values()] == [
        base | {"windows": windows, "option_counters": counters}
        for windows in ("direct", "shared")
        for counters in (True, False)
    ]
    assert all(load_recipe(name).settings() == it.settings() for name, it in recipes.items())


@pytest.mark.slow
def test_the_frozen_study_resumes_its_folder_and_a_flag_wins(cli, tmp_path, no_plots):
    shutil.copytree(FROZEN / "campaign-1-study", "c")
    done = cli("compare", "--study", FROZEN / "study-1.toml", "-o", "c")
    assert (done.returncode, "resuming: 12 of 12" in done.stderr) == (0, True), done.stderr
    fewer = run_campaign(None, "c", study=FROZEN / "study-1.toml", seeds=1)
    assert (len(fewer.rows), set(fewer.families.values())) == (6, {"plain", "on a line"})
    assert run_campaign(folder="c").rows == fewer.rows
    assert 'format = "rcsp-study/1"' in fewer.commands[0].study


@pytest.mark.slow
@pytest.mark.parametrize("name", ["campaign-1", "campaign-1-traced", "campaign-1-study"])
def test_a_folder_is_reported_again_with_no_other_argument(cli, tmp_path, no_plots, name):
    shutil.copytree(FROZEN / name, "c")
    kept = {it: it.read_bytes() for it in tmp_path.rglob("*.json")}
    first, second = cli("compare", "c"), cli("compare", "-o", "c")
    assert (first.returncode, first.stdout) == (0, second.stdout), first.stderr
    assert "Summary" in first.stdout and (tmp_path / "c/report.html").exists()
    assert kept == {it: it.read_bytes() for it in tmp_path.rglob("*.json")}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "add -o FOLDER"),
        ("-o empty", "no instances were given"),
        ("x.json -o c --grid windows", "KEY=A,B"),
        ("x.json -o c --grid window=direct", "the grid: unknown key 'window'"),
        ("x.json -o c --engines milp --sat-solvers glucose4", "back ends are for"),
    ],
)
def test_a_bad_command_is_refused_by_cause(cli, arguments, cause):
    done = cli("compare", *arguments.split())
    assert (done.returncode, cause in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("seeds = three", "line 1"),
        ("seed = 3", "unknown key 'seed'"),
        ("seeds = [0, 1]", "`seeds` must be such as 3"),
        ("time_limit = 0", "above 0 seconds"),
        ('instances = "*.dzn"', "no instance matches"),
        ('encodings = ["total"]', "unknown encoding"),
        ('engines = ["gurobi"]', "not 'gurobi'"),
        ('plugins = ["mine.py"]', "mine.py: cannot read"),
        ('[grid]\nwindows = ["direct"]\nseeds = 3', r"`seeds` stands under \[grid\]"),
        ("[grid]\nwindows = []", "no value for 'windows'"),
        ('[grid]\noption_counters = ["yes"]', "true or false"),
        ('format = "rcsp-study/2"', "newer version"),
    ],
)
def test_a_bad_study_is_refused_by_cause(tmp_path, text, cause):
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(InputError, match=f"s.toml: .*{cause}"):
        run_campaign(None, tmp_path / "c", study=tmp_path / "s.toml")
    assert not (tmp_path / "c").exists()


def test_a_mutated_study_is_read_or_refused(tmp_path):
    outcomes = set()
    text = (FROZEN / "study-1.toml").read_bytes().replace(b"instance-", b"*")
    for name in ("1.json", "2.json"):
        (tmp_path / name).touch()
    for content in mutants(text):
        (tmp_path / "s.toml").write_bytes(content)
        try:
            outcomes.add(type(Study.read(tmp_path / "s.toml", {})))
        except InputError:
            outcomes.add("refused")
    assert outcomes == {Study, "refused"}


@pytest.mark.parametrize("path", sorted((ROOT / "studies").glob("*.toml")), ids=lambda it: it.name)
def test_the_committed_studies_are_valid(path):
    if "cpsat" in path.read_text():
        pytest.importorskip("ortools", reason="the cpsat extra is not installed")
    assert Study.read(path, {}).instances
