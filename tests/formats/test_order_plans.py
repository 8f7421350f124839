"""From an order list to a plan for the line, and back after a planner has edited it."""

import csv
import random
import re
from collections import Counter

import openpyxl
import pytest

from rcsp_sat import Instance, Option, VehicleType, check, fill, from_rows, read, solve, write
from rcsp_sat.formats.tables.names import from_cell
from tests.formats.samples import AWKWARD_NAMES, RENAULT, as_xlsx, result_for, saved
from tests.support import ROOT, run_cli

SHIFT = read(ROOT / "instances/early-shift-orders.xlsx")
RESULT = result_for(SHIFT)
ORDERS = RESULT.solution.orders
TYPES = RESULT.sequences["quiet"]
# Two regular cars of different types, and two of the same, by position.
A, B = next(
    (a, b) for a in range(20) for b in range(a) if ORDERS[a] and ORDERS[b] and TYPES[a] != TYPES[b]
)
C, D = next((a, b) for a in range(20) for b in range(a) if ORDERS[a] and TYPES[a] == TYPES[b])
WHOLE_CAR, ORDER, TYPE = range(2, 11), [2], [3]


def swapped(items, a, b):
    items = list(items)
    items[a], items[b] = items[b], items[a]
    return items


def edited(folder, *swaps, drop=()):
    """The workbook after each (sheet, columns, position, position) has been swapped."""
    write(RESULT, path := folder / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    for name, columns, a, b in swaps:
        for column in columns:
            first, second = (book[name].cell(at + 2, column) for at in (a, b))
            first.value, second.value = second.value, first.value
    for name in drop:
        del book[name]
    book.save(path)
    return path


def test_each_plan_has_a_sheet_for_the_line(tmp_path):
    write(RESULT, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["Sequence", "Metrics", "Line quiet", "Line normal", "Line busy"]
    assert book.active.title == "Line quiet"
    needs = {it.name: it.options for it in SHIFT.types}
    for plan, types in RESULT.sequences.items():
        header, *rows = book[f"Line {plan}"].values
        assert header[:7] == (
            "cycle",
            "order",
            "type",
            "Model",
            "Colour",
            "Dealer",
            "sunroof (1/3)",
        )
        for cycle, (row, order, kind) in enumerate(zip(rows, ORDERS, types, strict=True), 1):
            carried = [texts.get(order) for texts in SHIFT.carried.values()]
            marks = ["x" if it.name in needs[kind] else None for it in SHIFT.options]
            assert list(row[:10]) == [cycle, order, kind, *carried, *marks]


@pytest.mark.parametrize(
    "swaps",
    [
        [("Line busy", WHOLE_CAR, A, B)],
        [("Line quiet", ORDER, A, B)],
    ],
    ids=["cars", "orders alone"],
)
def test_regular_cars_moved_in_one_plan_move_in_all(tmp_path, swaps):
    report = check(SHIFT, edited(tmp_path, *swaps))
    assert report.ok, report.claims
    assert report.results[0].solution.orders == swapped(ORDERS, A, B)
    assert report.results[0].sequences == {
        plan: swapped(types, A, B) for plan, types in RESULT.sequences.items()
    }
    assert any("are not on sheet" in notice for notice in report.notices)


def test_an_edit_of_the_sheet_of_all_plans_is_read(tmp_path):
    report = check(SHIFT, edited(tmp_path, ("Sequence", [2, 3, 4], A, B)))
    solution = report.results[0].solution
    assert solution.names()["quiet"] == swapped(TYPES, A, B)
    assert Counter(solution.orders) == Counter(ORDERS)


def test_orders_of_one_type_can_change_places(tmp_path):
    report = check(SHIFT, edited(tmp_path, ("Line normal", WHOLE_CAR, C, D)))
    assert report.results[0].solution.orders == swapped(ORDERS, C, D)
    write(report.results[0], tmp_path / "again.json")
    again = check(SHIFT, tmp_path / "again.json")
    assert (again.ok, again.results[0].solution.orders) == (True, swapped(ORDERS, C, D))


def test_the_line_sheets_suffice(tmp_path):
    report = check(SHIFT, edited(tmp_path, drop=["Sequence", "Metrics"]))
    assert (report.results[0].sequences, report.notices) == (RESULT.sequences, ())


@pytest.mark.parametrize(
    ("swaps", "cause"),
    [
        ([("Sequence", [2, 3, 4], A, B), ("Line busy", WHOLE_CAR, A, A - 1)], "both may have been"),
        ([("Line quiet", WHOLE_CAR, A, B), ("Line busy", WHOLE_CAR, C, D)], "in different places"),
        ([("Line quiet", ORDER, A, B), ("Line quiet", TYPE, A, A - 1)], "move whole rows"),
    ],
)
def test_edits_that_contradict_each_other_fail(tmp_path, swaps, cause):
    report = check(SHIFT, edited(tmp_path, *swaps))
    assert not report.ok
    assert cause in report.claims[0].sentence


@pytest.mark.slow
@pytest.mark.parametrize(
    ("typed", "cause"), [(ORDERS[B], "is also in"), ("999", "is not in the instance")]
)
def test_a_mistyped_order_number_fails(tmp_path, typed, cause):
    book = openpyxl.load_workbook(path := edited(tmp_path))
    book["Line quiet"].cell(A + 2, 2, typed)
    book.save(path)
    done = run_cli("check", ROOT / "instances/early-shift-orders.xlsx", path)
    assert done.returncode == 1
    assert re.search(
        f"This is not a valid plan: sheet 'Line quiet'.*'{typed}' {cause}", done.stderr
    )


def test_a_fleet_slot_moved_in_one_plan_is_not_guessed_for_the_others(tmp_path):
    report = check(SHIFT, edited(tmp_path, ("Line busy", WHOLE_CAR, A, ORDERS.index(None))))
    assert "regular cars keep their position in all plans" in report.claims[0].sentence


@pytest.mark.parametrize("extension", ["xlsx", "csv"])
def test_a_text_that_says_order_is_no_header(tmp_path, extension):
    rows = [
        ["no", "channel", "roof (1/2)"],
        *([f"A{at}0", "Stock order", at % 2] for at in range(6)),
    ]
    result = result_for(from_rows(rows, name="orders"))
    write(result, path := tmp_path / f"plan.{extension}")
    report = check(result.instance, path)
    assert (report.results[0].solution.orders, report.notices) == (result.solution.orders, ())


def test_a_csv_plan_is_edited_by_its_rows(tmp_path):
    write(RESULT, path := tmp_path / "plan.csv")
    with path.open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    rows = [[cycle, *row[1:]] for cycle, row in enumerate(swapped(rows, A, B), 1)]
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=";").writerows([header, *rows])
    assert check(SHIFT, path).results[0].solution.orders == swapped(ORDERS, A, B)


def test_a_bare_list_of_order_numbers_is_a_plan(tmp_path):
    instance = read(ROOT / "tests/inputs/sheets/orders.csv")
    orders = sorted(instance.order_types, reverse=True)
    path = saved(tmp_path, "\n".join(["Order no.", *orders]))
    assert check(instance, path).results[0].solution.orders == orders


@pytest.mark.slow
def test_fill_and_a_start_keep_the_orders_in_place(tmp_path, compiled):
    path, expected = edited(tmp_path, ("Line busy", WHOLE_CAR, C, D)), swapped(ORDERS, C, D)
    assert fill(SHIFT, path, demand={"patrol": 6}).solution.orders == expected
    assert solve(SHIFT, start=path, freeze=20).solution.orders == expected


@pytest.mark.parametrize("extension", ["xlsx", "csv", "json"])
def test_yesterdays_orders_are_previous_cars_by_their_options(tmp_path, extension):
    header = ["order", "roof (1/3)", "hitch (1/2)"]
    yesterday = from_rows([header, ["A1", 0, 0], ["A2", 1, 1]])
    today = from_rows([header, ["B1", 1, 0], ["B2", 0, 0]])
    plan = check(yesterday, {"plan": ["no options", "roof+hitch"]}).results[0]
    write(plan, path := tmp_path / f"yesterday.{extension}")
    report = check(today, {"plan": ["roof", "no options"]}, previous=path)
    assert [car.options for car in report.results[0].instance.previous] == [(), ("roof", "hitch")]


@pytest.mark.slow
@pytest.mark.parametrize("extension", ["xlsx", "csv", "json"])
def test_a_replan_keeps_the_frozen_orders_when_the_list_has_changed(tmp_path, extension, compiled):
    header = ["order", "model", "roof (1/3)"]
    cars = [[f"A{at}", "van" if at % 3 else "coupe", int(at % 3 == 0)] for at in range(9)]
    before = result_for(from_rows([header, *cars]), seed=2)
    write(before, path := tmp_path / f"before.{extension}")
    built, cancelled = before.solution.orders[:4], before.solution.orders[-1]
    now = [["N1", "van", 1], *(car for car in cars[::-1] if car[0] != cancelled)]
    after = solve(from_rows([header, *now]), start=path, freeze=4)
    assert after.solution.orders[:4] == built
    assert sorted(after.solution.orders) == sorted(car[0] for car in now)


def test_a_renault_plan_names_the_vehicles(tmp_path):
    write(result_for(read(saved(tmp_path, RENAULT))), tmp_path / "plan.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Line"].values)[1:]
    assert sorted(row[1] for row in rows) == ["b", "c", "d"]


