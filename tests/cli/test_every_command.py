"""Every command and every library at work once. CI also runs this on the lowest versions."""

import json
import shutil

import pytest
import typer.main

from rcsp_sat.cli.main import app
from tests.sat.solvers import solve_file
from tests.support import ROOT, run_cli

COMMANDS = sorted(typer.main.get_command(app).commands)
CASE = ROOT / "tests/cases/trade-off-1.json"


@pytest.fixture
def run(tmp_path, compiled):
    """Run a command line that must succeed, with no failed engine and no library's warning."""
    shutil.copy(CASE, tmp_path / "case.json")

    def run_line(line):
        done = run_cli(*line.split(), cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        assert not any(word in done.stderr for word in ("failed", "Numba", "Warning")), done.stderr
        return json.loads(done.stdout) if "--json" in line else done.stdout

    return run_line


@pytest.mark.parametrize("command", COMMANDS)
def test_help_and_usage_errors(cli, command):
    assert f"Usage: rcsp-sat {command}" in cli(command, "--help").stdout
    wrong = cli(
        command, *(["--no-such-flag"] if command in ("compare", "encodings", "serve") else [])
    )
    assert (wrong.returncode, "Error: " in wrong.stderr) == (2, True), wrong.stderr
    assert "Traceback" not in wrong.stderr


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["auto", "rc2", "milp"])
def test_solve_check_and_report(run, engine):
    assert run(f"solve case.json --engine {engine} --json -o plan.json")["status"] == "optimal"
    assert run("check case.json plan.json --json")["ok"]
    run("report case.json plan.json -o plan.html")


@pytest.mark.slow
def test_the_search_and_the_bound_on_a_generated_workbook(run):
    run("generate --cars 60 --plans 3 --load 0.97 --seed 1 -o shift.xlsx")
    run("convert shift.xlsx -o shift.csv")
    assert "Station load" in run("check shift.csv")
    result = run("solve shift.csv --iterations 100000 --threads 1 --json -o plan.xlsx")
    assert (result["engine"], bool(result["certificate"]["parts"])) == ("search", True)
    assert run("check shift.xlsx plan.xlsx --json")["metrics"] == result["metrics"]


@pytest.mark.slow
def test_explain(run):
    assert "What would help" in run("explain case.json -o why.html")


@pytest.mark.slow
def test_pareto(run):
    assert "Proved complete" in run("pareto case.json --objectives g1,g3 --plot front.png")


@pytest.mark.slow
def test_encodings_export_and_decode(run, tmp_path):
    assert "cumulative" in run("encodings")
    run("export case.json -o case.mps")
    run("export case.json -o case.wcnf --encoding totalizer")
    solve_file(tmp_path / "case.wcnf", tmp_path / "case.out")
    assert run("decode case.json case.wcnf case.out --json")["status"] == "optimal"


@pytest.mark.slow
def test_compare(run, tmp_path):
    run("compare case.json --encodings direct,totalizer -o campaign")
    assert (tmp_path / "campaign/results.csv").read_text().count("optimal") == 2


@pytest.mark.slow
def test_a_day_on_the_line(run):
    line = "--previous one.xlsx --previous-plan mon --open-end --pin 2=R1 --range R2=3-"
    assert "--previous and --open-end" in run("solve case.json -o one.xlsx")
    assert "--open-end" not in run(f"solve case.json {line} -o two.csv")
    replanned = run("solve case.json --start two.csv --freeze 2 --json -o three.json")
    assert list(replanned["conditions"]) == [
        "previous",
        "open_end",
        "pins",
        "ranges",
        "frozen",
        "published",
    ]
    assert run("check case.json three.json --json")["metrics"] == replanned["metrics"]
    sample = run("fill case.json three.json --sample 5 --json")
    book = ",".join(f"{name}={cars}" for name, cars in sample["samples"][0]["demand"].items())
    filled = run(f"fill case.json three.json --demand {book} --json -o four.html")
    assert (filled["status"], filled["value"]) == ("optimal", sample["samples"][0]["value"])
    assert "drawn around the plans" in run("fill case.json three.json --sample 5")
    run(f"convert case.json {line} -o line.json")
    assert "1 pin and 1 range" in run("check line.json")
    assert run(f"pareto case.json --objectives g1,g3 {line} --json")["format"] == "rcsp-front/2"


@pytest.mark.slow
def test_a_bad_morning(run):
    run("solve case.json -o one.xlsx")
    flags = "--built 1 --hold R1=4 --due R2=6 --quota R1=1-5:1 --max-advance 4"
    first = run(f"replan case.json one.xlsx {flags} --json -o two.xlsx -o two.html")
    assert (first["objective"], first["status"]) == ("moves,cost", "optimal")
    assert first["trade_off"][0] == {
        "moves": first["moves"],
        "value": first["metrics"]["cost"],
    }
    assert "(0 moves)" in run("replan case.json two.xlsx --built 2 --max-moves 0")


@pytest.mark.slow
def test_a_day_with_paint(run, tmp_path):
    shutil.copy(ROOT / "tests/frozen/paint-2.csv", tmp_path)
    assert "Cost by level" in run("solve paint-2.csv --batch-limit 2 --proof proof -o paint.xlsx")
    assert run("check paint-2.csv paint.xlsx --json")["metrics"]["cost"] == 4003
    for per in ("car", "window"):  # each has a compiled loop of its own
        flags = f"--batch-limit 2 --cost-per {per} --engine search --iterations 100000 --json"
        assert run(f"solve paint-2.csv {flags}")["value"] == 4003
