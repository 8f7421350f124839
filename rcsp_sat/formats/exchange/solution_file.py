"""The solution files of HiGHS, CBC and SCIP: a status, an objective value, and columns by name."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.formats.output import PathLike
from rcsp_sat.formats.source import read_pieces
from rcsp_sat.model.errors import InputError

_STATUSES = {
    "HiGHS": re.compile(r"Model status:? (.+)"),
    "CBC": re.compile(r"([A-Z].*) - objective value \S+"),
    "SCIP": re.compile(r"(?:solution status:|SCIP Status :.*\[) ?([^\]]+)\]?"),
}
_OBJECTIVE = re.compile(r"(?:Objective(?: value:)?|objective value:|.* - objective value) (\S+)")
_OPTIMAL = ("Optimal", "optimal solution found")
_UNSOLVED = re.compile("infeasible|no integer solution", re.IGNORECASE)
_TYPES = ("Integer", "Continuous")  # HiGHS's pretty style puts one between a value and its name
_HIGHS_GAP = Fraction(1, 10_000)  # its default, which the file does not record
_LEAST_STEP, _MOST_STEPS = Fraction(1, 10_000), 10**9  # that the solvers' tolerances tell apart


@dataclass(frozen=True)
class SolutionFile:
    """`values` follow the names that were asked for, with 0 for a column that is left out."""

    solver: str
    status: str
    objective: float | None
    values: NDArray[np.float64]

    @property
    def says_optimal(self) -> bool:
        return self.status in _OPTIMAL

    def doubt(self, cost: Fraction, step: Fraction) -> str | None:
        """Why its word is no proof of an optimum `cost`, where costs differ by at least `step`."""
        if self.objective is None or abs(self.objective - cost) > step / 10:
            return f"its value is {self.objective}, and the sequences score {float(cost):.12g}"
        if step < _LEAST_STEP or cost > _MOST_STEPS * step:
            return "the weights have too many digits for a solver in floating point"
        if self.solver == "HiGHS" and cost * _HIGHS_GAP >= step:
            return "by default it stops at a gap of 0.01%, which here could hide a better solution"
        return None

    @property
    def caveat(self) -> tuple[str, ...]:
        """For an optimum that is taken at its word."""
        text = "HiGHS says Optimal within any mip_rel_gap; this holds unless you raised that"
        return (text,) * (self.solver == "HiGHS")


def read_solution_file(path: PathLike, names: Sequence[str]) -> SolutionFile | None:
    """None unless it is such a file. One that holds no solution is an error."""
    column = {name: at for at, name in enumerate(names)}
    solver = status = ""
    objective, values, previous = None, dict[int, float](), ""
    lines = (line for piece in read_pieces(path) for line in piece.decode().split("\n"))
    for number, words in enumerate(map(str.split, lines), 1):
        text = f"{previous} " * (previous == "Model status") + " ".join(words)
        previous = text
        if at := [at for at, word in enumerate(words) if word in column]:
            if (value := _value(words, at[0])) is not None:
                values.setdefault(column[words[at[0]]], value)
            elif solver:
                raise InputError(f"{path}: line {number:,}: the column has no value")
            continue
        for name, pattern in _STATUSES.items():
            if stated := pattern.fullmatch(text[:300]):
                solver, status = name, stated[1]
        if stated := _OBJECTIVE.fullmatch(text[:300]):
            objective = _number(stated[1])
            if text.startswith("objective"):  # SCIP's, which comes before each solution
                solver, values = "SCIP", {}
    if not solver:
        return None
    if not values or _UNSOLVED.search(status):
        said = f"{solver} says {status!r:.100}"
        if status in _OPTIMAL or not status:
            said = "it names none of the model's columns"
        raise InputError(f"{path}: it holds no solution of this model; {said}")
    dense = np.zeros(len(names))
    dense[list(values)] = list(values.values())
    return SolutionFile(solver, status, objective, dense)


def _value(words: list[str], at: int) -> float | None:
    if at == len(words) - 1:
        return _number(words[at - 2]) if at > 1 and words[at - 1] in _TYPES else None
    return _number(words[at + 1])


def _number(word: str) -> float | None:
    try:
        return value if math.isfinite(value := float(word)) else None
    except ValueError:
        return None
