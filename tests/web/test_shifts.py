import json
import random
import re
import shutil

import pytest

import rcsp_sat
from rcsp_sat.web.wording import for_page
from tests.brute_force.definitions import Rules, Shift
from tests.support import ROOT, follow_changes
from tests.web.client import EARLY, EXPORT, SETTINGS, Tab

SMALL = b"""order,roof (1/3),bar (1/2)
A1,x,\nA2,x,x\nA3,,x\nA4,,\nA5,x,\nA6,,x\nA7,,\nA8,,\nA9,x,x
"""


def saved_result(tab):
    """The present plan, as the commands find it in the folder."""
    (orders,), plan = tab.folder.glob("orders.*"), tab.folder / "plan.json"
    report = rcsp_sat.check(rcsp_sat.read(orders, as_in=plan), plan)
    assert report.ok, report.claims
    return report.results[0]


def assert_saved_as_shown(tab):
    result, plan = saved_result(tab), tab["plan"]
    assert (result.orders, dict(result.metrics)) == (tab.orders, plan["metrics"])
    assert (result.status, result.lower_bound) == (plan["status"], plan["lower_bound"])
    scored = Rules(Shift(result.instance), without="published").score(result.sequences)[
        "violations"
    ]
    assert scored == sum(len(ends) for it in plan["line"]["overloaded"] for ends in it)


@pytest.fixture
def small(api, server):
    """Its runs are in threads, which suits only a shift that RC2 settles at once."""
    tab = server.open(SMALL, "small.csv")
    tab.run("solve")
    return tab


def test_an_export_is_settled_once_and_then_read_with_the_plant_file(server):
    tab = server.open(EXPORT)
    assert tab["error"].startswith("plant-export.csv: cell D1: 'Option Codes' lists option codes")
    columns = {it["header"]: it for it in tab.get("/settings")["columns"]}
    assert ["3FE", 18] in columns["Option Codes"]["codes"]
    assert ["cancelled", 4] in columns["Status"]["values"]
    assert "ratio of '3FE'" in tab.change("PUT", "/settings", {"ratios": {"3FE": "x"}}, 422)
    tab.change("PUT", "/settings", SETTINGS | {"open_end": True})
    assert tab["orders"]["dimensions"].startswith("60 cars, 1 plan, 2 options")
    tab.change("POST", "/plant")
    assert tab.get("/settings")["is_kept"]
    assert rcsp_sat.read(EXPORT, plant=server.folder / "plant.toml").cars == 60
    tomorrow = server.open(EXPORT)
    assert (tomorrow["title"], tomorrow["orders"]) == ("plant-export (2)", tab["orders"])
    assert "plant.toml is not used" in server.open(EARLY)["notices"][0]


def test_a_file_in_the_folder_and_a_choice_among_instances(server):
    one = (ROOT / "tests/frozen/classic-1.txt").read_text()
    (server.folder / "two.txt").write_text(f"# Problem a\n{one}\n# Problem b\n{one}")
    assert server.ask("GET")["files"] == ["two.txt"]
    tab = Tab(server, server.ask("POST", body=b"", name="two.txt", source="folder")["id"])
    first, second = tab.get("/settings")["names"]
    assert first in tab["error"]
    tab.change("PUT", "/settings", {"name": second})
    assert tab["error"] is None


def test_a_move_is_rescored_saved_and_undone(small):
    first, plan = small.orders, small["plan"]
    tried = small.server.ask("POST", f"{small.route}/trial-move", {"from_cycle": 1, "to_cycle": 5})
    small.move(1, 5)
    assert small.orders == [*first[1:5], first[0], *first[5:]] == tried["line"]["orders"]
    assert small["plan"]["lower_bound"] == plan["lower_bound"] > 0
    assert_saved_as_shown(small)
    small.change("POST", "/undo")
    assert (small["plan"], small["redo"]) == (plan, "Move cycle 1 to 5")
    assert_saved_as_shown(small)
    small.change("POST", "/redo")
    assert small["plan"] == tried
    assert "nothing to redo" in small.change("POST", "/redo", expect=422)


def test_a_pinned_car_stays_and_a_hold_is_kept(small):
    first = small.orders
    small.rule("pin", "order", first[2], 3)
    assert small["plan"]["status"] == "optimal"
    small.move(1, 4)
    assert small.orders[:4] == [first[1], first[3], first[2], first[0]]
    assert "is pinned" in small.move(3, 6, expect=422)
    small.rule("hold", "order", small.orders[0], 8)
    held = small["rules"][1]["name"]
    assert held in small["fault"]
    assert "no longer fits" in small.move(1, 2, expect=422)
    small.run("solve")
    assert (small.orders[2], held in small.orders[7:]) == (first[2], True)
    assert "a rule asks for" in small.move(small.orders.index(held) + 1, 1, expect=422)
    assert_saved_as_shown(small)


