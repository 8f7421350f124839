"""Count limits, such as quotas: on a cumulative counter for each group of types, in each plan."""

from collections.abc import Iterable

import numpy as np

from rcsp_sat.maxsat.encoding.cumulative import CumulativeCounter
from rcsp_sat.maxsat.encoding.placement import Placement
from rcsp_sat.maxsat.encoding.sink import Sink
from rcsp_sat.maxsat.encoding.windows import either
from rcsp_sat.model.count_limits import CountLimit


def keep_count_limits(sink: Sink, placement: Placement, limits: Iterable[CountLimit]) -> None:
    by_group: dict[tuple[int, ...], list[CountLimit]] = {}
    for limit in limits:
        by_group.setdefault(limit.types, []).append(limit)
    for types, own in by_group.items():
        regular = placement.regular[np.isin(placement.regular_types, types)]
        fleets = placement.fleet[:, np.isin(placement.fleet_types, types)]
        counted = [it for it in own if it.most or it.least]
        for limit in (it for it in own if it not in counted):
            sink.add(-regular[:, limit.positions])
            sink.add(-fleets[..., limit.positions])
        if not counted:
            continue
        # Without fleets in the group the plans are all alike, and the first stands for them.
        common, totals = either(sink, regular), placement.instance.demand[:, types].sum(axis=1)
        for fleet, total in zip(fleets if fleets.size else fleets[:1], totals, strict=False):
            counter = CumulativeCounter(sink, either(sink, np.vstack([common, fleet])), int(total))
            for _, positions, least, most in counted:
                counter.limit(positions.start, positions.stop, least, most)
