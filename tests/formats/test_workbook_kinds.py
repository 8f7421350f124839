"""The same cells, saved by LibreOffice as xlsx, xls and ods, are read alike."""

import struct

import pytest

from rcsp_sat import InputError, read
from tests.formats.readings import INPUTS
from tests.formats.samples import refusal, repacked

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
