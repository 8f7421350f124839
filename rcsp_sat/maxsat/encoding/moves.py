"""A re-plan's moves: the published cars that are in no common subsequence with the new sequence.

`stays[i, t]` says that the published car i keeps its turn, and stands at t. Those cars must rise in
both i and t, which a ladder states: `reached[i, t]` says that one of the first i + 1 stays at t or
later. With at most K moves, t lies within K of i, give or take the new and cancelled cars, so only
that band of the two tables has variables.
"""

from collections import Counter

import numpy as np

from rcsp_sat.maxsat.encoding.placement import Placement
from rcsp_sat.maxsat.encoding.sink import FALSE, TRUE, Literals, Sink
from rcsp_sat.maxsat.encoding.unary import count_up
from rcsp_sat.maxsat.encoding.weighted import Terms, gather
from rcsp_sat.model.domains import FREE
from rcsp_sat.model.instance import Instance


def band(instance: Instance, cap: int | None) -> range:
    """The values of t - i, with t counted from the first cycle that is not frozen."""
    published = instance.published_order
    most = published.common if cap is None else min(cap, published.common)
    return range(-most - int(published.surplus.sum()), most + int(published.extra.sum()) + 1)


def count_moves(sink: Sink, placement: Placement, cap: int | None) -> Terms:
    """A sum that can equal the moves, if those are within the cap, and is never below them."""
    published, offsets = placement.instance.published_order, band(placement.instance, cap)
    if not published.common:
        return Counter()
    places = np.arange(len(published.symbols))[:, None] + np.array(offsets)
    is_place = (places >= 0) & (places < published.length)
    places = places.clip(0, published.length - 1) + placement.instance.domains.frozen
    holds = np.where(is_place, _symbols(placement)[published.symbols[:, None], places], FALSE)

    stays, reached = sink.new_where(holds != FALSE), sink.new_where(is_place)
    # In the band, the cell for the same t in the next row stands one further left.
    earlier = np.pad(reached, ((1, 0), (0, 1)), constant_values=FALSE)[:-1, 1:]
    sink.add(-stays, holds)
    sink.add(-stays, reached)
    sink.add(-stays, -earlier)
    sink.add(-earlier, reached)
    sink.add(-reached[:, 1:], np.where(is_place[:, :-1], reached[:, :-1], TRUE))

    lifted = sink.new(len(stays))
    sink.add_rows(lifted, stays)
    terms = gather(lifted[published.surplus[published.symbols] == 0])
    for symbol in np.flatnonzero(published.surplus).tolist():  # so many are cancelled, for free
        own = lifted[published.symbols == symbol]
        terms += gather(count_up(sink, own[None], len(own))[0, published.surplus[symbol] :])
    return terms


def _symbols(placement: Placement) -> Literals:
    """[symbol, position]: a car of it stands there."""
    instance, slot = placement.instance, placement.instance.published_order.slot
    literals = np.full((len(instance.types), instance.cars), FALSE, dtype=np.int32)
    literals[placement.regular_types] = placement.regular
    literals[placement.fleet_types] = placement.fleet[0]
    if slot != FREE:
        literals[slot] = placement.slot
    return literals
