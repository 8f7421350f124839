"""Formulas out to other solvers, and their answers back in."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Unpack

from rcsp_sat.api.files import Ratios, Roles, Skips, read_set
from rcsp_sat.api.line import LineOptions, flags_of, require_no_conflict, with_line
from rcsp_sat.exporting.formula_file import FORMATS, Export
from rcsp_sat.exporting.formula_set import SetExport
from rcsp_sat.exporting.submission import is_archive as is_archive
from rcsp_sat.exporting.submission import write_submission
from rcsp_sat.formats.compression import without_packing
from rcsp_sat.formats.output import PathLike, require_writable
from rcsp_sat.formats.solutions.stored import Solution
from rcsp_sat.maxsat.encoding.formula import Formula, build
from rcsp_sat.maxsat.encoding.recipe import load_recipe
from rcsp_sat.maxsat.encoding.registry import Plugins, load_plugins
from rcsp_sat.model.anonymised import Anonymised
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import parse_objectives
from rcsp_sat.runtime.stop import Event, Stop
from rcsp_sat.verify.best_known import certified_parts
from rcsp_sat.verify.solver_answers import decode as decode


def encode(
    instance: Instance,
    *,
    objective: str | Sequence[str] | None = None,
    encoding: PathLike | None = None,
    plugins: Plugins = None,
    start: Solution | None = None,
    freeze: int | None = None,
    **line: Unpack[LineOptions],
) -> Formula:
    """The MaxSAT formula: `.to_pysat()` gives a `pysat.formula.WCNF`.

    `encoding` is a recipe's name or the path of a TOML recipe. The result also has the numbers of
    its `.variables` and `.clauses`. The other keywords are those of `solve`.
    """
    load_plugins(plugins)
    instance = Anonymised(_conditioned(instance, start, freeze, line)).instance
    return build(instance, parse_objectives(objective, instance), {}, load_recipe(encoding))


def export(
    instance: Instance | PathLike | Iterable[Instance | PathLike],
    path: PathLike,
    *,
    format: str | None = None,
    objective: str | Sequence[str] | None = None,
    encoding: PathLike | None = None,
    plugins: Plugins = None,
    bound: Solution | None = None,
    point: int | None = None,
    start: Solution | None = None,
    freeze: int | None = None,
    known: PathLike | None = None,
    compress: str | None = None,
    columns: Roles = None,
    ratios: Ratios = None,
    skip: Skips = None,
    rules: str | None = None,
    plant: PathLike | None = None,
    on_notice: Callable[[str], None] | None = None,
    stop: Event | None = None,
    **line: Unpack[LineOptions],
) -> None:
    """Write the formula as wcnf, wcnf-legacy or cnf, or the MILP as opb, opb-2024, lp or mps.

    Without `format` the extension decides. A further `.gz`, `.xz` or `.bz2` compresses it. A cnf
    asks whether a strongly robust multi-sequence exists, so it takes no objective. A WCNF starts
    from the certified bound of the solution `bound`, or of that `point` of a front. `start`,
    `freeze` and the line's keywords are those of `solve`; a formula records them for `decode`.

    Given files, folders or a list, as `run_campaign` is, it writes a file for each instance into
    the folder `path`, with `index.csv`. The format is then wcnf unless given, and `compress` is
    gz, xz or bz2. The index takes its optima from the solutions in the folder `known`, or `bound`.
    Files that are there stay, and the index grows. A `path` that ends in .zip, .tar, .tar.gz or the
    like is one archive for the MaxSAT Evaluation, which also holds a description of the family.
    Once the event `stop` is set, no further file is begun, and the index lists those written.
    """
    notify = on_notice or (lambda _: None)
    load_plugins(plugins)
    if isinstance(instance, Instance) and is_archive(path) and bound is None:
        instance = [instance]
    if point is not None and (bound is None or not isinstance(instance, Instance)):
        raise InputError("--point chooses a point of a front given as --bound, for one instance")
    if not isinstance(instance, Instance):
        job = Export(format or "wcnf", objective, encoding, is_bounded=bound is not None)
        reading = {"columns": columns, "ratios": ratios, "skip": skip, "rules": rules}
        members = read_set(instance, notify, plant, **reading)
        instances = {
            name: _conditioned(it.instance, start, freeze, line) for name, it in members.items()
        }
        if is_archive(path):
            formulas = SetExport(job, instances, bound, known, compress or "xz", notify)
            write_submission(formulas, Path(path), notify, Stop(stop))
        else:
            formulas = SetExport(job, instances, bound, known, compress, notify)
            formulas.into_folder(Path(path), Stop(stop))
        _pass_on_doubts(job, notify)
        return
    if known is not None or compress is not None:
        raise InputError(
            "--known and --compress go with an export into a folder; "
            "to compress one file, end its name in .gz, .xz or .bz2"
        )
    instance = _conditioned(instance, start, freeze, line)
    job = Export(format or _format_by_name(path), objective, encoding, bound is not None)
    require_writable(path, [encoding, *(it for it in (bound, start) if isinstance(it, str | Path))])
    parts = None if bound is None else certified_parts(instance, bound, point)
    written = job.write(instance, path, parts)
    if parts is not None:
        notify(written.stated_bound)
    _pass_on_doubts(job, notify)


def _pass_on_doubts(job: Export, notify: Callable[[str], None]) -> None:
    for plugin in job.recipe.plugins if job.recipe else ():
        if plugin.doubt:
            notify(plugin.doubt)


def _conditioned(
    instance: Instance, start: Solution | None, freeze: int | None, line: LineOptions
) -> Instance:
    if start is None and freeze is None:
        return with_line(instance, **line)
    if freeze is None:
        raise InputError(
            "a formula takes --start as a published plan; add --freeze, which may be 0"
        )
    from rcsp_sat.solving.options import RunOptions
    from rcsp_sat.solving.start import starting_point

    options = RunOptions(start=start, freeze=freeze)
    return require_no_conflict(starting_point(instance, flags_of(instance, **line), options).named)


def _format_by_name(path: PathLike) -> str:
    format = without_packing(Path(path).name.lower()).rpartition(".")[2]
    if format not in FORMATS:
        raise InputError(
            f"{path}: the name does not tell the format; end it in .wcnf, .cnf, .opb, .lp or .mps, "
            f"or give a format: {', '.join(FORMATS)}"
        )
    return format
