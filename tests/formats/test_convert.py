import random
from dataclasses import replace

import pytest

from rcsp_sat import CostRule, InputError, VehicleType, convert, read, write
from rcsp_sat.formats.tables.names import from_cell, to_cell
from tests.formats.samples import CLASSIC, CSPLIB, ROWS, SHIFT, as_csv, awkward_instance, saved
from tests.support import random_instance, run_cli


@pytest.mark.parametrize(
    "extension", ["json", "csv", "tsv", pytest.param("xlsx", marks=pytest.mark.slow)]
)
def test_round_trips(tmp_path, extension):
    path = tmp_path / f"shift.{extension}"
    plain = [replace(random_instance(seed), costs=(), name="shift") for seed in range(25)]
    for instance in (SHIFT, CLASSIC, awkward_instance(), *plain):
        write(instance, path)
        copy = read(path)
        assert (copy, copy.notices) == (instance, ())


def test_marking_a_name_can_always_be_undone():
    rng = random.Random(0)
    pieces = ["'", "'", " ", "=", "1", "/", "0", "a", "total", "\n"]
    for _ in range(5000):
        name = "".join(rng.choices(pieces, k=rng.randint(1, 5)))
        for typed in (False, True):
            assert from_cell(to_cell(name, typed=typed).strip()) == name


def test_csplib_text_is_plain_unless_there_are_names_to_keep(tmp_path):
    path = tmp_path / "shift.txt"
    write(CLASSIC, path)
    assert path.read_text() == CSPLIB
    awkward = awkward_instance()
    types = [VehicleType(it.name, it.options, 1) for it in awkward.types]
    named = replace(awkward, plans=["Monday"], types=types)
    write(named, path)
    assert read(path) == named


@pytest.mark.parametrize(
    ("instance", "name", "lost"),
    [
        (SHIFT, "out.txt", "its 2 plans and its fleet types"),
        (replace(CLASSIC, costs=[CostRule(2)]), "out.txt", "its costs"),
        (replace(SHIFT, costs=[CostRule(2)]), "out.xlsx", "its costs"),
        (SHIFT, "out.pdf", ".json, .xlsx, .csv, .tsv, .txt"),
    ],
    ids=range(4),
)
def test_refusals_say_why_and_write_nothing(tmp_path, instance, name, lost):
    with pytest.raises(InputError, match=lost):
        write(instance, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_the_input_is_never_replaced(tmp_path):
    write(SHIFT, path := tmp_path / "shift.csv")
    with pytest.raises(InputError, match="is an input"):
        convert(path, path)


@pytest.mark.slow
def test_command(tmp_path):
    source = saved(tmp_path, as_csv([*ROWS, ["Total", "", "", "", 10, 10]]))
    done = run_cli("convert", source, "-o", tmp_path / "out.json")
    assert (done.returncode, read(tmp_path / "out.json")) == (0, SHIFT)
    assert "note: row 6" in done.stderr
    refused = run_cli("convert", source, "-o", tmp_path / "out.txt")
    assert refused.returncode == 2
    assert "would be lost" in refused.stderr
