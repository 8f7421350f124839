"""Count limits and drift: on a cumulative counter for each group of types, in each plan."""

from collections.abc import Iterable, Sequence

import numpy as np

from rcsp_sat.maxsat.encoding.cumulative import CumulativeCounter
from rcsp_sat.maxsat.encoding.placement import Placement
from rcsp_sat.maxsat.encoding.sink import Literals, Sink
from rcsp_sat.maxsat.encoding.weighted import Terms, gather
from rcsp_sat.maxsat.encoding.windows import either
from rcsp_sat.model.conditions.drift import even_shares
from rcsp_sat.model.count_limits import CountLimit, Limit, RunningLimit
from rcsp_sat.model.instance import Instance


def keep_count_limits(sink: Sink, placement: Placement, limits: Iterable[Limit]) -> None:
    by_group: dict[tuple[int, ...], list[CountLimit]] = {}
    for limit in limits:
        if isinstance(limit, RunningLimit):
            _counters(sink, placement, limit.types, limit)
        else:
            by_group.setdefault(limit.types, []).append(limit)
    for types, own in by_group.items():
        regular, fleets = _literals_of(placement, types)
        counted = [it for it in own if it.most or it.least]
        for limit in (it for it in own if it not in counted):
            sink.add(-regular[:, limit.positions])
            sink.add(-fleets[..., limit.positions])
        for counter in _counters(sink, placement, types) if counted else ():
            for _, positions, least, most in counted:
                counter.limit(positions.start, positions.stop, least, most)


def most_drift(instance: Instance, cap: int | None) -> int:
    """With all of an option's cars first, it is D (T - D) / T ahead."""
    demand = instance.option_demand
    most = int((demand * (instance.cars - demand) // instance.cars).max())
    return most if cap is None else min(most, cap)


def count_drift(sink: Sink, placement: Placement, cap: int | None) -> Terms:
    """The kth literal is true where the quotas for a drift of k are broken. The cap is kept."""
    instance = placement.instance
    beyond = sink.new(most_drift(instance, cap))
    sink.add(-beyond[1:], beyond[:-1])
    for share, widest in zip(instance.even_shares, even_shares(instance, len(beyond)), strict=True):
        counters = _counters(sink, placement, share.types, widest)
        for counter, least, most in zip(counters, share.least, share.most, strict=False):
            for drift, literal in enumerate(beyond.tolist()):
                counter.limit_running(least - drift, most + drift, literal)
    return gather(beyond)


def _literals_of(placement: Placement, types: Sequence[int]) -> tuple[Literals, Literals]:
    regular = placement.regular[np.isin(placement.regular_types, types)]
    return regular, placement.fleet[:, np.isin(placement.fleet_types, types)]


def _counters(
    sink: Sink, placement: Placement, types: Sequence[int], within: RunningLimit | None = None
) -> list[CumulativeCounter]:
    """[plan]. Without fleets in the group the plans are alike, and the first stands for all."""
    regular, fleets = _literals_of(placement, types)
    common, totals = either(sink, regular), placement.instance.demand[:, [*types]].sum(axis=1)
    return [
        CumulativeCounter(
            sink,
            either(sink, np.vstack([common, fleet])),
            int(totals[plan]),
            within=within and (within.least[plan], within.most[plan]),
        )
        for plan, fleet in enumerate(fleets if fleets.size else fleets[:1])
    ]
