import bz2
import csv
import gzip
import lzma

import pytest

from rcsp_sat import CostRule, InputError, VehicleType, read, read_all
from tests.formats.samples import (
    CLASSIC,
    CSPLIB,
    MINIZINC,
    PYCSP3,
    RENAULT,
    refusal,
    saved,
    without_names,
)
from tests.support import public_data

MATRIX = "array2d(1..3, 1..2, [1, 0, 1, 1, 0, 0])"
NO_RATIOS = CSPLIB.replace("1 2\n2 3\n", "")


@pytest.mark.parametrize(
    "text",
    [
        CSPLIB,
        "Made in 1999, with 7 cars.\n\n# Problem 1/2\n" + CSPLIB + "% end\n",
        CSPLIB.replace("\n", " # type, a (1/2), b\n\n").replace(" ", "\t"),
        MINIZINC,
        MINIZINC.replace(MATRIX, "/* a; b */ [| true, false | 1, 1 | 0, 0 |]").rstrip(";\n"),
        PYCSP3,
    ],
    ids=range(6),
)
def test_every_format_gives_the_same_instance(tmp_path, text):
    assert read(saved(tmp_path, text)) == CLASSIC


def test_types_keep_their_index_as_written(tmp_path):
    instance = read(saved(tmp_path, CSPLIB.replace("\n0 2", "\n007 2")))
    assert instance.types[0].name == "007"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CSPLIB.replace("7 2 3", "8 2 3"), "says 8 cars, but the rows add up to 7"),
        (CSPLIB.replace("7 2 3", "7 2 4"), "says 4 classes, but 3 rows follow"),
        (CSPLIB + "3 0 1 1\n", "says 3 classes, but 4 rows follow"),
        (CSPLIB.replace("1 1 1 1", "1 1 1"), "line 5: expected 4 numbers"),
        (CSPLIB.replace("1 1 1 1", "1 1 1 2"), "line 5: an option flag must be 0 or 1"),
        (CSPLIB.replace("1 1 1 1", "1 l 1 1"), "line 5: 'l' is not a whole number"),
        (NO_RATIOS, "the two ratio lines"),
        (MINIZINC.replace("= 7", "= 8"), "n_cars is 8, but cars_in_class adds up to 7"),
        (MINIZINC.replace("[2, 3]", "[2]"), "option_block_size must have 2 entries"),
        (MINIZINC.replace("1..3, 1..2", "1..2, 1..3"), "a row per class"),
        (MINIZINC.replace("[1, 2];", "[1, 2]"), "line 3: the value of option_max_per_block"),
        (MINIZINC + "n_cars = 7;", "line 7: n_cars is given twice"),
        (PYCSP3.replace("[1, 1]", "[1]"), "classes[1]: 1 option flags for 2 options"),
    ],
    ids=range(13),
)
def test_faults_are_named(tmp_path, text, message):
    assert message in refusal(tmp_path, text)


def test_many_instances(tmp_path):
    text = f"# Problem 4/72\n{NO_RATIOS}# Problem 6/76 (hard)\n{CSPLIB}\n{CSPLIB}"
    assert "holds 3 instances; choose one with --name: '4/72', '6/76'" in refusal(tmp_path, text)
    path = saved(tmp_path, text)
    assert read(path, name="6-76").fingerprint == CLASSIC.fingerprint
    good = read_all(path)
    assert [it.name for it in good] == ["6/76", "3"]
    assert "1 of 3 instances ('4/72'): the two ratio lines" in good[0].notices[0]
    with pytest.raises(InputError, match="no instance is named 'other'"):
        read(path, name="other")


@pytest.mark.parametrize(
    "text", ["3 1 2\n1\n2\n0 2 1\n1 1 0\n", "1 3 1\n1 1 1\n2 3 4\n0 1 1 0 1\n"]
)
def test_rows_of_three_numbers_are_not_headers(tmp_path, text):
    assert len(read_all(saved(tmp_path, text))) == 1
    assert len(read_all(saved(tmp_path, text * 2))) == 2


def test_renault_day(tmp_path):
    instance = read(saved(tmp_path, RENAULT))
    assert instance.types == (VehicleType("type1", ["H1"], 2), VehicleType("type2", ["L1"], 1))
    assert [(it.p, it.q) for it in instance.options] == [(1, 2), (2, 3)]
    assert instance.costs == (CostRule(1000, "H1"),)
    assert "Paint colours and the previous day's 1 cars" in instance.notices[0]
    with pytest.raises(InputError, match="give the folder"):
        read(tmp_path / "shift/vehicles.txt")


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("ratios.txt", "1/2", "01-Feb", "ratios.txt: line 2: '01-Feb' is not a ratio"),
        ("ratios.txt", "2/3;0;L1;", "", "no ratio is given for column 'l1'"),
        ("vehicles.txt", "c;1;1;0", "c;1;1", "vehicles.txt: line 4: expected 6 values"),
    ],
)
def test_renault_faults(tmp_path, name, old, new, message):
    assert message in refusal(tmp_path, RENAULT | {name: RENAULT[name].replace(old, new)})


def test_csplib_data_file():
    path = public_data("as-found/csplib-data.txt")
    instances = read_all(path)
    assert len(instances) == 70
    assert "9 of 79 instances ('4/72', " in instances[0].notices[0]
    copies = {it.stem: it for it in public_data("csplib").iterdir()}
    assert all(read(copies[it.name]) == it for it in instances)
    with pytest.raises(InputError, match="'26/82': the two ratio lines"):
        read(path, name="26/82")


def test_cpmpy_data_file():
    copies = {it.stem: it for it in public_data("csplib").iterdir()}
    instances = read_all(public_data("as-found/cpmpy_prob001.json"))
    assert len(instances) == 74
    assert "5 of 79 instances ('16/81', " in instances[0].notices[0]  # they lack their ratios
    for instance in instances:
        assert without_names(instance) == without_names(
            read(copies[instance.name.replace("/", "-")])
        )


def test_essence_file():
    instance = read(public_data("as-found/ReginPuget0.param"))
    assert (instance.cars, len(instance.types), len(instance.options)) == (100, 18, 5)
    assert instance.option_demand.tolist() == [[48, 57, 28, 34, 17]]


@pytest.mark.parametrize("module", [gzip, lzma, bz2])
def test_compressed_files(tmp_path, module):
    packed = module.compress(CSPLIB.encode())
    assert read(saved(tmp_path, packed)) == CLASSIC
    assert "truncated or damaged" in refusal(tmp_path, packed[:-9])
    assert "the limit is 50 MB" in refusal(tmp_path, module.compress(b" " * 10**6) * 51)


def test_a_folder_of_files_is_no_renault_day(tmp_path):
    message = refusal(tmp_path, {"a.txt": CSPLIB, "b.txt": CSPLIB})
    assert "this is a folder, and not one instance; name one of its entries ('a.txt'" in message
    assert "Renault" not in message


@pytest.mark.parametrize(
    "pair", [("cars1.dzn", "dingbas.json"), ("cars_4_72.dzn", "percent_comments_p00.txt")]
)
def test_public_copies_of_one_instance_agree(pair):
    first, second = (read(public_data(f"as-found/{name}")) for name in pair)
    assert first.fingerprint == second.fingerprint


def test_public_renault_days():
    with public_data("roadef-reference.csv").open(newline="") as file:
        cars = {row["instance"]: int(row["cars"]) for row in csv.DictReader(file)}
    assert len(cars) >= 4
    assert {name: read(public_data("roadef") / name).cars for name in cars} == cars
