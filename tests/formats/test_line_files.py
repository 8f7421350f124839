"""The line's conditions in every file that holds them."""

import json
from dataclasses import replace

import pytest

from rcsp_sat import InputError, Pin, PreviousCar, check, decode, export, read, write
from rcsp_sat.api.line import with_line
from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.model.result import Level, Result
from tests.sat.solvers import solve_file
from tests.support import (
    LINE_CASES,
    ROOT,
    answers,
    on_random_line,
    random_instance,
    random_solution,
)

FROZEN = ROOT / "tests/frozen"
SHIFT = read(ROOT / "instances/early-shift.json")
FLAGS = {
    "previous": {"any": ["SUV", "estate"]},
    "open_end": True,
    "pins": {7: "ambulance"},
    "ranges": {"hybrid": (6, None)},
}
TABLE = "type,roof (1/2),cars\nvan,1,2\ncab,0,3\n"


def result_of(instance):
    return Result(random_solution(instance), (Level(OBJECTIVES["violations"]),))


def typed(tmp_path, text):
    (tmp_path / "typed.csv").write_text(text)
    return read(tmp_path / "typed.csv")


@pytest.mark.parametrize("extension", ["json", "csv", "tsv", "xlsx"])
@pytest.mark.parametrize("seed", range(20))
def test_instances_survive_every_format_that_holds_them(tmp_path, seed, extension):
    instance = on_random_line(replace(random_instance(seed, cars=4 + seed), costs=()), seed)
    write(instance, path := tmp_path / f"shift.{extension}")
    again = read(path)
    assert (again.fingerprint, again.previous) == (instance.fingerprint, instance.previous)
    assert (again.notices, bool(again.added)) == ((), False)


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_names_that_look_like_our_words_stay_names(tmp_path, extension):
    names = ["line conditions", "previous", "=1+1", "pin", "007", "total", "fixed", "note"]
    types = [replace(it, name=name) for it, name in zip(SHIFT.types, names, strict=True)]
    instance = replace(SHIFT, types=types, plans=("fixed", "first cycle", "actual"))
    flags = {"previous": {"x": names[:4]}, "pins": {3: "=1+1"}, "ranges": {"007": (2, 9)}}
    result = result_of(with_line(instance, **flags))
    write(result.instance, shift := tmp_path / f"shift.{extension}")
    write(result, plan := tmp_path / f"plan.{extension}")
    assert read(shift).fingerprint == result.instance.fingerprint
    assert check(instance, plan).results[0].instance.fingerprint == result.instance.fingerprint


def test_the_lowest_version_that_holds_the_content_is_written(tmp_path):
    def version(thing):
        write(thing, tmp_path / "thing.json")
        return json.loads((tmp_path / "thing.json").read_text())["format"]

    own = replace(SHIFT, open_end=True)
    things = SHIFT, own, result_of(SHIFT), result_of(own), result_of(with_line(SHIFT, **FLAGS))
    assert [version(it)[5:] for it in things] == [
        *("instance/1", "instance/2", "solution/1", "solution/1", "solution/2")
    ]
    with pytest.raises(InputError, match="its line conditions would be lost"):
        write(replace(own, plans=["one"], types=SHIFT.types[:5]), tmp_path / "shift.txt")


def test_each_condition_has_its_own_fingerprint():
    flags = [{}, *({key: value} for key, value in FLAGS.items())]
    instances = [replace(SHIFT, previous=[]), *(with_line(SHIFT, **it) for it in flags)]
    assert len({it.fingerprint for it in instances}) == len(instances)


@pytest.mark.parametrize("extension", ["json", "csv", "xlsx"])
def test_a_solution_is_judged_under_the_conditions_it_records(tmp_path, extension):
    result = result_of(with_line(SHIFT, **FLAGS))
    write(result, path := tmp_path / f"plan.{extension}")
    for instance in (SHIFT, result.instance):
        report = check(instance, path)
        assert (report.ok, report.metrics) == (True, result.metrics)
    assert check(SHIFT, result.sequences).metrics != result.metrics


def test_flags_rescore_a_solution_and_drop_its_claims(api):
    result = api.solve(SHIFT, tie_break=False)
    report = check(SHIFT, result, open_end=True, previous={"any": ["estate"] * 4})
    assert report.ok
    assert (report.metrics.violations > result.value, report.results[0].status) == (
        True,
        "feasible",
    )


def test_an_edit_that_moves_a_pinned_car_fails_the_check(tmp_path):
    result = result_of(with_line(SHIFT, pins={1: "SUV"}, ranges={"hybrid": (2, 4)}))
    write(result, path := tmp_path / "plan.json")
    for (one, other), cause in {(0, 1): "cycle 1 is pinned", (1, 19): "outside its range"}.items():
        document = json.loads(path.read_text())
        for cars in document["sequences"].values():
            cars[one], cars[other] = cars[other], cars[one]
        (tmp_path / "edited.json").write_text(json.dumps(document))
        report = check(SHIFT, tmp_path / "edited.json")
        assert (report.ok, cause in report.claims[0].reason) == (False, True)


def test_a_plan_sheet_marks_the_fixed_cars(tmp_path):
    plan = result_of(with_line(SHIFT, **FLAGS))
    frozen = replace(plan.instance, frozen={name: it[:2] for name, it in plan.sequences.items()})
    write(result_of(frozen), tmp_path / "plan.csv")
    rows = [line.split(",") for line in (tmp_path / "plan.csv").read_text().splitlines()]
    marked = [(row[0], row[5]) for row in rows[:23] if row[5]]
    assert marked == [
        *[("cycle", "fixed"), ("previous", "previous"), ("previous", "previous")],
        *[("1", "frozen"), ("2", "frozen"), ("7", "pinned")],
    ]


