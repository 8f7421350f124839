"""Which kernels each annealing loop needs. Each is cached alone, so cores can share the work."""

from collections.abc import Iterable

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import Caps, Objective
from rcsp_sat.search.anneal.gaps import suits_gaps

KERNELS = (
    "search.anneal.kernels.anneal.anneal",
    "search.anneal.kernels.delta.keep_if_best",
    "search.anneal.kernels.delta.penalties",
    "search.anneal.kernels.anneal.apply_move",
    "search.anneal.kernels.delta.rescore_move",
    "search.anneal.kernels.windows.update_windows",
    "search.anneal.kernels.fleet_swaps.try_fleet_swap",
    "search.anneal.kernels.delta.rescore",
)
PAINT_KERNELS = ("search.anneal.kernels.anneal_paint.anneal_paint", *KERNELS[1:])
GAP_KERNELS = (
    "search.anneal.kernels.anneal_gaps.anneal_gaps",
    "search.anneal.kernels.anneal_gaps.scan_partners",
    "search.anneal.kernels.anneal_gaps.make_move",
    "search.anneal.kernels.gap_delta.move_delta",
)


def paint_matters(instance: Instance, objectives: Iterable[Objective]) -> bool:
    """Whether the batch limit binds, or a colour change adds to one of the objectives."""
    return instance.paint_shop.binds or any(it.costs(instance).change for it in objectives)


def kernels_for(instance: Instance, objective: Objective, caps: Caps) -> tuple[str, ...]:
    """Those that a search for the objective runs on."""
    if not caps and suits_gaps(instance, objective):
        return GAP_KERNELS
    return PAINT_KERNELS if paint_matters(instance, [objective, *caps]) else KERNELS
