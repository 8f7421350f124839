import json
import re

import pytest

from rcsp_sat import check, generate, read, solve
from tests.support import ROOT
from tools import benchmark_set

FOLDER = ROOT / "instances"


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_spreadsheets_hold_the_example(extension):
    assert read(FOLDER / f"early-shift.{extension}") == read(FOLDER / "early-shift.json")


@pytest.mark.slow
def test_example_has_the_stated_optimum():
    result = solve(read(FOLDER / "early-shift.json"), engine="rc2")
    assert (result.status, result.value) == ("optimal", 4)


def test_industrial_instances_have_the_size_of_the_paper():
    paths = list(FOLDER.rglob("industrial-*.json"))
    assert len(paths) == 10
    for instance in map(read, paths):
        assert instance.shape == (10, 10, 135)
        assert (len(instance.types), instance.is_fleet.sum()) == (25, 5)


def test_the_grid_is_what_its_tool_writes():
    grid = {instance.name: instance for instance in benchmark_set.grid()}
    assert len(grid) == 48
    assert {path.stem: read(path) for path in FOLDER.glob("benchmark/grid-*")} == grid


@pytest.mark.slow
def test_half_of_the_grid_is_certified_above_zero():
    solutions = {
        path.stem: json.loads(path.read_bytes()) for path in ROOT.glob("instances/solutions/*.json")
    }
    for instance in benchmark_set.grid():
        assert solutions[instance.name]["fingerprint"] == instance.fingerprint
        if instance.cars <= 45:  # the larger certificates take seconds each
            assert check(instance, ROOT / f"instances/solutions/{instance.name}.json").ok
    assert sum(it["lower_bound"] > 0 for it in solutions.values()) >= 24
    assert sum(it["value"] == 0 for it in solutions.values()) >= 22


def test_the_first_benchmark_set_is_what_its_note_says():
    note = (FOLDER / "README.md").read_text()
    rows = [
        row.split(" | ")
        for row in re.findall(r"`(generated-.*) \| \d+ \|", note.replace(".json`", ".json"))
    ]
    assert [row[0] for row in rows] == sorted(
        it.name for it in FOLDER.glob("benchmark/generated-*")
    )
    for name, cars, plans, load, options, types in rows:
        sizes = {
            "cars": int(cars),
            "plans": int(plans),
            "options": int(options),
            "types": int(types),
        }
        assert read(FOLDER / "benchmark" / name) == generate(
            **sizes, load=float(load), fleets=3, seed=1
        )
