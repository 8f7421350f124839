"""The running counts of a task's objective and caps, and the best multi-sequence so far."""

from dataclasses import dataclass

import numpy as np

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import AXES, Objective
from rcsp_sat.runtime.native.arguments import WIDTH, Doubles, Ints, Longs, Record, Shorts, aligned
from rcsp_sat.search.anneal.sequence_state import Line, lane_places, pad_cells

# A term is a row of `Ledger.terms` and one of `Ledger.books`, each TERM long.
MEASURE, COMBINE, OFFSET, SIZE, PLAN_STEP, OPTION_STEP, CYCLE_STEP, TERM = range(8)
VALUE, TARGET, PENALTY, RECORD, REPAINT = range(5)
_MEASURES = ("violations", "cost", "excess", "colour_changes", "changes", "moved")
VIOLATIONS, COST, EXCESS, COLOUR_CHANGES, CHANGES, MOVED = range(6)
_COMBINES = ("sum", "any", "worst")
SUM, ANY, WORST = range(3)
PLACE_PLAN, PLACE_OPTION, PLACE_FIRST, PLACE = range(4)  # a row of `Ledger.places`


@dataclass(frozen=True, eq=False)
class Ledger(Record):
    """The first term is the objective, and those up to `binding_end` are capped.

    A term's VALUE is its count; for a `worst` term it is what its groups hold above TARGET, added
    up. What a term holds above its target, times PENALTY, is part of the energy. The first term's
    RECORD is its best count within the caps. REPAINT is what a colour change adds to a count.
    """

    terms: Longs  # [term, TERM]
    books: Doubles  # [term, TERM]
    groups: Longs  # violations by group, for each term from its OFFSET
    counts: Shorts  # [block, position, 2] vectors: the window that ends there, as a count and bits
    places: Longs  # [lane, PLACE]: the plan, the option, and where its first window ends
    costs: Doubles  # [plan, option, cycle]
    reference: Ints  # [position, plan]: the types from which a `moved` term counts
    repaints: Longs  # [plan]: the colour changes that a trade would add
    best_order: Ints
    best_kinds: Ints
    options: int
    cycles: int
    per_car: bool  # a cost is paid for each car too many
    ceiling: int  # as in `build_line`
    end: int  # the length of `terms`
    binding_end: int  # and of those that a record must respect
    tracked: bool  # False: the line's energy is the objective, and no window needs booking


def build_ledger(
    instance: Instance,
    line: Line,
    terms: list[tuple[Objective, float, float]],
    *,
    binding: int,
    ceiling: int,
    tracked: bool,
) -> Ledger:
    """An empty ledger for (objective, target, penalty) terms; the kernel books the windows."""
    table = np.zeros((len(terms), TERM), dtype=np.int64)
    books = np.zeros((len(terms), TERM), dtype=np.float64)
    for row, book, (objective, target, penalty) in zip(table, books, terms, strict=True):
        row[MEASURE] = _MEASURES.index(objective.measure)
        row[COMBINE] = _COMBINES.index(objective.combine)
        row[OFFSET] = table[:, SIZE].sum()
        row[SIZE] = 1
        for axis in (2, 1, 0):
            if AXES[axis] in objective.per:
                row[PLAN_STEP + axis] = row[SIZE]
                row[SIZE] *= instance.shape[axis]
        book[[TARGET, PENALTY, RECORD]] = target, penalty, np.inf
        book[REPAINT] = objective.costs(instance).change
    places = lane_places(instance)
    first_ends = np.maximum(instance.q, line.lead + 1)
    references = [
        pad_cells(instance, it.reference).T for it, _, _ in terms if it.reference is not None
    ]
    uses_costs = tracked and COST in table[:, MEASURE]
    return Ledger(
        terms=table,
        books=books,
        groups=np.zeros(table[:, SIZE].sum(), dtype=np.int64),
        counts=aligned((line.blocks * tracked, line.cars + 1, 2, WIDTH), np.int16),
        places=np.dstack([places, first_ends[places[:, :, 1]]]),
        costs=instance.window_costs.as_floats() if uses_costs else np.zeros(0),
        reference=np.array(references, dtype=np.int32, order="C"),
        repaints=np.zeros(len(instance.plans), dtype=np.int64),
        best_order=line.order.copy(),
        best_kinds=line.kinds.copy(),
        options=len(instance.options),
        cycles=instance.line.cycles,
        per_car=instance.window_costs.per_car,
        ceiling=ceiling,
        end=table.size,
        binding_end=binding * TERM,
        tracked=tracked,
    )
