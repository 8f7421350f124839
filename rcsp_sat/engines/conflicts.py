"""A minimal set of conditions that cannot all be met, in the user's words.

A SAT core leaves few candidates. Those are then dropped for as long as the rest still conflict, by
halves (U. Junker, "QuickXplain", AAAI 2004). The cars that are built or kept in place always stay.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from rcsp_sat.maxsat.encoding.recipe import Recipe
from rcsp_sat.maxsat.encoding.size import estimate
from rcsp_sat.maxsat.solvers.cores import unsatisfiable_core
from rcsp_sat.model.anonymised import pin_label
from rcsp_sat.model.conditions import CONDITIONS
from rcsp_sat.model.conditions.quotas import describe, types_named
from rcsp_sat.model.entities import Kept
from rcsp_sat.model.errors import InfeasibleError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.text import counted, name_cycles

_MOST_CLAUSES, _MOST_CONDITIONS = 1_000_000, 200  # for which a SAT solver is asked for a core
_MOST_LISTED = 20


class _Item(NamedTuple):
    """One condition: a pin, a range, a quota or a limit."""

    kind: str
    value: Any
    words: str


def conflict(
    instance: Instance, recipe: Recipe, is_impossible: Callable[[Instance], bool]
) -> InfeasibleError:
    """For an instance that has no multi-sequence. `is_impossible` may say no where it is unsure."""
    items = _items(instance)
    size = estimate(instance, OBJECTIVES["colour_changes"], {}, recipe)
    if size.clauses <= _MOST_CLAUSES and len(items) <= _MOST_CONDITIONS:
        each = [_with_only(instance, [item]) for item in items]
        if core := unsatisfiable_core(_with_only(instance, []), each, recipe):
            items = [items[at] for at in core]

    def needed(kept: list[_Item], candidates: list[_Item], is_new: bool) -> list[_Item]:
        """Those of the candidates without which `kept` has no conflict."""
        if is_new and is_impossible(_with_only(instance, kept)):
            return []
        if len(candidates) == 1:
            return candidates
        one, other = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
        other = needed(kept + one, other, True)
        return needed(kept + other, one, bool(other)) + other

    return InfeasibleError(_message(instance, needed([], items, False)))


def _items(instance: Instance) -> list[_Item]:
    items = [_Item("quota", it, it.label or describe(it, instance)) for it in instance.quotas]
    items += [_Item("pin", it, pin_label(it)) for it in instance.pins if not isinstance(it, Kept)]
    for name, (first, last) in instance.conditions.ranges.items():
        cycles = name_cycles(range(first - 1, min(last, instance.cars)))
        items.append(_Item("range", name, f"the range of {name!r:.60} ({cycles})"))
    if limit := instance.conditions.batch_limit:
        items.append(_Item("batch_limit", limit, f"the batch limit of {limit:,}"))
    if (most := instance.max_drift) is not None:
        words = (
            f"--max-drift {most} (no option more than {counted(most, 'car')} off its even share)"
        )
        items.append(_Item("max_drift", most, words))
    if (most := instance.max_advance) is not None:
        words = f"--max-advance {most} ({CONDITIONS['max_advance'].phrase(most)})"
        items.append(_Item("max_advance", most, words))
    return items


def _with_only(instance: Instance, items: list[_Item]) -> Instance:
    def values(kind: str) -> list[Any]:
        return [item.value for item in items if item.kind == kind]

    ranged, single = values("range"), {item.kind: item.value for item in items}
    return replace(
        instance,
        types=tuple(it if it.name in ranged else replace(it, cycles=None) for it in instance.types),
        pins=(*(pin for pin in instance.pins if isinstance(pin, Kept)), *values("pin")),
        quotas=tuple(values("quota")),
        paint=instance.paint and replace(instance.paint, batch_limit=single.get("batch_limit")),
        max_drift=single.get("max_drift"),
        max_advance=single.get("max_advance"),
    )


def _message(instance: Instance, items: list[_Item]) -> str:
    fixed = ""
    if any(isinstance(pin, Kept) for pin in instance.pins):
        fixed = ", however the fleet slots are filled"
    elif instance.domains.frozen:
        fixed = f", with {counted(instance.domains.frozen, 'car')} built"
    if len(items) == 1:
        return f"{items[0].words} cannot be met{fixed}{_cars_concerned(instance, items[0])}"
    lines = [item.words for item in items[:_MOST_LISTED]]
    lines += [f"and {len(items) - _MOST_LISTED:,} more"] * (len(items) > _MOST_LISTED)
    return f"these conditions cannot all be met{fixed}; drop or ease one:\n  " + "\n  ".join(lines)


def _cars_concerned(instance: Instance, item: _Item) -> str:
    if item.kind != "quota":
        return ""
    ((kind, name),) = item.value.subject.items()
    cars = instance.demand[:, types_named(instance, kind, name)].sum(axis=1).tolist()
    number = " to ".join(f"{it:,}" for it in sorted({min(cars), max(cars)}))
    return f": the shift has {number} of these among its {counted(instance.cars, 'car')}"
