"""The colours of a line, as the compiled search holds them.

Each side of a column (see `sequence_state`) has a *mark* for each plan: the car's colour, and how
many cars of it lead up to that side without a break. Two marks tell what a joint does to the paint.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import Objective
from rcsp_sat.runtime.native.arguments import Ints, Record
from rcsp_sat.search.anneal.sequence_state import Line

RUN_BITS = 16  # of a mark; the colour stands above them
RUN_MASK = (1 << RUN_BITS) - 1
BARRED = 1 << 20  # more colour changes than a move can make: it breaks the batch limit


@dataclass(frozen=True, eq=False)
class Colours(Record):
    """Colours count from 1. The padding has none, but for the last previous car."""

    marks: Ints  # [side, plan]; in the padding the runs are 0, as those cars fill no batch
    of_type: Ints
    limit: int
    cost: bool  # some count includes the colour changes


def build_colours(instance: Instance, line: Line, objectives: Iterable[Objective]) -> Colours:
    """The kernel fills in the marks of the shift."""
    shop, cost = (
        instance.paint_shop,
        any(objective.costs(instance).change for objective in objectives),
    )
    marks = np.zeros((line.cars + 1, 2, line.plans), dtype=np.int32)
    marks[line.order[line.lead] >> 1] = (shop.before + 1) << RUN_BITS
    # Where paint plays no part, types stand in: one colour would make the runs slow to renew.
    of_type = shop.of_type if cost or shop.binds else np.arange(len(instance.types), dtype=np.int32)
    return Colours(marks, of_type + 1, shop.limit, cost)
