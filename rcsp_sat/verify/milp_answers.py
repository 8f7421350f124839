"""A MILP solver's answer to an exported LP or MPS file."""

from fractions import Fraction

from rcsp_sat.formats.exchange.milp_files import MilpFile
from rcsp_sat.formats.exchange.solution_file import read_solution_file
from rcsp_sat.formats.output import PathLike
from rcsp_sat.model.errors import InputError, SequenceError, SolverError
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.result import EXTERNAL, Level, Result


def decode_milp(milp: MilpFile, formula: PathLike, solver_output: PathLike) -> Result:
    """Only the columns that place the cars are read; all else is scored from the sequences."""
    model = milp.model
    names = [name for block in model.matrix.columns for name in block.names()]
    if (answer := read_solution_file(solver_output, names)) is None:
        raise InputError(
            f"{solver_output}: this is no solution file of HiGHS, CBC or SCIP; have one written by "
            "`highs --solution_file FILE`, `cbc MODEL solve solution FILE` "
            "or SCIP's `write solution FILE`"
        )
    try:
        if not model.is_placing(answer.values):
            raise SequenceError("some cycle does not hold exactly one car")
        found = MultiSequence(model.instance, model.decode(answer.values))
        solution = milp.anonymised.solution(found.assignment)
    except SequenceError as error:
        raise SolverError(
            f"{solver_output}: this is no solution of {formula}: {error}; "
            "is the file whole, and is this the model that the solver was given?"
        ) from None

    counts = {objective: objective.count(solution) for objective in milp.multipliers}
    levels = tuple(map(Level, counts))
    notices: tuple[str, ...] = ()
    if answer.says_optimal and any(counts.values()):
        cost = sum((count * milp.multipliers[it] for it, count in counts.items()), Fraction())
        doubt = answer.doubt(cost, min(milp.multipliers.values()))
        if doubt := doubt or (None if milp.is_in(formula) else "the model was edited after export"):
            notices = (f"the solver's optimum is not accepted: {doubt}",)
        else:
            levels = tuple(Level(it, n, EXTERNAL) if n else Level(it) for it, n in counts.items())
            notices = answer.caveat
    return Result(solution, levels, None, {"engine": EXTERNAL}, notices)
