import csv
import unicodedata

import openpyxl
import pytest

from rcsp_sat import InputError, Instance, Option, VehicleType, read_solution, write
from tests.formats.samples import (
    CLASSIC,
    ROWS,
    SHIFT,
    as_csv,
    as_xlsx,
    awkward_instance,
    result_for,
    saved,
)

RESULT = result_for(SHIFT)
PLAN = [
    ["cycle", "quiet", "busy"],
    *([at, *pair] for at, pair in enumerate(zip(*RESULT.sequences.values(), strict=True), 1)),
]


@pytest.mark.parametrize("extension", ["csv", "tsv", "xlsx"])
@pytest.mark.parametrize("instance", [SHIFT, CLASSIC, awkward_instance()], ids=range(3))
def test_round_trip(tmp_path, instance, extension):
    result, path = result_for(instance), tmp_path / f"plan.{extension}"
    write(result, path)
    stored = read_solution(path, instance)
    assert (stored.sequences, stored.claims) == (result.sequences, {})


@pytest.mark.slow
def test_no_name_becomes_a_formula(tmp_path):
    for name in ("plan.csv", "plan.xlsx"):
        write(result_for(awkward_instance()), tmp_path / name)
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        cells = {cell for row in csv.reader(file) for cell in row}
    assert {"'=1+1", "'007", "<b>", "Furgón"} <= cells
    assert not any(cell.startswith(("=", "+", "-", "@", "\t", "\r")) for cell in cells)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    kinds = {cell.value: cell.data_type for sheet in book for row in sheet for cell in row}
    assert kinds["=1+1"] == kinds["007"] == "s"
    assert set(kinds.values()) == {"s", "n"}


def test_marks_and_metrics(tmp_path):
    write(RESULT, tmp_path / "plan.xlsx")
    sequence, metrics, *_ = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    header, *rows = sequence.rows
    assert [it.value for it in header] == ["cycle", "quiet", "busy", "fleet slot", "overloads"]
    assert [row[3].value == "fleet" for row in rows] == RESULT.solution.fleet_slots.tolist()
    overloaded = RESULT.solution.overloads > 0
    assert overloaded.any()
    assert [[it.font.b for it in row[1:3]] for row in rows] == overloaded.any(axis=1).T.tolist()
    named = [["sunroof" in (row[4].value or ""), "siren" in (row[4].value or "")] for row in rows]
    assert named == overloaded.any(axis=0).T.tolist()
    values = {row[0]: row[1] for row in metrics.values}
    assert {name: values[name] for name in RESULT.metrics} == pytest.approx(dict(RESULT.metrics))


def test_an_edit_is_read_back(tmp_path):
    path = tmp_path / "plan.xlsx"
    write(RESULT, path)
    book = openpyxl.load_workbook(path)
    book["Sequence"]["B2"] = " FORESTRY "
    book["Sequence"].insert_rows(1)
    book["Sequence"]["A1"] = "Monday"
    book.save(path)
    assert read_solution(path, SHIFT).sequences["quiet"] == [
        "forestry",
        *RESULT.sequences["quiet"][1:],
    ]


@pytest.mark.parametrize(
    "content",
    [
        as_csv(PLAN, ";").upper().encode("cp1252"),
        unicodedata.normalize("NFD", as_csv(PLAN)),
        as_csv([[row[2], "note", row[1]] for row in PLAN]),
        as_csv([["quiet", "or", "busy"], *PLAN[:4], [], *PLAN[4:], ["Total", 10, 10], ["JB"]]),
    ],
    ids=range(4),
)
def test_saved_again(tmp_path, content):
    assert read_solution(saved(tmp_path, content), SHIFT).sequences == RESULT.sequences


def test_the_metrics_sheet_is_not_taken_for_the_plan(tmp_path):
    result, path = result_for(CLASSIC, 1), tmp_path / "plan.xlsx"
    write(result, path)
    book = openpyxl.load_workbook(path)
    assert "plan" in [row[1] for row in book["Metrics"].values]
    book["Sequence"].delete_cols(1)
    book.save(path)
    assert read_solution(path, CLASSIC).sequences == result.sequences


def test_a_name_that_became_a_number(tmp_path):
    types = [VehicleType("007", [], 1), VehicleType("1.50", [], 1)]
    instance = Instance([Option("a", 1, 2)], ["01"], types)
    stored = read_solution(saved(tmp_path, as_xlsx([["cycle", 1], [1, 7], [2, 1.5]])), instance)
    assert stored.sequences == {"01": ["007", "1.50"]}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([PLAN[0], PLAN[2], PLAN[1], *PLAN[3:]], "cell A3: cycle 1 comes after cycle 2"),
        ([*PLAN[:2], [2, "sedna", "sedan"]], "cell B3: unknown type 'sedna'"),
        ([*PLAN[:2], [2, "sedan"]], "cell C3: it is empty"),
        ([row[:2] for row in PLAN], "no column for plan 'busy'"),
        ([[*row, row[2]] for row in PLAN], "cell D1: a second column for plan 'busy'"),
        (ROWS, "not a solution"),
    ],
    ids=range(6),
)
def test_faults_name_the_cell(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        read_solution(saved(tmp_path, as_csv(rows)), SHIFT)
