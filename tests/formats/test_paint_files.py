"""Paint as users meet it: in sheets, flags, Renault folders, lists of vehicles and reports."""

import csv
import json
import re
from dataclasses import replace

import openpyxl
import pytest

from rcsp_sat import InputError, Instance, Option, Paint, Pin, SolverError, VehicleType, read, solve
from tests.support import PAINT_CASES, ROOT, public_data, run_cli

FROZEN = ROOT / "tests/frozen"
ORDERS = """order,model,Paint colour,sunroof (1/3)
A1,van,Red,x
A2,van,red,
A3,van,red,
A4,van,blue,x
A5,coupe,blue,
A6,coupe,<b>white,
"""
COLOURED = {"columns": {"Paint colour": "colour"}}
DAY = {
    "ratios.txt": "Ratio;Prio;Ident;\n1/2;1;HPRC1;\n1/3;0;LPRC1;\n",
    "paint_batch_limit.txt": "limitation;\n2;",
    "optimization_objectives.txt": "rank;objective name;\n"
    "1;high_priority_level_and_easy_to_satisfy_ratio_constraints;\n"
    "2;paint_color_batches;\n3;low_priority_level_ratio_constraints;\n",
    "vehicles.txt": "Date;SeqRank;Ident;Paint Color;HPRC1;LPRC1\n"
    "2003 38 3;8;0008;1;0;0\n2003 38 3;9;0009;2;1;1\n"
    "2003 38 4;1;0101;2;1;0\n2003 38 4;2;0102;2;1;1\n2003 38 4;3;0103;1;0;1\n"
    "2003 38 4;4;0104;2;0;0\n2003 38 4;5;0105;1;0;0\n",
}
IDENTS = ["0101", "0102", "0103", "0104", "0105"]
# Two cars too many at HPRC1, three colour changes, and three cars too many at LPRC1.
IN_FILE_ORDER = 2_003_003


def saved(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


@pytest.fixture
def day(tmp_path):
    (folder := tmp_path / "day").mkdir()
    for name, text in DAY.items():
        saved(folder, name, text)
    return folder


@pytest.fixture
def orders(tmp_path):
    return saved(tmp_path, "orders.csv", ORDERS)


@pytest.mark.parametrize("extension", ["json", "csv", "xlsx"])
@pytest.mark.parametrize("case", PAINT_CASES, ids=lambda case: case.stem)
def test_instances_are_saved_whole(api, tmp_path, case, extension):
    instance = read(case) if extension == "json" else replace(read(case), costs=())
    api.write(instance, path := tmp_path / f"{instance.name}.{extension}")
    assert (read(path), read(path).fingerprint) == (instance, instance.fingerprint)
    with pytest.raises(InputError, match="its colours"):
        api.write(instance, tmp_path / "classic.txt")


def test_every_rule_of_paint_changes_the_fingerprint():
    instance = read(PAINT_CASES[1])
    first, *others = instance.types
    variants = [
        instance,
        replace(instance, paint=Paint(3, 1.5)),
        replace(instance, paint=Paint(2, 2)),
        replace(instance, cost_per="window"),
        replace(instance, types=[replace(first, colour="green"), *others]),
        replace(instance, previous=[replace(it, colour="blue") for it in instance.previous]),
    ]
    assert len({it.fingerprint for it in variants}) == len(variants)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda it: it["types"][1].pop("colour"), "type 'R2' has no colour"),
        (lambda it: it["previous"][2].pop("colour"), "previous car 3 has no colour"),
        (lambda it: it["types"][0].update(colour=["red"]), "the colour of type 'R1' needs a name"),
        (lambda it: [car.pop("colour") for car in it["types"]], "the cars have no colours"),
        (lambda it: it["paint"].update(batch_limit=0), "the batch limit must be at least 1"),
        (lambda it: it["paint"].update(batch_limit=2.5), "the batch limit must be a whole"),
        (lambda it: it["paint"].update(change_cost=-1), "change_cost.*0 or more"),
        (lambda it: it["paint"].update(limit=3), "unknown key 'limit'"),
        (lambda it: it.update(cost_per="plan"), "cost_per must be 'window' or 'car'"),
        (lambda it: it.update(format="rcsp-instance/1"), 'set "format" to "rcsp-instance/2"'),
    ],
)
def test_bad_paint_is_refused_by_place_and_cause(tmp_path, edit, cause):
    edit(document := json.loads(PAINT_CASES[1].read_text()))
    with pytest.raises(InputError, match=f"bad.json: .*{cause}"):
        read(saved(tmp_path, "bad.json", json.dumps(document)))


