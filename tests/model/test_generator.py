import numpy as np
import pytest

from rcsp_sat import CostRule, InputError, Instance, generate


def test_default_is_the_industrial_size():
    instance = generate()
    assert instance.shape == (10, 10, 135)
    assert instance.is_fleet.tolist() == [False] * 20 + [True] * 5
    assert instance.demand[0, instance.is_fleet].sum() == 27
    assert len(np.unique(instance.demand, axis=0)) == 10
    assert len({vehicle.options for vehicle in instance.types}) == 25


def test_a_seed_gives_the_same_instance_on_every_platform():
    assert generate(seed=7).fingerprint == "d8a2452c54f9e82751a42b7866492cca"
    assert generate(seed=8).fingerprint != generate(seed=7).fingerprint


@pytest.mark.parametrize("load", [0.3, 0.7, 0.95, 1.2])
@pytest.mark.parametrize("size", [{}, {"cars": 1350}, {"plans": 100}, {"options": 30, "cars": 400}])
def test_every_station_gets_the_load(load, size):
    instance = generate(load=load, **size)
    assert instance.option_demand.mean(axis=0) / instance.capacity == pytest.approx(load, abs=0.05)
    assert instance.notices == ()


def test_a_load_out_of_reach_is_noted():
    assert "more cars or types" in generate(types=2, fleets=0).notices[0]


@pytest.mark.parametrize("share", [0, 0.2, 1])
def test_tiny_shifts_have_the_cars_asked_for(share):
    for cars in range(1, 14):
        instance = generate(cars=cars, plans=3, fleet_share=share)
        assert instance.cars == cars
        assert instance.demand[0, instance.is_fleet].sum() == round(cars * share)


def test_base_keeps_its_cars_and_costs_and_gains_fleets():
    classic = generate(plans=1, fleets=0, cars=200)
    rules = [CostRule(3, "opt01", "plan1")]
    base = Instance(classic.options, classic.plans, classic.types, rules)
    instance = generate(base=base, plans=12, fleets=3, fleet_share=0.25)
    assert instance.demand[0].tolist() == base.demand[0].tolist()
    assert instance.needs.tolist() == base.needs.tolist()
    assert instance.is_fleet.sum() == 3
    assert instance.demand[0, instance.is_fleet].sum() == pytest.approx(50, abs=3)
    assert len(np.unique(instance.demand, axis=0)) == 12
    assert instance.costs == (CostRule(3, "opt01"),)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"cars": 0}, "cars must be a whole number, 1 or more"),
        ({"cars": 10**9}, "too many cars"),
        ({"plans": 10**9}, "too many plans"),
        ({"plans": 2.5}, "plans must be a whole number"),
        ({"options": 201}, "too many options"),
        ({"seed": -1}, "seed must be"),
        ({"load": 85}, "such as 0.85"),
        ({"load": float("nan")}, "load must be"),
        ({"fleet_share": 20}, "fleet share must be"),
        ({"cars": 10, "types": 9}, "leave 8 regular cars"),
        ({"fleet_share": 0, "fleets": 2}, "leave 0 fleet cars"),
        ({"base": generate(cars=10)}, "has 10 plans"),
        ({"base": generate(cars=10, plans=1), "load": 0.9}, "load cannot be set"),
        ({"base": generate(cars=10, plans=1), "fleets": 1}, "cannot make 1 fleets"),
    ],
)
def test_bad_arguments_are_explained(arguments, message):
    with pytest.raises(InputError, match=message):
        generate(**arguments)
