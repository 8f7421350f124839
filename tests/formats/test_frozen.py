"""Files saved by earlier releases must open for ever. Add samples; never change one."""

import json
from dataclasses import replace

import pytest

from rcsp_sat import CostRule, Pin, Quota, check, decode, read, read_front, read_solution
from rcsp_sat.model.multisequence import MultiSequence
from tests.formats.mutation import FROZEN
from tests.formats.samples import SHIFT

COSTS = (CostRule(5, "siren"), CostRule("0.1", plan="busy", cycles=(8, 10)))
INSTANCE = replace(SHIFT, costs=COSTS)
SOLUTION = json.loads((FROZEN / "solution-1.json").read_bytes())


def test_native_instance():
    assert read(FROZEN / "instance-1.json") == INSTANCE
    assert INSTANCE.fingerprint == SOLUTION["fingerprint"]


@pytest.mark.parametrize("name", ["sheet-1.csv", "sheet-1.xlsx"])
def test_instance_sheets(name):
    assert read(FROZEN / name) == replace(SHIFT, plans=("=quiet", "Total"), name="sheet-1")


def test_csplib_text_with_names():
    expected = replace(SHIFT, plans=("quiet",), types=SHIFT.types[:2], name="classic-1")
    assert read(FROZEN / "classic-1.txt") == expected


def test_solution():
    stored = read_solution(FROZEN / "solution-1.json", INSTANCE)
    assert stored.claims | {"sequences": stored.sequences} == SOLUTION
    overloads = MultiSequence.from_names(INSTANCE, stored.sequences).overloads
    assert (overloads > 0).sum() == stored.claims["metrics"]["violations"]


@pytest.mark.parametrize("name", ["plan-1.csv", "plan-1.xlsx"])
def test_plan_sheets(name):
    assert read_solution(FROZEN / name, INSTANCE).sequences == SOLUTION["sequences"]


def test_front():
    document = json.loads((FROZEN / "front-1.json").read_bytes())
    stored = read_front(FROZEN / "front-1.json")
    assert document == stored.claims | {
        "objectives": list(stored.objectives),
        "complete": stored.complete,
        "points": [it.claims | {"sequences": it.sequences} for it in stored.points],
    }


def test_formula():
    instance = read(FROZEN.parent / "cases/fleets-only.json")
    result = decode(instance, FROZEN / "formula-1.wcnf", FROZEN / "formula-1.out")
    assert (result.status, result.value) == ("optimal", 2)


def test_formulas_with_a_bound_or_in_opb():
    instance = read(FROZEN.parent / "cases/trade-off-1.json")
    bounded = decode(instance, FROZEN / "formula-3.wcnf", FROZEN / "formula-3.out")
    assert (bounded.status, bounded.value, bounded.levels[0].proved_by) == (
        "optimal",
        4,
        "certificate",
    )
    opb = decode(instance, FROZEN / "formula-3.opb", FROZEN / "formula-3-opb.out")
    assert (opb.status, [level.bound for level in opb.levels]) == ("optimal", [3, 4])


@pytest.mark.parametrize("extension", ["json", "csv", "xlsx", "txt"])
def test_instances_with_orders(extension):
    instance = read(FROZEN / f"orders-2.{extension}")
    assert instance.types[0].orders == ("0071", "0073")
    assert instance.carried["Dealer"] == {
        "0071": "=A1",
        "0072": "Núñez",
        "0074": "007",
        "0075": "Lee",
    }
    assert instance.cars == (5 if extension == "txt" else 7)


@pytest.mark.parametrize("extension", ["json", "csv", "xlsx"])
def test_plans_with_orders(extension):
    stated = json.loads((FROZEN / "order-plan-2.json").read_bytes())
    report = check(read(FROZEN / "orders-2.json"), FROZEN / f"order-plan-2.{extension}")
    assert (report.ok, report.notices) == (True, ())
    assert report.results[0].sequences == stated["sequences"]
    assert report.results[0].solution.orders == stated["orders"]


@pytest.mark.parametrize("name", ["instance-3.json", "sheet-3.csv", "sheet-3.xlsx"])
def test_instances_with_quotas(name):
    instance = read(FROZEN / name)
    assert instance.quotas == (
        Quota((1, 3), option="roof", most=2),
        Quota((2, 7), type="coupe", least=1, most=2),
        Quota((1, 6), order="0074", least=1),
    )
    assert instance.pins == (Pin(7, "van: hitch", order="0071"),)


@pytest.mark.parametrize("name", ["solution-3.json", "plan-3.csv", "plan-3.xlsx"])
def test_replans(name):
    stated = json.loads((FROZEN / "solution-3.json").read_bytes())
    report = check(read(FROZEN / "today-3.json"), FROZEN / name)
    (result,) = report.results
    assert (report.ok, result.instance.fingerprint) == (True, stated["fingerprint"])
    assert (result.orders, result.moves) == (stated["orders"], stated["moves"])
    assert [vars(change) for change in result.change_list] == stated["change_list"]


def test_a_front_and_a_formula_with_moves():
    instance = read(FROZEN.parent / "cases/replan/stock.json")
    report = check(instance, FROZEN / "front-4.json")
    points = [(it.moves, it.metrics.violations) for it in report.results]
    assert (report.ok, points) == (True, [(1, 6), (2, 5)])
    result = decode(instance, FROZEN / "formula-4.wcnf", FROZEN / "formula-4.out")
    assert (result.status, result.moves, result.metrics.violations) == ("optimal", 1, 6)
