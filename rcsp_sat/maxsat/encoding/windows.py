"""Which positions have which option, and which windows hold too many of them."""

import itertools
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from rcsp_sat.maxsat.encoding.cardinality.base import Encoder
from rcsp_sat.maxsat.encoding.cardinality.template import at_most
from rcsp_sat.maxsat.encoding.cumulative import CumulativeCounter
from rcsp_sat.maxsat.encoding.placement import Placement, built_types
from rcsp_sat.maxsat.encoding.recipe import Recipe
from rcsp_sat.maxsat.encoding.sink import FALSE, TRUE, Literals, Sink, constants, is_open
from rcsp_sat.model.boundary import run_totals
from rcsp_sat.model.entities import Option
from rcsp_sat.model.instance import Instance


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
        hard = np.array([forbidden[it.plans, index, ends].any(axis=0) for it in stations])
        has = np.array([station.has for station in stations])
        relaxers = _limit_windows(sink, recipe, option, has, hard)
        for station, relaxer in zip(stations, relaxers, strict=True):
            violated[station.plans, index, ends] = relaxer
            if counted[station.plans[0], index] and is_open(station.has).any():
                obeyed = option if (relaxer == FALSE).all() else None
                counter = CumulativeCounter(sink, station.has, station.total, obeyed)
                counter.tie_to_windows(option, relaxer)
    return Windows(everywhere, violated)


def _limit_windows(
    sink: Sink, recipe: Recipe, option: Option, has: Literals, hard: NDArray[np.bool_]
) -> Literals:
    """[station, window]: the literal that relaxes its limit."""
    least, most = (run_totals(flags, option.q) for flags in (has == TRUE, has != FALSE))
    relaxers = constants((least > option.p) & ~hard)
    in_question = (most > option.p) & (relaxers == FALSE)
    rows = sliding_window_view(has, option.q, axis=1)[in_question]
    # Windows with the same open literals and the same room for them are one constraint.
    traits = [np.sort(np.where(is_open(rows), rows, 0)), least[in_question], hard[in_question]]
    first, alike = _distinct(np.column_stack(traits))
    own = sink.new_where(~hard[in_question][first])
    relaxers[in_question] = own[alike]
    if isinstance(recipe.windows, Encoder):
        at_most(sink, recipe.windows, rows[first], option.p, own)
    else:
        recipe.windows.limit_windows(sink, has, option, relaxers)
    return relaxers


def _distinct(rows: Literals) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Where each distinct row first stands, in order; and for each row, which of those it is."""
    keys = np.ascontiguousarray(rows).view(f"V{rows.shape[1] * rows.itemsize}").ravel()
    _, first, alike = np.unique(keys, return_index=True, return_inverse=True)
    return np.sort(first), np.argsort(np.argsort(first))[alike]


def _stations(
    sink: Sink, placement: Placement, option: int, varies: NDArray[np.bool_]
) -> list[Station]:
    """Plans whose fleet lacks the option share one station; each other plan has its own."""
    instance = placement.instance
    needs = instance.needs[:, option]
    regular, fleet = needs[placement.regular_types], needs[placement.fleet_types]
    lacking = np.vstack([placement.regular[~regular], placement.slot])
    common = either(sink, placement.regular[regular], lacking, exhaustive=True)
    line, at_risk = instance.line, instance.can_overload[:, option]
    totals = instance.option_demand[:, option] + line.history(option).sum()

    def station(plans: NDArray[np.intp], has: Literals) -> Station:
        return Station(option, plans, int(totals[plans[0]]), line.extend(option, has, TRUE, FALSE))

    stations = []
    if len(alike := np.flatnonzero(at_risk & ~varies)):
        stations.append(station(alike, common))
    for plan in np.flatnonzero(at_risk & varies):
        own = placement.fleet[plan]
        has = either(sink, np.vstack([common, own[fleet]]), own[~fleet])
        stations.append(station(np.array([plan]), has))
    return stations


def either(
    sink: Sink, having: Literals, lacking: Literals | None = None, exhaustive: bool = False
) -> Literals:
    """[position]: a row of `having` is true. The rows of both tables exclude one another."""
    lacking = having[:0] if lacking is None else lacking
    some = having.max(axis=0, initial=FALSE)  # right where at most one row can be true
    if len(several := np.flatnonzero(np.count_nonzero(having != FALSE, axis=0) > 1)):
        has = some[several] = sink.new(len(several))
        having, lacking = having[:, several], lacking[:, several]
        sink.add(-having, has)
        sink.add_rows(-has, having.T)
        sink.add(-lacking, -has)
        if exhaustive:
            sink.add_rows(has, lacking.T)
    return some


def count_pairs(sink: Sink, instance: Instance, windows: Windows, busiest: int) -> None:
    """Redundant counters of the cars with both options, for pairs of the `busiest` stations.

    Two busy stations may each fit alone and not together. Their own counters cannot show that,
    since it turns on how many cars need both; this counter gives a solver that number to learn on.
    """
    loads = instance.option_demand / np.maximum(instance.capacity, 1)
    plan_of: dict[tuple[Station, Station], int] = {}  # plans may share both stations
    for plan, load in enumerate(loads):
        own = {station.option: station for station in windows.stations if plan in station.plans}
        chosen = [own[at] for at in np.argsort(-load, kind="stable") if at in own][:busiest]
        plan_of |= dict.fromkeys(itertools.combinations(chosen, 2), plan)
    for pair, plan in plan_of.items():
        options = [station.option for station in pair]
        total = int(instance.demand[plan] @ instance.needs[:, options].all(axis=1))
        counter = CumulativeCounter(sink, _both(sink, instance, pair), total)
        for at in options:
            option = instance.options[at]
            if option.q <= instance.cars:
                inside = windows.violated[plan, at, option.q - 1 : instance.cars]
                counter.tie_to_windows(option, inside)


def _both(sink: Sink, instance: Instance, pair: tuple[Station, Station]) -> Literals:
    one, other = (it.has[len(instance.line.history(it.option)) :][: instance.cars] for it in pair)
    both = sink.new_unless((one == TRUE) & (other == TRUE), (one == FALSE) | (other == FALSE))
    sink.add(-both, one)
    sink.add(-both, other)
    sink.add(both, -one, -other)
    return both
