"""The native instance format, `rcsp-instance/1`."""

from decimal import Decimal
from typing import Any

from rcsp_sat.formats.source import naming
from rcsp_sat.formats.strict_json import as_list, as_object, as_whole, require_format, shown
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.limits import MAX_COST_RULES, require_at_most, require_size
from rcsp_sat.model.parts import CostRule, Option, VehicleType

FORMAT = "rcsp-instance/1"


def parse(document: dict[str, Any], default_name: str) -> Instance:
    require_format(document, FORMAT)
    as_object(document, "the instance", ("format", "options", "plans", "types"), ("name", "costs"))
    options, plans, types = (
        as_list(document[key], f'"{key}"') for key in ("options", "plans", "types")
    )
    costs = [] if document.get("costs") is None else as_list(document["costs"], '"costs"')
    require_size(options=len(options), plans=len(plans), types=len(types))
    require_at_most(len(costs), MAX_COST_RULES, "cost rules")
    return Instance(
        tuple(_option(entry, _place("option", at, entry)) for at, entry in enumerate(options, 1)),
        tuple(plans),
        tuple(_type(entry, _place("type", at, entry)) for at, entry in enumerate(types, 1)),
        tuple(_rule(entry, f"cost rule {at}") for at, entry in enumerate(costs, 1)),
        default_name if document.get("name") in (None, "") else document["name"],
    )


def instance_document(instance: Instance) -> dict[str, Any]:
    document: dict[str, Any] = {
        "format": FORMAT,
        "name": instance.name,
        "options": [{"name": it.name, "p": it.p, "q": it.q} for it in instance.options],
        "plans": instance.plans,
        "types": [
            {"name": it.name, "options": it.options, "demand": it.demand} for it in instance.types
        ],
    }
    if instance.costs:
        document["costs"] = [_rule_document(rule) for rule in instance.costs]
    return document


def _place(kind: str, number: int, entry: Any) -> str:
    name = entry.get("name") if isinstance(entry, dict) else None
    return f"{kind} {name!r:.60}" if isinstance(name, str) else f"{kind} {number}"


def _option(entry: Any, place: str) -> Option:
    as_object(entry, place, ("name", "p", "q"))
    p, q = (as_whole(entry[key], f"{place}: {key}") for key in "pq")
    return Option(entry["name"], p, q)


def _type(entry: Any, place: str) -> VehicleType:
    as_object(entry, place, ("name", "options", "demand"))
    options = tuple(as_list(entry["options"], f'{place}: "options"'))
    demand, what = entry["demand"], f"{place}: the demand"
    if not isinstance(demand, list):
        return VehicleType(entry["name"], options, as_whole(demand, what))
    with naming(place):
        require_size(plans=len(demand))
    return VehicleType(entry["name"], options, tuple(as_whole(it, what) for it in demand))


def _rule(entry: Any, place: str) -> CostRule:
    as_object(entry, place, ("cost",), ("option", "plan", "cycles"))
    with naming(place):
        if type(entry["cost"]) not in (int, Decimal, str):
            raise InputError(f"a cost must be a number, not {shown(entry['cost'])}")
        cycles = entry.get("cycles")
        if cycles is not None:
            if not isinstance(cycles, list) or len(cycles) != 2:
                raise InputError('"cycles" must be the first and the last cycle, such as [8, 10]')
            cycles = as_whole(cycles[0], "the first cycle"), as_whole(cycles[1], "the last cycle")
        return CostRule(entry["cost"], entry.get("option"), entry.get("plan"), cycles)


def _rule_document(rule: CostRule) -> dict[str, Any]:
    parts = {"option": rule.option, "plan": rule.plan, "cycles": rule.cycles, "cost": rule.cost}
    return {key: part for key, part in parts.items() if part is not None}
