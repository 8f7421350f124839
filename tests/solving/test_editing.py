from dataclasses import replace

import pytest

import rcsp_sat
from rcsp_sat import InputError, Instance, Option, Pin, Quota, VehicleType
from rcsp_sat.solving.editing import restated, with_higher_bound
from tests.brute_force.definitions import Rules, Shift
from tests.support import ROOT

EARLY = ROOT / "instances/early-shift-orders.xlsx"
PLAN = ROOT / "instances/early-shift-plan.csv"
TYPES = [VehicleType("both", ["roof", "bar"], 1), VehicleType("open", ["roof"], 2)]
TYPES += [VehicleType("tow", ["bar"], 2)]
LINE = Instance([Option("roof", 1, 2), Option("bar", 1, 2)], ["day"], TYPES)


def test_a_move_takes_a_cycle_of_every_plan_with_its_order():
    instance = rcsp_sat.read(EARLY)
    (result,) = rcsp_sat.check(instance, PLAN).results
    for source, target in ((1, 20), (19, 3), (7, 7)):
        moved = rcsp_sat.move_car(result, source, target)
        for before, after in zip(
            (result.orders, *result.sequences.values()),
            (moved.orders, *moved.sequences.values()),
            strict=True,
        ):
            expected = [*before]
            expected.insert(target - 1, expected.pop(source - 1))
            assert after == expected
        assert moved.value == Rules(Shift(instance)).score(moved.sequences)["violations"]
        assert rcsp_sat.check(instance, moved).ok
    with pytest.raises(InputError, match="the cycle"):
        rcsp_sat.move_car(result, 1, 21)


@pytest.mark.parametrize(
    "condition",
    [{"pins": [Pin(3, "both")]}, {"quotas": [Quota((3, 3), type="both", least=1)]}],
    ids=["pin", "quota"],
)
def test_a_bound_holds_under_more_conditions_and_not_under_fewer(api, condition):
    narrow = replace(LINE, **condition)
    loose, tight = api.solve(LINE), api.solve(narrow)
    assert (loose.lower_bound, tight.lower_bound) == (1, 2)
    freed = restated(tight, LINE)
    assert (freed.value, freed.lower_bound) == (2, 0)
    assert with_higher_bound(freed, tight) is freed
    assert with_higher_bound(freed, loose).lower_bound == 1
    assert restated(with_higher_bound(freed, loose), narrow).lower_bound == 1


def test_a_replan_has_a_result_for_each_point_of_its_trade_off(api):
    result = api.replan(LINE, {"day": ["open", "open", "both", "tow", "tow"]}, built=0)
    found = [{"moves": it.moves, "value": it.metrics.violations} for it in result.alternatives]
    assert found == result.trade_off
    assert (len(found) > 1, found[-1]["value"]) == (True, 1)
    assert all(api.check(LINE, it).ok for it in result.alternatives)
