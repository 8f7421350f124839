"""Input that is past each limit, and the words that its refusal must hold."""

import io
import json
import warnings
import zipfile

from tests.formats.samples import MINIZINC, RENAULT, ROWS, as_csv, as_xlsx, repacked


def _native(options=1, plans=1, types=1, demand=1):
    return json.dumps(
        {
            "format": "rcsp-instance/1",
            "options": [{"name": f"o{at}", "p": 1, "q": 2} for at in range(options)],
            "plans": [f"p{at}" for at in range(plans)],
            "types": [{"name": f"t{at}", "options": [], "demand": demand} for at in range(types)],
        }
    )


def _sheet(options=1, plans=1, types=1):
    header = ["type", *(f"o{at} (1/2)" for at in range(options)), *map("p{}".format, range(plans))]
    return [header, *([f"t{at}", *[1] * (options + plans)] for at in range(types))]


def _workbook(old, new):
    return repacked(as_xlsx(ROWS), lambda _, xml: xml.replace(old, new + old))


def _with_part(name, content, copies=1):
    buffer = io.BytesIO(as_xlsx(ROWS))
    with zipfile.ZipFile(buffer, "a") as archive, warnings.catch_warnings(action="ignore"):
        for copy in range(copies):
            archive.writestr(name.format(copy), content)
    return buffer.getvalue()


def _merged():
    cells = b'<mergeCells><mergeCell ref="A9:XFD1048576"/></mergeCells>'
    return _workbook(b"<pageMargins", cells)


OVERSIZED = {
    "file": (lambda: b" " * 50_000_001, "the limit is 50 MB"),
    "nesting": (lambda: "[" * 40_000_000, "JSON nesting: the limit is 32"),
    "objects": (lambda: '{"types": [' + "{}," * 16_000_000, "the limit is 300,000"),
    "values": (lambda: '{"plans": [' + "1," * 24_000_000, "the limit is 5,000,000"),
    "types": (lambda: _native(types=100_000), "the limit is 5,000"),
    "options": (lambda: _native(options=201), "too many options: 201"),
    "plans": (lambda: _native(plans=201), "too many plans: 201"),
    "cars": (lambda: _native(types=3, demand=10_000), "the limit is 20,000"),
    "product": (lambda: _native(200, 200, demand=501), "the limit is 20,000,000"),
    "csplib header": (lambda: "1000000000 5 3\n1 1 1 1 1\n", "the limit is 20,000"),
    "lines": (lambda: "7 2 3\n" + "1 1 1 1\n" * 6_000_000, "the limit is 250,000"),
    "minizinc": (lambda: MINIZINC.replace("= 3", "= 999999999"), "the limit is 5,000"),
    "renault": (
        lambda: RENAULT | {"vehicles.txt": RENAULT["vehicles.txt"] * 20_000},
        "the limit is 40,000",
    ),
    "csv lines": (lambda: "\n" * 49_000_000 + as_csv(ROWS), "the limit is 250,000"),
    "csv rows": (lambda: as_csv(_sheet(10, 10, types=50_000)), "the limit is 5,000"),
    "csv columns": (lambda: as_csv(_sheet(plans=100_000)), "the limit is 1,000"),
    "csv cells": (lambda: as_csv(ROWS) + "1," * 24_000_000, "the limit is 5,000,000"),
    "xlsx rows": (lambda: as_xlsx(_sheet(3, 2, types=6_000)), "the limit is 5,000"),
    "xlsx plans": (lambda: as_xlsx(_sheet(plans=201)), "too many plans: 201"),
    "xlsx unpacked": (lambda: _workbook(b"</sheetData>", b" " * 101_000_000), "limit is 100 MB"),
    "xlsx texts": (
        lambda: _with_part("xl/sharedStrings.xml", b"<sst>" + b"<si></si>" * 100_001),
        "the limit is 100,000",
    ),
    "xlsx parts": (lambda: _with_part("xl/media/{}", b"", 2_000), "the limit is 2,000"),
    "xlsx merged": (_merged, "the limit is 500,000"),
    "xlsx far row": (
        lambda: _workbook(b"</sheetData>", b'<row r="2000000000"></row>'),
        "the limit is 1,048,576",
    ),
}
