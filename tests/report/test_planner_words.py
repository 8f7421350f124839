from dataclasses import replace

import pytest

from rcsp_sat import CostRule
from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.report.view.planner_words import aim, in_counts, outcome
from tests.report.samples import OVERLOADED, SHIFT, level, result_of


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
    assert (in_counts(OBJECTIVES[name], 2, instance), aim(OBJECTIVES[name])) == (count, what)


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
    said, reason = outcome(result_of(OVERLOADED, *(level(*it) for it in levels))).best
    assert (said, reason[-len(ending) :]) == (answer, ending)
