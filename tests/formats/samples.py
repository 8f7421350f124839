"""Small samples of every input format, ways to save them, and ways to compare their readings."""

import io
import shlex
import zipfile
from collections import Counter

import openpyxl
import pytest

from rcsp_sat import InputError, Instance, Option, Result, VehicleType, read
from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.model.result import Level
from tests.support import ROOT, random_solution

INPUTS = ROOT / "tests/inputs"
SHIFT = Instance(
    [Option("sunroof", 1, 3), Option("siren", 1, 4)],
    ["quiet", "busy"],
    [
        VehicleType("sedan", ["sunroof"], 3),
        VehicleType("Furgón", [], 4),
        VehicleType("ambulance", ["siren"], [1, 3]),
        VehicleType("forestry", ["sunroof"], [2, 0]),
    ],
    name="shift",
)
ROWS = [
    ["type", "fleet", "sunroof (1/3)", "siren (1/4)", "quiet", "busy"],
    ["sedan", "no", 1, 0, 3, 3],
    ["Furgón", "no", 0, 0, 4, 4],
    ["ambulance", "yes", 0, 1, 1, 3],
    ["forestry", "yes", 1, 0, 2, 0],
]
CLASSIC = Instance(
    [Option("option1", 1, 2), Option("option2", 2, 3)],
    ["plan"],
    [
        VehicleType("0", ["option1"], 2),
        VehicleType("1", ["option1", "option2"], 1),
        VehicleType("2", [], 4),
    ],
    name="shift",
)
CSPLIB = "7 2 3\n1 2\n2 3\n0 2 1 0\n1 1 1 1\n2 4 0 0\n"
MINIZINC = """% three classes
n_cars = 7; n_options = 2; n_classes = 3;
option_max_per_block = [1, 2];
option_block_size = [2, 3];
cars_in_class = [2, 1, 4];
class_option_need = array2d(1..3, 1..2, [1, 0, 1, 1, 0, 0]);
"""
PYCSP3 = """{"classes": [{"demand": 2, "options": [1, 0]}, {"demand": 1, "options": [1, 1]},
{"demand": 4, "options": [0, 0]}], "limits": [{"num": 1, "den": 2}, {"num": 2, "den": 3}]}"""
RENAULT = {
    "ratios.txt": "Ratio;Prio;Ident;\n1/2;1;H1;\n2/3;0;L1;\n\n",
    "vehicles.txt": "Date;SeqRank;Ident;Paint Color;L1;H1\n"
    "2020 9 5;99;a;1;1;1\n2020 10 1;1;b;2;0;1\n2020 10 1;2;c;1;1;0\n2020 10 1;3;d;3;0;1\n",
}
# Two previous cars and three to build, with the objectives high, colour, low.
HEXALY = "5 2 3 4 2 2\n1 2 1\n2 3 0\n7 2 1 0\n8 2 0 1\n7 1 0 0\n0\n1\n0\n1\n2\n"
AWKWARD_NAMES = [
    *["<b>", "[/red]", "=1+1", "Furgón", "007", "7", "two\nlines", "cr\rlf\r\n.", "tab\t", " x "],
    *["cycle", "Fleet slot", "overloads", "type", "fleet", "Total", "notes", "average", "1/3"],
    *["a (1/2)", "'t Hooft", "'=1", "'", 'say "hi", ok', "a;b", "-", "+1", "@x", "TRUE", "#N/A"],
    *["1e3", "2.0", "Mar-1", "\x1b[31m", "<r>x</r>", "_x0041_", "x", "sep=;", "# 1", '="a"'],
]


def as_csv(rows, separator=","):
    cells = [["" if cell is None else str(cell) for cell in row] for row in rows]
    return "".join(separator.join(row) + "\n" for row in cells)


def as_xlsx(rows, edit=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    if edit:
        edit(book)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def repacked(workbook, change):
    """The workbook with `change(name, content)` applied to each part."""
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook)) as old,
        zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return buffer.getvalue()


def saved(folder, content):
    """A file with no extension, since the content alone must tell the format."""
    path = folder / "shift"
    if isinstance(content, dict):
        path.mkdir(exist_ok=True)
        for name, part in content.items():
            (path / name).write_bytes(part.encode() if isinstance(part, str) else part)
    else:
        path.unlink(missing_ok=True)  # some file systems flush a file that is overwritten
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def awkward_instance():
    """Every awkward name as an option, as a plan and as a type."""
    count = len(AWKWARD_NAMES)
    return Instance(
        [Option(name, at % 2, 2) for at, name in enumerate(AWKWARD_NAMES)],
        AWKWARD_NAMES,
        [
            VehicleType(name, [name], [1] * count if at % 2 else 1)
            for at, name in enumerate(AWKWARD_NAMES)
        ],
        name="shift",
    )


def result_for(instance, seed=0):
    return Result(random_solution(instance, seed), (Level(OBJECTIVES["violations"]),))


def without_names(instance):
    """The ratios, and each plan's cars by their options and as fleet or not; no names."""
    cars = [Counter() for _ in instance.plans]
    for at, vehicle in enumerate(instance.types):
        for plan, count in zip(cars, instance.demand[:, at].tolist(), strict=True):
            plan[(*instance.needs[at].astype(int).tolist(), vehicle.is_fleet)] += count
    return [(it.p, it.q) for it in instance.options], cars


def refusal_of(path):
    with pytest.raises(InputError) as caught:
        read(path)
    assert str(caught.value).startswith(f"{path}: ")
    return str(caught.value)


def refusal(folder, content):
    return refusal_of(saved(folder, content))


def read_with(path, flags):
    """Read as the command line would with these `--column` and `--ratio` flags."""
    words, given = shlex.split(flags), {"--column": {}, "--ratio": {}}
    for flag, entry in zip(words[::2], words[1::2], strict=True):
        header, _, value = entry.rpartition("=")
        given[flag][header] = value
    return read(path, columns=given["--column"], ratios=given["--ratio"])
