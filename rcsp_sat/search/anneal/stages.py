"""A round in stages, where costs lie far apart: each tier is annealed in turn, dearest first.

A stage sees the instance without the cheaper tiers, which would only slow it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from rcsp_sat.model.certificate import PAINT, LowerBound
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import Objective
from rcsp_sat.model.tiers import Tier, narrowed, tiers_of
from rcsp_sat.search.anneal.gaps import suits_gaps

# Fitted by trial. One of a dearer tier outweighs all that the last stage can gain.
_SHARES = {2: (0.6, 0.4), 3: (0.25, 0.5, 0.25), 4: (0.2, 0.3, 0.3, 0.2)}


@dataclass
class Stage:
    """`lower_bound` is on the count in its instance, and `share` that of the round's time."""

    instance: Instance
    lower_bound: int
    share: float


def stepped_tiers(instance: Instance, objective: Objective) -> list[Tier]:
    """The tiers, if the search is to go by them. Otherwise one round cools through all costs."""
    is_suited = instance.paint is not None or suits_gaps(instance, objective)
    return tiers_of(instance, objective) if is_suited else []


def stages_of(
    instance: Instance, objective: Objective, lower_bounds: Sequence[LowerBound]
) -> list[Stage]:
    """None where there is only one tier."""
    tiers, stages = stepped_tiers(instance, objective), []
    lanes: set[int] = set()
    for tier, share in zip(tiers, _SHARES.get(len(tiers), ()), strict=False):
        lanes |= {*tier.options, *[PAINT] * bool(tier.change)}
        paint = instance.paint
        if paint and PAINT not in lanes:
            paint = replace(paint, change_cost=Decimal(0))
        seen = narrowed(instance, lanes - {PAINT}, paint)
        within = (it for it in lower_bounds if it.lanes and {at for _, at in it.lanes} <= lanes)
        least = sum(it.amount for it in within) * objective.unit(instance) / objective.unit(seen)
        stages.append(Stage(seen, int(least), share))
    return stages
