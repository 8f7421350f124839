"""A re-plan's moves in the MILP."""

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.milp.matrix import ABSENT, Indices, Matrix
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import MultiSequence


def add_moves(matrix: Matrix, instance: Instance, placed: Indices) -> Indices:
    """[symbol]: its cars that move. `placed[type, position]` are the first plan's columns.

    `stay` is 1 where a published car keeps its turn and stands at a cycle. `reach` is 1 where that
    car or an earlier one stays at that cycle or later, so the cars that stay rise in both.
    """
    published, frozen = instance.published_order, instance.domains.frozen
    labels = [(published.positions + 1).tolist(), range(frozen + 1, instance.cars + 1)]

    def staying(solution: MultiSequence) -> NDArray[np.bool_]:
        table = np.zeros((len(published.symbols), published.length), dtype=np.bool_)
        for car, position in published.kept(solution.assignment[0]):
            table[car, position - frozen] = True
        return table

    def reached(solution: MultiSequence) -> NDArray[np.bool_]:
        return staying(solution).cumsum(0)[:, ::-1].cumsum(1)[:, ::-1] > 0

    def moving(solution: MultiSequence) -> NDArray[np.int64]:
        return common - np.bincount(published.symbols[staying(solution).any(1)], None, len(common))

    stay, reach = (
        matrix.add_columns("stay", labels, staying),
        matrix.add_columns("reach", labels, reached),
    )
    rows = matrix.add_rows("r_stay", labels, "<=", 0)
    matrix.add_terms(rows, stay)
    cars, types = np.nonzero(published.symbols[:, None] == published.symbol_of)
    matrix.add_terms(rows[cars], placed[types, frozen:], -1)
    matrix.add_terms(matrix.add_rows("r_once", labels[:1], "<=", 1)[:, None], stay)

    rows = matrix.add_rows("r_rise", labels, "<=", 0)
    matrix.add_terms(rows, stay)
    matrix.add_terms(rows[1:], reach[:-1])
    matrix.add_terms(rows, reach, -1)
    rows = matrix.add_rows("r_reach", [labels[0], labels[1][1:]], "<=", 0)
    matrix.add_terms(rows, reach[:, 1:])
    matrix.add_terms(rows, reach[:, :-1], -1)

    common = np.bincount(published.symbols, minlength=len(instance.types)) - published.surplus
    symbols = [range(1, len(common) + 1)]
    moves = matrix.add_columns("moves", symbols, moving, int(common.max()), common > 0)
    rows = matrix.add_rows("r_moves", symbols, "<=", -common, moves != ABSENT)
    matrix.add_terms(rows, moves, -1)
    matrix.add_terms(rows[published.symbols, None], stay, -1)
    return moves
