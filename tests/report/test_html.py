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
    check,
    generate,
    read,
    write_report,
)
from rcsp_sat.report.html.page import render
from rcsp_sat.text import printable
from tests.report import samples
from tests.report.samples import OVERLOADED, ROBUST, level, random_result, result_of
from tests.support import ROOT, on_random_line, random_instance


def hover(browser, element):
    """Point at the middle of the element that a script expression gives, and read the details."""
    browser.evaluate(f"{element}.scrollIntoView({{block: 'center'}})")
    browser.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
    area = browser.evaluate(f"{element}.getBoundingClientRect().toJSON()")
    browser.mouse.move(area["x"] + area["width"] / 2, area["y"] + area["height"] / 2)
    return browser.evaluate("tip.checkVisibility() ? tip.innerText.replace(/\\n+/g, '|') : null")


def text_of(browser, selector):
    return " ".join(browser.evaluate(f"document.querySelector('{selector}').innerText").split())


def rows_of(browser, section):
    return browser.evaluate(
        f"[...document.querySelectorAll('#{section} tr')]"
        ".map(row => [...row.cells].map(cell => cell.textContent))"
    )


@pytest.mark.slow
def test_page_leads_with_a_planners_words_and_ends_with_the_solvers(browser, show):
    show(result_of(OVERLOADED, level("violations", 2, "certificate"), engine="rc2"))
    verdict, details = text_of(browser, "section"), text_of(browser, "section:last-of-type")
    assert verdict.startswith(
        "3 overloads at 2 of 2 stations, in 2 of 2 plans. Is this the best possible? Not proved."
    )
    for fact in ("below 2", "plan busy", "station sunroof", "cycle 3"):
        assert fact in verdict
    jargon = ["Feasible", "violations", "bound 2, proved by", "RC2", "g1", "g7", "2 of 6 33.3%"]
    for word in (*jargon, samples.SHIFT.fingerprint):
        assert (word in verdict, word in details) == (False, True)


@pytest.mark.slow
def test_a_warning_takes_the_green_from_good_news(browser, show):
    seen = []
    for solution in ROBUST, samples.doubted(ROBUST):
        show(result_of(solution))
        colour = browser.evaluate("getComputedStyle(verdict).backgroundColor")
        seen.append((colour, text_of(browser, "#verdict")))
    assert seen[0][0] != seen[1][0]
    assert seen[0][1].startswith("No overloads: every station keeps its limit in every plan. Is")
    assert seen[1][1].startswith("No overloads, but check the input")
    assert "Warning: the ratios may be reversed." in seen[1][1]


@pytest.mark.slow
def test_hovering_shows_the_details_of_the_cell(browser, show):
    show(result_of(samples.with_orders(OVERLOADED)))
    assert hover(browser, "document.querySelector('.lanes path.view0.maybe')") == (
        "Cycle 5: forestry or ambulance|"
        "siren, cycles 4 to 5, limit 1. Not overloaded: at most 1 here."
    )
    browser.click("[for=view1]")
    assert hover(browser, "document.querySelector('.lanes path.view1.end')") == (
        "Cycle 3, plan quiet: order S2, sedan|"
        "sunroof, cycles 1 to 3, limit 1. Overloaded:|2 cars, 1 too many"
    )
    assert hover(browser, "document.querySelector('.plans .fleet1')") == (
        "Cycle 5, plan quiet: forestry|Fleet vehicle. Options: none."
    )
    assert hover(browser, "document.querySelector('h1')") is None


@pytest.mark.slow
def test_hovering_over_a_batch_gives_its_colour_and_length(browser, show):
    types = [VehicleType("van", [], 3, colour="red"), VehicleType("cab", [], 1, colour="<i>")]
    instance = Instance([Option("roof", 1, 2)], ["day"], types)
    show(check(instance, {"day": ["cab", "van", "van", "van"]}).results[0])
    assert hover(browser, "document.querySelector('.batches path.paint4')") == (
        "Cycle 3: van|Colour red: a batch of 3 cars, cycles 2 to 4."
    )


@pytest.mark.slow
def test_hover_finds_the_last_car_of_a_long_shift(browser, show):
    result = random_result(generate(cars=1350, plans=1))
    show(result)
    browser.evaluate("document.querySelector('.block:last-child').scrollIntoView()")
    browser.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
    area = browser.evaluate(
        "document.querySelector('.block:last-child svg').getBoundingClientRect().toJSON()"
    )
    browser.mouse.move(area["right"] - 3, area["top"] + 3)
    assert text_of(browser, "#tip").startswith(f"Cycle 1350: {result.sequences['plan1'][-1]} ")


@pytest.mark.slow
def test_a_plans_lanes_are_chosen_without_the_script(browser, tmp_path):
    page = re.sub("<script.*?</script>", "", render(result_of(OVERLOADED)), flags=re.DOTALL)
    (tmp_path / "page.html").write_text(page, encoding="utf-8")
    browser.goto((tmp_path / "page.html").as_uri())
    shown = (
        "[...document.querySelectorAll('.lanes path.end')]"
        ".filter(it => getComputedStyle(it).display != 'none').map(it => it.classList[0])"
    )
    assert browser.evaluate(shown) == ["view0"]
    browser.click("[for=view2]")
    assert browser.evaluate(shown) == ["view2"]
    assert text_of(browser, ":checked + label") == "busy 2"


@pytest.mark.slow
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


