"""Formulas out to other solvers, and their answers back in."""

from collections.abc import Sequence
from pathlib import Path
from typing import Unpack

import numpy as np

from rcsp_sat.api.line import LineOptions, with_line
from rcsp_sat.formats.compression import without_packing
from rcsp_sat.formats.exchange.solver_output import SolverOutput, read_solver_output
from rcsp_sat.formats.exchange.wcnf import DIALECTS, write_formula
from rcsp_sat.formats.exchange.wcnf_check import check_model, read_header
from rcsp_sat.formats.exchange.wcnf_header import Header, checksum, header_comments
from rcsp_sat.formats.output import PathLike, require_writable
from rcsp_sat.formats.source import naming
from rcsp_sat.model.conditions import on_line
from rcsp_sat.model.errors import InputError, SequenceError, SolverError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import OBJECTIVES, Objective, parse_objectives
from rcsp_sat.model.result import Level, Result
from rcsp_sat.sat.formula import Formula, build
from rcsp_sat.sat.placement import Placement
from rcsp_sat.sat.recipe import Recipe, load_recipe, recipe_names
from rcsp_sat.sat.sink import Sink

_FORMATS = (*DIALECTS, "lp", "mps")
_EXTERNAL = "external"


def encode(
    instance: Instance,
    *,
    objective: str | Sequence[str] | None = None,
    encoding: PathLike | None = None,
    **line: Unpack[LineOptions],
) -> Formula:
    """The MaxSAT formula: `.to_pysat()` gives a `pysat.formula.WCNF`.

    `encoding` is a recipe's name or the path of a TOML recipe. The result also has the numbers of
    its `.variables` and `.clauses`. The line's keywords are those of `solve`.
    """
    instance = with_line(instance, **line)
    return build(instance, parse_objectives(objective, instance), {}, load_recipe(encoding))


def export(
    instance: Instance,
    path: PathLike,
    *,
    format: str | None = None,
    objective: str | Sequence[str] | None = None,
    encoding: PathLike | None = None,
    **line: Unpack[LineOptions],
) -> None:
    """Write the formula as wcnf, wcnf-legacy or cnf, or the paper's MILP as lp or mps.

    Without `format` the extension decides. A further `.gz`, `.xz` or `.bz2` compresses it. A cnf
    asks whether a strongly robust multi-sequence exists, so it takes no objective. The line's
    keywords are those of `solve`; a formula records them for `decode`.
    """
    instance = with_line(instance, **line)
    format = _choose_format(path, format)
    order = parse_objectives(objective, instance)
    require_writable(path, [encoding])
    if format in DIALECTS:
        if format == "cnf" and objective is not None and order != (OBJECTIVES["violations"],):
            raise InputError(
                "a cnf asks only whether a strongly robust multi-sequence exists; "
                "leave out the objective, or export wcnf"
            )
        _write(instance, path, format, order, load_recipe(encoding))
    elif encoding is not None:
        raise InputError(f"an encoding applies to wcnf and cnf, not to {format}")
    else:
        from rcsp_sat.formats.exchange.milp_files import write_milp

        write_milp(instance, order, path, "lp" if format == "lp" else "mps")


