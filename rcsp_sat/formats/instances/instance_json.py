"""Native JSON: `rcsp-instance/1`; `/2` with orders, paint or a line; `/3` with quotas."""

from typing import Any

from rcsp_sat.formats.strict_json import require_format
from rcsp_sat.model.conditions import CONDITIONS, Conditions, json_keys
from rcsp_sat.model.entities import CostRule, Option, Paint, VehicleType
from rcsp_sat.model.errors import InputError, naming
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.json_values import as_cost, as_cycles, as_list, as_name, as_object, as_whole
from rcsp_sat.model.limits import MAX_COST_RULES, require_at_most, require_size

_FORMATS = ("rcsp-instance/1", "rcsp-instance/2", "rcsp-instance/3")
_NEW_IN = {
    _FORMATS[
        1
    ]: "previous cars, open end, pins, frozen cycles, ranges, orders, paint or costs per car",
    _FORMATS[2]: "quotas, limit on the drift or pins of orders",
}
_CONDITION_KEYS = json_keys(it for it in CONDITIONS.values() if it.in_instance_json)


def parse(document: dict[str, Any], default_name: str) -> Instance:
    require_format(document, *_FORMATS)
    required = "format", "options", "plans", "types"
    as_object(document, "the instance", required, ("name", "costs", "carried", *_CONDITION_KEYS))
    line = Conditions.from_json({key: document.get(key) for key in _CONDITION_KEYS})
    options, plans, types = (
        as_list(document[key], f'"{key}"') for key in ("options", "plans", "types")
    )
    costs = [] if document.get("costs") is None else as_list(document["costs"], '"costs"')
    require_size(options=len(options), plans=len(plans), types=len(types))
    require_at_most(len(costs), MAX_COST_RULES, "cost rules")
    fields: dict[str, Any] = {"paint": None if document.get("paint") is None else Paint()}
    instance = Instance(
        tuple(_option(entry, _place("option", at, entry)) for at, entry in enumerate(options, 1)),
        tuple(plans),
        tuple(_type(entry, _place("type", at, entry)) for at, entry in enumerate(types, 1)),
        tuple(_rule(entry, f"cost rule {at}") for at, entry in enumerate(costs, 1)),
        default_name if document.get("name") in (None, "") else document["name"],
        carried=document.get("carried") or {},
        **fields | line.changes_to(fields),
    )
    if (stated := document["format"]) < (needed := _lowest_format(instance)):
        raise InputError(f'{stated} has no {_NEW_IN[needed]}; set "format" to "{needed}"')
    return instance


def instance_document(instance: Instance) -> dict[str, Any]:
    document: dict[str, Any] = {
        "format": _lowest_format(instance),
        "name": instance.name,
        "options": [{"name": it.name, "p": it.p, "q": it.q} for it in instance.options],
        "plans": instance.plans,
        "types": [
            {"name": it.name, "options": it.options, "demand": it.demand}
            | ({"colour": it.colour} if it.colour else {})
            | ({"cycles": it.cycles} if it.cycles else {})
            | ({"orders": it.orders} if it.orders else {})
            for it in instance.types
        ],
    }
    document |= {
        key: it for key, it in instance.conditions.to_json().items() if key in _CONDITION_KEYS
    }
    if instance.costs:
        document["costs"] = [_rule_document(rule) for rule in instance.costs]
    if instance.carried:
        document["carried"] = {header: dict(texts) for header, texts in instance.carried.items()}
    return document


def _lowest_format(instance: Instance) -> str:
    has_labels = bool(instance.order_types or instance.carried or instance.paint)
    return _FORMATS[max(has_labels, instance.conditions.version - 1)]


def _place(kind: str, number: int, entry: Any) -> str:
    name = entry.get("name") if isinstance(entry, dict) else None
    return f"{kind} {name!r:.60}" if isinstance(name, str) else f"{kind} {number}"


def _option(entry: Any, place: str) -> Option:
    as_object(entry, place, ("name", "p", "q"))
    p, q = (as_whole(entry[key], f"{place}: {key}") for key in "pq")
    return Option(entry["name"], p, q)


def _type(entry: Any, place: str) -> VehicleType:
    as_object(entry, place, ("name", "options", "demand"), ("colour", "cycles", "orders"))
    options = tuple(as_list(entry["options"], f'{place}: "options"'))
    demand, what = entry["demand"], f"{place}: the demand"
    with naming(place):
        cycles = _cycles(entry)
        require_size(plans=len(demand) if isinstance(demand, list) else 0)
        orders = as_list(entry.get("orders") or [], '"orders"')
    is_fleet = isinstance(demand, list)
    cars = tuple(as_whole(it, what) for it in demand) if is_fleet else as_whole(demand, what)
    names, colour = tuple(map(as_name, orders)), as_name(entry.get("colour"))
    return VehicleType(entry["name"], options, cars, cycles, orders=names, colour=colour)


def _cycles(entry: dict[str, Any]) -> tuple[int, int] | None:
    return None if entry.get("cycles") is None else as_cycles(entry["cycles"], '"cycles"')


def _rule(entry: Any, place: str) -> CostRule:
    as_object(entry, place, ("cost",), ("option", "plan", "cycles"))
    with naming(place):
        cost = as_cost(entry["cost"])
        return CostRule(cost, entry.get("option"), entry.get("plan"), _cycles(entry))


def _rule_document(rule: CostRule) -> dict[str, Any]:
    parts = {"option": rule.option, "plan": rule.plan, "cycles": rule.cycles, "cost": rule.cost}
    return {key: part for key, part in parts.items() if part is not None}
