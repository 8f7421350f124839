"""Where a run starts: from nothing, from a solution, or from a plan that is partly built."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rcsp_sat.formats.solutions.solution_json import StoredSolution
from rcsp_sat.formats.solutions.stored import as_stored, in_order_of, naming_solution
from rcsp_sat.formats.tables.names import folded
from rcsp_sat.model.conditions import Conditions
from rcsp_sat.model.domains import FREE
from rcsp_sat.model.entities import Frozen, VehicleType
from rcsp_sat.model.errors import InputError, SequenceError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment, MultiSequence
from rcsp_sat.model.objectives import Objective
from rcsp_sat.model.objectives.totals import moved_from
from rcsp_sat.model.validation import require_whole
from rcsp_sat.solving.options import RunOptions
from rcsp_sat.text import listing


@dataclass(frozen=True)
class Start:
    """The instance, and a multi-sequence to start from. That of a re-plan need not be valid."""

    instance: Instance
    assignment: Assignment | None = None
    moved: Objective | None = None  # only a re-plan counts the cars that differ from its start
    notices: tuple[str, ...] = ()
    certificate: Any = None  # the one in the start's file, unverified


def starting_point(instance: Instance, added: Conditions, options: RunOptions) -> Start:
    """A start brings along the conditions that it records, and `added` goes over them."""
    start, point, freeze = options.start, options.point, options.freeze
    if start is None:
        if freeze is not None:
            raise InputError("--freeze keeps the first cycles of --start, but there is no --start")
        if point is not None:
            raise InputError("--point chooses a point of --start, but there is no --start")
        return Start(instance.with_conditions(added))
    if freeze is not None:
        require_whole(freeze, "the number of cycles to freeze", 0, instance.cars)
    stored = as_stored(start, instance, point, strict=freeze is None)
    if freeze is not None:
        with naming_solution(start):
            stored = _in_todays_types(stored, instance, freeze)
    instance = in_order_of(stored, instance)
    # The regular cars of a filled plan are free to move again.
    inherited = stored.conditions.replace(filled=None) if options.inherit else Conditions()
    if freeze is not None:
        inherited = inherited.replace(frozen=None)
    notices, given = [], instance.added.merged(added)
    if inherited.merged(given) != given:
        notices.append(
            f"the start was made with {inherited.describe()}; that still holds, "
            "unless a flag replaces it or --no-inherit drops it"
        )
    added, certificate = inherited.merged(added), stored.claims.get("certificate")
    with naming_solution(start if notices else None):
        conditioned = instance.with_conditions(added)
    with naming_solution(start):
        if freeze is None:
            valid = _valid(conditioned, stored.sequences)
            return Start(conditioned, valid, None, tuple(notices), certificate)
        frozen = _first_cycles(conditioned, stored.sequences, freeze)
        conditioned = conditioned.with_conditions(Conditions(frozen=frozen))
    published = _as_assignment(conditioned, stored.sequences)
    return Start(conditioned, published, moved_from(published), tuple(notices), certificate)


def _in_todays_types(stored: StoredSolution, instance: Instance, freeze: int) -> StoredSolution:
    """A changed order list has other types, but an order is still the same car."""
    if not stored.orders or not instance.order_types:
        return stored
    types = {vehicle.name: vehicle for vehicle in instance.types}
    sequences = {plan: list(names) for plan, names in stored.sequences.items()}
    for names in sequences.values():
        for at, (name, order) in enumerate(zip(names, stored.orders, strict=False)):
            if order is None:
                continue
            kind = instance.order_types.get(order)
            if at < freeze and (change := _changed(stored, name, types.get(kind or ""))):
                raise InputError(
                    f"the order {order!r:.60} is frozen at cycle {at + 1}, but {change}"
                )
            names[at] = kind or name
    return replace(stored, sequences=sequences)


def _changed(stored: StoredSolution, name: str, now: VehicleType | None) -> str | None:
    """How an order of the stored type `name` differs from what it is now."""
    if now is None:
        return "is not in the instance"
    if set(stored.needs.get(name, now.options)) != set(now.options):
        return "has other options now"
    if now.colour and folded(stored.colours.get(name, now.colour)) != folded(now.colour):
        return "has another colour now"
    return None


def _valid(instance: Instance, sequences: dict[str, list[str]]) -> Assignment:
    try:
        return MultiSequence.from_names(instance, sequences).assignment
    except SequenceError as error:
        raise SequenceError(
            f"not a solution of this instance: {error}. "
            "To re-plan from it all the same, add --freeze with the cycles already built, or 0"
        ) from None


def _first_cycles(instance: Instance, sequences: dict[str, list[str]], freeze: int) -> Frozen:
    missing = [plan for plan in instance.plans if plan not in sequences]
    if len(missing) == len(instance.plans) or (missing and freeze):
        raise InputError(f"no sequence for plan {listing(missing)}; it has {listing(sequences)}")
    for plan in instance.plans if freeze else ():
        if len(sequences[plan]) < freeze:
            raise InputError(
                f"plan {plan!r} has {len(sequences[plan])} cars, too few to freeze {freeze}"
            )
    return tuple((plan, tuple(sequences[plan][:freeze])) for plan in instance.plans if freeze)


def _as_assignment(instance: Instance, sequences: dict[str, list[str]]) -> Assignment:
    """The start in this instance's terms; `FREE` where it has no car, or one of a type now gone."""
    index = {vehicle.name: at for at, vehicle in enumerate(instance.types)}
    published = np.full((len(instance.plans), instance.cars), FREE, dtype=np.int32)
    any_sequence = next(sequences[plan] for plan in instance.plans if plan in sequences)
    for row, plan in zip(published, instance.plans, strict=True):
        names = sequences.get(plan, any_sequence)[: instance.cars]
        row[: len(names)] = [index.get(name, FREE) for name in names]
    return published
