"""Which stations a lower bound rests on."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from rcsp_sat.bounds.implied import counted_bounds
from rcsp_sat.model.certificate import PAINT, LowerBound
from rcsp_sat.model.explanation import Cause, Reason
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.metrics import plain_number
from rcsp_sat.model.result import Level


def causes(instance: Instance, level: Level) -> tuple[Cause, ...]:
    """For the bound on a total: what each station forces alone, and then what only groups do."""
    unit, by_reason = level.objective.unit(instance), defaultdict(list)
    for reason, bound in _reasons(instance, level):
        options = sorted({option for _, option in bound.lanes or ()} - {PAINT})
        by_reason[reason, tuple(options)].append(bound)
    found = []
    for (reason, some), bounds in by_reason.items():
        plans = sorted({plan for it in bounds for plan, _ in it.lanes or ()})
        found.append(
            Cause(
                reason,
                tuple(instance.options[at].name for at in some),
                tuple(instance.plans[at] for at in plans),
                plain_number(_total(bounds) * unit),
            )
        )
    found.sort(key=lambda it: (it.reason == "together", not it.plans, -it.lower_bound))
    return tuple(found)


def _reasons(instance: Instance, level: Level) -> Iterator[tuple[Reason, LowerBound]]:
    alone = []
    for counted in counted_bounds(instance, level.objective):
        ((plan, option),) = counted.lanes
        is_short = instance.option_demand[plan, option] > instance.capacity[option]
        alone.append(LowerBound(counted.amount, counted.lanes))
        yield "demand" if is_short else "fixed", alone[-1]
    for bound in level.lower_bounds:
        lanes = bound.lanes or frozenset()
        if any(option == PAINT for _, option in lanes):
            yield "paint", bound
        elif bound.amount > _total(it for it in alone if it.lanes and it.lanes <= lanes):
            yield "together", bound
    if level.bound > max(_total(level.lower_bounds), _total(alone)):  # a solver names no station
        yield "together", LowerBound(level.bound)


def _total(bounds: Iterable[LowerBound]) -> int:
    return sum(it.amount for it in bounds)
