"""What passes between NumPy arrays and a SAT solver of PySAT."""

from typing import Any

import numpy as np

from rcsp_sat.maxsat.encoding.formula import Formula
from rcsp_sat.maxsat.encoding.placement import Model
from rcsp_sat.maxsat.encoding.sink import is_open
from rcsp_sat.model.multisequence import Assignment

Oracle = Any
"""A `pysat.solvers.Solver`."""


def model_of(oracle: Oracle, variables: int) -> Model:
    """Its last model, over the first so many variables."""
    literals = np.array(oracle.get_model()[:variables])
    model = np.zeros(variables + 1, dtype=np.bool_)
    model[literals[literals > 0]] = True
    return model


def load(oracle: Oracle, formula: Formula, start: Assignment | None = None) -> None:
    """Give it the hard clauses, and the phases that lead to `start` as far as they let it."""
    for batch in formula.hard_batches():
        oracle.append_formula(batch)
    if start is not None:
        placement = formula.placement
        chosen = placement.literals_of(start)
        cells = np.concatenate([it[is_open(it)] for it in (placement.regular, placement.fleet)])
        oracle.set_phases(np.where(np.isin(cells, chosen), cells, -cells).tolist())
