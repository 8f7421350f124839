"""Many instances as a folder of formulas, with an index of their sizes and known optima."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from pathlib import Path

from rcsp_sat.exporting.formula_file import Export
from rcsp_sat.formats.compression import PACKERS, without_packing
from rcsp_sat.formats.exchange.header import Size
from rcsp_sat.formats.output import PathLike, make_folder, require_writable
from rcsp_sat.formats.table_csv import write_table
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.metrics import plain_number
from rcsp_sat.runtime.stop import Stop
from rcsp_sat.text import counted
from rcsp_sat.verify.best_known import BestKnown, read_known

INDEX = "index.csv"
_COLUMNS = (
    *("file", "instance", "cars", "plans", "options", "types", "objective"),
    *("variables", "hard", "soft", "bytes"),
    *("lower_bound", "best_known", "optimum", "proved_by", "fingerprint"),
)


def export_folder(
    job: Export,
    instances: Mapping[str, Instance],
    folder: Path,
    bound: object,
    known: PathLike | None,
    compress: str | None,
    notify: Callable[[str], None],
    stop: Stop,
) -> None:
    """An instance that cannot be written spares the others, and is the error at the end."""
    suffix = _suffix(job.format, compress)
    if without_packing(folder.name.lower()).endswith(_suffix(job.format, None)):
        raise InputError(f"{folder}: this names a file, but a set of instances needs a folder")
    if not isinstance(bound, str | os.PathLike | None):
        raise InputError("for a set of instances, `bound` is the path of a folder of solutions")
    for instance in instances.values():
        job.order(instance)
    best_known = read_known([it for it in (known, bound) if it is not None], instances, notify)
    make_folder(folder)
    require_writable(folder / INDEX)
    rows, faults = [], []
    try:
        for (name, instance), stem in zip(instances.items(), _stems(instances), strict=True):
            if stop.is_set():
                notify(f"stopped early on request, before {name}")
                break
            path = folder / f"{stem}{suffix}"
            parts = best_known[name].parts(job.order(instance)) if job.is_bounded else None
            try:
                size = job.write(instance, path, parts).size
            except InputError as error:
                faults.append(f"{name}: {error}")
            else:
                rows.append(_row(path, name, size, best_known[name]))
    finally:
        if rows or not stop.is_set():  # an earlier index is worth more than an empty one
            write_table(folder / INDEX, _COLUMNS, rows)
            notify(f"wrote {counted(len(rows), 'formula')} and {INDEX} in {folder}")
    if faults:
        raise InputError("\n".join(faults))


def _suffix(format: str, compress: str | None) -> str:
    packing = "" if compress is None else f".{compress.lstrip('.')}"
    if packing and packing not in PACKERS:
        raise InputError(f"--compress is gz, xz or bz2, not {compress!r:.60}")
    return f".{format.removesuffix('-legacy')}{packing}"


def _stems(names: Iterable[str]) -> Iterable[str]:
    """Names that are safe on any file system and command line, and differ in more than case."""
    taken = set()
    for name in names:
        stem = plain = re.sub(r"[^A-Za-z0-9_.-]+", "_", name).strip("._-")[:120] or "instance"
        copy = 1
        while stem.lower() in taken:
            copy += 1
            stem = f"{plain}-{copy}"
        taken.add(stem.lower())
        yield stem


def _row(path: Path, name: str, size: Size, best_known: BestKnown) -> list[object]:
    """The figures are in the units of the file's own objective, as a solver prints them."""
    instance, order = best_known.instance, tuple(size.multipliers)

    def cost(counts: Iterable[int]) -> float:
        pairs = zip(counts, size.multipliers.values(), strict=True)
        return plain_number(sum((n * Fraction(weight) for n, weight in pairs), Fraction()))

    best, proof = best_known.best(order), best_known.proof(order)
    value = None if best is None else cost(best)
    return [
        *(path.name, name, instance.cars, len(instance.plans), len(instance.options)),
        *(len(instance.types), ",".join(objective.name for objective in order)),
        *(size.variables, size.hard, size.soft, path.stat().st_size),
        *(value if proof else cost(map(best_known.bound, order)), value, value if proof else None),
        *(proof, instance.fingerprint),
    ]
