"""From an objective and its caps to an energy that the annealer can descend.

Totals are their own energy. The other objectives are nearly flat, so each gets a gradient:

- `any` over plans or options: some groups are *given up*, and the violations left in the others
  weigh far more. Which ones are given up changes from round to round.
- `any` over cycles: each cycle with a violation costs, and each violation costs a little.
- `worst`: each violation costs, and much more in a group that holds as many as the best count.

A *lane* is one option in one plan, and is *clean* if it has no violation. With paint, a colour
change is one more thing that costs. Tiers of costs that lie far apart are compressed until they fit
a lane's 16 bits, and annealed at the temperatures of the cheapest.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.costs import WindowCosts
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import DRIFT, MOVES, OBJECTIVES, Caps, Objective
from rcsp_sat.model.tiers import Tier, tiers_of
from rcsp_sat.search.anneal.gaps import suits_gaps
from rcsp_sat.search.anneal.sequence_state import HISTORY

# These follow from the size of a lane.
_LARGEST = 32_000  # it holds 16 bits
_HEAVIEST = 1024  # of the weights that stand for costs: times _KEPT_CLEAN, it still fits
_TIER_GRAIN = 8  # the lightest weight, at most, where those of the cheapest tier differ

# These were fitted by trial; `tools/search_tuning.py` measures what halving or doubling each does.
# Energies are in violations.
_TIGHT = 0.1  # violations per car from which a line counts as full of them
_BEYOND_TIGHT_POWER, _MOST_TIGHTNESS = 0.35, 1.5  # beyond that, tightness rises slowly
_KEPT_CLEAN = 16  # how much more a violation weighs in a group that is not given up
_GIVING_UP_NOISE = 0.5  # the deviation of log(a group's violations), so that the tries differ
_CHANGE = 0.3  # a position at which two plans differ: under a violation, so that fleet swaps pass
_DRIFT = 0.1  # a car too far from its even share, at one cycle
_WORST_SHARE = 0.25  # any violation, under `worst`; one in a group at the best count weighs 1
_WORST_CYCLE_POWER = 0.5  # of the plans, by which the search for the worst cycle is cooled
_CYCLE_SHARE = 0.04  # any violation, under `any` over cycles: 25 of them weigh as one more cycle
_FILTER_MARGIN = 1.5  # the first stage's margin where the lanes only estimate the energy

# One move can trade a violation for several colour changes, or the reverse, and the way back is
# long. So whichever of the two is capped must weigh far more than the other.
_COLOUR_CHANGE, _COLOUR_CAP_PENALTY = 0.1, 20
_NOMINAL = 1e-9  # a penalty that only shows that a cap is broken, where something else steers
# These only order the groups to give up: those past their capacity first, clean ones at random.
_OVER_CAPACITY, _TIE_BREAK = 1e9, 0.01


@dataclass(frozen=True)
class Energy:
    """The lanes' weighted overloads, plus a penalty for each term that is above its target."""

    weights: NDArray[np.int64]  # [plan, option]
    most_excess: int  # of a window's cars too many, those that count
    terms: list[tuple[Objective, float, float]]  # each with its target and its penalty
    binding: int  # how many of the terms are the objective and its caps; the others only steer
    is_rescored: bool  # the lanes alone do not give the count, so moves need the second stage
    levels: NDArray[np.float64]  # the energies of one violation that matter, in rising order
    plans: int  # in how many plans a misplaced regular car does such harm
    tightness: float  # from 0, where a line can be clean, to 1 and more, where violations abound
    window_share: float = 1.0  # this and the next three are as in `Acceptance`
    margin: float = 1.0
    slack: float = 0.0
    change: float = 0.0
    tiers: Sequence[Tier] = ()  # those that `weights` compresses, if any

    @property
    def objectives(self) -> list[Objective]:
        return [objective for objective, _, _ in self.terms]


def search_tiers(instance: Instance, objective: Objective) -> list[Tier]:
    """The tiers, if the search is to go by them. Otherwise one round cools through all costs."""
    tiers = tiers_of(instance, objective)
    return tiers if instance.paint is not None or suits_gaps(instance, objective, tiers) else []


def gives_up_groups(objective: Objective) -> bool:
    return objective.combine == "any" and "cycle" not in objective.per


