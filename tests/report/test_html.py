import re
import shutil
import subprocess
from dataclasses import replace

import pytest

from rcsp_sat import (
    InputError,
    Instance,
    Option,
    Pin,
    PreviousCar,
    VehicleType,
    generate,
    read,
    write_report,
)
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.text import printable
from rcsp_sat.report.html import render
from tests.report import samples
from tests.report.browser import chromium
from tests.report.samples import OVERLOADED, ROBUST, level, random_result, result_of
from tests.support import ROOT, on_random_line, random_instance


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("browser")) as running:
        yield running


@pytest.fixture
def show(browser, tmp_path):
    def open_report(result):
        write_report(result, tmp_path / "report.html")
        browser.open(tmp_path / "report.html")

    yield open_report
    assert browser.errors() == []


def hover(browser, element):
    """Point at the middle of the element that a script expression gives, and read the details."""
    browser.evaluate(f"{element}.scrollIntoView({{block: 'center'}})")
    browser.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
    area = browser.evaluate(f"{element}.getBoundingClientRect().toJSON()")
    browser.point_at(area["x"] + area["width"] / 2, area["y"] + area["height"] / 2)
    return browser.evaluate("tip.checkVisibility() ? tip.innerText.replace(/\\n+/g, '|') : null")


def test_page_leads_with_the_verdict(browser, show):
    show(result_of(OVERLOADED, level("violations", 2, "certificate")))
    verdict = " ".join(browser.evaluate("document.querySelector('section').innerText").split())
    assert verdict.startswith("Not strongly robust: 3 overloaded windows")
    for fact in ("Feasible", "bound 2 proved by", "plan busy", "option sunroof", "cycle 3"):
        assert fact in verdict
    metrics = browser.evaluate("document.getElementById('metrics').innerText")
    assert all(f"g{number}\t" in metrics for number in range(1, 8))
    assert "2 of 6\t33.3%\t" in metrics


def test_hovering_shows_the_details_of_the_cell(browser, show):
    show(result_of(OVERLOADED))
    assert hover(browser, "document.querySelector('.map path.shade2')") == (
        "siren, cycles 5 to 6|Limit 1 in 2. Overloaded in 1 of 2 plans:|busy: 2 cars, 1 too many"
    )
    assert hover(browser, "document.querySelector('.sequence path.fleet1')") == (
        "Cycle 5, plan quiet: forestry|Fleet vehicle. Options: none."
    )
    assert hover(browser, "document.querySelector('h1')") is None


def test_hover_finds_the_last_car_of_a_long_shift(browser, show):
    result = random_result(generate(cars=1350, plans=1))
    show(result)
    details = hover(browser, "document.querySelector('.sequence:last-child text:last-of-type')")
    assert details.startswith(f"Cycle 1350: {result.sequences['plan1'][-1]}|")


@pytest.mark.parametrize("seed", range(10))
def test_script_counts_windows_as_the_model_does(browser, show, seed):
    instance = random_instance(seed, cars=30, plans=3, options=4)
    result = random_result(instance if seed < 4 else on_random_line(instance, seed))
    show(result)
    counted = browser.evaluate(
        "data.plans.map((_, plan) => data.options.map(({p}, option) => "
        f"Array.from({{length: {result.instance.line.cycles}}}, "
        "(_, cycle) => Math.max(0, carsInWindow(plan, option, cycle) - p))))"
    )
    assert counted == result.solution.overloads.tolist()


def test_previous_frozen_and_pinned_cars_are_shown_as_such(browser, show):
    instance = replace(
        read(ROOT / "instances/early-shift.json"),
        previous=[PreviousCar(["sunroof"], "<b>old</b>")],
        pins=[Pin(2, "estate")],
        frozen={plan: ["sedan"] for plan in ("quiet", "normal", "busy")},
    )
    show(random_result(instance))
    assert hover(browser, "document.querySelector('path.previous')") == (
        "Previous car: <b>old</b>|Already on the line. Options: sunroof."
    )
    assert browser.evaluate("describeCar(0, 1).summary").startswith("Regular car, pinned.")
    assert browser.evaluate("describeCar(0, 0).overloads") == [
        "sunroof: 2 cars in cycle 1 and the previous shift, limit 1"
    ]
    assert browser.evaluate("document.querySelectorAll('path.frozen, path.pinned').length") == 2


def test_names_stay_plain_text_and_nothing_is_loaded(browser, show):
    show(samples.odd_result())
    page = browser.evaluate("document.body.innerText")
    assert all(printable(name) in page for name in samples.ODD_NAMES)
    assert (
        browser.evaluate("document.querySelectorAll('img, [src], link, h1 *, p b b').length") == 0
    )
    assert browser.evaluate("performance.getEntriesByType('resource').length") == 0
    details = hover(browser, "document.querySelector('.map .on-shade4')")
    assert all(f"|{printable(name)}: " in details for name in samples.ODD_NAMES)


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not on PATH")
def test_print_holds_every_regular_car_of_a_chart_that_scrolls(browser, show):
    result = random_result(generate(cars=400))
    show(result)
    text = subprocess.check_output(["pdftotext", "-raw", "-", "-"], input=browser.pdf()).decode()
    assert len(re.findall(r"R\d\d", text)) == (~result.solution.fleet_slots).sum()


def test_consecutive_overloads_are_listed_as_one_stretch():
    instance = Instance(
        [Option("roof", 1, 3)], ["plan"], [VehicleType("a", ["roof"], 5), VehicleType("b", [], 4)]
    )
    page = render(result_of(MultiSequence(instance, [[0, 0, 0, 1, 1, 1, 0, 1, 0]])))
    listed = re.sub("(<.*?>)+", "|", page)
    assert "|1 to 4|roof|2|3 cars in 3 (limit 1)|\n|7 to 9|roof|1|2 cars in 3 (limit 1)|" in listed


def test_robust_result_has_no_map():
    page = render(result_of(ROBUST))
    assert "<b>Strongly robust:</b>" in page
    assert "chart map" not in page


def test_each_overload_is_drawn_once_whatever_the_shape():
    instances = [random_instance(seed) for seed in range(40)]
    instances += [
        generate(plans=60, cars=200, options=35),
        read(ROOT / "instances/early-shift.json"),
    ]
    for result in map(random_result, instances):
        page, overloaded = render(result), result.solution.overloads > 0
        for kind, axis in (("flag", 1), ("shade[1-4]", 0)):
            drawn = "".join(re.findall(f'<path class="{kind}" d="(.*?)"', page))
            assert drawn.count("M") == overloaded.any(axis=axis).sum()


@pytest.mark.parametrize("larger", [{"cars": 1350}, {"plans": 100}])
def test_size_grows_no_faster_than_the_instance(larger):
    small, large = (len(render(random_result(generate(**size)))) for size in ({}, larger))
    assert large < 10 * small


def test_report_needs_an_html_name(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.html"):
        write_report(result_of(ROBUST), tmp_path / "report.pdf")
