"""What happens to a published plan in the course of a day."""

import json
from dataclasses import replace

import pytest

from rcsp_sat import InputError, Instance, Option, Quota, VehicleType, check, read
from tests.support import ROOT, follow_changes

INPUTS = ROOT / "tests/inputs/replan"
SHIFT = read(ROOT / "instances/early-shift.json")
LISTED = read(ROOT / "instances/early-shift-orders.xlsx")
PLAN = ROOT / "instances/early-shift-plan.csv"
EXACT = {"engine": "rc2", "threads": 1, "time_limit": 60}
PUBLISHED = ["S1", "P1", "P2", "S2", "P3", "P4", "S3", "P5", "P6"]


def day(orders):
    """Those that start with an S have a sunroof."""
    types = [
        VehicleType(name, needs, len(own), orders=own)
        for name, needs in (("S", ["sunroof"]), ("P", []))
        if (own := [it for it in orders if it[0] == name])
    ]
    return Instance([Option("sunroof", 1, 3)], ["day"], types)


def published():
    return check(day(PUBLISHED), {"day": [it[0] for it in PUBLISHED]}).results[0]


def actions(result):
    return [(it.action, it.order) for it in result.change_list]


def test_a_cancellation_a_pull_and_a_new_order_move_nothing(api):
    today = day(["S9", *(it for it in PUBLISHED[::-1] if it != "P4")])
    result = api.replan(today, published(), built=3, pull="P1", **EXACT)
    assert actions(result) == [("pull", "P1"), ("cancel", "P4"), ("new", "S9")]
    assert (result.moves, result.orders[:2]) == (0, ["S1", "P2"])
    assert follow_changes(PUBLISHED, result.change_list) == result.orders


def test_an_order_keeps_its_identity_under_solve(api):
    today, plan = read(INPUTS / "nine-cancelled.csv"), INPUTS / "nine-plan.csv"
    result = api.solve(today, start=plan, freeze=2, **EXACT)
    assert (result.value, result.moves, len(result.change_list)) == (0, 1, 2)
    assert follow_changes([f"A{at}" for at in range(1, 10)], result.change_list) == result.orders


def test_a_list_may_have_dropped_its_built_cars(api):
    today = day(PUBLISHED[4:])
    result = api.replan(today, published(), built=4, **EXACT)
    assert (result.orders, result.change_list) == (PUBLISHED, ())
    assert "lacks 4 built orders" in result.notices[0]
    assert api.check(today, result).ok
    assert "add --built 4" in api.replan(today, published(), **EXACT).notices[0]


def test_so_may_demands_with_no_order_numbers(api):
    whole = day(PUBLISHED)

    def with_demands(*cars):
        types = zip(whole.types, cars, strict=True)
        return replace(whole, types=[replace(it, demand=n, orders=()) for it, n in types])

    plan = published().sequences
    for today in (with_demands(3, 6), with_demands(1, 3)):
        assert api.replan(today, plan, built=5, **EXACT).sequences == plan
    with pytest.raises(InputError, match="say --remaining"):
        api.replan(with_demands(1, 4), plan, built=5, **EXACT)
    result = api.replan(with_demands(1, 4), plan, built=5, remaining=True, **EXACT)
    assert (result.instance.cars, actions(result)) == (10, [("new", None)])


@pytest.mark.parametrize("firm", [(2, 1, 1), (2, 2, 2), (3, 2, 3)])
def test_firm_fleet_orders_take_the_place_of_the_slots(api, firm):
    plan = check(LISTED, read_plan()).results[0]
    cars = iter(firm)
    types = [
        replace(it, demand=(n := next(cars)), orders=[f"{it.name}{at}" for at in range(n)])
        if it.is_fleet
        else it
        for it in LISTED.types
    ]
    today = replace(LISTED, plans=["day"], types=types)
    result = api.replan(today, plan, built=5, frozen_plan="normal", **EXACT)
    assert (result.moves, sorted(result.orders)) == (0, sorted(today.order_types))
    assert result.sequences["day"][:5] == plan.sequences["normal"][:5]
    assert [it for it in result.orders if it in plan.orders] == list(filter(None, plan.orders))
    assert api.check(today, result).ok


def read_plan():
    return check(SHIFT, PLAN).results[0].sequences


@pytest.mark.parametrize("name", ["first.json", "first.csv", "first.xlsx"])
def test_replans_chain_with_their_quotas(api, tmp_path, name):
    today, saved = day(PUBLISHED), tmp_path / name
    first = api.replan(today, published(), built=1, hold={"sunroof": 6}, **EXACT)
    api.write(first, saved)
    assert api.check(today, saved).results[0].change_list == first.change_list

    rushed = day([*PUBLISHED[2:], "S9"])
    second = api.replan(rushed, saved, built=2, **EXACT)
    assert (second.moves, second.instance.quotas) == (0, first.instance.quotas)
    assert second.orders.index("S9") >= 5
    with pytest.raises(InputError, match=r"(?s)from the plan before.*--due S9=4"):
        api.replan(rushed, saved, built=2, due={"S9": 4}, **EXACT)
    for way in ({"release": "sunroof"}, {"hold": {"sunroof": 1}}, {"inherit": False}):
        third = api.replan(rushed, saved, built=2, due={"S9": 4}, **way, **EXACT)
        assert third.instance.quotas == (Quota((5, 10), order="S9", most=0),)


def test_a_pulled_order_stays_off_the_line_until_it_is_released(api):
    first = api.replan(day(PUBLISHED), published(), built=3, pull="P1", **EXACT)
    assert "P1" not in api.replan(day(PUBLISHED), first, **EXACT).orders
    assert actions(api.replan(day(PUBLISHED), first, release="P1", **EXACT)) == [("new", "P1")]


def test_a_hold_on_a_type_spares_its_built_cars(api):
    result = api.replan(SHIFT, PLAN, built=4, hold={"sedan": 12}, **EXACT)
    cars = result.sequences["busy"]
    assert (cars[3], "sedan" in cars[4:11], result.moves) == ("sedan", False, 2)
    slots = zip(
        read_plan()["busy"], check(SHIFT, PLAN).results[0].solution.fleet_slots, strict=True
    )
    followed = follow_changes([None if slot else it for it, slot in slots], result.change_list)
    assert [it is None for it in followed] == result.solution.fleet_slots.tolist()
    assert all(it in (None, name) for it, name in zip(followed, cars, strict=True))


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"built": 10}, "the limit is 9"),
        ({"max_moves": -1}, "--max-moves"),
        ({"pull": "P7"}, "--pull: unknown order 'P7'"),
        ({"release": "sunroof"}, "no pin, range, quota or pull"),
        ({"built": 4, "due": {"S2": 2}}, "--due S2=2 .* cannot be met, with 4 cars built"),
        ({"hold": {"sunroof": 3}, "max_advance": 0}, "--max-advance 0"),
    ],
)
def test_bad_requests(api, keywords, cause):
    with pytest.raises(InputError, match=cause):
        api.replan(day(PUBLISHED), published(), **keywords, **EXACT)


@pytest.mark.parametrize("key", ["moves", "change_list"])
def test_check_refutes_a_wrong_account_of_the_changes(api, tmp_path, key):
    result = api.replan(day(PUBLISHED), published(), hold={"S1": 3}, **EXACT)
    api.write(result, path := tmp_path / "plan.json")
    document = json.loads(path.read_bytes())
    assert api.check(day(PUBLISHED), path).ok
    path.write_text(json.dumps(document | {key: type(document[key])()}))
    assert not api.check(day(PUBLISHED), path).ok
