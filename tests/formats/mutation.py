"""Seeded damage to a sample of each format. A reader must read it or raise `InputError`."""

import contextlib
import random
import re
from functools import partial
from pathlib import Path

from rcsp_sat import InputError, check, read, read_all, read_front, read_solution
from rcsp_sat.api.line import with_line
from tests.formats import samples
from tests.formats.samples import INPUTS

FROZEN = Path(__file__).parents[1] / "frozen"
EXAMPLE = Path(__file__).parents[2] / "instances/early-shift-orders.xlsx"
_TYPED = [
    *["printed.csv", "pedidos_es.csv", "limits_below.csv", "types_across.csv", "no_numbers.csv"],
    *["cells.ods", "cells.xls", "essence.param", "carseq-dzn.dzn", "cpmpy.json"],
    *["circles.csv", "csplib-in-cells.csv"],
]
_TOKEN = re.compile(rb'"[^"\n]*"|[\w.]+|\s+|.', re.DOTALL)
_PIECES = [
    *rb"""0 1 -1 2 3.0 0,5 1e400 1e-400 1e99999999999999999999 99999999999999999999 NaN null true
    [] {} [[]] "" "x" "\ud800" [ ] { } , ; : | = " ' # % / .. 1/0 (1/3) 0/0 x total type fleet
    cycle notes average sep=; sep= <f/> "s" "e" "d" "b" "str" "A0" "XFD9" """.split(),
    *[b"", b" ", b"\n", b"\r", b"\t", b"\0", b"\xff", b"\xff\xfe", b"9" * 5000],
    *[text.encode() for text in ("²", "٣", "\ufeff", "\u2028", "\u0301")],
]


def targets():
    """By name: a valid sample, and the function that reads it."""
    frozen = {path.name: path.read_bytes() for path in FROZEN.glob("*-[123].*")}
    solution = partial(read_solution, instance=read(FROZEN / "instance-1.json"))
    on_a_line = partial(check, read(FROZEN / "sheet-1.csv"))
    with_orders = partial(check, read(FROZEN / "orders-2.json"))
    replanned = partial(check, read(FROZEN / "today-3.json"))
    classic = partial(check, read(INPUTS / "research/base.txt"))
    typed = {path.name: path.read_bytes() for path in INPUTS.glob("*/*.*")}
    export = FROZEN / "export-1.csv"

    def as_recorded(plan):
        return check(read(export, as_in=plan), plan)

    busy = [["Title"], *samples.ROWS, ["Total", None, 2, 1, 10, 10], ["a note"]]
    busy[1] = [*busy[1], "notes", "average"]
    return {
        "native": (frozen["instance-1.json"], read_all),
        "csv": (samples.as_csv(busy).encode(), read_all),
        "xlsx": (samples.as_xlsx(busy, lambda it: it.active.merge_cells("A1:F1")), read_all),
        "csplib": (b"# Problem 1\n" + frozen["classic-1.txt"] + samples.CSPLIB.encode(), read_all),
        "minizinc": (samples.MINIZINC.encode(), read_all),
        "pycsp3": (samples.PYCSP3.encode(), read_all),
        "renault": ({name: text.encode() for name, text in samples.RENAULT.items()}, read_all),
        "solution": (frozen["solution-1.json"], solution),
        "front": (frozen["front-1.json"], read_front),
        "plan csv": (frozen["plan-1.csv"], solution),
        "plan xlsx": (frozen["plan-1.xlsx"], solution),
        "native on a line": (frozen["instance-2.json"], read_all),
        "csv on a line": (frozen["sheet-2.csv"], read_all),
        "solution on a line": (frozen["solution-2.json"], on_a_line),
        "plan on a line": (frozen["plan-2.csv"], on_a_line),
        "filled solution": (frozen["filled-2.json"], on_a_line),
        "filled plan": (frozen["filled-2.csv"], on_a_line),
        "native with orders": (frozen["orders-2.json"], read_all),
        "csv with orders": (frozen["orders-2.csv"], read_all),
        "csplib with orders": (frozen["orders-2.txt"], read_all),
        "solution with orders": (frozen["order-plan-2.json"], with_orders),
        "plan with orders": (frozen["order-plan-2.csv"], with_orders),
        "plan xlsx with orders": (frozen["order-plan-2.xlsx"], with_orders),
        "native with quotas": (frozen["instance-3.json"], read_all),
        "csv with quotas": (frozen["sheet-3.csv"], read_all),
        "re-planned solution": (frozen["solution-3.json"], replanned),
        "re-planned csv": (frozen["plan-3.csv"], replanned),
        "export with codes": (frozen["export-1.csv"], partial(read, plant=FROZEN / "plant-1.toml")),
        "plant": (frozen["plant-1.toml"], lambda it: with_line(read(export, plant=it))),
        "solution with its reading": (frozen["export-plan-3.json"], as_recorded),
        "plan with its reading": (frozen["export-plan-3.csv"], as_recorded),
        "hexaly": (samples.HEXALY.encode(), read_all),
        "orders and fleets xlsx": (EXAMPLE.read_bytes(), read_all),
        "plain solution": (typed["plain-solution.txt"], classic),
        **{name: (typed[name], read_all) for name in _TYPED},
    }


def try_mutant(sample, reader, seed, folder):
    """Whether the mutant was read. Anything but an `InputError` is passed on."""
    rng = random.Random(seed)
    if isinstance(sample, dict):
        name = rng.choice(sorted(sample))
        mutant = sample | {name: _damaged(sample[name], rng)}
    elif sample.startswith(b"PK") and rng.random() < 0.9:
        sheets = [("sheet1.xml", "content.xml")] * 4 + ["sheet2.xml", "sheet3.xml"]
        part = rng.choice([*sheets, "Strings.xml", "workbook.xml", "styles.xml", "rels"])
        mutant = samples.repacked(
            sample, lambda name, xml: _damaged_xml(xml, rng) if name.endswith(part) else xml
        )
    else:
        mutant = _damaged(sample, rng)
    with contextlib.suppress(InputError):
        reader(samples.saved(folder, mutant))
        return True
    return False


def _damaged(data, rng):
    for _ in range(rng.choice([1, 1, 2, 4])):
        tokens = _TOKEN.findall(data) if rng.random() < 0.8 else data.splitlines(keepends=True)
        if not tokens:
            break
        at = rng.randrange(len(tokens))
        piece = rng.choice(rng.choice([_PIECES, tokens]))
        replacement = rng.choice([[piece], [piece], [piece], [], [piece, tokens[at]]])
        tokens[at : None if rng.random() < 0.03 else at + 1] = replacement
        data = b"".join(tokens)
    return data


def _damaged_xml(xml, rng):
    """Mostly change a value, since broken markup never gets past the XML parser."""
    values = list(re.finditer(rb'(?<=>)[^<>]+(?=<)|(?<==")[^"]*', xml))
    if not values or rng.random() < 0.2:
        return _damaged(xml, rng)
    value = rng.choice(values)
    piece = rng.choice([rng.choice(_PIECES).strip(b'"'), rng.choice(values)[0]])
    return xml[: value.start()] + piece + xml[value.end() :]