def test_a_column_is_the_colours_only_when_a_flag_or_a_row_says_so(tmp_path, orders):
    assert (read(orders).paint, [*read(orders).carried]) == (None, ["model", "Paint colour"])
    flagged = read(orders, **COLOURED)
    assert [(it.colour, it.orders) for it in flagged.types][:3] == [
        ("Red", ("A1",)),
        ("Red", ("A2", "A3")),
        ("blue", ("A4",)),
    ]
    assert "differ only in case" in flagged.notices[0]
    rows = "\nline conditions\nbatch limit,2\nchange cost,0.5\ncost per,car\n"
    stated = read(saved(tmp_path, "orders.csv", ORDERS + rows))
    assert stated == replace(flagged, paint=Paint(2, 0.5), cost_per="car")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ORDERS.replace("van,blue", "van,"), "cell C5: the colour is empty"),
        (ORDERS + "line conditions\nbatch limit,ten\n", "cell B9: the batch limit is a whole"),
        (ORDERS + 'line conditions\nchange cost,"1,000"\n', "cell B9: 1,000 could be thousands"),
        (ORDERS + "line conditions\nprevious car with,sunroof\n", "previous car 1 has no colour"),
    ],
)
def test_bad_paint_in_a_sheet_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(saved(tmp_path, "orders.csv", text), **COLOURED)


@pytest.mark.parametrize("extension", ["json", "csv", "xlsx"])
def test_a_plan_keeps_its_rules_and_hands_its_last_colour_on(api, tmp_path, orders, extension):
    instance, path = read(orders, **COLOURED), tmp_path / f"plan.{extension}"
    result = api.solve(instance, batch_limit=2, change_cost="0.25")
    assert (result.objective, result.status, result.value) == ("cost", "optimal", 0.75)
    api.write(result, path)
    report = api.check(instance, path)
    assert (report.ok, report.results[0].instance.paint) == (True, Paint(2, 0.25))

    tomorrow = saved(tmp_path, "next.csv", ORDERS.replace("van", "bus").replace("A", "B"))
    following = api.solve(read(tomorrow, **COLOURED), previous=path).instance
    assert following.previous[-1].colour == api.to_rows(result)[-1]["colour"]
    assert api.solve(read(tomorrow), previous=path).instance.previous[-1].colour is None


def test_the_workbook_and_the_page_show_the_paint(api, tmp_path, orders):
    result = api.solve(read(orders, **COLOURED), batch_limit=2, change_cost=1000)
    for name in ("plan.xlsx", "plan.html"):
        api.write(result, tmp_path / name)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    colours = [row["colour"] for row in api.to_rows(result)]
    assert [row[3] for row in book["Line"].values] == ["colour", *colours]
    assert ("colour_changes", 3, "at least 3; each costs 1,000") in book["Metrics"].values
    page = (tmp_path / "plan.html").read_text()
    drawn = re.findall(r'<path class="paint\d+" d="([^"]*)"', page)
    assert sum(it.count("z") for it in drawn) == 4
    assert "<b>white" not in page and "&lt;b&gt;white" in page


def test_a_flag_cannot_loosen_the_limit_and_needs_colours(api, orders):
    with pytest.raises(InputError, match="cannot be raised to 3: the instance has its own, 2"):
        api.solve(read(PAINT_CASES[0]), batch_limit=3)
    for wanted in ({"batch_limit": 3}, {"objective": "colour_changes"}):
        with pytest.raises(InputError, match="--column HEADER=colour"):
            api.solve(read(orders), **wanted)


