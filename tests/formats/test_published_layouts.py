"""Layouts in which instances and solutions are published, beside the usual ones."""

import lzma

import pytest

from rcsp_sat import read
from tests.formats.samples import (
    CSPLIB,
    HEXALY,
    INPUTS,
    as_xlsx,
    refusal,
    saved,
    without_names,
)
from tests.support import ROOT, public_data

IN_CELLS = (INPUTS / "exports/csplib-in-cells.csv").read_text()


def test_beside_circles_a_cross_is_no():
    circles, plain = read(INPUTS / "exports/circles.csv"), read(ROOT / "instances/early-shift.csv")
    assert circles.fingerprint == plain.fingerprint


@pytest.mark.parametrize("as_workbook", [False, True])
def test_csplib_in_cells(tmp_path, as_workbook):
    rows = [[float(it) if it else None for it in row.split(",")] for row in IN_CELLS.split()]
    instance = read(saved(tmp_path, as_xlsx(rows) if as_workbook else IN_CELLS))
    cars = {(1, 0, 1, False): 3, (0, 1, 1, False): 2, (0, 0, 0, False): 3}
    assert without_names(instance) == ([(1, 2), (1, 3), (2, 4)], [cars])
    assert instance.notices == ("column F is left out: it has no ratio",)


def test_csplib_in_cells_must_add_up(tmp_path):
    assert "cell A1: it says 9 cars, but the rows add up to 8" in refusal(
        tmp_path, IN_CELLS.replace("8", "9", 1)
    )


def test_hexalys_layout(tmp_path):
    day = read(saved(tmp_path, HEXALY))
    assert [(it.options, it.colour) for it in day.previous] == [
        (("option1",), "7"),
        (("option2",), "8"),
    ]
    assert (day.cars, day.paint.batch_limit, day.paint.change_cost) == (3, 4, 1000)
    assert [(it.option, it.cost) for it in day.costs] == [("option1", 10**6), ("option2", 1)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEXALY[:-2], "the file ends where a position's class should be"),
        (HEXALY + "1\n", "line 12: '1' follows the last of 5 positions"),
        (HEXALY[:-2] + "3\n", "line 11: a position's class must be from 0 to 2"),
        (HEXALY[:-2] + "1\n", "class 1 has 2 cars, but 3 positions"),
    ],
)
def test_a_fault_in_hexalys_layout_is_named(tmp_path, text, cause):
    assert cause in refusal(tmp_path, text)


def test_hexalys_day_is_the_renault_day():
    day = read(public_data("as-found/022_3_4_EP_RAF_ENP.in"))
    folder = read(public_data("roadef/022_3_4_EP_RAF_ENP"), rules="roadef")
    assert (day.cars, len(day.previous), day.paint) == (485, 14, folder.paint)
    assert without_names(day) == without_names(folder)
    assert (day.window_costs.as_floats() == folder.window_costs.as_floats()).all()
    assert (day.line.before == folder.line.before).all()


def test_lzma_is_unpacked(tmp_path):
    (path := tmp_path / "shift.txt.lzma").write_bytes(
        lzma.compress(CSPLIB.encode(), lzma.FORMAT_ALONE)
    )
    assert read(path) == read(saved(tmp_path, CSPLIB))


def test_another_packer_is_named(tmp_path):
    assert "packed with zstd; unpack it" in refusal(tmp_path, b"\x28\xb5\x2f\xfd" + bytes(20))


@pytest.mark.parametrize("prolog", ["", '<?xml version="1.0"?>\n<!-- cars -->\n'])
def test_an_xcsp3_model_is_named(tmp_path, prolog):
    model = f'{prolog}<instance format="XCSP3" type="CSP">\n<variables/></instance>'
    cause = refusal(tmp_path, model)
    assert "XCSP3" in cause and "JSON" in cause


@pytest.mark.parametrize("separator", [";", "\n", " "])
def test_a_solution_in_row_numbers_is_refused_as_bad_input(cli, tmp_path, separator):
    (tmp_path / "rows.txt").write_text(separator.join(["16", "421", "224"]))
    done = cli("check", saved(tmp_path, HEXALY), "rows.txt")
    assert (done.returncode, "these look like row numbers" in done.stderr) == (2, True)
