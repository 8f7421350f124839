"""The compiled parts of annealing. Each is cached alone, so two cores can share the work."""

from collections.abc import Iterable

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import Caps, Objective
from rcsp_sat.search.anneal.gaps import suits_gaps

KERNELS = (
    "search.anneal.kernels.anneal.anneal",
    "search.anneal.kernels.delta.keep_if_best",
    "search.anneal.kernels.delta.penalties",
    "search.anneal.kernels.anneal.rearrange",
    "search.anneal.kernels.delta.book_move",
    "search.anneal.kernels.windows.settle",
    "search.anneal.kernels.fleet_swaps.trade",
    "search.anneal.kernels.delta.book",
)
PAINT_KERNELS = ("search.anneal.kernels.anneal_paint.anneal_painted", *KERNELS[1:])
GAP_KERNELS = (
    "search.anneal.kernels.anneal_gaps.anneal_spaced",
    "search.anneal.kernels.anneal_gaps.fitting_partner",
    "search.anneal.kernels.anneal_gaps.make_move",
    "search.anneal.kernels.gap_delta.price_move",
)


def minds_paint(instance: Instance, objectives: Iterable[Objective]) -> bool:
    return instance.paint_shop.binds or any(it.costs(instance).change for it in objectives)


def kernels_for(instance: Instance, objective: Objective, caps: Caps) -> tuple[str, ...]:
    """Those that a search for the objective runs on."""
    if not caps and suits_gaps(instance, objective):
        return GAP_KERNELS
    return PAINT_KERNELS if minds_paint(instance, [objective, *caps]) else KERNELS
