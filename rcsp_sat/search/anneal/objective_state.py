"""The running counts of the objective and its caps, which the kernels update move by move."""

from dataclasses import dataclass

import numpy as np

from rcsp_sat.model.conditions.drift import drifts
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import AXES
from rcsp_sat.runtime.native.arguments import WIDTH, Doubles, Ints, Longs, Record, Shorts, aligned
from rcsp_sat.search.anneal.energy import Energy
from rcsp_sat.search.anneal.sequence_state import SequenceState

# A term is a row of `ObjectiveState.terms` and one of `ObjectiveState.values`, each TERM long.
MEASURE, COMBINE, OFFSET, SIZE, PLAN_STEP, OPTION_STEP, CYCLE_STEP, TERM = range(8)
CURRENT, BEST, TARGET, PENALTY, PER_COLOUR_CHANGE = range(5)
_MEASURES = ("violations", "cost", "excess", "colour_changes", "changes", "moves", "drift")
VIOLATIONS, COST, EXCESS, COLOUR_CHANGES, CHANGES, MOVES, DRIFT = range(7)
_COMBINES = ("sum", "any", "worst")
SUM, ANY, WORST = range(3)
LANE_PLAN, LANE_OPTION, LANE_FIRST_END, LANE = range(4)  # a row of `ObjectiveState.lanes`


@dataclass(frozen=True, eq=False)
class ObjectiveState(Record):
    """A *term* is one count. The first is the objective, and those up to `binding_end` are capped.

    CURRENT is a term's count; for a `worst` term it is what its groups hold above TARGET, added up.
    The drift is such a term, with the excess of `kernels.drift`.
    What a term holds above its target, times PENALTY, is part of the energy. The first term's BEST
    is its best count within the caps, which `best_order` and `best_types` reach.
    """

    terms: Longs  # [term, TERM]
    values: Doubles  # [term, TERM]
    groups: Longs  # violations by group, for each term from its OFFSET
    counts: Shorts  # [block, position, 2] vectors: the window that ends there, as a count and bits
    lanes: Longs  # [lane, LANE]: the plan, the option, and where its first window ends
    costs: Doubles  # [plan, option, cycle]
    colour_deltas: Longs  # [plan]: the colour changes that a fleet swap would add
    best_order: Ints
    best_types: Ints
    options: int
    cycles: int
    per_car: bool  # a cost is paid for each car too many
    most_excess: int  # as in `build_sequence_state`
    end: int  # the length of `terms`
    binding_end: int  # and of those that the best multi-sequence must respect
    drift_term: int  # where it starts in `terms`, or -1
    is_rescored: bool  # if not, the lanes' energy is the objective, and `counts` is empty


def build_objective_state(
    start: MultiSequence, state: SequenceState, lanes: Longs, energy: Energy
) -> ObjectiveState:
    """The counts of the start. If the energy is rescored, the kernel adds the windows to them."""
    instance, is_rescored = start.instance, energy.is_rescored
    table = np.zeros((len(energy.terms), TERM), dtype=np.int64)
    values = np.zeros(table.shape, dtype=np.float64)
    for row, value, (objective, target, penalty) in zip(table, values, energy.terms, strict=True):
        row[MEASURE] = _MEASURES.index(objective.measure)
        row[COMBINE] = _COMBINES.index(objective.combine)
        row[OFFSET] = table[:, SIZE].sum()
        row[SIZE] = 1
        for axis in (2, 1, 0):
            if AXES[axis] in objective.per:
                row[PLAN_STEP + axis] = row[SIZE]
                row[SIZE] *= instance.shape[axis]
        change = objective.costs(instance).change
        value[[TARGET, PENALTY, BEST, PER_COLOUR_CHANGE]] = target, penalty, np.inf, change
        adds_windows = objective.counts_windows and is_rescored
        value[CURRENT] = change * start.colour_changes if adds_windows else objective.count(start)
        if row[MEASURE] == DRIFT:
            row[COMBINE], value[TARGET] = WORST, min(target, instance.cars)
            value[CURRENT] = np.maximum(drifts(instance, start.assignment) - value[TARGET], 0).sum()
    first_ends = np.maximum(instance.q, state.lead + 1)
    uses_costs = is_rescored and COST in table[:, MEASURE]
    return ObjectiveState(
        terms=table,
        values=values,
        groups=np.zeros(table[:, SIZE].sum(), dtype=np.int64),
        counts=aligned((state.blocks * is_rescored, state.cars + 1, 2, WIDTH), np.int16),
        lanes=np.dstack([lanes, first_ends[lanes[:, :, 1]]]),
        costs=instance.window_costs.as_floats() if uses_costs else np.zeros(0),
        colour_deltas=np.zeros(len(instance.plans), dtype=np.int64),
        best_order=state.order.copy(),
        best_types=state.types.copy(),
        options=len(instance.options),
        cycles=instance.line.cycles,
        per_car=instance.window_costs.per_car,
        most_excess=energy.most_excess,
        end=table.size,
        binding_end=energy.binding * TERM,
        drift_term=int(next(iter(np.flatnonzero(table[:, MEASURE] == DRIFT) * TERM), -1)),
        is_rescored=is_rescored,
    )
