"""The flags that name cars, and the conflicts among them."""

import random
from dataclasses import replace

import pytest

from rcsp_sat import InputError, Quota, read
from rcsp_sat.api.line import with_line
from rcsp_sat.model.conditions.quotas import describe
from tests.brute_force.conditions import CONDITIONS
from tests.brute_force.definitions import Rules
from tests.brute_force.problems import drawn_shift
from tests.support import ROOT

LISTED = read(ROOT / "instances/early-shift-orders.xlsx")
AMBIGUOUS = read(ROOT / "tests/inputs/replan/option-as-type.csv")


@pytest.mark.parametrize(
    ("keywords", "quotas"),
    [
        ({"hold": {"sunroof": 3}}, [Quota((1, 2), option="sunroof", most=0)]),
        ({"hold": {"sunroof": 1}}, []),
        ({"due": {"type:SUV": 9}}, [Quota((10, 20), type="SUV", most=0)]),
        ({"quotas": "tow bar=1-9:3"}, [Quota((1, 9), option="tow bar", most=3)]),
        ({"quotas": ["SUV=5-:1-2"]}, [Quota((5, 20), type="SUV", least=1, most=2)]),
        ({"quotas": ["SUV=-5:1-"]}, [Quota((1, 5), type="SUV", least=1)]),
        ({"ranges": {"4500100": (5, None)}}, [Quota((1, 4), order="4500100", most=0)]),
    ],
)
def test_a_flag_is_a_quota(keywords, quotas):
    assert list(with_line(LISTED, **keywords).quotas) == quotas


def test_a_pin_or_a_range_on_an_order_places_that_one_car(api):
    line = {"pins": {20: "4500100"}, "ranges": {"4500107": (1, 1)}}
    result = api.solve(LISTED, iterations=1000, threads=1, **line)
    assert (result.orders[19], result.orders[0]) == ("4500100", "4500107")
    assert not api.check(LISTED, result, hold={"4500107": 2}).ok


@pytest.mark.parametrize(
    ("instance", "keywords", "advice"),
    [
        (AMBIGUOUS, {"ranges": {"sunroof": (5, None)}}, "--hold option:sunroof=5"),
        (AMBIGUOUS, {"hold": {"sunroof": 5}}, "type:sunroof or option:sunroof"),
        (LISTED, {"hold": {"red": 5}}, "--column Colour=colour"),
        (LISTED, {"pins": {3: "sunroof"}}, "--quota sunroof=3-3:1-1"),
        (LISTED, {"hold": {"siren": 19}}, "the shift has 1 to 6 of these among its 20 cars"),
    ],
)
def test_a_refusal_says_how_to_go_on(api, instance, keywords, advice):
    with pytest.raises(InputError, match=advice):
        api.solve(instance, **keywords)


def test_a_conflict_is_told_in_the_flags_that_make_it(api):
    line = {"hold": {"sunroof": 10, "SUV": 3}, "due": {"battery": 20, "estate": 9}}
    with pytest.raises(InputError) as refusal:
        api.solve(LISTED, pins={1: "hybrid"}, **line)
    _, *listed = str(refusal.value).splitlines()
    assert [" ".join(it.split()[:2]) for it in listed] == ["--hold sunroof=10", "--due estate=9"]


@pytest.mark.slow
def test_the_quotas_of_a_refusal_conflict_and_none_is_spare(api):
    sizes = []
    for seed in range(100):
        (shift, witness), draw = drawn_shift(seed, ["quotas"], cars=6), random.Random(seed)
        other, _ = drawn_shift(seed, [], cars=6)
        for step in range(1, 4):  # each of these can be met, but with another sequence
            turned = {plan: it[step:] + it[:step] for plan, it in witness.items()}
            CONDITIONS["quotas"].put(shift, turned, draw)

        def is_possible(quotas, other=other):
            other.quotas = quotas
            return any(Rules(other).multi_sequences())

        if is_possible(shift.quotas):
            continue
        instance = shift.instance()
        with pytest.raises(InputError) as refusal:
            api.solve(instance)
        by_words = {describe(it, instance): it for it in shift.quotas}
        named = [by_words[line.strip()] for line in str(refusal.value).splitlines()[1:]]
        assert not is_possible(named), seed
        assert all(is_possible([it for it in named if it != spare]) for spare in named), seed
        sizes.append(len(named))
    assert len(sizes) > 10
    assert max(sizes) > 2


def test_fill_keeps_a_quota_on_fleet_cars(api):
    plan, book = ROOT / "instances/early-shift-plan.csv", {"ambulance": 3, "forestry": 3}
    shift = read(ROOT / "instances/early-shift.json")
    free = api.fill(shift, plan, demand=book)
    first = free.sequences["actual"].index("ambulance") + 1
    held = api.fill(shift, plan, demand=book, hold={"siren": first + 1})
    assert "ambulance" not in held.sequences["actual"][:first]
    assert api.check(shift, held).ok
    with pytest.raises(InputError, match=r"--hold siren=19 .* however the fleet slots are filled"):
        api.fill(shift, plan, demand=book, hold={"siren": 19})
    with pytest.raises(InputError, match="no car of type 'sedan' in cycles 1 to 9"):
        api.fill(shift, plan, demand=book, hold={"sedan": 10})
    with pytest.raises(InputError, match="--hold sunroof=10"):
        api.fill(shift, plan, demand=book, hold={"sunroof": 10})
    assert "breaks a quota" in api.fill(shift, plan, sample=30, hold={"siren": 8}).notices[0]


@pytest.mark.parametrize("extension", ["json", "csv", "xlsx"])
def test_an_instance_keeps_its_quotas_in_a_file(api, tmp_path, extension):
    shift = read(ROOT / "tests/frozen/paint-2.json")
    quotas = [
        Quota((1, 2), type=shift.types[0].name, most=1),
        Quota((2, 3), option=shift.options[0].name, least=0, most=2),
        Quota((1, 9), colour=shift.types[0].colour, least=1),
    ]
    api.write(replace(shift, quotas=quotas), tmp_path / f"shift.{extension}")
    assert read(tmp_path / f"shift.{extension}").quotas == tuple(quotas)
