"""Which positions have which option, and which windows hold too many of them."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from rcsp_sat.model.instance import Instance
from rcsp_sat.sat import shared_windows
from rcsp_sat.sat.cardinality.template import at_most
from rcsp_sat.sat.cumulative import CumulativeCounter
from rcsp_sat.sat.placement import Placement, built_types
from rcsp_sat.sat.recipe import Recipe
from rcsp_sat.sat.sink import FALSE, TRUE, Literals, Sink


@dataclass(frozen=True, eq=False)
class Station:
    """One option in one or more plans where it falls on the same positions.

    `has` is padded, so that each run of q in it is a window, and `total` counts all of it.
    """

    option: int
    plans: NDArray[np.intp]
    total: int
    has: Literals


@dataclass(frozen=True, eq=False)
class Windows:
    """`violated[plan, option, position]` is implied by a violation, and FALSE where none can be."""

    stations: list[Station]
    violated: Literals


def varies_by_plan(instance: Instance) -> NDArray[np.bool_]:
    """[plan, option]: a fleet vehicle of the plan has the option."""
    fleet_types = built_types(instance)[1]
    return instance.demand[:, fleet_types].astype(np.float32) @ instance.needs[fleet_types] > 0


def has_counter(instance: Instance, recipe: Recipe) -> NDArray[np.bool_]:
    """[plan, option]: it gets an option counter. At a slack station one only slows a solver."""
    busy = instance.option_demand >= recipe.counters_from_load * instance.capacity
    return busy & recipe.option_counters


def encode_windows(
    sink: Sink, placement: Placement, recipe: Recipe, forbidden: NDArray[np.bool_]
) -> Windows:
    """`forbidden[plan, option, position]` marks the windows that are hard constraints."""
    instance = placement.instance
    violated = np.full(instance.shape, FALSE, dtype=np.int32)
    varies, counted = varies_by_plan(instance), has_counter(instance, recipe)
    everywhere = []
    for index in np.flatnonzero(instance.can_overload.any(axis=0)).tolist():
        option = instance.options[index]
        stations = _stations(sink, placement, index, varies[:, index])
        everywhere += stations
        ends = instance.line.ends(index)
        soft = np.array([~forbidden[it.plans, index, ends].any(axis=0) for it in stations])
        waivers = sink.new_where(soft)
        has = np.array([station.has for station in stations])
        if recipe.windows:
            rows = sliding_window_view(has, option.q, axis=1).reshape(-1, option.q)
            at_most(sink, recipe.windows, rows, option.p, waivers.ravel())
        else:
            shared_windows.limit_windows(sink, has, option, waivers)
        for station, waiver in zip(stations, waivers, strict=True):
            violated[station.plans, index, ends] = waiver
            if counted[station.plans[0], index]:
                obeyed = option if (waiver == FALSE).all() else None
                counter = CumulativeCounter(sink, station.has, station.total, obeyed)
                counter.tie_to_windows(option, waiver)
    return Windows(everywhere, violated)


def _stations(
    sink: Sink, placement: Placement, option: int, varies: NDArray[np.bool_]
) -> list[Station]:
    """Plans whose fleet lacks the option share one station; each other plan has its own."""
    instance = placement.instance
    needs = instance.needs[:, option]
    regular, fleet = needs[placement.regular_types], needs[placement.fleet_types]
    lacking = np.vstack([placement.regular[~regular], placement.slot])
    common = _either(sink, placement.regular[regular], lacking)
    line, at_risk = instance.line, instance.can_overload[:, option]
    totals = instance.option_demand[:, option] + line.history(option).sum()

    def station(plans: NDArray[np.intp], has: Literals) -> Station:
        return Station(option, plans, int(totals[plans[0]]), line.extend(option, has, TRUE, FALSE))

    stations = []
    if len(alike := np.flatnonzero(at_risk & ~varies)):
        stations.append(station(alike, common))
    for plan in np.flatnonzero(at_risk & varies):
        own = placement.fleet[plan]
        has = _either(sink, np.vstack([common, own[fleet]]), own[~fleet], exhaustive=False)
        stations.append(station(np.array([plan]), has))
    return stations


def _either(sink: Sink, having: Literals, lacking: Literals, exhaustive: bool = True) -> Literals:
    """[position]: a row of `having` is true. The rows of both tables exclude one another."""
    if not len(having):
        return np.full(having.shape[1], FALSE, dtype=np.int32)
    has = sink.new(having.shape[1])
    sink.add(-having, has)
    sink.add_rows(-has, having.T)
    sink.add(-lacking, -has)
    if exhaustive:
        sink.add_rows(has, lacking.T)
    return has
