"""Costs that lie far apart, as tiers that a method can take in turn.

No one temperature suits costs a thousand times apart, and a float cannot hold them in one sum.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from rcsp_sat.model.conditions.quotas import by_types
from rcsp_sat.model.entities import CostRule, Paint
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import Objective

_STEP = 20  # a weight this many times the next lower one begins a tier
_MOST_TIERS = 4


@dataclass(frozen=True)
class Tier:
    """The weights by option, and that of a colour change, or 0, in the units of the count."""

    options: dict[int, int]
    change: int

    @property
    def weights(self) -> list[int]:
        return [*self.options.values(), *filter(None, [self.change])]


def tiers_of(instance: Instance, objective: Objective) -> list[Tier]:
    """Dearest first. None unless the objective is a total, and each option has one weight."""
    costs, by_option = objective.costs(instance), {}
    if not objective.sums_windows:
        return []
    for option in np.flatnonzero(instance.can_overload.any(axis=0)).tolist():
        used = costs.index[:, option, instance.line.ends(option)]
        if used.min() != used.max():
            return []
        by_option[option] = costs.weights[used[0, 0]]
    spans: list[tuple[int, int]] = []
    for weight in sorted({*by_option.values(), costs.change} - {0}):
        is_near = bool(spans) and weight < _STEP * spans[-1][1]
        spans.append((spans.pop()[0] if is_near else weight, weight))
    tiers = [
        Tier(
            {option: weight for option, weight in by_option.items() if least <= weight <= most},
            costs.change * (least <= costs.change <= most),
        )
        for least, most in reversed(spans)
    ]
    return tiers if len(tiers) <= _MOST_TIERS else []


def narrowed(instance: Instance, options: Collection[int], paint: Paint | None) -> Instance:
    """The same cars, with only those options and that paint.

    Its multi-sequences are the instance's, and more of them if the batch limit is gone.
    """
    paid = [instance.options[at] for at in sorted(options) or [0]]
    # A limit on the drift needs the other options too, at no cost.
    kept = paid if instance.max_drift is None else instance.options
    names = {option.name for option in kept}
    cycles = instance.cars + instance.open_end * (max(option.q for option in kept) - 1)
    rules = [
        rule
        for rule in instance.costs
        if rule.option in (None, *names) and (rule.cycles or (1,))[0] <= cycles
    ]
    rules += [CostRule(Decimal(0), option.name) for option in kept if option not in paid]

    def seen(own: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(name for name in own if name in names)

    return replace(
        instance,
        options=tuple(kept),
        types=tuple(
            replace(it, options=seen(it.options), orders=(), colour=it.colour if paint else None)
            for it in instance.types
        ),
        # An instance needs an option, so one may be left at no cost.
        costs=tuple(rules) if options else (CostRule(Decimal(0)),),
        previous=instance.previous
        and tuple(
            replace(it, options=seen(it.options), colour=it.colour if paint else None)
            for it in instance.previous
        ),
        paint=paint,
        carried={},
        quotas=tuple(by_types(quota, instance) for quota in instance.quotas),
    )
