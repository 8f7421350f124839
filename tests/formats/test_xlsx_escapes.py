"""xlsx writes a control character as an escape such as `_x0001_`, and a name may look like one."""

import itertools
import zipfile

import pytest

from rcsp_sat import InputError, Instance, Option, VehicleType, check, read, solve, write


def named(names):
    types = [VehicleType(name, names[:1], 1) for name in names]
    return Instance([Option(names[0], 1, 2)], names[:2], types, name="shift")


def test_look_alikes_of_escapes_survive_a_round_trip(tmp_path):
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