@pytest.mark.slow
def test_a_days_list_goes_to_the_line_and_back(tmp_path, compiled):
    rng = random.Random(0)
    remarks = ['=HYPERLINK("x")', "<b>rush</b>", "1/3", "+44 20", "1e5", "0047", "TRUE", "@home"]
    header = ["Order no.", "Remark", *(f"option {at} (1/{at + 2})" for at in range(6))]
    cars = {f"{45000 + 3 * at:010}": rng.choice(remarks) for at in range(1300)}
    rows = [[*car, *("x" * (rng.random() < 0.2) for _ in range(6))] for car in cars.items()]

    def as_text(book):
        for cell in book.active["B"]:
            cell.data_type = "s"

    orders = saved(tmp_path, as_xlsx([header, *rows], as_text))
    outputs = ["-o", "plan.xlsx", "-o", "plan.html", "-o", "plan.csv"]
    search = ["--engine", "search", "--iterations", 10000]
    assert run_cli("solve", orders, *search, *outputs, cwd=tmp_path).returncode == 0

    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    lines = list(book["Line"].rows)[1:]
    assert sorted((row[1].value, row[3].value) for row in lines) == sorted(cars.items())
    assert {row[at].data_type for row in lines for at in (1, 3)} == {"s"}
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    listed = page.partition('id="line"')[2].partition("</section>")[0]
    assert sorted(re.findall(r"\b0000[0-9]{6}\b", listed)) == sorted(cars)
    assert "<b>rush" not in page
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        texts = [(row["order"], row["Remark"]) for row in csv.DictReader(file)]
    assert not any(text.startswith(("=", "+", "@", "0")) for row in texts for text in row)
    assert {from_cell(order): from_cell(remark) for order, remark in texts} == cars

    for first, last in zip(lines[0][1:], lines[-1][1:], strict=True):
        first.value, last.value = last.value, first.value
    book.save(tmp_path / "edited.xlsx")
    report = check(read(orders), tmp_path / "edited.xlsx")
    assert report.results[0].solution.orders == [row[1].value for row in lines]


@pytest.mark.parametrize("extension", ["xlsx", "csv", "json"])
def test_awkward_order_numbers_and_headers_come_back(tmp_path, extension):
    names = [name for name in AWKWARD_NAMES if name.strip()]
    types = [
        VehicleType(f"t{at}", ["o"] * at, len(names[at::2]), orders=names[at::2]) for at in (0, 1)
    ]
    carried = {name: dict.fromkeys(names, name) for name in names}
    result = result_for(Instance([Option("o", 1, 2)], ["plan"], types, carried=carried))
    write(result, path := tmp_path / f"plan.{extension}")
    report = check(result.instance, path)
    assert report.ok, report.claims
    assert report.results[0].solution.orders == result.solution.orders
