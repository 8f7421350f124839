"""A set of formulas as one archive for the MaxSAT Evaluation, with a description of the family."""

import contextlib
import shutil
import tarfile
import tempfile
import textwrap
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from rcsp_sat.exporting.formula_set import SetExport
from rcsp_sat.exporting.index import INDEX, Entry, read_index
from rcsp_sat.formats.compression import PACKERS
from rcsp_sat.formats.latex import escaped
from rcsp_sat.formats.output import PathLike, atomic_write, require_writable, safe_stem, write_text
from rcsp_sat.model.errors import InputError
from rcsp_sat.runtime.stop import Stop
from rcsp_sat.text import counted, joined, printable
from rcsp_sat.version import __version__

_ENDINGS = (".zip", ".tar", ".tgz", ".tar.gz", ".tar.xz", ".tar.bz2")
_TITLE = "Robust Car Sequencing"
_PROBLEM = (
    "An assembly line must space out the cars that need the same option: at most p of any q in a "
    "row, or else that window is overloaded. The orders for special fleets are uncertain, so there "
    "is one sequence for each of several demand plans, with the regular cars in the same positions "
    "in all. With one plan this is the classic car sequencing problem. The robust version is from "
    "J. Bautista-Valhondo, Models and metrics for the Robust version of the Car Sequencing "
    "Problem with Fleets of special vehicles."
)
_ENCODING = (
    "A variable says that a type of car stands at a position. Hard clauses put one car at each "
    "position, meet each plan's demand, and limit each window unless its own variable says that it "
    "is overloaded. Every soft clause is one literal."
)


def is_archive(path: PathLike) -> bool:
    return Path(path).name.lower().endswith(_ENDINGS) and not Path(path).is_dir()


def write_submission(
    export: SetExport, path: Path, notify: Callable[[str], None], stop: Stop
) -> None:
    """All or nothing. It unpacks into one folder, and the same command writes the same bytes."""
    if export.job.extension != "wcnf":
        raise InputError(f"{path}: an archive is a MaxSAT Evaluation submission, so it holds wcnf")
    require_writable(path)
    ending = next(it for it in _ENDINGS if path.name.lower().endswith(it))
    with tempfile.TemporaryDirectory(prefix=".rcsp-sat-", dir=path.parent) as scratch:
        folder = Path(scratch, safe_stem(path.name[: -len(ending)]))
        export.write(folder, stop)
        if stop.is_set():
            return
        sections = _description(read_index(folder), export.job.is_bounded)
        write_text(folder / "README.txt", _as_text(sections))
        write_text(folder / "description.tex", _as_latex(sections))
        with atomic_write(path) as file:
            _pack(folder, file, ending)
    notify(f"wrote {counted(len(export.written), 'formula')}, {INDEX} and a description in {path}")


def _description(entries: list[Entry], is_bounded: bool) -> dict[str, str]:
    def span(column: str) -> str:
        values = sorted(int(str(it[column])) for it in entries)
        return " to ".join(dict.fromkeys(f"{it:,}" for it in (values[0], values[-1])))

    first, proved = entries[0], sum(bool(it["optimum"]) for it in entries)
    objectives = joined(sorted({str(it["objective"]) for it in entries}))
    dialect = "older format, with a p line" if first["format"] != "wcnf" else "format since 2022"
    return {
        "Problem": _PROBLEM,
        "Encoding": f"{_ENCODING} The formulas minimise {objectives}. They were written by "
        f"rcsp-sat {__version__} with the recipe {first['encoding']} ({first['recipe']}), in the "
        f"MaxSAT Evaluation's {dialect}."
        + " Each states any certified lower bound on its cost."
        * is_bounded,
        "Instances": f"The family has {counted(len(entries), 'formula')}, for {span('cars')} cars, "
        f"{span('types')} types, {span('options')} options and {span('plans')} plans. They have "
        f"{span('variables')} variables, {span('hard')} hard clauses and {span('soft')} soft "
        f"clauses. An optimum is given for {proved} of them. The file {INDEX} has the size of "
        "each formula and what is known of its cost, and each formula's comments say how to turn "
        "a cost into the objective.",
    }


def _as_text(sections: dict[str, str]) -> str:
    parts = (f"{title}\n\n{textwrap.fill(printable(it), 80)}" for title, it in sections.items())
    return "\n\n".join([_TITLE, *parts]) + "\n"


def _as_latex(sections: dict[str, str]) -> str:
    lines = [
        r"\IfFileExists{IEEEtran.cls}{\documentclass[conference]{IEEEtran}}"
        r"{\documentclass[twocolumn]{article}}",
        rf"\title{{{_TITLE}}}",
        r"\author{} % Add the authors, and say below where the instances come from.",
        r"\date{}\begin{document}\maketitle\sloppy",
        *(f"\\section{{{title}}}\n{escaped(text)}" for title, text in sections.items()),
        r"\end{document}",
    ]
    return "\n".join([*lines, ""])


def _pack(folder: Path, file: BinaryIO, ending: str) -> None:
    """With no times or owners."""
    members = {f"{folder.name}/{it.name}": it for it in sorted(folder.iterdir())}
    if ending == ".zip":
        with zipfile.ZipFile(file, "w") as zipped:
            for name, path in members.items():
                info = zipfile.ZipInfo(name)
                info.external_attr, info.file_size = 0o644 << 16, path.stat().st_size
                with path.open("rb") as source, zipped.open(info, "w") as target:
                    shutil.copyfileobj(source, target)
        return
    pack = PACKERS.get(".gz" if ending == ".tgz" else ending[4:], contextlib.nullcontext)
    with pack(file) as packed, tarfile.open(fileobj=packed, mode="w|") as tarred:
        for name, path in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = path.stat().st_size
            with path.open("rb") as source:
                tarred.addfile(entry, source)
