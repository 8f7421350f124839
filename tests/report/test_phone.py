from dataclasses import replace

import pytest

from rcsp_sat import Instance, Option, VehicleType, generate, read
from tests.report import samples
from tests.support import ROOT, on_random_line

pytestmark = pytest.mark.slow

WIDTH = 390
LONG = "an-unbroken-name-" * 8
# The parts that a scrolling box could hide at its side are measured one by one.
MEASURE = """(() => {
  const all = selector => [...document.querySelectorAll(selector)];
  const least = numbers => numbers.reduce((one, other) => Math.min(one, other));
  const shown = all('main *:not(path)').filter(it => it.checkVisibility());
  const areas = shown.map(it => it.getBoundingClientRect());
  const texts = shown.filter(it => !it.children.length && it.textContent.trim());
  const drawings = all('.lanes .band:first-child svg');
  return {
    page: document.documentElement.scrollWidth,
    left: least(areas.map(it => it.left)),
    right: -least(areas.map(it => -it.right)),
    font: least(texts.map(it => parseFloat(getComputedStyle(it).fontSize))),
    cell: least(drawings.map(it => it.clientWidth / it.viewBox.baseVal.width)),
    cycles: drawings.map(it => it.parentNode.dataset).map(it => it.stop - it.first),
    unnamed: all('.names').filter(it => !it.checkVisibility()).length,
  };
})()"""


@pytest.fixture
def device():
    return {"viewport": {"width": WIDTH, "height": 844}, "is_mobile": True}


def long_names():
    instance = samples.order_list(30)
    carried = {f"{LONG}{at}": dict.fromkeys(instance.order_types, LONG) for at in range(12)}
    return replace(instance, name=LONG, plans=[LONG, "b"], carried=carried)


INSTANCES = {
    "small": lambda: read(ROOT / "instances/early-shift.json"),
    "line": lambda: on_random_line(read(ROOT / "instances/early-shift.json"), 1),
    "industrial": lambda: read(ROOT / "instances/industrial-shift.json"),
    "many plans": lambda: generate(cars=40, plans=60),
    "orders": lambda: samples.order_list(450),
    "long names": long_names,
    "odd names": lambda: samples.odd_order_result().instance,
}


@pytest.mark.parametrize("name", INSTANCES)
def test_every_cycle_is_on_a_phones_screen_and_legible(browser, show, name):
    instance = INSTANCES[name]()
    show(samples.random_result(instance))
    found = browser.evaluate(MEASURE)
    assert (found["page"], found["unnamed"]) == (WIDTH, 0)
    assert 0 <= found["left"] < found["right"] <= WIDTH
    assert sum(found["cycles"]) >= instance.cars
    assert found["font"] >= 11
    assert found["cell"] >= 8


def test_names_of_an_ordinary_length_are_not_cut_short(browser, show):
    options = [Option("PANORAMA ROOF", 1, 3), Option("tow bar", 2, 5)]
    instance = Instance(options, ["plan"], [VehicleType("CAMPER VAN", ["tow bar"], 12)])
    show(samples.random_result(instance))
    overflows = browser.evaluate(
        "[...document.querySelectorAll('.names span, .cars p')]"
        ".map(it => it.scrollWidth > it.clientWidth || it.scrollHeight > it.clientHeight)"
    )
    assert set(overflows) == {False}
