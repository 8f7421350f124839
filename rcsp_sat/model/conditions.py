"""Putting a shift on a line: an instance with the conditions that flags or a solution add."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from rcsp_sat.model.entities import Conditions, Kept, Paint, VehicleType
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.limits import MAX_CARS, MAX_RATIO
from rcsp_sat.model.validation import require_cycles, require_known, require_whole
from rcsp_sat.text import counted

ACTUAL = "actual"  # the one plan of an order book


def merged(older: Conditions, newer: Conditions) -> Conditions:
    """Both; where they speak of the same thing, cycle or type, the newer."""
    repinned = {pin.cycle for pin in newer.pins}
    return Conditions(
        older.previous if newer.previous is None else newer.previous,
        older.open_end or newer.open_end,
        (*(pin for pin in older.pins if pin.cycle not in repinned), *newer.pins),
        {**older.ranges, **newer.ranges},
        newer.frozen or older.frozen,
        older.demand if newer.demand is None else newer.demand,
        older.filled or newer.filled,
        newer.batch_limit if newer.batch_limit is not None else older.batch_limit,
        newer.change_cost if newer.change_cost is not None else older.change_cost,
        newer.cost_per or older.cost_per,
    )


def on_line(instance: Instance, added: Conditions, sequence: Sequence[str] = ()) -> Instance:
    """The instance under more conditions. Doing this twice changes nothing.

    The instance's own pins, ranges and batch limit stay in force. Where the conditions
    are those of a filled plan, the regular cars stay as they stand in `sequence`.
    """
    if not added:
        return instance
    types = _with_ranges(instance, added.ranges)
    pins = tuple(dict.fromkeys([*instance.pins, *added.pins]))
    if added.filled:
        taken = {pin.cycle for pin in pins}
        regular = {vehicle.name for vehicle in types if not vehicle.is_fleet}
        cars = enumerate(sequence, 1)
        pins += tuple(Kept(at, name) for at, name in cars if name in regular and at not in taken)
    plans, costs, frozen = instance.plans, instance.costs, added.frozen or instance.frozen
    if added.demand is not None:
        types, plans = _with_order_book(types, added.demand), (ACTUAL,)
        costs = tuple(rule for rule in costs if rule.plan in (None, ACTUAL))
        frozen = tuple(row for row in frozen if row[0] == ACTUAL)
    changed = replace(
        instance,
        plans=plans,
        types=types,
        costs=costs,
        previous=instance.previous if added.previous is None else added.previous,
        open_end=instance.open_end or added.open_end,
        pins=pins,
        frozen=frozen,
        paint=_with_paint(instance, added),
        cost_per=added.cost_per or instance.cost_per,
    )
    object.__setattr__(changed, "added", merged(instance.added, added))
    return changed


def _with_paint(instance: Instance, added: Conditions) -> Paint | None:
    if added.batch_limit is None and added.change_cost is None:
        return instance.paint
    own, limit = instance.paint or Paint(), added.batch_limit
    if limit is not None:
        require_whole(limit, "the batch limit", 1, MAX_RATIO)
        if own.batch_limit is not None and limit > own.batch_limit:
            raise InputError(
                f"the batch limit cannot be raised to {limit:,}: the instance has its own, "
                f"{own.batch_limit:,}. To allow longer batches, change it there"
            )
    cost = own.change_cost if added.change_cost is None else added.change_cost
    return Paint(limit or own.batch_limit, cost)


def _with_ranges(
    instance: Instance, ranges: Mapping[str, tuple[int, int]]
) -> tuple[VehicleType, ...]:
    types = {vehicle.name: vehicle for vehicle in instance.types}
    for name, cycles in ranges.items():
        require_known("type", name, types, "a range")
        require_cycles(cycles, f"the range of type {name!r}", instance.cars)
        if own := types[name].cycles:
            both = max(own[0], cycles[0]), min(own[1], cycles[1])
            if both[0] > both[1]:
                raise InputError(
                    f"type {name!r} cannot stand in cycles {cycles[0]} to {cycles[1]}: "
                    f"the instance confines it to cycles {own[0]} to {own[1]}"
                )
            cycles = both
        types[name] = replace(types[name], cycles=cycles)
    return tuple(types.values())


def _with_order_book(
    types: Sequence[VehicleType], demand: Mapping[str, int]
) -> tuple[VehicleType, ...]:
    fleets = {it.name: it.demand[0] for it in types if isinstance(it.demand, tuple)}
    if not fleets:
        raise InputError("the instance has no fleet types, so there are no fleet slots to fill")
    for name, cars in demand.items():
        require_known("fleet type", name, fleets, "the order book")
        require_whole(cars, f"the order book: the demand for {name!r}", 0, MAX_CARS)
    ordered, slots = int(sum(demand.values())), int(sum(fleets.values()))
    if ordered != slots:
        listed = ", ".join(f"{cars} of {name!r}" for name, cars in demand.items())
        raise InputError(
            f"the order book has {counted(ordered, 'car')} ({listed:.400}), "
            f"but the shift has {counted(slots, 'fleet slot')}"
        )
    return tuple(
        replace(it, demand=(int(demand.get(it.name, 0)),)) if it.is_fleet else it for it in types
    )
