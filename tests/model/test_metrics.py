import itertools
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from rcsp_sat import CostRule, InputError, Instance, Option, VehicleType
from rcsp_sat.model.errors import SequenceError
from rcsp_sat.model.metrics import score
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import parse_objectives
from tests.support import (
    on_random_line,
    random_instance,
)

SHIFT = Instance(
    [Option("roof", 1, 2)],
    ["quiet", "busy"],
    [VehicleType("van", ["roof"], 2), VehicleType("a", [], [1, 0]), VehicleType("b", [], [0, 1])],
)


def test_critical_places_and_long_decimal_costs():
    costly = replace(SHIFT, costs=[CostRule(0.1 + 0.2), CostRule("1e20", plan="busy")])
    sequences = {"quiet": ["a", "van", "van"], "busy": ["b", "van", "van"]}
    metrics = score(MultiSequence.from_names(costly, sequences))
    assert metrics.exact["cost"] == Fraction("0.30000000000000004") + 10**20
    assert (metrics.critical.option, metrics.critical.cycle) == ("roof", 3)


@pytest.mark.parametrize(
    ("busy", "message"),
    [
        (["van", "van", "b"], "cycle 2 holds 'a' in plan 'quiet' but 'van'"),
        (["van", "a", "van"], "1 of 'a' for a demand of 0"),
        (["van", "bus", "van"], "cycle 2: unknown type 'bus'"),
        (["van"], "has 1 cars, not 3"),
    ],
)
def test_invalid_sequences(busy, message):
    with pytest.raises(SequenceError, match=message):
        MultiSequence.from_names(SHIFT, {"quiet": ["van", "a", "van"], "busy": busy})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"types": [VehicleType("a", [], [1, 2])]}, "1 cars.*'quiet'; 2 cars.*'busy'"),
        ({"types": [VehicleType("a", ["tow"], 1)]}, "unknown option 'tow'"),
        ({"types": [VehicleType("a", [], -1)]}, "must not be negative"),
        ({"plans": ["same", "same"]}, "duplicate plan name 'same'"),
        ({"options": [Option("roof", 1, 0)]}, "q must be at least 1"),
        ({"costs": [CostRule(1, plan="none")]}, "unknown plan 'none'"),
    ],
)
def test_invalid_instances(change, message):
    with pytest.raises(InputError, match=message):
        replace(SHIFT, **change)


def test_objective_names():
    assert [it.name for it in parse_objectives("R1, violations", SHIFT)] == ["g1", "violations"]
    assert parse_objectives(None, replace(SHIFT, costs=[CostRule(2)]))[0].name == "cost"
    with pytest.raises(InputError, match=r"unknown objective 'g4_hat'.*cost, drift, excess, g1"):
        parse_objectives("g4_hat", SHIFT)


@pytest.mark.parametrize("seed", range(60))
def test_capacity_is_the_most_that_fits(seed):
    """No more cars fit without joining an overloaded window, and that many do."""
    instance = on_random_line(random_instance(seed, options=1), seed)
    line, fitting = instance.line, []
    for has in map(np.array, itertools.product([False, True], repeat=instance.cars)):
        counts, own = line.counts(0, has), line.counts(0, has) - line.carried[0, line.ends(0)]
        fitting += [has.sum()] * ((counts <= instance.p[0]) | (own == 0)).all().item()
    assert instance.capacity[0] == max(fitting)
