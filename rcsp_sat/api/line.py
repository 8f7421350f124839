"""The keywords that put a shift on a real line, and the conditions that they add."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any, TypedDict, Unpack

from rcsp_sat.formats.solutions.previous_cars import read_previous_cars
from rcsp_sat.formats.solutions.stored import Solution
from rcsp_sat.model.conditions import CONDITIONS, Conditions
from rcsp_sat.model.entities import Pin
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance


class LineOptions(TypedDict, total=False):
    """`rcsp_sat.solve` describes them."""

    previous: Solution | None
    previous_plan: str | None
    open_end: bool
    pins: Mapping[int, str] | Iterable[Pin] | None
    ranges: Mapping[str, tuple[int, int | None]] | None
    batch_limit: int | None
    change_cost: Decimal | float | str | None
    cost_per: str | None


def with_line(instance: Instance, **line: Unpack[LineOptions]) -> Instance:
    """The instance under the conditions that the keywords add."""
    return instance.with_conditions(added_conditions(instance, **line))


def added_conditions(instance: Instance, **line: Unpack[LineOptions]) -> Conditions:
    if not isinstance(instance, Instance):
        raise TypeError(f"expected an Instance, not {type(instance).__name__}; see rcsp_sat.read")
    if unknown := line.keys() - LineOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    given: dict[str, Any] = {name: value for name, value in line.items() if value is not None}
    plan = given.pop("previous_plan", None)
    if "previous" in given:
        given["previous"] = read_previous_cars(instance, given["previous"], plan)
    elif plan is not None:
        raise InputError("--previous-plan chooses a plan of --previous, but there is no --previous")
    return Conditions(
        **{name: CONDITIONS[name].from_keyword(it, instance) for name, it in given.items()}
    )