def test_a_batch_that_is_too_long_fails_the_check(api, tmp_path, orders):
    listed = saved(tmp_path, "list.txt", "A4 A1 A2 A3 A5 A6")
    report = api.check(read(orders, **COLOURED), listed, batch_limit=2)
    assert not report.ok
    assert "cycles 2 to 4 hold 3 cars of colour 'Red' in a row" in report.claims[0].reason


def test_a_replan_mends_the_batches_that_it_would_break(api):
    def shift(red):
        types = [VehicleType(it, [], n, colour=it) for it, n in (("red", red), ("blue", 8 - red))]
        return Instance([Option("x", 1, 2)], ["day"], types, paint=Paint(2))

    start = {"day": ["blue", "red", "red", "blue"] * 2}
    result = api.solve(shift(5), start=start, freeze=1)
    assert (result.sequences["day"][0], result.details["moved"]) == ("blue", 3)


def crossed_fleets():
    """Each plan alone can alternate its colours, but not both around the same regular cars."""
    types = [
        VehicleType("van", [], 2, colour="white"),
        VehicleType("coupe", [], 1, colour="red"),
        VehicleType("ambulance", [], (1, 0), colour="white"),
        VehicleType("engine", [], (1, 2), colour="red"),
    ]
    return Instance([Option("x", 1, 2)], ["a", "b"], types, paint=Paint(1))


@pytest.mark.slow
def test_limits_that_cannot_be_met_exit_with_2_and_name_the_colour(api, tmp_path, orders):
    api.write(crossed_fleets(), tmp_path / "crossed.json")
    done = run_cli("solve", tmp_path / "crossed.json")
    assert (done.returncode, done.stdout) == (2, "")
    assert re.search("batch limit of 1 cannot be met.*colour '(white|red)'", done.stderr)
    with pytest.raises(InputError, match="cycles 1 to 2 in plan 'a' hold 2 cars of colour 'white'"):
        replace(crossed_fleets(), pins=[Pin(1, "van"), Pin(2, "van")])


def test_no_sequence_in_time_is_not_called_impossible():
    with pytest.raises(SolverError, match="was found in time, but one may exist"):
        solve(crossed_fleets(), time_limit=0)


def test_a_renault_folder_is_read_whole_only_under_its_rules(api, day):
    plain, whole = read(day), read(day, rules="roadef")
    assert (plain.paint, plain.previous, "--rules roadef" in plain.notices[0]) == (None, None, True)
    assert (whole.paint, whole.open_end, whole.notices) == (Paint(2, 1000), True, ())
    assert [car.type for car in whole.previous] == ["0008", "0009"]
    result = api.solve(whole)
    assert (result.status, sorted(result.orders)) == ("optimal", IDENTS)
    assert [it.cost for it in result.cost_levels] == [1_000_000, 1000, 1]


@pytest.mark.parametrize("separator", [",", "\t", '";"'])
def test_a_day_that_a_spreadsheet_has_saved_reads_the_same(day, separator):
    expected = read(day, rules="roadef")
    for name, text in DAY.items():
        saved(day, name, text.replace(";", separator).replace("\n", "\r\n"))
    assert read(day, rules="roadef") == expected


