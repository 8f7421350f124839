"""From an objective and its caps to an energy that the annealer can descend.

Totals are their own energy. The other objectives are nearly flat, so each gets a gradient:

- `any` over plans or options: some groups are *given up*, and the violations left in the others
  weigh far more. Which ones are given up changes from round to round.
- `any` over cycles: each cycle with a violation costs, and each violation costs a little.
- `worst`: each violation costs, and much more in a group that holds as many as the record.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import Caps, Objective
from rcsp_sat.search.line import HISTORY

_HEAVIEST = 1024  # a lane's weight must fit in 16 bits, after _KEPT_CLEAN
_KEPT_CLEAN = 16  # how much more a violation weighs in a group that is not given up
_ALL_OF_IT = 32_000
TUNE = dict(
    wshare=0.25, wstretch=1.5, wslack=0.0, ashare=0.1, astretch=1.0, aslack=1.0, ahot=1.0, cap=1.0
)


@dataclass(frozen=True)
class Energy:
    """The arguments of `build_line`, `build_ledger` and `Heat`, and the scales for temperatures."""

    weights: NDArray[np.int64]
    ceiling: int
    terms: list[tuple[Objective, float, float]]
    tracked: bool
    lane_share: float
    stretch: float
    slack: float
    levels: NDArray[np.float64]  # the energies of one violation that matter


def gives_up_groups(objective: Objective) -> bool:
    return objective.combine == "any" and "cycle" not in objective.per


def design_energy(
    instance: Instance, objective: Objective, caps: Caps, record: float, clean: NDArray[np.bool_]
) -> Energy:
    """`record` is the count to beat, and `clean[plan, option]` marks the lanes to keep clean."""
    totals = [it for it in (objective, *caps) if it.combine == "sum" and it.measure != "changes"]
    measure = totals[0].measure if totals else "violations"
    base, scale, is_exact = _lane_weights(instance, measure == "cost")
    weights = np.where(clean, max(1, base.max()) * _KEPT_CLEAN, base)
    live = instance.can_overload & (weights > 0)
    levels = np.unique(weights[live]).astype(np.float64) if live.any() else np.ones(1)
    if gives_up_groups(objective):
        levels = levels[-1:]
    unit = float(np.median(base[base > 0])) if base.any() else 1.0
    plans = len(instance.plans)

    lane_share, stretch, slack, penalty, target = 1.0, 1.0, 0.0, 0.0, 0.0
    if objective.measure == "changes":
        penalty = unit / plans
    elif objective.combine == "worst":
        lane_share, stretch, slack = TUNE["wshare"], TUNE["wstretch"], TUNE["wslack"] * unit * plans
        penalty, target = (1 - lane_share) * unit, record - 1
    elif objective.combine == "any" and not gives_up_groups(objective):
        lane_share, stretch, slack = TUNE["ashare"], TUNE["astretch"], TUNE["aslack"] * unit * plans
        penalty, levels = unit, levels * TUNE["ahot"] * (1 / plans + lane_share)
    elif objective.combine == "sum" and not is_exact:
        # The lanes only approximate these costs: they screen the moves, and the ledger decides.
        lane_share, stretch, slack = float(clean.any()), 1.5, unit * plans
        penalty = scale
        levels = np.union1d(levels, [w * scale for w in instance.window_costs.weights if w])

    terms = [(objective, target, penalty)]
    for capped, cap in caps.items():
        per_count = scale if capped.measure == "cost" and measure == "cost" else unit
        if capped.measure == "cost" and measure != "cost":
            per_count = unit / max(1.0, float(np.mean(instance.window_costs.weights)))
        terms.append((capped, float(cap), TUNE["cap"] * plans * per_count))
    has_long = (instance.q[instance.can_overload.any(axis=0)] > HISTORY).any()
    is_plain = totals == [objective] and is_exact and not caps and not has_long
    ceiling = _ALL_OF_IT if measure == "excess" else 1
    return Energy(weights, ceiling, terms, not is_plain, lane_share, stretch, slack, levels)


def choose_clean(
    guide: MultiSequence, allowed: Caps, was_clean: NDArray[np.bool_], rng: np.random.Generator
) -> NDArray[np.bool_]:
    """[plan, option]: the lanes to keep clean, so that each objective stays within `allowed`.

    The groups furthest from clean in `guide` are given up, with some chance in the choice. A
    violation that survived in a lane that `was_clean` is the better reason to give its group up.
    """
    instance = guide.instance
    violations = (guide.overloads > 0).sum(axis=2) * _KEPT_CLEAN ** (was_clean * rng.random())
    hopeless = instance.option_demand > instance.capacity
    clean = np.zeros_like(was_clean)
    for objective, count in allowed.items():
        groups = objective.groups(instance)[:, :, 0]
        trouble = np.bincount(groups.ravel(), (violations + 1e9 * hopeless + 0.01).ravel())
        ranking = np.argsort(-trouble * rng.lognormal(0, 0.5, len(trouble)))
        clean |= np.isin(groups, ranking[count:])
    return clean


def _lane_weights(instance: Instance, by_cost: bool) -> tuple[NDArray[np.int64], float, bool]:
    """Each lane's weight, its ratio to the cost's count, and whether that is exact."""
    if not by_cost:
        return np.ones(instance.shape[:2], dtype=np.int64), 1.0, True
    costs = instance.window_costs.as_floats()
    mean = costs.mean(axis=2)
    if costs.max() <= _HEAVIEST and (costs == costs[:, :, :1]).all():
        return mean.astype(np.int64), 1.0, True
    scale = _HEAVIEST / (costs.max() or 1)
    return np.ceil(mean * scale).astype(np.int64), scale, False
