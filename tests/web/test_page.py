"""The real page, in Chromium."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import rcsp_sat
from tests.support import ROOT
from tests.web.client import EARLY, EXPORT, Tab

pytestmark = pytest.mark.slow
expect.set_options(timeout=30_000)
TABLET = {"viewport": {"width": 768, "height": 1024}, "has_touch": True, "is_mobile": True}


@pytest.fixture(autouse=True)
def same_early_plan(monkeypatch):
    """Many plans are equally good. The tutorial's example gets the tutorial's plan."""

    def solve(instance, **keywords):
        if instance.name == EARLY.stem:
            keywords |= {"start": ROOT / "instances/early-shift-plan.csv", "tie_break": False}
        return rcsp_sat.solve(instance, **keywords)

    monkeypatch.setattr("rcsp_sat.web.runs.solve", solve)


def hurry(page, seconds):
    """The page offers no time limit as short as a test wants."""
    page.evaluate("async seconds => (await import('./state.js')).set({seconds})", seconds)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def shows(page, text):
    expect(page.get_by_text(text).first).to_be_visible()


def answer(page, action, **fields):
    for label, value in fields.items():
        page.get_by_role("dialog").get_by_label(label.replace("_", " ")).fill(str(value))
    page.get_by_role("dialog").get_by_role("button", name=action).click()
    expect(page.get_by_role("dialog")).to_have_count(0)


def assert_accessible(page):
    found = Axe().run(page).response["violations"]
    serious = [it for it in found if it["impact"] in ("serious", "critical")]
    assert [(it["id"], it["nodes"][0]["html"]) for it in serious] == []
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def car(page, cycle):
    return page.locator(f'[data-at="{cycle - 1}"] .car')


def middle(page, cycle):
    box = car(page, cycle).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def solved(page, server, orders=EARLY, name=None, seconds=1):
    tab = server.open(orders, name)
    tab.run("solve", seconds)
    page.goto(f"{server.address}#{tab.route}/plan")
    expect(car(page, 1)).to_be_visible()
    return tab


def test_a_morning_from_the_export_to_the_workbook(browser, server, tmp_path):
    page = browser
    page.goto(server.address)
    shows(page, "Drop today")
    assert_accessible(page)
    page.get_by_label("Choose a file").set_input_files(
        {"name": "photo.png", "mimeType": "image/png", "buffer": b"\x89PNG\0"}
    )
    expect(page.get_by_role("alert")).to_contain_text("photo.png: ")
    page.evaluate(
        """text => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([text], "monday.csv"));
            dispatchEvent(new DragEvent("drop", {dataTransfer}));
        }""",
        EXPORT.read_text(),
    )
    shows(page, "A few things to settle")
    press(page, "Add a limit")
    page.get_by_label("The cars with").select_option("3FE")
    assert_accessible(page)
    answer(page, "Add the limit", In_any=2)
    page.get_by_label("Leave out the rows with").select_option(label="cancelled (4 rows)")
    shows(page, "60 cars")
    page.get_by_label("3FE: in so many in a row").fill("3")
    page.get_by_label("Role of Colour").focus()
    page.get_by_label("Role of Colour").select_option("colour")
    page.get_by_label("Another shift follows").click()
    expect(page.get_by_label("Batch limit")).to_be_visible()
    press(page, "Keep as the plant file")
    shows(page, "These settings are kept")
    assert_accessible(page)
    instance = rcsp_sat.read(EXPORT, plant=server.folder / "plant.toml")
    assert (instance.options, bool(instance.paint)) == ((rcsp_sat.Option("3FE", 1, 3),), True)

    hurry(page, 1)
    press(page, "Solve")
    press(page, "Publish")
    with page.expect_download() as download:
        page.get_by_role("link", name="Workbook for the line").click()
    assert download.value.suggested_filename == "monday-plan.xlsx"
    download.value.save_as(tmp_path / "plan.xlsx")
    (result,) = rcsp_sat.check(instance, tmp_path / "plan.xlsx").results
    assert result.instance.open_end
    expect(car(page, 1)).to_contain_text(result.orders[0])
    assert_accessible(page)


def test_a_car_is_dragged_moved_by_keys_pinned_and_put_back(browser, server):
    page, tab = browser, solved(browser, server)
    first = tab.orders
    start = next(at for at, order in enumerate(first, 1) if order)
    page.mouse.move(*middle(page, start))
    page.mouse.down()
    page.mouse.move(*middle(page, 12), steps=3)
    expect(page.locator(".said")).to_contain_text("Cycle 12: ")
    expect(car(page, 12)).to_have_text(first[start - 1])
    assert tab.get("/status")["revision"] == tab["revision"]
    page.mouse.up()
    shows(page, "Moved to cycle 12")
    tab.reload()
    expect(page.locator("#summary h2")).to_contain_text(f"{tab['plan']['value']} overloads")
    covered = {
        (option, at)
        for by_option in tab["plan"]["line"]["overloaded"]
        for option, ends in enumerate(by_option)
        for end in ends
        for at in range(end + 1 - tab["plan"]["line"]["options"][option]["q"], end + 1)
    }
    expect(page.locator(".column i[class*=overloaded]")).to_have_count(len(covered))

    for key in ("Shift+ArrowRight", "Shift+ArrowRight", "p"):
        page.keyboard.press(key)
    shows(page, f"Pin order {first[start - 1]} in cycle 14")
    page.keyboard.press("Shift+ArrowLeft")
    expect(page.get_by_role("alert")).to_contain_text("is pinned")
    assert_accessible(page)
    page.reload()
    expect(car(page, 14)).to_have_text(first[start - 1])
    for _ in range(4):
        page.keyboard.press("Control+z")
    expect(car(page, start)).to_have_text(first[start - 1])
    press(page, "Redo")
    expect(car(page, 12)).to_have_text(first[start - 1])


@pytest.mark.parametrize("device", [TABLET], ids=["tablet"])
def test_a_bad_morning(browser, server, device):
    tab = solved(page := browser, server)
    touch = page.context.new_cdp_session(page)
    for kind, cycle in (("Start", 6), ("Move", 7), ("Move", 9), ("End", None)):
        points = [dict(zip("xy", middle(page, cycle), strict=True))] if cycle else []
        touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    shows(page, "Moved to cycle 9")
    press(page, "Undo")
    press(page, "Publish")
    press(page, "Mark what is built")
    answer(page, "Mark", Cars_built=4)
    press(page, "Hold a part")
    page.get_by_label("Which cars").select_option(label="SUV")
    answer(page, "Hold", Not_before_cycle=10)
    shows(page, "The plan no longer fits")
    assert_accessible(page)
    hurry(page, 4)
    press(page, "Re-plan")
    points = page.get_by_role("group", name="What more moves would buy").get_by_role("button")
    points.nth(1).click()
    expect(points.nth(1)).to_have_attribute("aria-pressed", "true")
    tab.reload()
    moves = tab["trade_off"][1]["moves"]
    shows(page, f"sequence with at most {moves} moves")
    expect(page.get_by_role("group", name="Change list").get_by_role("row")).to_have_count(
        moves + 1
    )
    assert_accessible(page)
    press(page, "Publish the changes")
    shows(page, "Published changes")
    page.emulate_media(media="print")
    printed = page.locator("body").inner_text()
    assert ("Now follows" in printed, "Find" in printed, "Today" in printed) == (
        True,
        False,
        False,
    )
    page.emulate_media(media="screen")
    press(page, "Enter the fleet orders")
    page.get_by_role("button", name="Fill the slots").click()
    expect(page.get_by_role("dialog")).to_contain_text("the shift has 6 fleet slots")
    page.get_by_label("has followed").select_option("normal")
    answer(page, "Fill the slots", ambulance=2, patrol=2, forestry=2)
    shows(page, "Fleet orders: 2 ambulance")


def test_a_long_line_draws_what_is_in_sight_and_finds_an_order(browser, server):
    rows = "".join(f"SO{number:05},{'x' * (number % 4 == 0)}\n" for number in range(1300))
    tab = solved(browser, server, f"order,roof (1/3)\n{rows}".encode(), "day.csv")
    assert browser.get_by_role("listbox").get_by_role("option").count() < 60
    browser.get_by_label("Find an order").fill(tab.orders[1000].lower())
    press(browser, "Find")
    expect(browser.locator("#chosen-car")).to_be_in_viewport()
    expect(browser.locator("#chosen-car")).to_contain_text(f"1001{tab.orders[1000]}")
    browser.get_by_label("Find an order").fill("SO9")
    press(browser, "Find")
    shows(browser, "No car is called “SO9”")


def test_a_run_is_watched_and_a_second_tab_follows(browser, server, start_server):
    tab = server.open(ROOT / "instances/industrial/industrial-95-1.json")
    pages = [browser, browser.context.new_page()]
    for page in pages:
        page.goto(f"{server.address}#{tab.route}/plan")
        shows(page, "No plan yet")
    browser.get_by_label("Time limit").select_option("300")
    press(browser, "Solve")
    expect(browser.locator(".figures")).to_contain_text(re.compile(r"so far\d+Proved least\d+"))
    assert_accessible(browser)
    press(pages[1], "Stop and keep the best")
    tab.wait()
    for page in pages:
        expect(page.locator("#summary h2")).to_contain_text(f"{tab['plan']['value']} overloads")
    assert Tab(start_server(), tab["id"])["plan"]["value"] == tab["plan"]["value"]
    shows(browser, "The server has ended. Your work is saved")


def test_users_text_stays_text_also_in_an_explanation(browser, server):
    name = "<img src=x onerror=alert(1)>"
    rows = "".join(f"<b>{at}</b>,{'x' * (at < 4)},{name}\n" for at in range(6))
    solved(browser, server, f"order,{name} (1/3),note\n{rows}".encode(), "<i>day.csv")
    car(browser, 1).click()
    press(browser, "What would help")
    press(browser, "Find out")
    shows(browser, f"4 cars need {name}; at 1 in 3 the line has room for 2")
    shows(browser, f"Ease {name} from 1 in 3 to 1 in 2")
    assert_accessible(browser)
    for screen, text in (("Plan", f"note: {name}"), ("Orders", "<i>day.csv"), ("Shifts", "<i>day")):
        browser.get_by_role("link", name=screen, exact=True).click()
        shows(browser, text)
        expect(browser.locator("main img, h1 i")).to_have_count(0)
