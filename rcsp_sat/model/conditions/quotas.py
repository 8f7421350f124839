"""Quotas: how many cars of a type, an option or a colour, or which one order, stand where."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rcsp_sat.model import limits
from rcsp_sat.model.conditions import base
from rcsp_sat.model.conditions.base import Condition, RowKind, SheetRow, Shift, Verbatim
from rcsp_sat.model.count_limits import CountLimit
from rcsp_sat.model.entities import SUBJECTS, EmptyQuota, Quota, TypesQuota
from rcsp_sat.model.errors import InputError, naming
from rcsp_sat.model.json_values import as_cycles, as_list, as_name, as_names, as_object, as_whole
from rcsp_sat.model.validation import NO_COLOURS, require_cycles, require_known, require_whole
from rcsp_sat.text import counted, name_cycles

_Quotas = tuple[Quota, ...]
_SIDES = ("least", "most")
_CELLS = "type, option, colour or order; its name; a first and a last cycle; and the cars"


class Quotas(Condition):
    """Those on one order are no count limits: `anonymised.py` gives that car a type of its own."""

    name = "quotas"
    absent = ()
    version = 3
    row_kinds = (
        RowKind("at least", 5, 5, _CELLS),
        RowKind("at most", 5, 5, _CELLS),
        RowKind("between", 6, 6, f"{_CELLS}, least and most"),
    )

    def merge(self, older: _Quotas, newer: _Quotas) -> _Quotas:
        replaced = [(it.subject, it.cycles) for it in newer]
        return _in_force(*(it for it in older if (it.subject, it.cycles) not in replaced), *newer)

    def apply(self, fields: base.Fields, value: _Quotas) -> base.Fields:
        """The instance's own quotas stay in force."""
        return {"quotas": _in_force(*fields.get("quotas", ()), *value)}

    def validate(self, instance: Shift, value: _Quotas) -> None:
        limits.require_at_most(len(value), limits.MAX_QUOTAS, "quotas")
        for number, quota in enumerate(value, 1):
            if not isinstance(quota, Quota):
                raise InputError(f"quota {number} must be a Quota, not {quota!r:.60}")
            _validate(quota, instance, quota.label or f"quota {number}")

    def count_limits(self, instance: Shift, value: _Quotas) -> list[CountLimit]:
        return [_limit(quota, instance) for quota in value if quota.order is None]

    def fault(self, instance: Shift, value: _Quotas, assignment: Any) -> str | None:
        if instance.count_limits.are_kept(assignment):
            value = tuple(quota for quota in value if quota.order)
        orders = instance.orders_along(assignment[0]) if any(it.order for it in value) else []
        for quota in value:
            types, positions, least, most = _limit(quota, instance)
            inside = slice(positions.start, positions.stop)
            if quota.order is None:
                counts = np.isin(assignment[:, inside], types).sum(axis=1).tolist()
            elif not least <= orders[inside].count(quota.order) <= most:
                stands = f"it stands at cycle {orders.index(quota.order) + 1}"
                return f"a quota asks for {describe(quota, instance)}, but {stands}"
            else:
                continue
            for plan, count in zip(instance.plans, counts, strict=True):
                if not least <= count <= most:
                    holder = f"plan {plan!r}" if len(counts) > 1 else "the sequence"
                    return f"a quota asks for {describe(quota, instance)}, but {holder} has {count}"
        return None

    def traits(self, instance: Shift) -> list[Any]:
        return []  # the instance tells types apart by their count limits

    def phrase(self, value: _Quotas) -> str:
        return counted(len(value), "quota")

    def to_json(self, value: _Quotas) -> list[dict[str, Any]]:
        return [{**it.subject, "cycles": list(map(int, it.cycles)), **_sides(it)} for it in value]

    def from_json(self, entry: Any) -> _Quotas:
        quotas = []
        for number, it in enumerate(as_list(entry, '"quotas"'), 1):
            as_object(it, place := f"quota {number}", ("cycles",), (*SUBJECTS, *_SIDES))
            given = {key: part for key, part in it.items() if part is not None}
            with naming(place):
                parts: dict[str, Any] = {
                    key: as_name(given[key]) for key in SUBJECTS if key in given
                }
                as_names(list(parts.values()), "its cars")
                parts |= {key: as_whole(given[key], f'"{key}"') for key in _SIDES if key in given}
                quotas.append(Quota(as_cycles(it["cycles"], '"cycles"'), **parts))
        return tuple(quotas)

    def to_rows(self, value: _Quotas, instance: Shift, width: int) -> base.Rows:
        rows: base.Rows = []
        for quota in value:
            ((kind, name),), sides = quota.subject.items(), _sides(quota)
            word = "between" if len(sides) > 1 else f"at {min(sides)}"
            rows.append([word, Verbatim(kind), name, *map(int, quota.cycles), *sides.values()])
        return rows

    def from_rows(self, rows: Sequence[SheetRow], instance: Shift) -> _Quotas:
        quotas = []
        for row in rows:
            kind = row.choice(0, SUBJECTS, "a quota is on a type, an option, a colour or an order")
            sides = _SIDES if row.word == "between" else row.word.split()[1:]
            parts: dict[str, Any] = {side: row.cars(at) for at, side in enumerate(sides, 4)}
            parts[kind] = row.name(1, kind)
            quotas.append(Quota((row.cycle(2), row.cycle(3)), **parts))
        return tuple(quotas)