def test_an_objective_that_is_not_listed_weighs_nothing(api, day):
    saved(day, "optimization_objectives.txt", "rank;objective name;\n1;paint_color_batches;\n")
    listed = saved(day, "list.txt", "\n".join(IDENTS))
    assert api.check(read(day, rules="roadef"), listed).metrics.cost == 3_000_000


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("paint_batch_limit.txt", None, "need paint_batch_limit.txt"),
        ("paint_batch_limit.txt", "limitation;\nten;", "line 2: the batch limit must be a whole"),
        ("paint_batch_limit.txt", "limitation;\n0;", "line 2: the batch limit must be at least"),
        (
            "optimization_objectives.txt",
            "rank;objective name\n1;speed",
            "line 2: unknown objective",
        ),
        ("vehicles.txt", DAY["vehicles.txt"].replace("0104;2", "0104;"), "line 7: .*no paint"),
    ],
)
def test_a_bad_day_is_refused_by_file_and_line(day, name, text, cause):
    (day / name).unlink() if text is None else saved(day, name, text)
    with pytest.raises(InputError, match=cause):
        read(day, rules="roadef")
    assert read(day).cars == 5


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(IDENTS),
        "\ufeff" + "\r\n".join(it.lstrip("0") for it in IDENTS) + "\r\n\r\n",
        " ".join(IDENTS),
        ", ".join(IDENTS),
        json.dumps(IDENTS, indent=1),
        "Identifier\n" + "\n".join(IDENTS),
        "\n".join(f"{at};{it}" for at, it in enumerate(IDENTS, 1)),
        "Sequence rank;Identifier\n" + "\n".join(f"{at};{it};" for at, it in enumerate(IDENTS, 1)),
        "\n".join(["0008", "0009", *IDENTS]),
        DAY["vehicles.txt"],
    ],
)
def test_check_scores_a_list_of_vehicles(api, day, text):
    report = api.check(read(day, rules="roadef"), saved(day.parent, "list.txt", text))
    assert (report.ok, report.metrics.cost) == (True, IN_FILE_ORDER)
    assert report.results[0].orders == IDENTS


@pytest.mark.parametrize(
    ("idents", "cause"),
    [
        (IDENTS[:4], "lacks 1 order: '0105'"),
        ([*IDENTS[:4], "0102"], "line 5: the order '0102' is also in line 2"),
        ([*IDENTS[:4], "0777"], "line 5: '0777' is no order of this shift"),
    ],
)
def test_a_wrong_list_of_vehicles_fails_the_check(api, day, idents, cause):
    report = api.check(read(day, rules="roadef"), saved(day.parent, "list.txt", "\n".join(idents)))
    assert not report.ok and cause in report.claims[0].reason


def test_ranks_out_of_turn_are_not_guessed_at(api, day):
    text = "\n".join(f"{at};{it}" for at, it in zip([1, 3, 2, 4, 5], IDENTS, strict=True))
    with pytest.raises(InputError, match="line 2: rank 3 is out of turn"):
        api.check(read(day, rules="roadef"), saved(day.parent, "list.txt", text))


def test_the_commands_take_the_rules_and_check_tests_the_levels(api, cli, day, tmp_path):
    path, rules = tmp_path / "day.json", ("--rules", "roadef")
    solved = cli("solve", day, *rules, "--engine", "rc2", "-o", path)
    assert re.search(r"Colour changes +1,000 +\d +2\n", solved.stdout)
    assert cli("check", day, path).returncode == 0
    document = json.loads(path.read_text())
    assert document.pop("reading") == {"rules": "roadef"}
    unrecorded = saved(tmp_path, "unrecorded.json", json.dumps(document))
    assert "--rules roadef" in cli("check", day, unrecorded).stderr
    document["cost_levels"][1]["lower_bound"] += 1
    forged = cli("check", day, saved(tmp_path, "forged.json", json.dumps(document)), *rules)
    assert (forged.returncode, "The cost levels are wrong" in forged.stderr) == (1, True)


@pytest.mark.slow
def test_renaults_own_order_gets_the_reference_marks(api):
    with public_data("roadef-reference.csv").open() as file:
        for row in csv.DictReader(file):
            day = public_data(f"roadef/{row['instance']}")
            report = api.check(read(day, rules="roadef"), day / "vehicles.txt")
            assert report.metrics.cost == int(row["file_order"]), day.name


@pytest.mark.parametrize("extension", ["json", "csv", "xlsx"])
def test_frozen_files_with_paint(api, extension):
    instance = read(FROZEN / f"paint-2.{extension}")
    assert (instance.paint, instance.cost_per) == (Paint(3, 1000), "car")
    assert [it.colour for it in (*instance.previous[-1:], *instance.types[:3])] == [
        "green",
        "red",
        "red",
        "blue",
    ]
    report = api.check(instance, FROZEN / f"paint-plan-2.{extension}")
    assert (report.ok, report.results[0].instance.paint.batch_limit) == (True, 2)
    assert report.metrics.cost == 4003
