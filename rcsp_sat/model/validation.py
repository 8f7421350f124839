"""What makes an instance valid. Readers add the file's name to these messages."""

from collections.abc import Iterable, Sequence
from numbers import Integral

from rcsp_sat.model import limits
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.parts import CostRule, Option, VehicleType

_MOST_LISTED = 12


def validate(
    name: str,
    options: Sequence[Option],
    plans: Sequence[str],
    types: Sequence[VehicleType],
    costs: Sequence[CostRule],
) -> None:
    """Raise an `InputError` for the first fault of the instance with these parts."""
    sizes = {"types": len(types), "options": len(options), "plans": len(plans)}
    limits.require_size(**sizes)
    limits.require_at_most(len(costs), limits.MAX_COST_RULES, "cost rules")
    option_names = [option.name for option in options]
    _require_names("instance", [name])
    _require_names("option", option_names)
    _require_names("plan", plans)
    _require_names("type", (vehicle.name for vehicle in types))
    for option in options:
        _require_whole(option.p, f"option {option.name!r}: p", 0, limits.MAX_RATIO)
        _require_whole(option.q, f"option {option.name!r}: q", 1, limits.MAX_RATIO)
    _validate_types(types, option_names, plans)
    cars = _common_total(types, plans)
    limits.require_size(cars=cars, **sizes)
    _validate_costs(costs, option_names, plans, cars)


def listing(names: Iterable[str]) -> str:
    """Names for a message: quoted, and cut short when there are many."""
    quoted = [repr(name) for name in names]
    rest = len(quoted) - _MOST_LISTED
    return ", ".join(quoted[:_MOST_LISTED]) + (f" and {rest} more" if rest > 0 else "")


def _require_names(kind: str, names: Iterable[str]) -> None:
    seen = set()
    for number, name in enumerate(names, 1):
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"{kind} {number} needs a name as text, not {name!r:.60}")
        if name.encode(errors="replace").decode() != name:
            raise InputError(f"the name of {kind} {number} is not valid Unicode: {name!r:.60}")
        if name in seen:
            raise InputError(f"duplicate {kind} name {name!r}")
        seen.add(name)
    if not seen:
        raise InputError(f"an instance needs at least one {kind}")


def _require_whole(value: object, what: str, least: int, limit: int) -> None:
    if type(value) is int and least <= value <= limit:
        return
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{what} must be a whole number, not {value!r:.60}")
    if int(value) < least:
        cause = "must not be negative" if least == 0 else f"must be at least {least}"
        raise InputError(f"{what} {cause}, but is {value}")
    if int(value) > limit:
        raise InputError(f"{what} is too large: the limit is {limit:,}")


def _validate_types(
    types: Sequence[VehicleType], options: Sequence[str], plans: Sequence[str]
) -> None:
    known = dict.fromkeys(options)
    for vehicle in types:
        place = f"type {vehicle.name!r}"
        for name in vehicle.options:
            if not isinstance(name, str) or name not in known:
                raise InputError(
                    f"{place}: unknown option {name!r:.60}; the options are {listing(known)}"
                )
        if len(set(vehicle.options)) < len(vehicle.options):
            raise InputError(f"{place} lists an option twice: {listing(vehicle.options)}")
        if not isinstance(vehicle.demand, tuple):
            _require_whole(vehicle.demand, f"{place}: the demand for cars", 0, limits.MAX_CARS)
            continue
        if len(vehicle.demand) != len(plans):
            raise InputError(f"{place} has {len(vehicle.demand)} demands for {len(plans)} plans")
        for plan, demand in zip(plans, vehicle.demand, strict=True):
            what = f"{place}: the demand for cars in plan {plan!r}"
            _require_whole(demand, what, 0, limits.MAX_CARS)


def _common_total(types: Sequence[VehicleType], plans: Sequence[str]) -> int:
    """The number of cars, which must be the same in every plan."""
    regular = sum(int(it.demand) for it in types if not isinstance(it.demand, tuple))
    fleets = [it.demand for it in types if isinstance(it.demand, tuple)]
    plans_by_fleet: dict[int, list[str]] = {}
    for plan, *demands in zip(plans, *fleets, strict=True):
        plans_by_fleet.setdefault(sum(map(int, demands)), []).append(plan)
    if len(plans_by_fleet) > 1:
        totals = "; ".join(
            f"{regular + fleet} cars ({fleet} of them fleet) in {listing(alike)}"
            for fleet, alike in list(plans_by_fleet.items())[:_MOST_LISTED]
        )
        raise InputError(f"every plan must have the same total, but there are {totals}")
    (fleet,) = plans_by_fleet
    if regular + fleet == 0:
        raise InputError("there are no cars to sequence: every demand is 0")
    return regular + fleet


def _validate_costs(
    costs: Sequence[CostRule], options: Sequence[str], plans: Sequence[str], cars: int
) -> None:
    for number, rule in enumerate(costs, 1):
        place = f"cost rule {number}"
        for kind, name, known in (("option", rule.option, options), ("plan", rule.plan, plans)):
            if name is not None and name not in known:
                raise InputError(
                    f"{place}: unknown {kind} {name!r:.60}; the {kind}s are {listing(known)}"
                )
        if rule.cycles is None:
            continue
        if len(rule.cycles) != 2:
            raise InputError(f"{place}: cycles must be a first and a last cycle")
        first, last = rule.cycles
        _require_whole(first, f"{place}: the first cycle", 1, limits.MAX_RATIO)
        _require_whole(last, f"{place}: the last cycle", first, limits.MAX_RATIO)
        if first > cars:
            raise InputError(f"{place} starts at cycle {first}, after the last, {cars}")
