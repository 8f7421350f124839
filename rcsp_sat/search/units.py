"""The compiled parts of annealing. Each is cached alone, so two cores can share the work."""

from collections.abc import Iterable

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import Caps, Objective
from rcsp_sat.search.spacing import is_spaced

UNITS = (
    "search.kernels.moves.anneal",
    "search.kernels.tally.keep_if_best",
    "search.kernels.tally.penalties",
    "search.kernels.moves.rearrange",
    "search.kernels.tally.book_move",
    "search.kernels.windows.settle",
    "search.kernels.trades.trade",
    "search.kernels.tally.book",
)
PAINTED_UNITS = ("search.kernels.painted.anneal_painted", *UNITS[1:])
SPACED_UNITS = (
    "search.kernels.spaced.anneal_spaced",
    "search.kernels.spaced.fitting_partner",
    "search.kernels.spaced.make_move",
    "search.kernels.distances.price_move",
)


def minds_paint(instance: Instance, objectives: Iterable[Objective]) -> bool:
    return instance.shop.binds or any(it.costs(instance).change for it in objectives)


def units_for(instance: Instance, objective: Objective, caps: Caps) -> tuple[str, ...]:
    """Those that a search for the objective runs on."""
    if not caps and is_spaced(instance, objective):
        return SPACED_UNITS
    return PAINTED_UNITS if minds_paint(instance, [objective, *caps]) else UNITS
