"""What an objective is.

An objective is a description, not code: what to measure, how to group the windows, and how to
combine the groups. The encoder, the MILP, the search and the bounds all read that description.
They work on a whole-number *count*; the metric is the count times the objective's `unit`.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.costs import WindowCosts, even_costs
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import MultiSequence

Axis = Literal["plan", "option", "cycle"]
Measure = Literal["violations", "cost", "excess", "colour_changes", "changes", "moves", "drift"]
AXES: tuple[Axis, ...] = ("plan", "option", "cycle")


def _one(instance: Instance) -> int:
    return 1


@dataclass(frozen=True)
class Objective:
    """A metric to minimise.

    `combine` is `sum` (the total of the measure), `any` (the number of groups with a violation)
    or `worst` (the most violations in one group). A group is the windows that agree on the axes
    in `per`. Only `violations` can be grouped.

    A total is what its `costs` charge for the overloads and the colour changes. Three measures have
    none: `changes`, `moves` and `drift`, which are each a number of the multi-sequence itself.
    """

    name: str
    meaning: str
    measure: Measure = "violations"
    combine: Literal["sum", "any", "worst"] = "sum"
    per: tuple[Axis, ...] = ()
    denominator: Callable[[Instance], int] = field(default=_one, compare=False, repr=False)

    def __post_init__(self) -> None:
        grouped = self.combine != "sum"
        if grouped != bool(self.per) or (grouped and self.measure != "violations"):
            raise ValueError(f"objective {self.name}: `per` goes with any or worst of violations")

    @property
    def counts_windows(self) -> bool:
        return self.has_costs and self.measure != "colour_changes"

    @property
    def sums_windows(self) -> bool:
        return self.combine == "sum" and self.counts_windows

    @property
    def has_costs(self) -> bool:
        return self.measure not in ("changes", "moves", "drift")

    def applies_to(self, instance: Instance) -> bool:
        needed = {"colour_changes": instance.paint, "moves": instance.published}
        return needed.get(self.measure, True) is not None

    def unit(self, instance: Instance) -> Fraction:
        """The metric's value for a count of 1."""
        return self.costs(instance).unit / (self.denominator(instance) or 1)

    def costs(self, instance: Instance) -> WindowCosts:
        """What a window and a colour change add to the measure."""
        if self.measure == "cost":
            return instance.window_costs
        if self.measure == "colour_changes":
            return even_costs(instance.shape, 0, change=1)
        return even_costs(instance.shape, per_car=self.measure == "excess")

    def groups(self, instance: Instance) -> NDArray[np.int64]:
        """[plan, option, position]: the group of each window, from 0 (a read-only view)."""
        shape = [n if axis in self.per else 1 for axis, n in zip(AXES, instance.shape, strict=True)]
        return np.broadcast_to(np.arange(np.prod(shape)).reshape(shape), instance.shape)

    def group_totals(self, solution: MultiSequence) -> NDArray[np.int64]:
        """[group]: the violated windows in each group."""
        others = tuple(at for at, axis in enumerate(AXES) if axis not in self.per)
        return np.ravel((solution.overloads > 0).sum(axis=others))

    def count(self, solution: MultiSequence) -> int:
        """Score a multi-sequence from scratch."""
        if not self.has_costs:
            return getattr(solution, self.measure)
        if self.combine == "sum":
            costs = self.costs(solution.instance)
            return costs.total(solution.overloads) + costs.change * solution.colour_changes
        totals = self.group_totals(solution)
        return int(np.count_nonzero(totals) if self.combine == "any" else totals.max())

    def total(self, instance: Instance, overloads: NDArray[np.int16], at: Any = ...) -> int:
        """The measure, added over `overloads`: of all windows, or of those indexed `at`."""
        return self.costs(instance).total(overloads, at)

    def value(self, solution: MultiSequence) -> Fraction:
        """The metric, exactly."""
        return self.count(solution) * self.unit(solution.instance)


Caps = dict[Objective, int]
"""Side constraints: each objective's count must be at most the number given."""


def respects(solution: MultiSequence, caps: Caps) -> bool:
    return all(objective.count(solution) <= cap for objective, cap in caps.items())