def design_energy(
    start: MultiSequence, objective: Objective, caps: Caps, to_beat: float, clean: NDArray[np.bool_]
) -> Energy:
    """`to_beat` is the best count, and `clean[plan, option]` marks the lanes to keep clean."""
    instance = start.instance
    if objective == MOVES or MOVES in caps:
        return _with_moves(start, objective, caps, to_beat, clean)
    if not caps and (tiers := search_tiers(instance, objective)):
        return _tiered_energy(start, objective, tiers)
    totals = [it for it in (objective, *caps) if it.sums_windows]
    costs = (totals[0] if totals else OBJECTIVES["violations"]).costs(instance)
    base, change, per_cost, is_exact = _lane_weights(instance, costs)
    plans, clean_plans = len(instance.plans), int(clean.any(axis=1).sum())
    # A few clean plans must outweigh all the others together.
    heavy = max(1, base.max()) * _KEPT_CLEAN * plans // max(1, clean_plans)
    weights = np.where(clean, min(heavy, _LARGEST), base)
    used = np.append(weights[instance.can_overload], change)
    used = used[used > 0]
    unit = float(np.median(base[base > 0])) if base.any() else 1.0
    # Breaking a cap by one costs as much as a regular car that violates in every plan.
    penalties = {"cost": per_cost, "colour_changes": _COLOUR_CAP_PENALTY * unit}
    capped = [(it, float(cap), plans * penalties.get(it.measure, unit)) for it, cap in caps.items()]
    energy = Energy(
        weights,
        most_excess=_LARGEST if costs.per_car else 1,
        terms=[(objective, 0.0, 0.0), *capped],
        binding=1 + len(caps),
        is_rescored=bool(totals != [objective] or not is_exact or caps or _has_long(instance)),
        levels=np.unique(used).astype(np.float64) if len(used) else np.ones(1),
        plans=plans,
        tightness=1.0 if "cycle" in objective.per else _tightness(start),
        change=change,
    )

    def penalised(penalty: float, target: float = 0.0) -> Energy:
        return replace(energy, terms=[(objective, target, penalty), *capped])

    if clean_plans and (gives_up_groups(objective) or to_beat == np.inf):
        # Nothing else matters until these lanes are clean.
        return replace(energy, levels=energy.levels[-1:], plans=clean_plans, tightness=0.0)
    if gives_up_groups(objective):
        return energy
    if objective.measure == "changes":
        # Violations matter here only as far as something caps them.
        return replace(penalised(_CHANGE * unit), weights=weights * bool(caps))
    if objective.measure in ("colour_changes", "drift"):
        if objective == DRIFT:
            shaped = penalised(_DRIFT * unit, to_beat - 1)
            levels = np.union1d(energy.levels if totals else [], [_DRIFT * unit])
        else:
            shaped, levels = penalised(_COLOUR_CHANGE * unit), np.array([_COLOUR_CHANGE * unit])
        has_room = any(it.count(start) < caps[it] for it in totals)
        slack = unit * plans * has_room  # the lanes only filter the moves
        weights = weights * bool(totals)
        return replace(shaped, weights=weights, levels=levels, window_share=0.0, slack=slack)
    if objective.combine == "worst":
        # A regular car's violation lifts every plan's count, but only one cycle's.
        levels = energy.levels / (plans**_WORST_CYCLE_POWER if "cycle" in objective.per else 1)
        shaped = penalised((1 - _WORST_SHARE) * unit, to_beat - 1)
        return replace(shaped, levels=levels, window_share=_WORST_SHARE, margin=_FILTER_MARGIN)
    if objective.combine == "any":
        heavier = energy.levels[energy.levels > unit] * _CYCLE_SHARE
        levels = np.union1d(unit * (1 / plans + _CYCLE_SHARE), heavier)
        shaped = replace(penalised(unit), levels=levels)
        return replace(shaped, window_share=_CYCLE_SHARE, slack=unit * plans)
    if not is_exact:
        # The lanes only approximate these costs: they filter the moves, and rescoring decides.
        levels = np.union1d(energy.levels, [it * per_cost for it in costs.weights if it])
        shaped = replace(penalised(per_cost), levels=levels, window_share=float(clean.any()))
        return replace(shaped, margin=_FILTER_MARGIN, slack=unit * plans)
    return energy


def _tiered_energy(start: MultiSequence, objective: Objective, tiers: list[Tier]) -> Energy:
    instance, costs = start.instance, objective.costs(start.instance)
    compressed = _compressed_weights(tiers)
    weights = np.zeros(instance.shape[:2], dtype=np.int64)
    for option, weight in (pair for tier in tiers for pair in tier.options.items()):
        weights[:, option] = compressed[weight]
    is_exact = all(weight == energy for weight, energy in compressed.items())
    return Energy(
        weights,
        most_excess=_LARGEST if costs.per_car else 1,
        terms=[(objective, 0.0, 0.0)],
        binding=1,
        is_rescored=not is_exact or _has_long(instance),
        levels=np.unique([float(compressed[weight]) for weight in tiers[-1].weights]),
        plans=len(instance.plans),
        tightness=_tightness(start),
        change=compressed[costs.change],
        tiers=tiers,
    )


