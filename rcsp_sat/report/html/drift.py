"""Each option against its even share: a small chart for each, all on one scale."""

from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.conditions.drift import drifts, running_counts
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.text import counted

_MOST_POINTS = 300  # on a longer shift, a point shows the furthest of several cycles
_LEAST_REACH = 5  # cars, so that a level plan looks level


class Panel(NamedTuple):
    """`path` counts in cycles and in cars behind the share, since y points down."""

    option: str
    remark: str
    path: str


class DriftChart(NamedTuple):
    """Each panel shows from `reach` cars ahead to as many behind."""

    cars: int
    reach: int
    panels: list[Panel]


def drift_chart(solution: MultiSequence) -> DriftChart:
    """Where plans differ, it shows the furthest of them on either side."""
    instance, cars = solution.instance, solution.instance.cars
    shares = instance.option_demand.T[:, :, None] * np.arange(1, cars + 1) / cars
    ahead = running_counts(instance, solution.assignment) - shares  # [option, plan, position]
    by_option = zip(instance.options, ahead, drifts(instance, solution.assignment), strict=True)
    panels = [Panel(it.name, _remark(own, drift), _outline(own)) for it, own, drift in by_option]
    return DriftChart(cars, max(_LEAST_REACH, ceil(np.abs(ahead).max())), panels)


def _remark(ahead: NDArray[np.float64], drift: NDArray[np.integer]) -> str:
    if not drift.any():
        return "even"
    at, plan = np.argwhere(drift.max() == drift.T)[0]
    side = "ahead" if ahead[plan, at] > 0 else "behind"
    return f"{counted(int(drift.max()), 'car')} {side} at cycle {at + 1:,}"


def _outline(ahead: NDArray[np.float64]) -> str:
    """Out along the cars ahead of the share, and back along those behind it."""
    cars = ahead.shape[1]
    starts = np.arange(0, cars, ceil(cars / _MOST_POINTS))
    most = np.maximum.reduceat(ahead.max(axis=0), starts).clip(min=0)
    least = np.minimum.reduceat(ahead.min(axis=0), starts).clip(max=0)
    out, back = (
        [f"{at + 1} {0 - round(it, 1):g}" for at, it in zip(starts, side, strict=True)]
        for side in (most, least)
    )
    return f"M0 0 {' '.join(out)} {cars} 0 {' '.join(reversed(back))}z"
