"""What makes an instance valid or suspect. Readers add the file's name to these messages."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from numbers import Integral

from rcsp_sat.model import limits
from rcsp_sat.model.boundary import PaddedLine
from rcsp_sat.model.entities import (
    CostRule,
    Option,
    Paint,
    PreviousCar,
    VehicleType,
)
from rcsp_sat.model.errors import InputError
from rcsp_sat.text import MOST_LISTED, listing

NO_COLOURS = (
    "the cars have no colours. Name a sheet's column of them with --column HEADER=colour, read a "
    'Renault folder with --rules roadef, or in JSON give each type a "colour"'
)


def validate_parts(
    name: str, options: Sequence[Option], plans: Sequence[str], types: Sequence[VehicleType]
) -> None:
    """Raise an `InputError` for the first fault of the instance with these parts."""
    sizes = {"types": len(types), "options": len(options), "plans": len(plans)}
    limits.require_size(**sizes)
    option_names = [option.name for option in options]
    _require_names("instance", [name])
    _require_names("option", option_names)
    _require_names("plan", plans)
    _require_names("type", (vehicle.name for vehicle in types))
    for option in options:
        require_whole(option.p, f"option {option.name!r}: p", 0, limits.MAX_RATIO)
        require_whole(option.q, f"option {option.name!r}: q", 1, limits.MAX_RATIO)
    _validate_types(types, option_names, plans)
    limits.require_size(cars=_common_total(types, plans), **sizes)


def validate_orders(types: Sequence[VehicleType], carried: Mapping[str, Mapping[str, str]]) -> None:
    """Check that each named car has one name of its own, and that what is carried is text."""
    for vehicle in types:
        if vehicle.orders and vehicle.is_fleet:
            raise InputError(f"type {vehicle.name!r} is a fleet, so it cannot have orders")
        if vehicle.orders and len(vehicle.orders) != vehicle.demand:
            raise InputError(
                f"type {vehicle.name!r} has a demand of {vehicle.demand}, "
                f"but its orders name {len(vehicle.orders)} cars"
            )
    orders = [order for vehicle in types for order in vehicle.orders]
    if orders:
        _require_names("order", orders)
    if not isinstance(carried, Mapping):
        raise InputError(f"the carried columns must be given by header, not as {carried!r:.60}")
    known = dict.fromkeys(orders)
    for header, texts in carried.items():
        require_name(header, "a carried column")
        place = f"the carried column {header!r:.60}"
        if not isinstance(texts, Mapping):
            raise InputError(f"{place} must hold a text by order, not {texts!r:.60}")
        for order, text in texts.items():
            require_known("order", order, known, place)
            if not isinstance(text, str) or not _is_unicode(text):
                raise InputError(f"{place}: {text!r:.60} is not text")


def validate_line(line: PaddedLine, plans: int) -> None:
    what = "cycles, with those that the longest window reaches before and after the shift"
    limits.require_at_most(line.length, limits.MAX_LINE, what)
    size = line.length * len(line.options) * plans
    limits.require_at_most(size, limits.MAX_WINDOWS, "cycles x options x plans")


def validate_costs(costs: Sequence[CostRule], line: PaddedLine, plans: Sequence[str]) -> None:
    limits.require_at_most(len(costs), limits.MAX_COST_RULES, "cost rules")
    options = [option.name for option in line.options]
    for number, rule in enumerate(costs, 1):
        place = f"cost rule {number}"
        for kind, name, known in (("option", rule.option, options), ("plan", rule.plan, plans)):
            if name is not None:
                require_known(kind, name, known, place)
        if rule.cycles is not None:
            require_cycles(rule.cycles, place, line.cycles)


def validate_colours(
    paint: Paint | None, types: Sequence[VehicleType], previous: Sequence[PreviousCar]
) -> None:
    """Check that all cars have a colour or none has."""
    if all(vehicle.colour is None for vehicle in types):
        if paint is not None:
            raise InputError(f"there are rules for paint, but {NO_COLOURS}")
        if any(car.colour is not None for car in previous):
            raise InputError(f"the previous cars have colours, but in this shift {NO_COLOURS}")
        return
    places = [f"type {vehicle.name!r}" for vehicle in types]
    places += [f"previous car {number}" for number in range(1, len(previous) + 1)]
    colours = [*(vehicle.colour for vehicle in types), *(car.colour for car in previous)]
    for place, colour in zip(places, colours, strict=True):
        if colour is None:
            raise InputError(f"{place} has no colour; with paint, every car needs one")
        require_name(colour, f"the colour of {place}")


def require_known(kind: str, name: object, known: Collection[str], place: str) -> None:
    if not isinstance(name, str) or name not in known:
        raise InputError(f"{place}: unknown {kind} {name!r:.60}; the {kind}s are {listing(known)}")


def require_name(name: object, what: str) -> None:
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"{what} needs a name as text, not {name!r:.60}")
    if not _is_unicode(name):
        raise InputError(f"the name of {what} is not valid Unicode: {name!r:.60}")


def _is_unicode(text: str) -> bool:
    return text.encode(errors="replace").decode() == text


def _require_names(kind: str, names: Iterable[str]) -> None:
    seen = set()
    for number, name in enumerate(names, 1):
        require_name(name, f"{kind} {number}")
        if name in seen:
            raise InputError(f"duplicate {kind} name {name!r}")
        seen.add(name)
    if not seen:
        raise InputError(f"an instance needs at least one {kind}")


def require_whole(value: object, what: str, least: int, limit: int) -> None:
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
        require_options(vehicle.options, known, place)
        if not isinstance(vehicle.demand, tuple):
            require_whole(vehicle.demand, f"{place}: the demand for cars", 0, limits.MAX_CARS)
            continue
        if len(vehicle.demand) != len(plans):
            raise InputError(f"{place} has {len(vehicle.demand)} demands for {len(plans)} plans")
        for plan, demand in zip(plans, vehicle.demand, strict=True):
            what = f"{place}: the demand for cars in plan {plan!r}"
            require_whole(demand, what, 0, limits.MAX_CARS)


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
            for fleet, alike in list(plans_by_fleet.items())[:MOST_LISTED]
        )
        raise InputError(f"every plan must have the same total, but there are {totals}")
    (fleet,) = plans_by_fleet
    if regular + fleet == 0:
        raise InputError("there are no cars to sequence: every demand is 0")
    return regular + fleet


def require_options(names: Sequence[str], known: Collection[str], place: str) -> None:
    for name in names:
        require_known("option", name, known, place)
    if len(set(names)) < len(names):
        raise InputError(f"{place} lists an option twice: {listing(names)}")


def require_cycles(cycles: object, place: str, end: int) -> None:
    if not isinstance(cycles, tuple) or len(cycles) != 2:
        raise InputError(f"{place}: cycles must be a first and a last cycle")
    first, last = cycles
    require_whole(first, f"{place}: the first cycle", 1, limits.MAX_RATIO)
    if first > end:
        raise InputError(f"{place} starts at cycle {first}, after the last, {end}")
    require_whole(last, f"{place}: the last cycle", first, limits.MAX_RATIO)


def lookalike_warnings(kind: str, names: Iterable[str]) -> list[str]:
    """On names that differ only in punctuation, such as `red` and `red.`."""
    alike: dict[str, dict[str, str]] = {}
    for name in names:
        spelling = " ".join(name.casefold().split())
        alike.setdefault("".join(filter(str.isalnum, spelling)), {}).setdefault(spelling, name)
    pairs = [
        " and ".join(f"{name!r:.60}" for name in group.values())
        for letters, group in alike.items()
        if letters and len(group) > 1
    ]
    shown = "; ".join(pairs[:MOST_LISTED]) + " and more" * (len(pairs) > MOST_LISTED)
    warning = f"{kind} that differ only in punctuation count as different: {shown}"
    return [warning] * bool(pairs)


def idle_warnings(
    options: Sequence[Option], windows: Sequence[int], cars_with: Sequence[int]
) -> list[str]:
    """On options that no sequence can overload, for a reason that looks like a slip.

    It is given each option's windows in a plan, and the most cars that have it in any plan.
    """
    reversed_ratios = [it for it in options if it.p > it.q]
    full = [it for it in options if it.p == it.q]
    too_long = [it for it, n in zip(options, windows, strict=True) if not n and it.p < it.q]
    unused = [it.name for it, cars in zip(options, cars_with, strict=True) if not cars]
    warnings = []
    if reversed_ratios:
        first = reversed_ratios[0]
        warnings.append(
            f"a ratio with p above q never binds, and may be reversed: {_ratios(reversed_ratios)}. "
            f"At most {first.q} in any {first.p} cars is written {first.q}/{first.p}"
        )
    if full:
        warnings.append(f"a ratio with p equal to q never binds: {_ratios(full)}")
    if too_long:
        warnings.append(f"a window longer than the shift never binds: {_ratios(too_long)}")
    if len(unused) == len(options):
        warnings.append("no car has any option; in a sheet, a cell's colour is not read as a mark")
    elif unused:
        warnings.append(f"no car has the option {listing(unused)}")
    return warnings


def _ratios(options: Sequence[Option]) -> str:
    return listing(f"{it.name} ({it.p}/{it.q})" for it in options)
