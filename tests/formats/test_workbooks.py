"""The same cells, saved by LibreOffice as xlsx, xls and ods, are read alike."""

import itertools
import struct
import zipfile

import pytest

from rcsp_sat import InputError, Instance, Option, VehicleType, check, read, solve, write
from tests.formats.samples import INPUTS, refusal, repacked

KINDS = sorted((INPUTS / "workbooks").iterdir())
each_kind = pytest.mark.parametrize("path", KINDS, ids=lambda path: path.suffix)


@each_kind
def test_cells_are_read_as_they_show(path):
    instance = read(path, name="Orders")
    assert instance.order_types == {
        "0007": "roof",
        "0009": "roof",
        "0008": "hitch",
        "0010": "hitch",
    }
    assert instance.carried["Due"]["0008"] == "2027-01-05"
    assert instance.carried["Remark"] == {"0007": "two  spaces"}
    assert "what is hidden or filtered out is read like the rest: row 4" in instance.notices


@each_kind
def test_an_error_value_is_not_read_as_no(path):
    with pytest.raises(InputError, match="sheet 'Error': cell B3: it shows the error #DIV/0!"):
        read(path, name="Error")


@each_kind
def test_a_hidden_sheet_is_no_instance(path):
    with pytest.raises(InputError, match="it holds 2 instances"):
        read(path)


@each_kind
def test_a_workbook_that_is_cut_off_is_refused(path, tmp_path):
    assert "damaged" in refusal(tmp_path, path.read_bytes()[:3000])


def test_an_xls_whose_sectors_form_a_circle_is_refused(tmp_path):
    data = bytearray((INPUTS / "workbooks/cells.xls").read_bytes())
    (table,) = struct.unpack_from("<i", data, 60)  # of the short sectors: each names the next
    struct.pack_into("<i", data, 512 * (table + 1) + 4, 0)
    assert "do not form a chain" in refusal(tmp_path, bytes(data))


def test_repeated_ods_cells_are_counted_before_they_are_made(tmp_path):
    def repeat(name, content):
        return content.replace(
            b"<table:table-row ", b'<table:table-row table:number-rows-repeated="99999999" ', 1
        )

    ods = (INPUTS / "workbooks/cells.ods").read_bytes()
    assert "the limit is" in refusal(tmp_path, repacked(ods, repeat))


def named(names):
    types = [VehicleType(name, names[:1], 1) for name in names]
    return Instance([Option(names[0], 1, 2)], names[:2], types, name="shift")


@pytest.mark.slow
def test_look_alikes_of_escapes_survive_a_round_trip(tmp_path):
    """xlsx writes a control character as `_x0001_` or the like, and a name may look the same."""
    pieces = ["_x0009_", "_x005F_", "x005F_", "_x000D", "_", "x0041_", "\t", "<r>", "</r>"]
    names = ["a_x0009_b", "a\x01b", "a_x0001_\x01b", "<r>a</r>", "<r>_x0009_</r>"]
    names += [f"a{''.join(it)}b" for it in itertools.product(pieces, repeat=3)]
    instance = named(list(dict.fromkeys(names)))
    write(instance, tmp_path / "shift.xlsx")
    assert read(tmp_path / "shift.xlsx") == instance

    result = solve(instance, time_limit=0)
    write(result, tmp_path / "plan.xlsx")
    assert check(instance, tmp_path / "plan.xlsx").results[0].sequences == result.sequences


def test_a_look_alike_is_stored_as_spreadsheets_expect(tmp_path):
    write(named(["a_x0009_b"]), tmp_path / "shift.xlsx")
    with zipfile.ZipFile(tmp_path / "shift.xlsx") as archive:
        assert b"<t>a_x005F_x0009_b</t>" in archive.read("xl/sharedStrings.xml")


def test_a_name_that_cannot_be_stored_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"would change the text 'a_x0009\\x01b"):
        write(named(["a_x0009\x01b"]), tmp_path / "shift.xlsx")
    assert not list(tmp_path.iterdir())
