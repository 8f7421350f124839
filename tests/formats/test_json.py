import json
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from rcsp_sat import CostRule, Front, InputError, read, read_front, read_solution, write
from rcsp_sat.formats.instances.instance_json import instance_document
from rcsp_sat.formats.solutions.solution_json import dumps, solution_document
from rcsp_sat.formats.solutions.stored import read_stored
from tests.formats.samples import CLASSIC, SHIFT, refusal, result_for, saved

TEXT = dumps(instance_document(replace(SHIFT, costs=[CostRule(5, "siren", cycles=(2, 4))])))


def test_decimal_costs_are_exact(tmp_path):
    digits = "0.10000000000000000000001"
    instance = read(saved(tmp_path, TEXT.replace('"cost": 5', f'"cost": {digits}')))
    assert instance.costs[0].cost == Decimal(digits)
    write(instance, tmp_path / "copy.json")
    assert read(tmp_path / "copy.json") == instance


def test_whole_numbers_may_have_a_point(tmp_path):
    assert read(saved(tmp_path, TEXT.replace('"demand": 3', '"demand": 3.0'))).types == SHIFT.types


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"plans"', '"plan"', "unknown key 'plan'"),
        ('"demand": 3', '"demand": 3, "doors": 1', "type 'sedan': unknown key 'doors'"),
        ('"demand": 3', '"demand": 3, "demand": 4', 'duplicate key "demand" in the object named'),
        (', "demand": 3', "", "type 'sedan': missing key 'demand'"),
        ('"demand": 3', '"demand": 3.5', "must be a whole number, not 3.5"),
        ('"demand": 3', '"demand": true', "must be a whole number, not true"),
        ('"demand": 3', '"demand": -3', "must not be negative"),
        ('"demand": 3', '"demand": 1e999999999', "too large"),
        ('"demand": 3', '"demand": ' + "9" * 5000, "too many digits"),
        ('"demand": 3', '"demand": NaN', "line 10, column"),
        ('["siren"]', '"siren"', "must be a list"),
        ('["siren"]', '["horn"]', "unknown option 'horn'"),
        ("[2, 4]", "[2]", 'cost rule 1: "cycles" must be the first and the last'),
        ('"cost": 5', '"cost": []', "cost rule 1: a cost must be a number"),
        ("instance/1", "instance/4", "newer version"),
        ("instance/1", "solution/1", "holds a solution, not an instance"),
        ('"format": "rcsp-instance/1",', "", 'add "format"'),
        ('{\n  "format', '// mine\n{\n  "format', "line 1, column 1: not valid JSON"),
    ],
    ids=lambda text: text[:25],
)
def test_faults_are_named(tmp_path, old, new, message):
    assert old in TEXT
    assert message in refusal(tmp_path, TEXT.replace(old, new))


def test_solution_round_trip(tmp_path):
    result = replace(result_for(SHIFT), details={"seed": np.int64(4), "status": "made up"})
    write(result, tmp_path / "out.json")
    stored = read_solution(tmp_path / "out.json", SHIFT)
    assert stored.claims | {"sequences": stored.sequences} == solution_document(result)
    assert (stored.claims["seed"], stored.claims["status"]) == (4, "feasible")
    assert json.dumps(result.sequences["busy"], ensure_ascii=False) in dumps(
        solution_document(result)
    )


def test_a_solution_made_elsewhere_needs_only_sequences(tmp_path):
    stored = read_solution(saved(tmp_path, '{"sequences": {"plan": [0, "2"]}}'), CLASSIC)
    assert (stored.sequences, stored.claims) == ({"plan": ["0", "2"]}, {})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"value": 1}', 'needs "sequences"'),
        ('{"sequences": {"plan": [null]}}', "cycle 1: null is not a type name"),
        ('{"sequences": {}, "value": 1e999}', "not a finite number"),
        ('{"format": "rcsp-solution/4"}', "newer version"),
        ('{"format": "rcsp-front/5"}', "newer version"),
        (TEXT, "holds an instance, not a solution"),
    ],
    ids=lambda text: text[:25],
)
def test_faulty_solutions(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_solution(saved(tmp_path, text), CLASSIC)


def test_front_round_trip(tmp_path):
    points = (result_for(SHIFT, 1), result_for(SHIFT, 2))
    path = tmp_path / "front.json"
    write(Front(("g1", "g2"), points, False, {"seed": 3}), path)
    stored = read_front(path)
    assert (stored.objectives, stored.complete, stored.claims["seed"]) == (("g1", "g2"), False, 3)
    assert [it.sequences for it in stored.points] == [it.sequences for it in points]
    assert read_stored(path, SHIFT) == stored
    with pytest.raises(InputError, match="holds a Pareto front"):
        read_solution(path, SHIFT)
