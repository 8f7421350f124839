"""Which of a published plan's conditions a re-plan takes over, and how they change on the way."""

from collections.abc import Sequence
from dataclasses import replace

from rcsp_sat.formats.solutions.solution_json import StoredSolution
from rcsp_sat.model.anonymised import pin_label
from rcsp_sat.model.conditions import ON_CARS, Conditions
from rcsp_sat.model.conditions.quotas import describe, known_names
from rcsp_sat.model.entities import Pin, Quota
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.solving.published import PublishedPlan
from rcsp_sat.text import listing


def still_in_force(
    plan: PublishedPlan, stored: StoredSolution, release: Sequence[str]
) -> tuple[Conditions, list[str]]:
    """The conditions in today's names, less those on the cars in `release`; and notices."""
    shift, old = plan.shift, stored.conditions
    _require_named(release, old)
    lapsed = []

    def is_released(**subject: str | None) -> bool:
        return any(
            it in release for kind, name in subject.items() for it in (name, f"{kind}:{name}")
        )

    pins = []
    for pin in old.pins:
        is_shifted = pin.cycle <= plan.built and plan.built != shift.domains.frozen
        if is_shifted or is_released(order=pin.order, type=None if pin.order else pin.type):
            continue
        if pin.order is None:
            pins.append(replace(pin, type=plan.type_now(pin.type)))
        elif pin.order in shift.order_types:
            pins.append(Pin(pin.cycle, shift.order_types[pin.order], order=pin.order))
        else:
            lapsed.append(pin_label(pin))
    quotas = []
    for quota in old.quotas:
        if is_released(**quota.subject) or quota.cycles[1] <= shift.domains.frozen:
            continue
        quota = replace(quota, type=quota.type and plan.type_now(quota.type))
        if not all(it in known_names(shift, kind) for kind, it in quota.subject.items()):
            lapsed.append(f"the quota on {listing(quota.subject.values())}")
        elif quota.cycles[0] <= shift.cars or quota.least:
            quota = _stretched(quota, plan)
            quotas.append(replace(quota, label=f"{describe(quota, shift)}, from the plan before"))
    ranges = {plan.type_now(it): own for it, own in old.ranges.items() if not is_released(type=it)}
    kept = old.replace(pins=tuple(pins), ranges=ranges, quotas=tuple(quotas))
    ended = dict.fromkeys((*ON_CARS, "frozen", "published", "max_advance"))
    notices = [f"{it} is dropped: today's list has no such car" for it in lapsed]
    return kept.replace(**ended, demand=shift.added.demand), notices


def without_replaced(inherited: Conditions, added: Conditions, shift: Instance) -> Conditions:
    """A new hold or due cycle takes the place of the old one for the same cars."""

    def role(quota: Quota) -> object:
        (first, last), is_ban = quota.cycles, not quota.least and not quota.most
        ends = first <= shift.domains.frozen + 1, last >= shift.cars
        return quota.subject, ends if is_ban and any(ends) else quota.cycles

    roles = list(map(role, added.quotas))
    kept = tuple(quota for quota in inherited.quotas if role(quota) not in roles)
    return inherited.replace(quotas=kept)


def _stretched(quota: Quota, plan: PublishedPlan) -> Quota:
    """A hold still begins behind the built cars, and a due cycle still holds to the last car."""
    first, last = quota.cycles
    if quota.most == 0:
        first = min(first, plan.shift.domains.frozen + 1) if first <= plan.built + 1 else first
        last = max(last, plan.shift.cars) if last >= plan.length else last
    return replace(quota, cycles=(first, last))


def _require_named(release: Sequence[str], old: Conditions) -> None:
    subjects = [it for quota in old.quotas for it in quota.subject.items()]
    subjects += [("order", pin.order) if pin.order else ("type", pin.type) for pin in old.pins]
    subjects += [*(("type", it) for it in old.ranges), *(("order", it) for it in old.pulled)]
    known = {it for kind, name in subjects for it in (name, f"{kind}:{name}")}
    for name in (it for it in release if it not in known):
        others = f"; it has some for {listing(dict.fromkeys(it for _, it in subjects))}"
        raise InputError(
            f"--release {name:.60}: the plan has no pin, range, quota or pull for that name"
            + others * bool(subjects)
        )