@pytest.mark.slow
def test_previous_frozen_and_pinned_cars_are_shown_as_such(browser, show):
    instance = replace(
        read(ROOT / "instances/early-shift.json"),
        previous=[PreviousCar(["sunroof"], "<b>old</b>")],
        pins=[Pin(2, "estate")],
        frozen={plan: ["sedan"] for plan in ("quiet", "normal", "busy")},
    )
    show(random_result(instance))
    assert hover(browser, "document.querySelector('.plans .previous')") == (
        "Previous car: <b>old</b>|Already on the line. Options: sunroof."
    )
    assert browser.evaluate("describeCar(0, 1).summary").startswith("Regular car, pinned.")
    assert browser.evaluate("describeCar(0, 0).overloads") == [
        "sunroof: 2 cars in cycle 1 and the previous shift, limit 1"
    ]
    assert browser.evaluate("document.querySelectorAll('path.frozen, path.pinned').length") == 4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "places"),
    [(samples.odd_result, [""]), (samples.odd_order_result, ["", "header ", "text ", "doubt "])],
)
def test_names_stay_plain_text_and_nothing_is_loaded(browser, show, make, places):
    result = make()
    show(result)
    page = browser.evaluate("document.body.innerText")
    assert all(place + printable(name) in page for name in samples.ODD_NAMES for place in places)
    assert all(printable(order) in page for order in result.instance.order_types)
    assert not re.search("[\x1b\u202e]", render(result))
    intruders = "img, [src], [onclick], link, h1 *, p b b, td b, label b, .chart b, main script"
    assert browser.evaluate(f"document.querySelectorAll('{intruders}').length") == 0
    assert browser.evaluate("performance.getEntriesByType('resource').length") == 0
    assert browser.evaluate("data.plans") == [printable(name) for name in samples.ODD_NAMES]
    browser.evaluate("fillTip(describeCar(0, 0))")
    assert printable(result.sequences["<b>"][0]) in browser.evaluate("tip.textContent")
    assert browser.evaluate("tip.querySelectorAll(':scope > * > *').length") == 0


def test_no_template_turns_escaping_off():
    sources = [
        *(ROOT / "rcsp_sat/report").rglob("*.py"),
        *(ROOT / "rcsp_sat/report").rglob("*.html"),
    ]
    for path in sources:
        assert not re.search(r"\|\s*safe|Markup|{%-? autoescape", path.read_text("utf-8")), path


@pytest.mark.slow
def test_list_for_the_line_has_every_order_once_with_what_it_carries(browser, show):
    result = random_result(samples.order_list(1300))
    instance = result.instance
    show(result)
    titles, *rows = rows_of(browser, "line")
    assert titles == ["Cycle", "Order", "Type", "dealer", "note"]
    assert [row[0] for row in rows] == [str(cycle) for cycle in range(1, 1301)]
    assert [row[2] for row in rows] == result.sequences["plan"]
    assert sorted(row[1:3] for row in rows) == sorted(map(list, instance.order_types.items()))
    carried = {order: texts for _, order, _, *texts in rows}
    assert (carried["WO00000"], carried["WO00001"]) == (["0000000", "=1+1"], ["", ""])
    assert sum(int(row[3]) for row in rows_of(browser, "overloads")[1:]) == result.value


@pytest.mark.slow
def test_fleet_slots_are_listed_by_plan_and_overloads_with_their_orders(browser, show):
    show(result_of(samples.with_orders(OVERLOADED)))
    assert rows_of(browser, "line")[4:] == [
        ["4", "V2", "van"],
        ["5", "", "forestry in quiet; ambulance in busy"],
        ["6", "", "ambulance"],
    ]
    assert rows_of(browser, "overloads")[1:] == [
        ["1 to 3", "sunroof", "2 cars in 3 (limit 1)", "2", "all plans", "S1, S2"],
        ["5 to 6", "siren", "2 cars in 2 (limit 1)", "1", "busy", ""],
    ]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not on PATH")
@pytest.mark.parametrize("font", ["Arial", "DejaVu Sans"])  # the second is a wide stand-in for it
def test_print_holds_every_regular_car_of_a_chart_that_scrolls(browser, show, font):
    result = random_result(generate(cars=400))
    show(result)
    browser.eval_on_selector(".plans", "(chart, font) => chart.style.fontFamily = font", font)
    text = subprocess.check_output(
        ["pdftotext", "-raw", "-", "-"], input=browser.pdf(landscape=True)
    ).decode()
    assert len(re.findall(r"R\d\d", text)) == (~result.solution.fleet_slots).sum()


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not on PATH")
def test_print_holds_the_whole_list_for_the_line(browser, show):
    result = random_result(samples.order_list(120))
    show(result)
    text = subprocess.check_output(
        ["pdftotext", "-raw", "-", "-"], input=browser.pdf(landscape=True)
    ).decode()
    assert re.findall(r"WO\d{5}", text.partition("List for the line")[2]) == result.orders


def test_a_single_plan_has_lanes_and_a_list_and_no_chart_of_plans():
    result = random_result(generate(plans=1))
    page = render(result)
    assert re.findall(r'class="chart (\w+)', page) == ["lanes"]
    assert "<input" not in page
    listed = re.findall(r"<tr><td[^>]*>\d+</td><td>(\w+)", page.partition('id="line"')[2])
    assert listed == result.sequences["plan1"]


@pytest.mark.parametrize("larger", [{"cars": 1350}, {"plans": 100}])
def test_size_grows_no_faster_than_the_instance(larger):
    small, large = (len(render(random_result(generate(**size)))) for size in ({}, larger))
    assert large < 10 * small


def test_report_needs_an_html_name(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.html"):
        write_report(result_of(ROBUST), tmp_path / "report.pdf")
