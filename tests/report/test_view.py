import json
from dataclasses import replace

import numpy as np
import pytest

from rcsp_sat import CostRule, Instance, Option, PreviousCar, VehicleType
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.report.html.tables import overload_table
from rcsp_sat.report.view.overloads import overload_entries
from rcsp_sat.report.view.result import ResultView
from rcsp_sat.report.view.wording import in_counts, what_it_counts
from tests.report import samples
from tests.report.samples import OVERLOADED, SHIFT, level, result_of
from tests.support import random_solution


@pytest.mark.parametrize(
    ("name", "count", "what"),
    [
        ("g1", "2 of 2 plans", "plans with an overload"),
        ("g2", "2 of 2 stations", "stations with an overload"),
        ("g3", "2 of 6 cycles", "cycles with an overload"),
        ("g4", "2 overloads", "overloads"),
        ("g5", "2 overloads", "overloads in the worst plan"),
        ("g6", "2 overloads", "overloads at the worst station"),
        ("g7", "2 overloads", "overloads at the worst cycle"),
        ("excess", "2 cars", "cars beyond the limit"),
        ("changes", "2 differences", "differences between plans"),
        ("cost", "0.5", "overload cost"),
    ],
)
def test_objectives_are_said_in_counts(name, count, what):
    instance = replace(SHIFT, costs=[CostRule("0.25")])
    objective = OBJECTIVES[name]
    assert (in_counts(objective, 2, instance), what_it_counts(objective)) == (count, what)


@pytest.mark.parametrize(
    ("levels", "answer", "ending"),
    [
        ([("violations", 3, "rc2")], "Yes", "No sequence does better on overloads."),
        ([("violations",)], "Not proved", "Another sequence may do better on overloads."),
        ([("g3", 1, "rc2")], "Not proved", "this one stands at 2, and none can go below 1."),
        ([("g1", 2, "rc2"), ("excess",)], "In part", "but one may on cars beyond the limit."),
        ([("g1", 2, "rc2"), ("excess", 3, "rc2")], "Yes", ", then on cars beyond the limit."),
    ],
)
def test_best_possible_claims_only_what_is_proved(levels, answer, ending):
    said, reason = ResultView(result_of(OVERLOADED, *(level(*it) for it in levels))).best_possible
    assert (said, reason[-len(ending) :]) == (answer, ending)


def rows_of(solution):
    return overload_table(ResultView(samples.result_of(solution))).rows


@pytest.mark.parametrize("seed", range(60))
def test_entries_hold_each_overloaded_window_once(seed):
    solution = samples.edge_case_solution(seed)
    instance, listed = solution.instance, np.zeros(solution.instance.shape, dtype=int)
    options = [option.name for option in instance.options]
    entries = json.loads(json.dumps(overload_entries(solution)))
    for entry in entries:
        ends = slice(entry["first_cycle"] + entry["q"] - 2, entry["last_cycle"])
        for plan in entry["plans"]:
            at = instance.plans.index(plan), options.index(entry["option"]), ends
            listed[at] += 1
            assert len(listed[at]) == entry["windows"]
            assert entry["most_cars"] == entry["p"] + solution.overloads[at].max()
    assert (listed == (solution.overloads > 0)).all()
    assert sum(entry["violations"] for entry in entries) == listed.sum()


def test_entries_name_the_orders_that_need_the_option():
    solution = random_solution(samples.order_list(200))
    needs = {order: it.options for it in solution.instance.types for order in it.orders}
    entries = overload_entries(solution)
    assert max(len(entry["orders"]) for entry in entries) > 12
    for entry in entries:
        inside = solution.orders[entry["first_cycle"] - 1 : entry["last_cycle"]]
        assert entry["orders"] == [order for order in inside if entry["option"] in needs[order]]


def test_consecutive_windows_share_a_row_that_may_reach_beyond_the_shift():
    types = [VehicleType("a", ["roof"], 5), VehicleType("b", [], 4)]
    parts, cars = ([Option("roof", 1, 3)], ["plan"], types), [[0, 0, 0, 1, 1, 1, 1, 0, 0]]
    assert rows_of(MultiSequence(Instance(*parts), cars)) == [
        ["1 to 4", "roof", "3 cars in 3 (limit 1)", "2"],
        ["7 to 9", "roof", "2 cars in 3 (limit 1)", "1"],
    ]
    line = Instance(*parts, previous=[PreviousCar(["roof"])], open_end=True)
    assert rows_of(MultiSequence(line, cars)) == [
        ["previous shift to 4", "roof", "3 cars in 3 (limit 1)", "4"],
        ["7 to next shift", "roof", "2 cars in 3 (limit 1)", "2"],
    ]


def test_a_long_run_of_orders_is_named_by_its_ends():
    vehicle = VehicleType("a", ["roof"], 30, orders=[f"N{at}" for at in range(30)])
    solution = MultiSequence(Instance([Option("roof", 1, 2)], ["plan"], [vehicle]), [[0] * 30])
    assert rows_of(solution)[0][-1] == "N0, 28 more, N29"
