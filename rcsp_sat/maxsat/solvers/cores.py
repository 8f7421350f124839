"""Which of some conditions conflict, from a SAT solver's core."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from pysat.solvers import Solver

from rcsp_sat.maxsat.encoding import sequences
from rcsp_sat.maxsat.encoding.paint import PaintEncoding
from rcsp_sat.maxsat.encoding.placement import Placement
from rcsp_sat.maxsat.encoding.quotas import keep_count_limits
from rcsp_sat.maxsat.encoding.recipe import Recipe
from rcsp_sat.maxsat.encoding.sink import Sink
from rcsp_sat.model.instance import Instance

_CONFLICTS = 20_000  # a conflict of sheer counting is a pigeonhole problem, and may take forever


def unsatisfiable_core(
    bare: Instance, each: Sequence[Instance], recipe: Recipe
) -> list[int] | None:
    """`each` is the `bare` instance with one more condition, whose clauses get an assumption.

    Return some that cannot hold together, or None if the solver finds none within its budget.
    """
    sink = Sink()
    placement = Placement.create(bare, sink)
    sequences.one_per_position(sink, placement, recipe)
    sequences.meet_demand(sink, placement, recipe)
    sequences.keep_domains(sink, placement)
    assumptions = sink.new(len(each)).tolist()
    for assumption, instance in zip(assumptions, each, strict=True):
        own, first = replace(placement, instance=instance), len(sink.blocks)
        sequences.keep_domains(sink, own)
        keep_count_limits(sink, own, instance.count_limits.every)
        PaintEncoding(sink, own).limit_batches()
        sink.blocks[first:] = [np.insert(it, 0, -assumption, axis=1) for it in sink.blocks[first:]]
    with Solver("glucose4") as oracle:
        for block in sink.blocks:
            oracle.append_formula(block.tolist())
        oracle.conf_budget(_CONFLICTS)
        if oracle.solve_limited(assumptions) is not False:
            return None
        return sorted(map(assumptions.index, oracle.get_core()))