def decode(instance: Instance, formula: PathLike, solver_output: PathLike) -> Result:
    """Check a solver's model against the exported formula, and score its multi-sequence.

    The result is optimal on the solver's word only if the model's cost agrees with that score.
    """
    header = read_header(formula)
    with naming(formula):
        instance = on_line(instance, header.conditions)
    if header.fingerprint != instance.fingerprint:
        raise InputError(
            f"{formula}: this formula is from another instance, or another version of it: "
            f"it was exported from {header.instance!r} with the fingerprint {header.fingerprint}, "
            f"and {instance.name!r} has {instance.fingerprint}"
        )
    try:
        order = parse_objectives(list(header.multipliers), instance)
    except InputError as error:
        raise InputError(f"{formula}: in its header: {error}") from None
    output = read_solver_output(solver_output, header.variables)
    if output.values is None:
        raise InputError(f"{solver_output}: {_why_no_model(output, header)}")
    verdict = check_model(formula, header, output.values)
    if verdict.broken:
        number, literals = verdict.broken
        if silent := [abs(literal) for literal in literals if not output.values[abs(literal)]]:
            raise InputError(f"{solver_output}: the model is incomplete: no variable {silent[0]}")
        raise SolverError(
            f"{solver_output}: the model breaks a hard clause, number {number:,} of {formula}; "
            "is this the formula that the solver was given?"
        )
    try:
        solution = Placement.create(instance, Sink()).decode(output.values > 0)
    except SequenceError as error:
        raise InputError(f"{formula}: the formula is damaged: in its model {error}") from None

    counts = [objective.count(solution) for objective in order]
    rescored = sum(n * m for n, m in zip(counts, header.multipliers.values(), strict=True))
    doubt = None
    if output.damage:
        doubt = f"the last whole model was used; after it, {output.damage}"
    elif output.status == "optimum" and verdict.edited:
        doubt = "the formula was edited after export, so its optimum proves nothing of the instance"
    elif output.status == "optimum" and not (
        output.proves_optimum(verdict.cost) and verdict.cost == rescored
    ):
        said = "" if output.cost is None else f" of {output.cost}"
        doubt = (
            f"the solver's optimum{said} is not accepted: "
            f"its model costs {verdict.cost}, and the sequences score {rescored}"
        )
    proved = output.status == "optimum" and not doubt
    levels = tuple(
        Level(objective, count, _EXTERNAL) if proved and count else Level(objective)
        for objective, count in zip(order, counts, strict=True)
    )
    details = {"engine": _EXTERNAL, "encoding": header.encoding}
    return Result(solution, levels, details=details, notices=(doubt,) if doubt else ())


def recipes() -> list[Recipe]:
    """Every recipe that has a name, the default first."""
    default = load_recipe()
    return [default, *(load_recipe(name) for name in recipe_names() if name != default.name)]


def _choose_format(path: PathLike, format: str | None) -> str:
    if format is None:
        name = without_packing(Path(path).name.lower())
        if (format := name.rpartition(".")[2]) not in _FORMATS:
            raise InputError(
                f"{path}: the name does not tell the format; end it in .wcnf, .cnf, .lp or .mps, "
                f"or give a format: {', '.join(_FORMATS)}"
            )
    if format not in _FORMATS:
        raise InputError(f"unknown format {format!r}; choose from {', '.join(_FORMATS)}")
    return format


def _write(
    instance: Instance, path: PathLike, dialect: str, order: Sequence[Objective], recipe: Recipe
) -> None:
    if dialect == "cnf":
        order = [OBJECTIVES["violations"]]
    formula = build(instance, order, {order[0]: 0} if dialect == "cnf" else {}, recipe)
    soft = {} if dialect == "cnf" else formula.soft
    header = Header(
        instance.name,
        instance.fingerprint,
        dialect,
        recipe.name,
        {objective.name: multiplier for objective, multiplier in formula.multipliers.items()},
        formula.variables,
        sum(map(len, formula.hard)) + len(soft),
        checksum([*formula.hard, np.array(list(soft))], sum(soft.values())),
        instance.added,
    )
    comments = header_comments(header, instance, order, recipe.settings())
    write_formula(path, dialect, comments, formula.variables, formula.hard, soft)


def _why_no_model(output: SolverOutput, header: Header) -> str:
    if output.damage:
        return output.damage
    if output.status != "unsatisfiable":
        return (
            "there is no model in it (no line starts with `v`); "
            "the solver may have found none, or may need a flag to print it"
        )
    if header.dialect == "cnf":
        return "there is no model: the solver says that no strongly robust multi-sequence exists"
    return (
        "there is no model: the solver says unsatisfiable, which an exported wcnf never is; "
        "it may read only the other dialect of WCNF"
    )
