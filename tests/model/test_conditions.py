"""The descriptions of conditions, and the manual's steps for adding one."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import fields, replace
from decimal import Decimal

import pytest

from rcsp_sat import Instance, Paint, Pin, read
from rcsp_sat.api.line import LineOptions, with_line
from rcsp_sat.maxsat.encoding.formula import build
from rcsp_sat.maxsat.encoding.recipe import load_recipe
from rcsp_sat.model.conditions import CONDITIONS, Conditions
from rcsp_sat.model.conditions.base import Switch
from rcsp_sat.model.objectives import OBJECTIVES, Objective
from tests.support import ROOT

SHIFT = read(ROOT / "instances/early-shift.json")
VIOLATIONS = OBJECTIVES["violations"]


class Unknown(Switch):
    """It is always in force, and says nothing of itself."""

    name = "unknown"

    def held_by(self, instance):
        return True

    def phrase(self, value):
        return "something new"


def breaks_symmetry(objective=VIOLATIONS):
    """Whether the recipe's switch adds any clause."""
    recipes = (replace(load_recipe(), symmetry_breaking=on) for on in (False, True))
    plain, broken = (build(replace(SHIFT), [objective], {}, it).clauses for it in recipes)
    return broken > plain


def test_an_unknown_condition_turns_the_reversal_symmetry_off(monkeypatch):
    assert breaks_symmetry()
    monkeypatch.setitem(CONDITIONS, "unknown", Unknown())
    assert not breaks_symmetry()
    monkeypatch.setattr(Unknown, "is_reversible", True)
    assert breaks_symmetry()


def test_so_does_an_unknown_measure():
    assert not breaks_symmetry(Objective("new", "something new", "new"))


def test_an_unknown_condition_tells_all_types_apart_and_changes_the_fingerprint(monkeypatch):
    assert len(set(SHIFT.interchangeable_types())) == 2
    fingerprint = SHIFT.fingerprint
    monkeypatch.setitem(CONDITIONS, "unknown", Unknown())
    assert len(set(replace(SHIFT).interchangeable_types())) == len(SHIFT.types)
    assert replace(SHIFT).fingerprint != fingerprint


def test_every_field_and_keyword_has_its_description():
    """A field without one would be left out of the files, and count as symmetric."""
    paper = {"options", "plans", "types", "costs", "paint"}
    labels = {"name", "notices", "carried", "reading", "_added"}
    assert {it.name for it in fields(Instance)} - paper - labels <= CONDITIONS.keys()
    assert {it.name for it in fields(Paint)} <= CONDITIONS.keys()
    assert (
        LineOptions.__annotations__.keys() - {"previous_plan", "hold", "due"} <= CONDITIONS.keys()
    )


def test_a_copy_records_the_added_conditions_that_still_hold():
    lined = with_line(SHIFT, open_end=True, pins={2: "SUV"}, ranges={"sedan": (2, None)})
    assert list(lined.added) == ["open_end", "pins", "ranges"]
    assert replace(lined, name="copy").added == lined.added
    assert list(replace(lined, pins=[Pin(3, "SUV")]).added) == ["open_end", "ranges"]
    assert list(replace(lined, types=SHIFT.types, open_end=False).added) == ["pins"]


def test_the_newer_of_two_conditions_wins_where_they_meet():
    older = Conditions(
        pins=(Pin(1, "a"), Pin(2, "a")), ranges={"a": (1, 5)}, change_cost=Decimal(3)
    )
    newer = Conditions(pins=(Pin(2, "b"),), ranges={"b": (2, 3)}, change_cost=Decimal(0))
    assert older.merged(newer) == {
        "pins": (Pin(1, "a"), Pin(2, "b")),
        "ranges": {"a": (1, 5), "b": (2, 3)},
        "change_cost": 0,
    }
    assert Conditions.from_json(older.to_json()) == older


TRY_IT = """
import json, pathlib, rcsp_sat
from dataclasses import replace
shift = rcsp_sat.read(SHIFT)
free = rcsp_sat.solve(shift, time_limit=0)
late = replace(shift, fleet_delay=shift.cars - 8)
assert "a fleet car stands" in rcsp_sat.check(late, free.sequences).claims[0].reason
assert late.fingerprint != shift.fingerprint and not late.is_reversible
for name in ("late.json", "late.csv", "late.xlsx"):
    rcsp_sat.write(late, name)
    assert rcsp_sat.read(name).fleet_delay == late.fleet_delay
result = rcsp_sat.solve(
    shift, "g2", fleet_delay=late.fleet_delay, engine="rc2", encoding="shared", tie_break=False
)
assert result.status == "optimal" and not result.solution.fleet_slots[: late.fleet_delay].any()
for name in ("plan.json", "plan.csv", "plan.html"):
    rcsp_sat.write(result, name)
for name in ("plan.json", "plan.csv"):
    assert rcsp_sat.check(shift, name).results[0].instance.fingerprint == late.fingerprint
assert "no fleet car in the first" in pathlib.Path("plan.html").read_text("utf-8")
"""


@pytest.mark.slow
def test_the_manuals_steps_add_a_condition(tmp_path):
    package = shutil.copytree(ROOT / "rcsp_sat", tmp_path / "rcsp_sat")
    shutil.copytree(ROOT / "encodings", tmp_path / "encodings")
    manual = (ROOT / "docs/architecture.md").read_text("utf-8")
    section = manual.partition("## Adding a condition")[2].partition("\n## ")[0]
    (description,) = re.findall(r"```py\n(.*?)```", section, re.DOTALL)
    (package / "model/conditions/fleet_delay.py").write_text(description)
    steps = re.findall(r"^\| `(\S+\.py)` \| `(.+?)` \| `(.+?)` \|$", section, re.MULTILINE)
    assert len(steps) == 5
    for name, after, line in steps:
        line = line.replace(r"\|", "|")
        text = (package / name).read_text("utf-8")
        pattern = rf"^( *){re.escape(after)}.*\n"
        text, count = re.subn(pattern, rf"\g<0>\1{line}\n", text, flags=re.MULTILINE)
        assert count == 1, (name, after)
        (package / name).write_text(text, "utf-8")
    program = TRY_IT.replace("SHIFT", repr(str(ROOT / "instances/early-shift.json")))
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, env=environment, check=True)
