"""Values from a JSON document, each checked to be of the kind that its place needs."""

import json
from collections.abc import Collection
from decimal import Decimal
from typing import Any

from rcsp_sat.model.entities import exact_cost
from rcsp_sat.model.errors import InputError
from rcsp_sat.text import listing


def as_object(
    value: Any, place: str, required: Collection[str], optional: Collection[str] = ()
) -> dict[str, Any]:
    """An object with every required key, and no key that is not listed."""
    if not isinstance(value, dict):
        raise InputError(f"{place} must be an object in {{ }}, not {shown(value)}")
    if unknown := [key[:60] for key in value if key not in required and key not in optional]:
        raise InputError(
            f"{place}: unknown key {listing(unknown)}; "
            f"the keys are {listing([*required, *optional])}"
        )
    if missing := [key for key in required if key not in value]:
        raise InputError(f"{place}: missing key {listing(missing)}")
    return value


def as_mapping(value: Any, place: str) -> dict[str, Any]:
    """An object with any keys."""
    return as_object(value, place, (), value)


def as_list(value: Any, place: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{place} must be a list in [ ], not {shown(value)}")
    return value


def as_whole(value: Any, place: str) -> int:
    """A whole number, also when a tool wrote it as 3.0."""
    if type(value) is int:
        return value
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, Decimal) and value == value.to_integral_value():
        if value.adjusted() > 18 and value:
            raise InputError(f"{place} is too large: {shown(value)} is past every limit")
        return int(value)
    raise InputError(f"{place} must be a whole number, not {shown(value)}")


def as_cycles(value: Any, place: str) -> tuple[int, int]:
    if not isinstance(value, list) or len(value) != 2:
        raise InputError(f"{place} must be the first and the last cycle, such as [8, 10]")
    return as_whole(value[0], "the first cycle"), as_whole(value[1], "the last cycle")


def shown(value: Any) -> str:
    """A JSON value, short enough for a message."""
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "a list"
    text = str(value) if isinstance(value, Decimal) else json.dumps(value, ensure_ascii=False)
    return text[:60]


def as_cost(value: Any) -> Decimal:
    if type(value) not in (int, float, Decimal, str):
        raise InputError(f"a cost must be a number, not {shown(value)}")
    return exact_cost(value)


def as_name(value: Any) -> Any:
    """An order or a colour may well be written as a number."""
    return str(value) if type(value) is int else value


def as_names(value: Any, place: str) -> tuple[str, ...]:
    for name in as_list(value, place):
        if not isinstance(name, str):
            raise InputError(f"{place}: {shown(name)} is not a name in quotes")
    return tuple(value)
