"""`index.csv`: what each formula of a folder encodes. A later export only adds to it."""

import csv
import io
from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path

from rcsp_sat.exporting.formula_file import Export
from rcsp_sat.formats.exchange.header import Size
from rcsp_sat.formats.source import decode, read_bytes
from rcsp_sat.formats.table_csv import write_table
from rcsp_sat.model.errors import InputError, naming
from rcsp_sat.model.metrics import plain_number
from rcsp_sat.verify.best_known import BestKnown

INDEX = "index.csv"
Entry = dict[str, object]
_KNOWN = ("lower_bound", "best_known", "optimum", "proved_by")
_COLUMNS = (
    *("file", "instance", "cars", "plans", "options", "types", "objective"),
    *("variables", "hard", "soft", "bytes", *_KNOWN, "fingerprint", "format", "encoding", "recipe"),
)


def entry_for(path: Path, name: str, job: Export, size: Size, best_known: BestKnown) -> Entry:
    """The figures are in the units of the file's own objective, as a solver prints them."""
    instance, order, recipe = best_known.instance, tuple(size.multipliers), job.recipe

    def cost(counts: Iterable[int]) -> float:
        pairs = zip(counts, size.multipliers.values(), strict=True)
        return plain_number(sum((n * Fraction(weight) for n, weight in pairs), Fraction()))

    best, proof = best_known.best(order), best_known.proof(order)
    value = None if best is None else cost(best)
    cells = [
        *(path.name, name, instance.cars, len(instance.plans), len(instance.options)),
        *(len(instance.types), ",".join(objective.name for objective in order)),
        *(size.variables, size.hard, size.soft, path.stat().st_size),
        *(value if proof else cost(map(best_known.bound, order)), value, value if proof else None),
        *(proof, instance.fingerprint, job.format),
        *((recipe.name, recipe.spelled_out) if recipe else (None, None)),
    ]
    return dict(zip(_COLUMNS, cells, strict=True))


def read_index(folder: Path) -> list[Entry]:
    """With any columns that a user has added, however a spreadsheet has saved it."""
    if not (path := folder / INDEX).exists():
        return []
    with naming(path):
        text = decode(read_bytes(path))
        for delimiter in ",;\t":
            reader = csv.DictReader(io.StringIO(text, newline=""), delimiter=delimiter, restval="")
            try:
                columns, entries = list(reader.fieldnames or ()), list(reader)
            except csv.Error:
                continue
            is_table = len(set(columns)) == len(columns) and not any(None in it for it in entries)
            if is_table and {"file", "fingerprint"} <= set(columns):
                return list(map(dict[str, object], entries))
        raise InputError(
            "this is no index that export can add to; move it away, or choose another folder"
        )


def add_to_index(folder: Path, new: Entry) -> None:
    """An entry for the same file is brought up to date, but keeps a better known solution."""
    entries = read_index(folder)
    old = next((it for it in entries if it["file"] == new["file"]), None)
    if old is None:
        entries.append(new)
    else:
        keeps = old["fingerprint"] == new["fingerprint"] and _rank(old) < _rank(new)
        is_same = keeps and all(str(old.get(it)) == str(new[it]) for it in ("objective", "bytes"))
        old |= {key: it for key, it in new.items() if not (is_same and key in _KNOWN)}
    columns = list(dict.fromkeys([*_COLUMNS, *(key for it in entries for key in it)]))
    write_table(folder / INDEX, columns, (map(it.get, columns) for it in entries))


def _rank(entry: Entry) -> tuple[float, float]:
    try:
        return float(str(entry["best_known"])), -float(str(entry["lower_bound"]))
    except (KeyError, ValueError):
        return float("inf"), 0
