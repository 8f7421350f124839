"""The constraints that make the placement variables a multi-sequence."""

import numpy as np

from rcsp_sat.maxsat.encoding.cardinality.template import exactly
from rcsp_sat.maxsat.encoding.cumulative import CumulativeCounter
from rcsp_sat.maxsat.encoding.placement import Placement
from rcsp_sat.maxsat.encoding.recipe import Recipe
from rcsp_sat.maxsat.encoding.sink import FALSE, Sink, is_open
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import Objective

# A measure that is not listed counts as asymmetric, which is always safe.
_REVERSIBLE_MEASURES = ("violations", "cost", "excess", "colour_changes", "changes", "drift")


def one_per_position(sink: Sink, placement: Placement, recipe: Recipe) -> None:
    """A position holds one regular type or is a fleet slot, which each plan fills with one type."""
    encoder = recipe.one_per_position
    if not len(placement.fleet_types):
        exactly(sink, encoder, placement.regular.T, 1)
        return
    exactly(sink, encoder, np.vstack([placement.regular, placement.slot]).T, 1)
    for fleet in placement.fleet:
        exactly(sink, encoder, np.vstack([fleet, -placement.slot]).T, 1)


def meet_demand(sink: Sink, placement: Placement, recipe: Recipe) -> None:
    """Each type, and the fleet as a whole, is built as often as demanded."""
    demand = placement.instance.demand
    fleets = demand[:, placement.fleet_types]
    rows = np.vstack([placement.regular, placement.slot, *placement.fleet])
    totals = np.concatenate([demand[0, placement.regular_types], [fleets[0].sum()], *fleets])
    for total in np.unique(totals[totals > 0]).tolist():
        if recipe.demand:
            exactly(sink, recipe.demand, rows[totals == total], total)
        else:
            for row in rows[(totals == total) & is_open(rows).any(axis=1)]:
                CumulativeCounter(sink, row, total)


def keep_domains(sink: Sink, placement: Placement) -> None:
    """No type stands where a pin, a frozen cycle or its range rules it out."""
    domains = placement.instance.domains
    if not domains.is_open:
        sink.add(-placement.regular[~domains.allowed(0)[placement.regular_types]])
        for plan, fleet in enumerate(placement.fleet):
            sink.add(-fleet[~domains.allowed(plan)[placement.fleet_types]])


def break_reversal(sink: Sink, placement: Placement) -> None:
    """Of a multi-sequence and its reverse, keep one whose first type is not after its last."""
    common = np.vstack([placement.regular, placement.slot])
    ends_from = sink.new(len(common))  # the last position holds this type or a later one
    sink.add(-common[:, 0], ends_from)
    sink.add(-ends_from, common[:, -1], np.append(ends_from[1:], FALSE))


def survives_reversal(instance: Instance, objective: Objective) -> bool:
    """Whether every multi-sequence has the same count as its reverse."""
    # Reversal moves the end of a window by an amount that depends on its length.
    is_symmetric = objective.measure in _REVERSIBLE_MEASURES and "cycle" not in objective.per
    if not (is_symmetric and instance.is_reversible):
        return False
    index = objective.costs(instance).index
    windows = (index[:, at, instance.line.ends(at)] for at in range(len(instance.options)))
    return all(np.array_equal(costs, costs[:, ::-1]) for costs in windows)
