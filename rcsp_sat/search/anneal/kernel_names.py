"""Which kernels each annealing loop needs. Each is cached alone, so cores can share the work."""

from collections.abc import Collection, Iterable

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import MOVES, Caps, Objective
from rcsp_sat.search.anneal.gaps import suits_gaps

_LIMIT_KERNELS = (
    "search.anneal.kernels.limits.keeps_limits",
    "search.anneal.kernels.drift.drift_excess",
    "search.anneal.kernels.drift.store_counts",
)
KERNELS = (
    "search.anneal.kernels.anneal.anneal",
    "search.anneal.kernels.scan.scan_run",
    "search.anneal.kernels.scan.update_consensus",
    "search.anneal.kernels.delta.keep_if_best",
    "search.anneal.kernels.delta.penalties",
    "search.anneal.kernels.anneal.apply_move",
    "search.anneal.kernels.delta.rescore_move",
    "search.anneal.kernels.windows.update_windows",
    "search.anneal.kernels.fleet_swaps.try_fleet_swap",
    "search.anneal.kernels.delta.rescore",
    "search.anneal.kernels.drift.drift_delta",
    *_LIMIT_KERNELS,
)
TARGETED_KERNELS = (
    "search.anneal.kernels.anneal_targeted.anneal_targeted",
    "search.anneal.kernels.anneal_targeted.start_chain",
    "search.anneal.kernels.anneal_targeted.rebatch",
    "search.anneal.kernels.anneal_targeted.colour_deltas",
    "search.anneal.kernels.anneal_targeted.window_delta",
    "search.anneal.kernels.published.moves_after",
    "search.anneal.kernels.published.align",
    *KERNELS[1:],
)
GAP_KERNELS = (
    "search.anneal.kernels.anneal_gaps.anneal_gaps",
    "search.anneal.kernels.anneal_gaps.scan_partners",
    "search.anneal.kernels.anneal_gaps.make_move",
    "search.anneal.kernels.gap_delta.move_delta",
    *_LIMIT_KERNELS,
)


def paint_matters(instance: Instance, objectives: Iterable[Objective]) -> bool:
    """Whether the batch limit binds, or a colour change adds to one of the objectives."""
    return instance.paint_shop.binds or any(it.costs(instance).change for it in objectives)


def is_targeted(instance: Instance, objectives: Collection[Objective]) -> bool:
    """Whether a search on windows needs the loop with targeted moves."""
    return MOVES in objectives or paint_matters(instance, objectives)


def kernels_for(instance: Instance, objective: Objective, caps: Caps) -> tuple[str, ...]:
    """Those that a search for the objective runs on."""
    if not caps and suits_gaps(instance, objective):
        return GAP_KERNELS
    return TARGETED_KERNELS if is_targeted(instance, [objective, *caps]) else KERNELS
