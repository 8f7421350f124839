"""A valid multi-sequence at once, with no compiled code: the start of every run."""

import math
import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.domains import FREE
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment
from rcsp_sat.runtime.stop import Stop
from rcsp_sat.search.construct.batch_outlook import BatchOutlook
from rcsp_sat.search.construct.repair import Deadlines, repaired
from rcsp_sat.search.construct.swap_repair import repair_by_swaps

_WORK = 200_000_000  # multiplications in all; larger instances weigh a sample of types at each step
_OVERLOAD = 4  # beside the square of a load, which is at most 2
_LEVEL = 0.03  # of the square of an option's distance from its even share: well under an overload
_LEAD = 2  # the cars by which a full station is kept ahead of that share, or the end would overload
_PAINT_FIRST, _STUCK = 1e6, 1e13  # above all windows together, and above all changes too
# A run can do nothing without a valid start, so mending one may go on past the deadline.
_MENDING_SECONDS, _MENDING_SHARE = 0.3, 1.5
_STOP_GRACE = 0.3  # seconds, in which most instances get their greedy sequence even so


def greedy(
    instance: Instance,
    seed: int = 0,
    deadline: float = math.inf,
    *,
    paint_first: bool = False,
    level: bool = False,
    stop: Stop | None = None,
) -> Assignment:
    """Fill the positions in turn with the car that violates least, and uses the scarcest options.

    The slot is a fleet slot when the best fleet cars, one per plan, beat the best regular car.
    Past the `deadline`, or soon after a `stop`, the cars that are left follow in a random order.
    With `paint_first`, it makes the fewest colour changes that it can, whatever they cost.
    With `level`, or a limit on the drift, it takes the options furthest behind their even share.
    The result is valid, except that it may break a batch limit or a quota that is hard to meet,
    or a hard condition that is not known here.
    """
    grace = max(_MENDING_SECONDS, _MENDING_SHARE * (deadline - time.monotonic()))
    stop = stop or Stop()

    def is_late() -> bool:
        return time.monotonic() > deadline or stop.is_set(grace=_STOP_GRACE)

    built = _built(instance, seed, is_late, paint_first, level or instance.max_drift is not None)
    return repair_by_swaps(instance, built, seed, max(deadline, time.monotonic()) + grace, stop)


def _built(
    instance: Instance, seed: int, is_late: Callable[[], bool], paint_first: bool, level: bool
) -> Assignment:
    (plans, options, _), cars = instance.shape, instance.cars
    domains = instance.count_limits.domains
    rng = np.random.default_rng(seed)
    needs = instance.needs.astype(np.float32)
    weight, change = _mean_weights(instance)
    change = _PAINT_FIRST if paint_first else change
    outlook = BatchOutlook(instance) if change or instance.paint_shop.binds else None
    colour_of, no_paint = (
        instance.paint_shop.of_type,
        np.zeros_like(instance.paint_shop.demand, np.float32),
    )
    strain = (instance.q / np.maximum(instance.p, 0.5)).astype(np.float32)
    left, deadlines = domains.left.copy(), Deadlines(domains)
    fleets, regulars = (
        rng.permutation(np.flatnonzero(kind & left.any(axis=0)))
        for kind in (instance.is_fleet, ~instance.is_fleet)
    )
    wanted = instance.option_demand.astype(np.float32)
    recent = np.zeros((plans, options), dtype=np.float32)  # in the shift's last q - 1 cars
    assignment = domains.fixed.copy()
    every_plan, every_option = np.arange(plans), np.arange(options)
    sample = max(1, _WORK // (cars * options))
    lead = _LEAD if instance.max_drift is None else min(_LEAD, instance.max_drift)

    def cheapest(position: int) -> NDArray[np.intp]:
        load = np.minimum(wanted * strain / (cars - position), 2)
        is_full = recent + instance.line.carried[:, position] >= instance.p
        if level:
            # What a car adds to the square of the distance from the even share (Toyota's rule).
            ahead = instance.option_demand * (1 - (position + 1) / cars) - wanted
            ahead -= lead * np.minimum(load, 1) ** 2
            price = weight * is_full * _OVERLOAD + _LEVEL * (2 * ahead + 1).astype(np.float32)
        else:
            price = weight * (is_full * _OVERLOAD - load * load)
        paint = no_paint
        if outlook:
            lost, is_stuck = outlook.prospects()
            paint = np.where(is_stuck, _STUCK, _OVERLOAD * change * lost)
        chosen, best = 0, np.inf
        if len(offered := deadlines.admit(position, regulars)[:sample]):
            prices = needs[offered] @ price.sum(axis=0) + paint.sum(axis=0)[colour_of[offered]]
            chosen, best = offered[prices.argmin()], prices.min()
        if len(deadlines.admit(position, fleets)):
            offered = _offered(fleets, left, max(1, sample // plans))
            prices = price @ needs[offered].T + paint[:, colour_of[offered]]
            prices = np.where(left[:, offered] > 0, prices, np.inf)
            if prices.min(axis=1).sum() <= best:
                return offered[prices.argmin(axis=1)]
        return np.full(plans, chosen)

    for position, built in enumerate(assignment.T):
        if is_late():
            assignment[:, assignment[0] == FREE] = _shuffled(instance, left, rng)
            return repaired(instance, assignment) if domains.has_range.any() else assignment
        if not domains.is_fixed[position]:
            built[:] = cheapest(position)
            deadlines.place(built[0])
            left[every_plan, built] -= 1
            if not left[every_plan, built].all():
                regulars = regulars[left[0, regulars] > 0]
                if instance.is_fleet[built[0]]:
                    fleets = fleets[left[:, fleets].any(axis=0)]
        if outlook:
            outlook.place(built)
        wanted -= needs[built]
        recent += needs[built]
        oldest = position + 1 - instance.q
        recent -= needs[assignment[:, np.maximum(oldest, 0)], every_option] * (oldest >= 0)
    return assignment


def _shuffled(instance: Instance, left: NDArray[np.int64], rng: np.random.Generator) -> Assignment:
    types = np.arange(len(instance.types), dtype=np.int32)
    rest = np.tile(rng.permutation(np.repeat(types, left[0])), (len(left), 1))
    slots = instance.is_fleet[rest[0]]
    for row, demand in zip(rest, left, strict=True):
        row[slots] = rng.permutation(np.repeat(types, demand * instance.is_fleet))
    return rest


def _offered(fleets: NDArray[np.int64], left: NDArray[np.int64], most: int) -> NDArray[np.int64]:
    """About `most` fleet types, among them one that each plan still needs."""
    if len(fleets) <= most:
        return fleets
    served = left[:, fleets[:most]].any(axis=1)
    return np.union1d(fleets[:most], fleets[left[~served][:, fleets].argmax(axis=1)])


def _mean_weights(instance: Instance) -> tuple[NDArray[np.float32], float]:
    """[plan, option]: a window's mean cost, 0 where none can be violated; and a colour change's.

    They are scaled to at most 1.
    """
    weight, change = instance.can_overload.astype(np.float64), instance.window_costs.change
    if instance.is_priced:
        weight *= instance.window_costs.as_floats().mean(axis=2)
    dearest = max(weight.max(), change) or 1
    return (weight / dearest).astype(np.float32), change / dearest
