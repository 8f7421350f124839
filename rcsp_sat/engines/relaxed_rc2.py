"""RC2 on a few plans and options, whose formula is far smaller, and whose bounds hold for all."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.engines.protocol import Bounded, Link, Message, Task
from rcsp_sat.engines.rc2 import Rc2Engine
from rcsp_sat.model.certificate import LowerBound
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment, MultiSequence
from rcsp_sat.model.objectives import Objective
from rcsp_sat.model.order_books import excerpt
from rcsp_sat.model.tiers import narrowed

_MOST_OF_TOTAL = 0.75  # the share of a solution's total that the first options, and plans, hold


class Relaxation(NamedTuple):
    """Only the windows of these plans and options count."""

    plans: tuple[int, ...]
    options: tuple[int, ...]

    def of(self, instance: Instance) -> Instance:
        return excerpt(narrowed(replace(instance, max_drift=None), self.options, None), self.plans)


def relaxations(solution: MultiSequence, total: Objective) -> list[Relaxation]:
    """Ever larger ones, from where a solution has most of its total; but never the whole."""
    instance, lanes = solution.instance, solution.overloads.shape[:2]
    counts = [total.total(instance, solution.overloads[at], at) for at in np.ndindex(lanes)]
    by_lane = np.array(counts, dtype=np.float64).reshape(lanes)
    if not by_lane.any():
        return []
    plans, options = (tuple(range(it)) for it in lanes)
    worst = _holding_most(by_lane.sum(axis=0))
    growing = [
        Relaxation(_holding_most(by_lane[:, worst].sum(axis=1)), worst),
        Relaxation(plans, worst),
        Relaxation(plans, tuple(np.flatnonzero(by_lane.any(axis=0)).tolist())),
    ]
    return [it for it in dict.fromkeys(growing) if it != (plans, options)]


def _holding_most(counts: NDArray[np.float64]) -> tuple[int, ...]:
    ranked = np.argsort(-counts, kind="stable")
    last = np.searchsorted(np.cumsum(counts[ranked]), _MOST_OF_TOTAL * counts.sum())
    return tuple(sorted(ranked[: last + 1].tolist()))


@dataclass(frozen=True)
class RelaxedRc2Engine:
    """Bounds a total by that of a relaxation, plus what is certified of the other windows."""

    rc2: Rc2Engine
    relaxation: Relaxation

    name = Rc2Engine.name
    interruptible = False

    def run(self, task: Task, link: Link) -> None:
        instance, (plans, options) = self.relaxation.of(task.instance), self.relaxation
        unit_ratio = task.objective.unit(instance) / task.objective.unit(task.instance)
        own_lanes = set(product(plans, options))
        within, others = [], 0
        for amount, lanes in task.lower_bounds:
            if lanes and lanes.isdisjoint(own_lanes):
                others += amount
            elif lanes and lanes.issubset(own_lanes):
                renumbered = frozenset((plans.index(plan), options.index(at)) for plan, at in lanes)
                within.append(LowerBound(math.ceil(amount / unit_ratio), renumbered))
        start = None if task.start is None else task.start[list(plans)]
        own = replace(task, instance=instance, caps={}, start=start, lower_bounds=tuple(within))
        self.rc2.run(own, _BoundsOnly(link, unit_ratio, others))


@dataclass(frozen=True)
class _BoundsOnly:
    link: Link
    unit_ratio: Fraction
    others: int

    def send(self, message: Message) -> None:
        if isinstance(message, Bounded) and message.count is not None:
            self.link.send(Bounded(math.ceil(message.count * self.unit_ratio) + self.others))

    def stopped(self) -> bool:
        return self.link.stopped()

    def received(self) -> list[Assignment]:
        return []
