"""Other solvers' answers back in."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.bounds.implied import implied_level
from rcsp_sat.formats.exchange import opb, wcnf_check
from rcsp_sat.formats.exchange.header import Header, Verdict, read_header
from rcsp_sat.formats.exchange.milp_files import MilpFile, MilpHeader, read_milp_header
from rcsp_sat.formats.exchange.solution_file import SolutionFile, read_solution_file
from rcsp_sat.formats.exchange.solver_output import SolverOutput, read_solver_output
from rcsp_sat.formats.output import PathLike
from rcsp_sat.maxsat.encoding.placement import Placement
from rcsp_sat.maxsat.encoding.sink import Sink
from rcsp_sat.model.anonymised import Anonymised
from rcsp_sat.model.errors import InputError, SequenceError, SolverError, naming
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import Objective, parse_objectives
from rcsp_sat.model.result import EXTERNAL, Level, Result
from rcsp_sat.search.construct.greedy import greedy
from rcsp_sat.verify.certificate.lines import CertificateError
from rcsp_sat.verify.certificate.parts import verify
from rcsp_sat.verify.milp_answers import decode_milp


def decode(instance: Instance, formula: PathLike, solver_output: PathLike) -> Result:
    """Check a solver's model against the exported formula or MILP, and score its multi-sequence.

    The result is optimal on the solver's word only if the model's cost agrees with that score.
    The certificate of a formula with a bound is verified again, and goes into the result.
    """
    header = read_milp_header(formula) or read_header(formula)
    with naming(formula):
        instance = instance.with_conditions(header.conditions)
    is_milp = isinstance(header, MilpHeader)
    fingerprint = (Anonymised(instance).instance if is_milp else instance).fingerprint
    if header.fingerprint != fingerprint:
        raise InputError(
            f"{formula}: this formula is from another instance, or another version of it: "
            f"it was exported from {header.instance!r} with the fingerprint {header.fingerprint}, "
            f"and {instance.name!r} has {fingerprint}"
        )
    with naming(f"{formula}: in its header"):
        order = parse_objectives(header.objective, instance)
    if isinstance(header, MilpHeader):
        return decode_milp(MilpFile(instance, order), formula, solver_output)
    output = read_solver_output(solver_output, header.variables)
    answer = _from_solution_file(output, header, solver_output)
    if output.values is None:
        raise InputError(f"{solver_output}: {_why_no_model(output, header, instance)}")
    solution, verdict = _checked(instance, header, output.values, formula, solver_output)

    counts = [objective.count(solution) for objective in order]
    rescored = sum(n * m for n, m in zip(counts, header.multipliers.values(), strict=True))
    doubt = _doubt(output, verdict, rescored)
    if answer and answer.says_optimal and (cause := answer.doubt(Fraction(rescored), Fraction(1))):
        doubt = doubt or f"the solver's optimum is not accepted: {cause}"
    with naming(formula):
        certified = _certified_levels(instance, header, order)
    is_believed = output.status == "optimum" and not doubt
    levels = tuple(
        replace(level, bound=count, proved_by=EXTERNAL)
        if is_believed and count > level.bound
        else level
        for level, count in zip(certified, counts, strict=True)
    )
    details = {"engine": EXTERNAL, "encoding": header.encoding}
    notices = [doubt] if doubt else [*answer.caveat] if answer and is_believed else []
    if header.certificate is not None:
        notices.append(_grounds(levels))
    return Result(solution, levels, header.certificate, details, tuple(notices))


def _from_solution_file(
    output: SolverOutput, header: Header, path: PathLike
) -> SolutionFile | None:
    """Where a MILP solver has answered an OPB file, put its model in `output`."""
    if header.dialect != "opb" or output.values is not None:
        return None
    if answer := read_solution_file(path, [f"x{at + 1}" for at in range(header.variables)]):
        output.values = np.insert(np.where(answer.values > 0.5, 1, -1), 0, 0).astype(np.int8)
        output.status = "optimum" if answer.says_optimal else "satisfiable"
    return answer


def _checked(
    instance: Instance,
    header: Header,
    values: NDArray[np.int8],
    formula: PathLike,
    solver_output: PathLike,
) -> tuple[MultiSequence, Verdict]:
    is_opb = header.dialect == "opb"
    if is_opb:
        verdict = opb.check_model(formula, header.clauses, header.checksum, values)
    else:
        verdict = wcnf_check.check_model(formula, header, values)
    if verdict.broken:
        constraint, literals = verdict.broken
        if silent := [abs(literal) for literal in literals if not values[abs(literal)]]:
            raise InputError(f"{solver_output}: the model is incomplete: no variable {silent[0]}")
        raise SolverError(
            f"{solver_output}: the model breaks {constraint} of {formula}; "
            "is this the formula that the solver was given?"
        )
    anonymised = Anonymised(instance)
    try:
        if is_opb:
            found = opb.decode_model(anonymised.instance, values)
        else:
            found = Placement.create(anonymised.instance, Sink()).decode(values > 0)
        return anonymised.solution(found.assignment), verdict
    except SequenceError as error:
        raise InputError(f"{formula}: the formula is damaged: in its model {error}") from None


def _doubt(output: SolverOutput, verdict: Verdict, rescored: int) -> str | None:
    if output.damage:
        return f"the last whole model was used; after it, {output.damage}"
    if output.status != "optimum":
        return None
    if verdict.edited:
        return "the formula was edited after export, so its optimum proves nothing of the instance"
    if output.proves_optimum(verdict.cost) and verdict.cost == rescored:
        return None
    said = "" if output.cost is None else f" of {output.cost}"
    return (
        f"the solver's optimum{said} is not accepted: "
        f"its model costs {verdict.cost}, and the sequences score {rescored}"
    )


def _certified_levels(
    instance: Instance, header: Header, order: tuple[Objective, ...]
) -> list[Level]:
    if header.certificate is None:
        return [Level(objective) for objective in order]
    try:
        parts = verify(instance, header.certificate)
    except CertificateError as error:
        raise InputError(f"the certificate in its header does not hold: {error}") from None
    levels = [implied_level(instance, objective, parts) for objective in order]
    if any(level.bound < stated for level, stated in zip(levels, header.bounds, strict=True)):
        raise InputError("the certificate in its header proves less than the bound stated there")
    return levels


def _grounds(levels: tuple[Level, ...]) -> str:
    """What the bounds of a formula that states one rest on."""
    if any(level.proved_by == EXTERNAL for level in levels):
        return (
            "the proof rests on the formula's certificate, verified again, "
            "and above that bound on the solver's word"
        )
    return "the bound rests on the formula's certificate, verified again, and on no solver's word"


def _why_no_model(output: SolverOutput, header: Header, instance: Instance) -> str:
    if output.damage:
        return output.damage
    if output.status != "unsatisfiable":
        return (
            "there is no model in it (no line starts with `v`); "
            "the solver may have found none, or may need a flag to print it"
        )
    if header.dialect == "cnf":
        return "there is no model: the solver says that no strongly robust multi-sequence exists"
    if instance.paint_shop.binds and instance.fault(greedy(instance)):
        return (
            "there is no model: the solver says that no multi-sequence keeps the batch limit; "
            "`rcsp-sat solve` names the colour"
        )
    if header.dialect == "opb":
        return "there is no model: the solver says unsatisfiable, which an exported opb never is"
    return (
        "there is no model: the solver says unsatisfiable, which an exported wcnf never is; "
        "it may read only the other dialect of WCNF"
    )
