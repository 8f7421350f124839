"""Several outputs, the points of a front, what `check` shows, and the help."""

import json
import re
import shlex
import shutil

import pytest
import typer.main

from rcsp_sat import check, pareto, read, read_solution, write
from rcsp_sat.cli.main import app
from rcsp_sat.model.objectives import OBJECTIVES
from tests.report import samples
from tests.support import ROOT

ORDERS = ROOT / "instances/early-shift-orders.xlsx"
SHIFT = read(ORDERS)
COMMANDS = typer.main.get_command(app).commands


@pytest.fixture(scope="module")
def front(tmp_path_factory, compiled):
    found = pareto(SHIFT, "g1,g3")
    write(found, path := tmp_path_factory.mktemp("front") / "front.json")
    return found.points, path


@pytest.mark.slow
def test_every_output_is_written(cli, api, tmp_path):
    names = ["a.json", "a.xlsx", "a.csv", "a.html"]
    done = cli("solve", ORDERS, *(f"--output={name}" for name in names))
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted(names), done.stderr
    first, *others = (read_solution(tmp_path / name, SHIFT).sequences for name in names[:3])
    assert others == [first, first]


@pytest.mark.parametrize("command", ["solve", "convert"])
def test_a_bad_output_is_refused_before_any_is_written(cli, tmp_path, command):
    done = cli(command, ORDERS, "-o", "a.json", "-o", "b.doc")
    assert (done.returncode, "b.doc" in done.stderr, list(tmp_path.iterdir())) == (2, True, [])


@pytest.mark.slow
def test_a_point_becomes_a_plan_a_report_and_a_start(cli, api, tmp_path, front):
    points, path = front
    cli("report", ORDERS, path, "--point", 2, "-o", "p.xlsx", "-o", "p.html")
    assert read_solution(tmp_path / "p.xlsx", SHIFT).sequences == points[1].sequences
    assert f"{points[1].metrics.violations} overloads" in (tmp_path / "p.html").read_text("utf-8")
    done = cli("solve", ORDERS, "--start", path, "--point", 2, "--freeze", 20, "--json")
    assert json.loads(done.stdout)["sequences"] == points[1].sequences
    done = cli("fill", ORDERS, path, "--point", 2, "--demand", "patrol=6", "--json")
    assert json.loads(done.stdout)["orders"] == points[1].solution.orders
    assert check(SHIFT, path, point=1).results[0].sequences == points[0].sequences


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("report FRONT -o p.html", "front of 2 points, not a solution; choose one with --point"),
        ("check FRONT --point 3", "--point is 3, but the front has 2 points"),
        ("check FRONT --point 0", "--point"),
        ("check --point 1", "no front is given"),
        ("solve --point 1", "--start"),
        ("solve --pin 3=4500100 --pin 4=4500100", "'4500100'"),
        ("solve --hold sunroof", "--hold takes a name and a cycle"),
        ("solve --due sunrof=9", "'sunroof'"),
        ("solve --quota sunroof=1-9", "--quota"),
        ("solve --objective moves", "--start"),
        ("check --column Model", "--column takes a header and a role"),
        ("check --ratio a=1/2 --ratio a=1/3", "--ratio names 'a' twice"),
    ],
)
def test_bad_flags_exit_with_2_and_say_why(cli, front, words, cause):
    command, *flags = (front[1] if it == "FRONT" else it for it in words.split())
    done = cli(command, ORDERS, *flags)
    assert (done.returncode, cause in done.stderr) == (2, True), done.stderr


def test_check_shows_how_a_sheet_is_read(cli):
    flags = ["--column", "Dealer=ignore", "--ratio", "siren=1/5"]
    shown = " ".join(cli("check", ORDERS, *flags).stdout.split())
    assert "Read as an order list, with a row per vehicle, and the fleets of sheet" in shown
    assert "column D Dealer left out: as --column says" in shown
    reading = json.loads(cli("check", ORDERS, *flags, "--json").stdout)["reading"]
    assert reading["columns"][7] == {
        "place": "sheet 'Orders', column H",
        "header": "siren (1/4)",
        "role": "option, at most 1 in 5",
    }


@pytest.mark.slow
def test_check_lists_the_overloads(cli, front):
    points, path = front
    listed = json.loads(cli("check", ORDERS, path, "--point", 1, "--json").stdout)["overloads"]
    assert sum(it["violations"] for it in listed) == points[0].metrics.violations > 0


@pytest.mark.slow
def test_the_examples_of_the_help_parse_and_the_first_ones_run(cli, api, tmp_path):
    shutil.copy(ORDERS, tmp_path / "orders.xlsx")
    # The example of `report` reads the front that the example of `pareto` writes.
    for name, command in sorted(COMMANDS.items(), key=lambda it: it[0] == "report"):
        (example,) = re.findall(f"\n +rcsp-sat {name} (.*)", cli(name, "--help").stdout)
        command.make_context(name, shlex.split(example))
        if name not in ("decode", "compare", "serve"):  # these need a solver's output, or time
            done = cli(name, *shlex.split(example))
            assert done.returncode == 0, done.stderr


def test_the_help_says_what_each_share_means(cli):
    shown = dict(re.findall(r"^ +(g[1-7])  (.*)", cli("solve", "--help").stdout, re.M))
    assert shown == {f"g{at}": OBJECTIVES[f"g{at}"].meaning for at in range(1, 8)}


def report(cli, folder, solution):
    write(samples.SHIFT, folder / "shift.json")
    (folder / "plan.json").write_text(json.dumps(solution))
    return cli("report", "shift.json", "plan.json", "-o", "page.html")


def test_report_rescores_and_drops_a_false_claim(cli, tmp_path):
    claims = {"objective": "violations", "status": "optimal", "value": 0, "lower_bound": 0}
    assert (
        report(cli, tmp_path, {"sequences": samples.OVERLOADED.names(), **claims}).returncode == 0
    )
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "3 overloaded windows" in page
    assert "<b>Feasible</b>" in page


def test_sequences_of_another_instance_get_a_message_and_no_page(cli, tmp_path):
    run = report(cli, tmp_path, {"sequences": {"night": ["van"]}})
    assert run.returncode == 2
    assert "unknown plan 'night'" in run.stderr
    assert not (tmp_path / "page.html").exists()