def _compressed_weights(tiers: list[Tier]) -> dict[int, int]:
    """By true weight. The tiers lie as far apart as a lane allows, but no further than they do.

    If they are only 4 or 6 times apart, a hot chain can lose in a costlier tier for good.
    """
    lightest = min(tiers[-1].weights)
    grain = min(_TIER_GRAIN, lightest // math.gcd(*tiers[-1].weights))
    widths = math.prod(max(tier.weights) / min(tier.weights) for tier in tiers) * grain
    step = max(2.0, _LARGEST / widths) ** (1 / max(1, len(tiers) - 1))
    compressed, scale, below = {0: 0}, Fraction(grain, lightest), 0
    for tier in reversed(tiers):
        if below:
            scale = min(scale, Fraction(int(step * below), min(tier.weights)))
        compressed |= {it: min(_LARGEST, round(it * scale)) for it in tier.weights}
        below = compressed[max(tier.weights)]
    return compressed


def _with_moves(
    start: MultiSequence, objective: Objective, caps: Caps, to_beat: float, clean: NDArray[np.bool_]
) -> Energy:
    """The energy of everything else, with a term that counts the moves. The kernel prices them."""
    others = {it: cap for it, cap in caps.items() if it != MOVES}
    if objective != MOVES:
        energy = design_energy(start, objective, others, to_beat, clean)
        terms = [*energy.terms, (MOVES, float(caps[MOVES]), _NOMINAL)]
        return replace(energy, terms=terms, binding=len(terms))
    # The way to fewer moves leads over a cap on a total, so that must give like an objective.
    totals = [it for it in others if it.sums_windows]
    guide = totals[0] if totals else OBJECTIVES["violations"]
    capped = [(guide, float(others.pop(guide)), _NOMINAL)] if totals else []
    energy = design_energy(start, guide, others, np.inf, clean)
    steering, *firm = energy.terms
    terms = [(MOVES, 0.0, 0.0), *capped, *firm, steering]
    return replace(energy, terms=terms, binding=len(terms) - 1, is_rescored=True)


def choose_clean(
    guide: MultiSequence, allowed: Caps, was_clean: NDArray[np.bool_], rng: np.random.Generator
) -> NDArray[np.bool_]:
    """[plan, option]: the lanes to keep clean, so that each objective stays within `allowed`.

    The groups furthest from clean in `guide` are given up, with some chance in the choice. A
    violation that survived in a lane that `was_clean` is the better reason to give its group up.
    """
    instance = guide.instance
    violations = (guide.overloads > 0).sum(axis=2) * _KEPT_CLEAN ** (was_clean * rng.random())
    is_over_capacity = instance.option_demand > instance.capacity
    by_lane = violations + _OVER_CAPACITY * is_over_capacity + _TIE_BREAK
    clean = np.zeros_like(was_clean)
    for objective, count in allowed.items():
        groups = objective.groups(instance)[:, :, 0]
        by_group = np.bincount(groups.ravel(), by_lane.ravel())
        ranking = np.argsort(-by_group * rng.lognormal(0, _GIVING_UP_NOISE, len(by_group)))
        clean |= np.isin(groups, ranking[count:])
    return clean


def _tightness(start: MultiSequence) -> float:
    fullness = np.count_nonzero(start.overloads) / start.assignment.size / _TIGHT
    return float(min(fullness, max(1, fullness) ** _BEYOND_TIGHT_POWER, _MOST_TIGHTNESS))


def _has_long(instance: Instance) -> bool:
    return bool((instance.q[instance.can_overload.any(axis=0)] > HISTORY).any())


def _lane_weights(
    instance: Instance, costs: WindowCosts
) -> tuple[NDArray[np.int64], float, float, bool]:
    """The energies of each lane, a colour change and a unit of cost, and whether they are exact."""
    if costs is not instance.window_costs:
        typical = float(np.mean(instance.window_costs.weights))
        return np.ones(instance.shape[:2], dtype=np.int64), 0.0, 1 / max(1.0, typical), True
    floats = costs.as_floats()
    mean, highest = floats.mean(axis=2), max(floats.max(), costs.change)
    if highest <= _HEAVIEST and (floats == floats[:, :, :1]).all():
        return mean.astype(np.int64), float(costs.change), 1.0, True
    scale = _HEAVIEST / (highest or 1)
    return np.ceil(mean * scale).astype(np.int64), costs.change * scale, scale, False
