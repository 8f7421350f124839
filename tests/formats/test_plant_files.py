"""Plant files, and the record of its reading that a solution keeps."""

import json
import shlex
import shutil
from decimal import Decimal

import pytest

from rcsp_sat import InputError, check, read, write_plant
from tests.formats.mutation import FROZEN
from tests.formats.samples import AWKWARD_NAMES
from tests.formats.test_exports import CODES, RULES, as_text

FLAGS = shlex.split(
    "--column 'Option Codes=codes' --ratio 3FE=1/3 --ratio 1D4=2/5 --ratio Model:SUV=1/2 "
    "--skip Status=cancelled"
)
QUICK = "--time-limit=0.001"


def solved(cli, *arguments):
    done = cli("solve", CODES, QUICK, "--json", *arguments)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def plant(folder, text):
    (folder / "plant.toml").write_text(text, encoding="utf-8")
    return folder / "plant.toml"


def test_a_plant_file_stands_for_its_flags(api, cli):
    line = ["--open-end", "--max-drift=3", "--hold=option:SUV=3", "--quota=option:1D4=1-10:5"]
    assert cli("check", CODES, *FLAGS, *line, "-o", "plant.toml").returncode == 0
    given, kept = solved(cli, *FLAGS, *line), solved(cli, "--plant=plant.toml")
    for key in ("fingerprint", "conditions", "reading"):
        assert given[key] == kept[key]


def test_a_flag_that_is_also_given_wins(api, cli):
    cli("check", CODES, *FLAGS, "--open-end", "--max-drift=2", "-o", "plant.toml")
    result = solved(cli, "--plant=plant.toml", "--ratio=3FE=1/2", "--no-open-end", "--max-drift=5")
    assert result["reading"]["ratios"] == {"3FE": "1/2", "1D4": "2/5", "Model:SUV": "1/2"}
    assert result["conditions"] == {"max_drift": 5}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("open_ends = true", "unknown key.*'open_ends'"),
        ("[ratio]\n3FE = '1/3'", "unknown key.*'ratio'"),
        ("[ratios]\n3FE = 1/3", "not a TOML plant file.*line 2"),
        ("[ratios]\n3FE = 3", "the ratio of '3FE' must be two whole numbers"),
        ("[columns]\nModel = 'modle'", "unknown role 'modle'"),
        ("[skip]\nStatus = 'x'\nopen_end = true", r"`open_end` stands under \[skip\]"),
        ("open_end = 'no'", "open_end"),
        ("change_cost = 1e99999999999999999999", "not a TOML plant file"),
        ("hold = 3", "`hold` must be such as"),
        ("format = 'rcsp-plant/9'", "rcsp-plant/9"),
    ],
)
def test_a_fault_in_a_plant_file_is_named(tmp_path, text, cause):
    with pytest.raises(InputError, match=rf"plant\.toml: .*{cause}"):
        read(CODES, plant=plant(tmp_path, text))


def test_a_plant_file_that_does_not_fit_the_sheet_is_named(tmp_path):
    with pytest.raises(InputError, match=r"codes\.csv: the plant file names 'State'"):
        read(CODES, plant=plant(tmp_path, "skip.State = 'cancelled'"), **RULES | {"skip": None})


def test_a_plant_file_is_no_instance():
    with pytest.raises(InputError, match="this is a plant file; give it as --plant"):
        read(FROZEN / "plant-1.toml")


def test_the_shift_before_is_found_beside_the_plant_file(api, cli, tmp_path):
    (tmp_path / "plant").mkdir()
    solved(cli, *FLAGS, "-o", "plant/before.json")
    cli("check", CODES, *FLAGS, "--previous=plant/before.json", "-o", "plant/plant.toml")
    shutil.move(tmp_path / "plant", tmp_path / "moved")
    assert solved(cli, "--plant=moved/plant.toml")["conditions"]["previous"]


@pytest.mark.parametrize("suffix", [".toml", ".json", ".csv", ".xlsx"])
def test_users_text_stays_text(api, tmp_path, suffix):
    values = list(dict.fromkeys(it.strip() for it in [*AWKWARD_NAMES, "\x7f", "a\\b", "[x]"]))
    rows = [["Order", "roof (1/2)", 'a "b" = c'], ["A1", "x", "firm"], ["A2", "x", "=1+1"]]
    (source := tmp_path / "orders.csv").write_text(as_text(rows))
    instance, path = read(source, skip={rows[0][2]: values}), tmp_path / f"kept{suffix}"
    if suffix == ".toml":
        write_plant(instance, path)
    else:
        api.write(api.solve(instance, time_limit=0), path)
    again = read(source, **{"plant" if suffix == ".toml" else "as_in": path})
    assert (again.cars, again.read_with) == (1, instance.read_with)


@pytest.mark.parametrize("plan", ["plan.json", "plan.csv", "plan.xlsx"])
def test_nothing_need_be_repeated_after_solve(api, cli, tmp_path, plan):
    solved(cli, *FLAGS, "--open-end", "-o", plan)
    assert cli("check", CODES, plan).returncode == 0
    assert cli("report", CODES, plan, "-o", "plan.html").returncode == 0
    assert solved(cli, "--start", plan)["reading"]["skip"] == {"Status": ["cancelled"]}
    later = CODES.read_text("utf-8").replace("firm", "cancelled", 1)
    (tmp_path / "later.csv").write_text(later, "utf-8")
    result = json.loads(cli("replan", "later.csv", plan, "--built=0", QUICK, "--json").stdout)
    assert [it["order"] for it in result["change_list"]] == ["004501100"]
    assert result["reading"]["ratios"]["3FE"] == "1/3"


def test_the_frozen_plant_file():
    instance = read(FROZEN / "export-1.csv", plant=FROZEN / "plant-1.toml")
    ruled = check(instance, FROZEN / "export-plan-3.json").results[0].instance
    assert (ruled.max_drift, ruled.paint.change_cost, ruled.open_end) == (2, Decimal("0.5"), True)
    for name in ("drift-3.json", "drift-3.csv"):
        assert read(FROZEN / name).fingerprint == ruled.fingerprint


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_frozen_plans_with_their_reading(suffix):
    plan = FROZEN / f"export-plan-3.{suffix}"
    report = check(read(FROZEN / "export-1.csv", as_in=plan), plan)
    assert (report.ok, report.metrics["cost"], report.results[0].instance.max_drift) == (True, 6, 2)