def test_a_formula_records_its_conditions_for_decode(tmp_path):
    case = LINE_CASES[0].with_name("pins.json")
    pinned = read(case)
    plain, formula = replace(pinned, pins=()), tmp_path / "shift.wcnf"
    export(plain, formula, pins=pinned.pins)
    solve_file(formula, tmp_path / "out")
    result = decode(plain, formula, tmp_path / "out")
    assert (result.status, str(result.value)) == ("optimal", answers(case)["optimum"]["violations"])
    assert result.instance.added.pins == pinned.pins


def test_a_sheet_as_a_planner_would_type_it(tmp_path):
    instance = typed(
        tmp_path,
        "Type;roof (1/3);Earliest cycle;cars;Last cycle\nvan;x;2;2;\ncab;;;3;4\nTotal;;;5;\n\n"
        "Line conditions:\nPrevious car;VAN\nprevious car with;roof\nprevious car with\n"
        "Note: ask the body shop\nOpen end\npin;;3,0;;cab\n",
    )
    assert [it.cycles for it in instance.types] == [(2, 5), (1, 4)]
    assert instance.previous == (PreviousCar(["roof"]), PreviousCar(["roof"]), PreviousCar([]))
    assert (instance.open_end, instance.pins, instance.plans) == (True, (Pin(3, "cab"),), ("cars",))


def test_a_released_sheet_may_have_a_plan_called_first_cycle(tmp_path):
    instance = typed(tmp_path, "type,fleet,a (1/2),first cycle,later\nvan,no,1,2,2\ncab,no,0,3,3\n")
    assert (instance.plans, bool(instance.conditions)) == (("first cycle", "later"), False)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TABLE + "line conditions\nopn end,yes", "A5: 'opn end' is not a line condition"),
        (TABLE + "line conditions\npin,2,bus", "C5: unknown type 'bus'"),
        (TABLE + "line conditions\npin,van,2", "B5: the cycle must be a whole number"),
        (TABLE + "line conditions\nprevious car,van,cab", "C5: unknown option 'cab'"),
        (TABLE + "line conditions\nprevious car,cab,roof", "C5: these are not the options"),
        (TABLE + "line conditions\npin,2", "A5: the cells after `pin` must be a cycle, a type and"),
        (TABLE + "line conditions\nopen end,perhaps", "B5: `open end` must be"),
        (TABLE + "line conditions\nrange,van,4,2", "D5: the last cycle, 2, comes before"),
        (TABLE + "line conditions\nrange,van,2,2", "2 cars of 'van' must stand in cycle 2"),
        ("line conditions\nopen end\n" + TABLE, "A1: move `line conditions` below"),
        (TABLE + "line conditions,,see below\nopen end", "stand alone"),
        (TABLE + "open end,yes", "`line conditions`"),
        (TABLE + "previous car,van", "`line conditions`"),
        ("type,a (1/2),n,first cycle\nvan,1,2,9\ncab,0,3,", "D2: the cycle must be from 1 to 5"),
        ("type,a (1/2),m,n,last cycle\nvan,1,2,1,3\ncab,0,3,4,", "E2: 'van' is a fleet"),
    ],
)
def test_faulty_sheets(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        typed(tmp_path, text)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": "rcsp-instance/1"}, 'set "format" to "rcsp-instance/2"'),
        ({"open_end": "yes"}, "true or false"),
        ({"previous": [["a"]]}, "previous car 1 must be an object"),
        ({"previous": [{"options": ["z"]}]}, "previous car 1: unknown option 'z'"),
        ({"pins": [{"cycle": 0, "type": "R1"}]}, "at least 1"),
        ({"pins": [{"cycle": 1, "type": ["R1"]}]}, "pin 1: a list is not a name"),
        ({"frozen": {"low": ["R1"]}}, "once for each plan"),
        ({"frozen": {"low": ["R1"], "high": ["F1"]}}, "regular cars keep their position"),
        ({"options": [{"name": it, "p": 1, "q": 20_000} for it in "abc"]}, "limit is 30,000"),
    ],
)
def test_faulty_json(tmp_path, change, cause):
    (tmp_path / "shift.json").write_text(json.dumps(json.loads(LINE_CASES[0].read_text()) | change))
    with pytest.raises(InputError, match=f"shift.json: .*{cause}"):
        read(tmp_path / "shift.json")


@pytest.mark.parametrize("name", ["instance-2.json", "sheet-2.csv", "sheet-2.xlsx"])
def test_frozen_instances(name):
    instance = read(FROZEN / name)
    assert (
        instance.fingerprint == json.loads((FROZEN / "solution-2.json").read_text())["fingerprint"]
    )


@pytest.mark.parametrize("name", ["solution-2.json", "plan-2.csv", "plan-2.xlsx", "front-2.json"])
def test_frozen_solutions(name):
    report = check(read(FROZEN / "sheet-1.csv"), FROZEN / name)
    assert report.ok
    assert report.results[0].instance.fingerprint == read(FROZEN / "instance-2.json").fingerprint


@pytest.mark.parametrize("name", ["filled-2.json", "filled-2.csv"])
def test_frozen_fillings(name):
    report = check(read(FROZEN / "sheet-1.csv"), FROZEN / name)
    stated = json.loads((FROZEN / "filled-2.json").read_text())
    assert (report.ok, dict(report.metrics)) == (True, stated["metrics"] | {"drift": 1})


def test_frozen_formula():
    plain = read(FROZEN.parent / "cases/fleets-only.json")
    result = decode(plain, FROZEN / "formula-2.wcnf", FROZEN / "formula-2.out")
    assert (result.status, result.instance.open_end) == ("optimal", True)
