"""The keywords that put a shift on a real line, and the conditions that they add."""

from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any, TypedDict, Unpack

from rcsp_sat.formats.named_cars import on_named_cars
from rcsp_sat.formats.solutions.previous_cars import read_previous_cars
from rcsp_sat.formats.solutions.stored import Solution
from rcsp_sat.model.conditions import CONDITIONS, Flags
from rcsp_sat.model.entities import Pin, Quota
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance


class LineOptions(TypedDict, total=False):
    """`rcsp_sat.solve` describes them."""

    previous: Solution | None
    previous_plan: str | None
    open_end: bool
    pins: Mapping[int, str] | Iterable[Pin] | None
    ranges: Mapping[str, tuple[int, int | None]] | None
    hold: Mapping[str, int] | None
    due: Mapping[str, int] | None
    quotas: Iterable[Quota | str] | None
    batch_limit: int | None
    change_cost: Decimal | float | str | None
    cost_per: str | None


_NAME_CARS = ("pins", "ranges", "hold", "due", "quotas")


def with_line(instance: Instance, **line: Unpack[LineOptions]) -> Instance:
    """The instance under the conditions that the keywords add. Quotas must not conflict."""
    return require_no_conflict(instance.with_conditions(flags_of(instance, **line)(instance)))


def require_no_conflict(instance: Instance) -> Instance:
    if instance.quotas or any(pin.order for pin in instance.pins):
        from rcsp_sat.solving.initial_solution import require_feasible

        require_feasible(instance)
    return instance


def flags_of(instance: Instance, **line: Unpack[LineOptions]) -> Flags:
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
    on_cars = {name: given.pop(name) for name in _NAME_CARS if name in given}
    on_cars = {name: list(it) if isinstance(it, Iterator) else it for name, it in on_cars.items()}
    others = {name: CONDITIONS[name].from_keyword(it) for name, it in given.items()}
    return lambda shift: on_named_cars(shift, **on_cars).replace(**others)
