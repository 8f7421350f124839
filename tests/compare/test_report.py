"""What a campaign's report claims, from made-up rows whose truth is known."""

import random
import re
import shutil
import subprocess
from dataclasses import replace

import pytest
from scipy.stats import wilcoxon

from rcsp_sat.compare.campaign import Campaign
from rcsp_sat.compare.provenance import Command
from rcsp_sat.compare.reporting import findings
from rcsp_sat.compare.reporting.files import write_reports
from rcsp_sat.compare.reporting.tables import every_table
from rcsp_sat.compare.reporting.view import View
from rcsp_sat.compare.rows import Row

ROW = Row("i", "a", "glucose4", 0, "violations", "1", "optimal", 3, 3, 10, 20, 0.1, 0.9, 1.0)
RECIPE = {"windows": "direct", "demand": "cumulative", "option_counters": "False"}


def campaign(times, seeds=1, **fields):
    """By encoding, each instance's seconds; None is unsolved."""
    rows = tuple(
        replace(ROW, instance=f"i{at}", encoding=name, seed=seed, seconds=seconds or 10)
        for name, own in times.items()
        for at, seconds in enumerate(own)
        for seed in range(seeds)
    )
    lost = {"status": "timeout", "count": None}
    rows = tuple(replace(it, **lost) if it.seconds == 10 else it for it in rows)
    return Campaign(rows, len(rows), 10, **fields)


def verdict(made):
    return " ".join(findings.verdicts(View(made)))


def test_a_steady_lead_wins_with_scipys_p():
    quick, slow = [1 + at / 10 for at in range(12)], [2 + at / 3 for at in range(12)]
    made = campaign({"slow": slow, "quick": quick})
    assert (made.winner().encoding, made.winner("score")) == ("quick", None)
    assert made.comparisons[0].p == pytest.approx(wilcoxon(quick, slow).pvalue)
    mean, low, high = made.comparisons[0].difference
    assert 1 < low < mean == pytest.approx((sum(slow) - sum(quick)) / 12) and mean < high
    assert "Winner by PAR-2: quick is better than slow" in verdict(made)


@pytest.mark.parametrize(
    ("times", "seeds"),
    [
        pytest.param({"a": [1] * 20, "b": [1] * 19 + [None]}, 1, id="one lucky run"),
        pytest.param({"a": [1] * 3, "b": [None] * 3}, 30, id="many seeds, few instances"),
        pytest.param({"a": [1] * 30, "b": [1.01] * 30}, 1, id="a trifle"),
        pytest.param({"a": [1] * 29 + [None], "b": [1.2] * 30}, 1, id="ranks against the mean"),
        pytest.param({"a": [1] * 20, "b": [1] * 20, "c": [5] * 20}, 1, id="two leaders"),
    ],
)
def test_no_winner_is_named_without_evidence(times, seeds):
    made = campaign(times, seeds)
    assert made.winner() is None
    assert "No winner" in verdict(made) and "Winner" not in verdict(made)


def test_noise_among_many_configurations_is_seldom_a_difference():
    def noise(rng):
        return campaign({name: [rng.uniform(1, 5) for _ in range(15)] for name in "abcde"})

    made = (noise(random.Random(seed)) for seed in range(20))
    assert sum(any(it.is_different for it in one.comparisons) for one in made) <= 2


def test_identical_recipes_are_not_different_whatever_the_clock_says():
    recipes = {"a": RECIPE, "b": RECIPE | {"counters_from_load": "0.7", "pair_counters": "0"}}
    made = campaign({"a": [1] * 20, "b": [3] * 20}, recipes=recipes)
    assert made.winner() is None
    assert "a and b are not different: they are the same recipe" in verdict(made)


def test_unlike_recipes_are_shown_and_warned_of():
    recipes = {"a": RECIPE, "b": RECIPE | {"windows": "adder", "option_counters": "true"}}
    made = campaign({"a": [1], "b": [2]}, recipes=recipes)
    (warning,) = findings.warnings(made)
    assert "differ in 2 keys" in warning and "--grid windows=direct,adder" in warning
    table = next(it for it in every_table(View(made)) if it.name == "recipes")
    assert table.rows == [["a", "direct", "false"], ["b", "adder", "true"]]
    assert not list(findings.warnings(replace(made, recipes=recipes | {"b": RECIPE})))


def test_the_virtual_best_and_the_families():
    made = campaign(
        {"a": [1, None, 4], "b": [None, 2, 3]}, families={"i0": "x", "i1": "x", "i2": "y"}
    )
    tables = {it.name: it.rows for it in every_table(View(made))}
    assert tables["summary"][-1][:2] == ["virtual best", "3/3"]
    assert tables["summary"][-1][2].startswith("2.00 [")
    assert [row[:3] for row in tables["families"][:3]] == [
        ["x", "a", "1/2"],
        ["x", "b", "1/2"],
        ["x", "virtual best", "2/2"],
    ]
    assert tables["instances"][0] == ["i0", "3", "1.00 s", "none [3]", "1.00 s"]


def test_doubtful_measurements_are_warned_of():
    made = campaign({"a": [2, 2], "b": [2]})
    starved = replace(made.rows[0], cores=1, cpu_seconds=1.0, machine="one")
    fed = replace(made.rows[1], cores=1, cpu_seconds=1.9, machine="other", version="0.0.1")
    text = "\n".join(findings.warnings(replace(made, rows=(starved, fed, made.rows[2]), total=4)))
    for part in ("3 of 4", "leave out 1 run", "1 of 3 runs were starved", "2 kinds", "0.0.1"):
        assert part in text
    assert View(made).instances == ["i0"]


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    """Long enough for a table over pages, and wide enough for one in parts."""
    names = ["[a]_%#&$\\input{x}~^", "*<script>alert(1)</script>--!>", 'Furgón "日本"\n' * 9]
    made = campaign({name: [1 + at] * 45 for at, name in enumerate(names)})
    rows = tuple(replace(it, instance=names[0] + it.instance * 9) for it in made.rows)
    command = Command("today", names[1], names[1], {names[1]: names[0]}, 1, names[1])
    folder = tmp_path_factory.mktemp("report")
    write_reports(replace(made, rows=rows, commands=(command,)), folder)
    return folder


@pytest.mark.slow
def test_the_latex_compiles_whatever_the_names(hostile):
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    text = (hostile / "table-instances.tex").read_text("ascii")
    assert text.count(r"\begin{longtable}") > 1
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "report.tex"]
    done = subprocess.run(command, cwd=hostile, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]


@pytest.mark.slow
def test_the_page_holds_its_plots_and_names_stay_text(hostile, browser):
    browser.goto((hostile / "report.html").as_uri())
    drawn = browser.evaluate("[...document.images].filter(it => it.naturalWidth).length")
    assert (drawn, browser.locator("script").count()) == (3, 0)
    assert "<script>alert(1)</script>" in browser.locator("#summary").inner_text()
    assert browser.evaluate("document.documentElement.scrollWidth <= innerWidth")
    links = re.findall(r'<a href="([^#"]+)"', (hostile / "report.html").read_text("utf-8"))
    assert "cactus.pdf" in links and all(
        (hostile / it).exists() for it in {*links} - {"results.csv"}
    )
