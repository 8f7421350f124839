"""Redundant counters of the cars that have both options of a pair.

Two busy stations may each fit alone and not together. Their own counters cannot show that, since
it turns on how many cars need both; this counter gives a solver that number to learn clauses on.
"""

import itertools

import numpy as np

from rcsp_sat.maxsat.encoding.cumulative import CumulativeCounter
from rcsp_sat.maxsat.encoding.sink import FALSE, TRUE, Literals, Sink
from rcsp_sat.maxsat.encoding.windows import Station, Windows
from rcsp_sat.model.instance import Instance


def count_pairs(sink: Sink, instance: Instance, windows: Windows, busiest: int) -> None:
    """For each pair among the `busiest` stations of each plan."""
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