def test_a_bound_does_not_outlast_the_rule_that_it_rests_on(small):
    least = small["plan"]["value"]
    small.rule("due", "option", "roof", 4)
    small.run("solve")
    assert small["plan"]["lower_bound"] > least
    small.change("DELETE", "/rules/0")
    assert small["plan"]["lower_bound"] <= least
    assert_saved_as_shown(small)


def test_rules_that_conflict_are_named(small):
    small.rule("hold", "option", "roof", 8)
    small.change("POST", "/run", {"kind": "solve"})
    small.wait()
    assert "no car with option 'roof' in cycles 1 to 7" in small["failure"]
    assert "--" not in small["failure"]
    assert "no type, option" in small.rule("hold", "option", "wing", 3, expect=422)


def test_a_replan_after_a_newer_export(small):
    small.change("POST", "/publish")
    published = small.orders
    small.change("PUT", "/built", {"cars": 2})
    small.rule("due", "order", published[8], 9)
    small.rule("hold", "order", published[2], 7)
    gone = (published[0], published[8])  # one is built, and one is cancelled
    rows = [it for it in SMALL.decode().splitlines() if not it.startswith(gone)]
    small.change("PUT", "/orders", "\n".join([*rows, "B1,x,x"]).encode(), name="noon.csv")
    assert "1 new, and 1 gone" in small["fault"]
    assert published[8] in small["notices"][0]
    small.run("replan")
    assert small.orders[:2] == published[:2]
    assert small["trade_off"][0]["moves"] == small["plan"]["changes"]["moves"] == 1
    for point in small["trade_off"]:
        small.change("POST", "/choice", {"moves": point["moves"]})
        result = saved_result(small)
        assert (result.moves, result.metrics.violations) == (point["moves"], point["value"])
        assert follow_changes(published, result.change_list) == small.orders
    sent = small["plan"]["changes"]
    small.change("POST", "/publish")
    assert (small["published"]["changes"], small["published"]["is_present"]) == (sent, True)
    small.move(9, 8)
    assert small["plan"]["changes"]["moves"] == 1


@pytest.mark.slow
def test_the_fleet_orders_keep_the_built_slots(server):
    tab = server.open(EARLY)
    tab.run("solve", 2)
    tab.change("POST", "/publish")
    tab.change("PUT", "/built", {"cars": 5})
    line = tab["plan"]["line"]
    book = {"kind": "fill", "demand": {"ambulance": 9}}
    assert "the line has followed" in tab.change("POST", "/run", book, expect=422)
    book["frozen_plan"] = "normal"
    assert "6 fleet slots" in tab.change("POST", "/run", book, expect=422)
    tab.run("fill", demand={"ambulance": 2, "patrol": 2, "forestry": 2}, frozen_plan="normal")
    filled = tab["plan"]["line"]
    assert (filled["plans"], filled["orders"]) == (["actual"], line["orders"])
    assert filled["sequences"][0][:5] == line["sequences"][1][:5]
    assert_saved_as_shown(tab)


def test_the_shift_before_counts(server, small):
    late = server.open(SMALL, "late.csv")
    late.change("PUT", "/previous", {"shift": "small"})
    late.run("solve")
    assert len(late["plan"]["line"]["previous"]) == 2
    assert_saved_as_shown(late)


def test_an_explanation_offers_its_better_plan_and_is_in_the_report(small):
    least = small["plan"]["value"]
    for cycle in range(2, 10):
        if small["plan"]["value"] == least:
            small.move(1, cycle)
    small.run("explain")
    assert small["explanation"]["value"] == least < small["plan"]["value"]
    remedy = small["explanation"]["words"]["remedies"][0]["change"]
    path = f"{small.server.root}api/shifts{small.route}/plan.html"
    assert remedy in small.server.raw("GET", path)[1].decode()
    small.change("POST", "/choice", {})
    assert (small["plan"]["value"], small["plan"]["status"]) == (least, "optimal")


def test_a_stale_tab_cannot_overwrite_newer_work(server, small):
    stale = Tab(server, "small")
    small.move(1, 5)
    assert "another tab" in stale.move(2, 7, expect=409)
    small.change("POST", "/undo")
    stale.change("POST", "/undo", expect=409)
    stale.reload()
    assert stale.view == small.view


