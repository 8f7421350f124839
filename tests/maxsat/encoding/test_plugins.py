"""Encoders from files and installed packages, in every command that builds a formula."""

import itertools
import random
import runpy
import tomllib
from fractions import Fraction

import pytest

import rcsp_sat
from rcsp_sat import InputError, Instance, Option, VehicleType
from rcsp_sat.engines.rc2 import Rc2Engine
from rcsp_sat.maxsat.encoding.cardinality import template
from rcsp_sat.maxsat.encoding.checking import correctness
from rcsp_sat.maxsat.encoding.recipe import load_recipe, recipe_names
from rcsp_sat.maxsat.encoding.registry import GROUP, load_installed, load_plugins
from rcsp_sat.model.objectives import OBJECTIVES
from tests.sat.solvers import Heard
from tests.support import CASES, LINE_CASES, PLUGINS, ROOT, answers

EXAMPLE = ROOT / "examples/plugin"
ENCODERS = runpy.run_path(str(EXAMPLE / "example_encoders.py"))
LONG_WINDOW = Instance(
    [Option("roof", 3, 7)], ["day"], [VehicleType("a", ["roof"], 7), VehicleType("b", [], 3)]
)


def install(folder, monkeypatch, points):
    """As pip would leave a package."""
    (info := folder / "mine-2.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: mine\nVersion: 2.0\n")
    lines = (f"{name} = {target}" for name, target in points.items())
    (info / "entry_points.txt").write_text("\n".join([f"[{GROUP}]", *lines]))
    monkeypatch.syspath_prepend(folder)


@pytest.fixture
def example(registry, tmp_path, monkeypatch):
    project = tomllib.loads((EXAMPLE / "pyproject.toml").read_text())["project"]
    monkeypatch.syspath_prepend(EXAMPLE)
    install(tmp_path, monkeypatch, project["entry-points"][GROUP])


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    ["solve", "solve --engine=rc2 --proof=proof", "export -o f.wcnf", "export -o set/", "compare"],
)
def test_an_encoder_that_is_too_tight_on_long_windows_is_refused(cli, registry, tmp_path, command):
    rcsp_sat.write(LONG_WINDOW, "line.json")
    chosen = ["--encoding=too-tight"]
    if command == "compare":
        chosen = ["--encodings=too-tight,direct", "-o", "campaign"]
    done = cli(*command.split(), "line.json", f"--plugin={PLUGINS / 'too_tight.py'}", *chosen)
    assert (done.returncode, done.stdout) == (2, "")
    assert "the encoder 'too-tight' is wrong: for at most 3 of 7 literals" in done.stderr
    assert [it.name for it in tmp_path.rglob("*.*")] == ["line.json"]


def test_one_that_goes_wrong_after_its_check_still_ends_the_run(api, registry, monkeypatch):
    calls = itertools.count()

    def fickle(literals, bound, new_variable):
        is_wrong = len(literals) > 6 and next(calls)
        return itertools.combinations([-it for it in literals], bound + (not is_wrong))

    api.register_cardinality_encoder("fickle", fickle)
    monkeypatch.setattr(template, "_template", template._template.__wrapped__)  # as in a new worker
    # Each option fits alone and the two do not, so counting leaves the proof to RC2.
    options = [Option("roof", 3, 7), Option("bar", 1, 2)]
    types = [VehicleType("a", ["roof"], 4), VehicleType("b", ["bar"], 4)]
    with pytest.raises(InputError, match=r"'fickle' is wrong: .*3\)$"):
        api.solve(Instance(options, ["day"], types), engine="rc2", encoding="fickle")


def test_a_window_encoder_is_checked_on_the_whole_line(registry):
    def forgetful(literals, p, q, violated, new_variable):
        yield from ENCODERS["sliding"](literals, p, q, violated, new_variable)
        yield from [[-violated[-1]]] * (len(violated) > 3)

    rcsp_sat.register_window_encoder("forgetful", forgetful)
    with pytest.raises(
        InputError, match=r"'forgetful' is wrong: for at most 3 of any 7 .* forbids"
    ):
        rcsp_sat.encode(LONG_WINDOW, encoding="forgetful")
    with pytest.raises(InputError, match="demand must be one of"):
        load_recipe("cumulative+demand=forgetful")


@pytest.mark.parametrize("encoding", ["sliding", "adder+demand=adder+one_per_position=adder"])
def test_the_example_package_reaches_the_optima(example, encoding):
    assert {"adder", "sliding"} < set(recipe_names())
    for case in random.Random(encoding).sample([*CASES, *LINE_CASES], 6):
        heard = Heard(
            Rc2Engine(load_recipe(encoding)), rcsp_sat.read(case), OBJECTIVES["violations"]
        )
        assert heard.bounds[-1] == Fraction(answers(case)["optimum"]["violations"])


@pytest.mark.slow
def test_the_example_package_is_compared_with_a_built_in(example, cli, no_plots):
    done = cli("compare", CASES[0], "--grid=windows=sliding,totalizer", "-o", "study")
    assert (done.returncode, done.stdout.count("1/1")) == (0, 3), done.stderr
    assert "differ in" not in done.stderr
    versions = rcsp_sat.run_campaign(folder="study").commands[0].versions
    assert versions["encoder sliding"] == "mine 2.0"


def test_completeness_that_is_only_tested_is_told(example, tmp_path, monkeypatch):
    monkeypatch.setattr(correctness, "_completeness", lambda *_: correctness.Finding())
    notices = []
    rcsp_sat.export(LONG_WINDOW, tmp_path / "f.wcnf", encoding="sliding", on_notice=notices.append)
    assert "'sliding' passed every test, but is not proved complete" in notices[0]


def test_a_broken_package_spoils_only_its_own_encoders(registry, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(PLUGINS)
    install(tmp_path, monkeypatch, {"lost": "no_such_module:f", "whole": "right"})
    assert load_recipe("gates").plugins[0].origin == "mine 2.0"
    assert len(load_installed()) == 1
    with pytest.raises(InputError, match=r"'lost' of mine 2\.0 is left out: ModuleNotFoundError"):
        load_recipe("lost")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "cannot read the plug-in"),
        ("x = 1", "it registers no encoder"),
        ("def (", "SyntaxError.*line 1"),
        ("\nimport sys; sys.exit(3)", "line 2: the plug-in raised SystemExit"),
        (
            "import rcsp_sat\nrcsp_sat.register_window_encoder('w', 7)",
            "function of .literals, p, q",
        ),
        ("import rcsp_sat\nrcsp_sat.register_cardinality_encoder('gates', min)", "'gates' too"),
    ],
)
def test_a_bad_file_is_refused_by_cause(registry, tmp_path, text, cause):
    if text is not None:
        (tmp_path / "mine.py").write_text(text)
    with pytest.raises(InputError, match=f"mine.py: .*{cause}"):
        load_plugins([PLUGINS / "right.py", tmp_path / "mine.py"])
