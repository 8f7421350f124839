"""The weighted partial MaxSAT formula of an instance."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.maxsat.encoding import sequences
from rcsp_sat.maxsat.encoding.objectives import Objectives, forbidden_windows
from rcsp_sat.maxsat.encoding.paint import PaintEncoding
from rcsp_sat.maxsat.encoding.placement import Placement, built_types
from rcsp_sat.maxsat.encoding.quotas import keep_count_limits
from rcsp_sat.maxsat.encoding.recipe import Recipe
from rcsp_sat.maxsat.encoding.sink import FALSE, MAX_CLAUSES, TRUE, Literals, Sink
from rcsp_sat.maxsat.encoding.size import require_within_limit
from rcsp_sat.maxsat.encoding.weighted import Terms
from rcsp_sat.maxsat.encoding.windows import Windows, count_pairs, encode_windows
from rcsp_sat.model.certificate import LowerBound
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.limits import require_at_most
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import Caps, Objective

if TYPE_CHECKING:
    from pysat.formula import WCNF

_BATCH = 20_000
LowerBounds = Mapping[Objective, Sequence[LowerBound]]


@dataclass(frozen=True, eq=False, repr=False)
class Formula:
    """Hard clauses, and soft ones of one literal each.

    The least cost of a multi-sequence is the sum of its counts times their `multipliers`.
    """

    variables: int
    hard: list[Literals]
    soft: dict[int, int]  # the weight lost when the literal is false
    multipliers: dict[Objective, int]
    placement: Placement

    @property
    def clauses(self) -> int:
        """The number of clauses, hard and soft."""
        return sum(map(len, self.hard)) + len(self.soft)

    def cost(self, values: NDArray[np.int8]) -> int:
        """The weight of the soft clauses that fail. `values[variable]` is 1, -1, or 0 for none."""
        literals = np.array(list(self.soft))
        failing = literals[values[np.abs(literals)] != np.sign(literals)]
        return sum(self.soft[literal] for literal in failing.tolist())

    def hard_batches(self) -> Iterator[list[list[int]]]:
        """The hard clauses as lists, a few at a time: all at once they take ten times the room."""
        for block in self.hard:
            for start in range(0, len(block), _BATCH):
                yield block[start : start + _BATCH].tolist()

    def to_pysat(self) -> "WCNF":
        """A new `pysat.formula.WCNF` with the same clauses."""
        from pysat.formula import WCNF

        formula = WCNF()
        formula.nv = self.variables
        formula.hard = [clause for batch in self.hard_batches() for clause in batch]
        formula.soft = [[literal] for literal in self.soft]
        formula.wght = list(self.soft.values())
        formula.topw = sum(formula.wght) + 1
        return formula

    def __repr__(self) -> str:
        return f"Formula(variables={self.variables}, clauses={self.clauses})"


def build(
    instance: Instance,
    order: Sequence[Objective],
    caps: Caps,
    recipe: Recipe,
    lower_bounds: LowerBounds | None = None,
) -> Formula:
    """Minimise the objectives in lexicographic order, within the caps, from true lower bounds."""
    require_within_limit(instance, order, caps, recipe)
    sink = Sink()
    return _formula(sink, Placement.create(instance, sink), order, caps, recipe, lower_bounds or {})


def build_around(
    solution: MultiSequence,
    free: NDArray[np.bool_],
    order: Sequence[Objective],
    caps: Caps,
    recipe: Recipe,
) -> Formula:
    """The same, for the multi-sequences that differ from one only in `free[plan, position]`."""
    regular, fleets = map(len, built_types(solution.instance))
    cells = (regular + fleets * len(free)) * solution.instance.cars
    require_at_most(cells, MAX_CLAUSES, "types times cycles for MaxSAT")
    sink = Sink()
    return _formula(sink, Placement.around(solution, free, sink), order, caps, recipe, {})


def _formula(
    sink: Sink,
    placement: Placement,
    order: Sequence[Objective],
    caps: Caps,
    recipe: Recipe,
    lower_bounds: LowerBounds,
) -> Formula:
    instance = placement.instance
    if any(cap < 0 for cap in caps.values()):
        sink.add(FALSE)
        caps = {}
    involved = list(dict.fromkeys([*order, *caps]))
    sequences.one_per_position(sink, placement, recipe)
    sequences.meet_demand(sink, placement, recipe)
    sequences.keep_domains(sink, placement)
    keep_count_limits(sink, placement, instance.count_limits.every)
    paint = PaintEncoding(sink, placement)
    paint.limit_batches()
    if recipe.symmetry_breaking and all(
        sequences.survives_reversal(instance, objective) for objective in involved
    ):
        sequences.break_reversal(sink, placement)
    if any(objective.counts_windows for objective in involved):
        windows = encode_windows(sink, placement, recipe, forbidden_windows(instance, caps))
        if recipe.pair_counters:
            count_pairs(sink, instance, windows, recipe.pair_counters)
    else:
        windows = Windows([], np.empty(0, dtype=np.int32))
    objectives = Objectives(sink, placement, windows, paint)
    sums = {it: objectives.terms(it, caps.get(it), lower_bounds.get(it, ())) for it in involved}
    soft, multipliers = _weigh({objective: sums[objective] for objective in order})
    # Solvers leave out of their models the last variables if no clause has them.
    used = max(max(map(abs, soft)), *(int(np.abs(block).max()) for block in sink.blocks))
    return Formula(used, sink.blocks, soft, multipliers, placement)


def _weigh(sums: dict[Objective, Terms]) -> tuple[dict[int, int], dict[Objective, int]]:
    """One unit of a level weighs more than all the later levels together."""
    soft: dict[int, int] = {}
    multipliers = dict.fromkeys(sums, 1)
    for objective in reversed(sums):
        multipliers[objective] = multiplier = sum(soft.values()) + 1
        for literal, weight in sums[objective].items():
            soft[-literal] = soft.get(-literal, 0) + weight * multiplier
    # Several solvers fail on a formula with no soft clause.
    return soft or {TRUE: 1}, multipliers