def test_a_copy_that_a_command_has_changed_is_kept(small):
    (small.folder / "plan.json").write_text("mine")
    small.move(1, 5)
    assert [it.read_text() for it in small.folder.glob("plan-changed-*.json")] == ["mine"]
    assert_saved_as_shown(small)


def test_runs_wait_for_the_cores_and_a_stop_keeps_the_best(server):
    hard = (ROOT / "instances/industrial/industrial-95-1.json").read_bytes()
    first, second = server.open(hard, "one.json"), server.open(SMALL, "two.csv")
    for tab in (first, second):
        tab.change("POST", "/run", {"kind": "solve", "seconds": 600})
    first.wait(lambda status: status["run"]["best"] and status["revision"] > 1)
    assert second.get("/status")["run"]["state"] == "waiting"
    first.change("POST", "/undo", expect=409)
    seen = first["plan"]["value"]
    server.ask("DELETE", f"{first.route}/run")
    first.wait()
    assert (first["plan"]["value"] <= seen, first["undo"]) == (True, "Solve")
    second.wait()
    assert second["plan"]["status"] == "optimal"


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_whatever_is_done_the_folder_holds_what_the_page_shows(start_server, small, seed):
    act_at_random(small, random.Random(seed), 40)
    assert Tab(start_server(), "small").view | {"failure": None} == small.view | {"failure": None}


def act_at_random(tab, draw, actions):
    def cycle():
        return draw.randint(1, len(tab.orders))

    def order():
        return draw.choice([it for it in tab.orders if it])

    def plan():
        kind = "replan" if tab["published"] else "solve"
        tab.change("POST", "/run", {"kind": kind, "seconds": 1}, either)
        tab.wait()

    def newer():
        header, *rows = SMALL.decode().splitlines()
        rows = [*draw.sample(rows, draw.randint(8, 9)), *["B1,x,x"] * draw.randint(0, 1)]
        tab.change("PUT", "/orders", "\n".join([header, *rows]).encode(), either, name="new.csv")

    either = (200, 422)
    choices = [
        plan,
        newer,
        lambda: tab.move(cycle(), cycle(), either),
        lambda: tab.rule(
            draw.choice(["pin", "hold", "due", "pull"]), "order", order(), cycle(), either
        ),
        lambda: tab.rule("hold", "option", "roof", draw.randint(1, 4), either),
        lambda: tab.change("DELETE", "/rules/0", expect=either),
        lambda: tab.change("POST", "/publish", expect=either),
        lambda: tab.change("PUT", "/built", {"cars": min(3, tab["built"] + 1)}, either),
        lambda: tab.change("PUT", "/settings", {"open_end": draw.random() < 0.5}, either),
        lambda: tab["undo"] != "Solve" and tab.change("POST", "/undo"),
    ]
    for _ in range(actions):
        (plan if tab["fault"] and draw.random() < 0.6 else draw.choice(choices))()
        assert "the run failed" not in (tab["failure"] or "")
        if not tab["fault"]:
            assert_saved_as_shown(tab)


def test_a_released_folder_opens_whole(start_server, tmp_path):
    shutil.copytree(ROOT / "tests/frozen/folder-1", tmp_path / "work")
    tab = Tab(start_server(), "early-shift-orders")
    assert [it["kind"] for it in tab["rules"]] == ["pin", "hold"]
    assert (tab["built"], tab["previous"]["shift"]) == (4, "night")
    assert tab["explanation"]["words"]["remedies"]
    assert_saved_as_shown(tab)
    tab.change("POST", "/choice", {"moves": tab["trade_off"][-1]["moves"]})
    actions = []
    while tab["undo"]:
        actions.append(tab["undo"])
        tab.change("POST", "/undo")
    assert {"Solve", "Publish", "Re-plan", "Explain"} < set(actions)


def test_messages_name_the_pages_settings_and_no_flags():
    said = "If it is a plan, add --column 'Dealer'\"'\"'s week=plan' --ratio 3FE=P/Q. Then go on"
    assert for_page(said) == (
        "If it is a plan, choose “Demand in one plan” for the column “Dealer's week”, "
        "and a station limit for “3FE”. Then go on"
    )


def test_every_route_is_documented(server):
    routes = json.loads(server.raw("GET", f"{server.root}openapi.json")[1])["paths"]
    served = {f"{method.upper()} {path}" for path, own in routes.items() for method in own}
    manual = (ROOT / "docs/reference/server.md").read_text("utf-8")
    assert set(re.findall(r"`([A-Z]+ /api[^`?]*)", manual)) == served
    assert set((ROOT / "tests/frozen/routes-1.txt").read_text().splitlines()) <= served