def types_named(instance: Shift, kind: str, name: Any) -> list[int]:
    """The types that have the cars of a quota's subject."""
    wanted = name if kind == "types" else [instance.order_types[name] if kind == "order" else name]
    if kind == "option":
        return [at for at, it in enumerate(instance.types) if name in it.options]
    if kind == "colour":
        return [at for at, it in enumerate(instance.types) if name == it.colour]
    return sorted(instance.type_numbers[it] for it in wanted)


def known_names(instance: Shift, kind: str) -> Any:
    if kind == "option":
        return [it.name for it in instance.options]
    if kind == "colour":
        return dict.fromkeys(it.colour for it in instance.types if it.colour)
    return instance.order_types if kind == "order" else instance.type_numbers


def by_types(quota: Quota, instance: Shift) -> TypesQuota:
    """The same, for a copy of the instance that has other options, colours or types."""
    names = tuple(instance.types[at].name for at in _limit(quota, instance).types)
    label = quota.label or describe(quota, instance)
    return TypesQuota(quota.cycles, types=names, least=quota.least, most=quota.most, label=label)


def describe(quota: Quota, instance: Shift) -> str:
    """Such as `no car with option 'sunroof' in cycles 31 to 69`."""
    if isinstance(quota, TypesQuota):
        return quota.label
    ((kind, name),), least, most = quota.subject.items(), quota.least or 0, quota.most
    where = name_cycles(range(quota.cycles[0] - 1, min(quota.cycles[1], instance.cars)))
    if kind == "order" and (least == 1 or (least, most) == (0, 0)):
        return f"order {name!r:.60} {'not ' * (least == 0)}in {where}"
    if most is None:
        cars = f"at least {counted(least, 'car')}"
    elif least:
        cars = f"{f'{least:,} to ' * (least < most)}{counted(most, 'car')}"
    else:
        cars = f"at most {counted(most, 'car')}" if most else "no car"
    return f"{cars} {'with' if kind == 'option' else 'of'} {kind} {name!r:.60} in {where}"


def _in_force(*quotas: Quota) -> _Quotas:
    return tuple(dict.fromkeys(it for it in quotas if not isinstance(it, EmptyQuota)))


def _sides(quota: Quota) -> dict[str, int]:
    return {side: int(cars) for side in _SIDES if (cars := getattr(quota, side)) is not None}


def _limit(quota: Quota, instance: Shift) -> CountLimit:
    ((kind, name),) = quota.subject.items()
    positions = range(quota.cycles[0] - 1, min(quota.cycles[1], instance.cars))
    most = instance.cars if quota.most is None else int(quota.most)
    return CountLimit(tuple(types_named(instance, kind, name)), positions, quota.least or 0, most)


def _validate(quota: Quota, instance: Shift, place: str) -> None:
    if len(quota.subject) != 1:
        raise InputError(
            f"{place} must name exactly one of a type, an option, a colour and an order"
        )
    ((kind, name),) = quota.subject.items()
    if kind == "colour" and instance.types[0].colour is None:
        raise InputError(f"{place} names a colour, but {NO_COLOURS}")
    if kind in SUBJECTS:
        require_known(kind, name, known_names(instance, kind), place)
    require_cycles(quota.cycles, place, instance.cars)
    if quota.least is None and quota.most is None:
        raise InputError(f"{place} needs a least or a most number of cars")
    if quota.least is not None:
        require_whole(quota.least, f"{place}: the least number of cars", 0, limits.MAX_CARS)
    if quota.most is not None:
        least = quota.least or 0
        require_whole(quota.most, f"{place}: the most cars", least, limits.MAX_CARS)
