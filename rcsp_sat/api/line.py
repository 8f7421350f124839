"""The keywords that put a shift on a real line, and the conditions that they add."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import nullcontext
from decimal import Decimal
from typing import Any, TypedDict, Unpack, cast

from rcsp_sat.formats.named_cars import on_named_cars, quota_flag
from rcsp_sat.formats.solutions.previous_cars import read_previous_cars
from rcsp_sat.formats.solutions.stored import Solution
from rcsp_sat.model.conditions import CONDITIONS, Conditions, Flags
from rcsp_sat.model.entities import Pin, Quota
from rcsp_sat.model.errors import InputError, naming
from rcsp_sat.model.instance import Instance


class LineOptions(TypedDict, total=False):
    """`rcsp_sat.solve` describes them."""

    previous: Solution | None
    previous_plan: str | None
    open_end: bool | None
    pins: Mapping[int, str] | Iterable[Pin] | None
    ranges: Mapping[str, tuple[int, int | None]] | None
    hold: Mapping[str, int] | None
    due: Mapping[str, int] | None
    quotas: Iterable[Quota | str] | None
    batch_limit: int | None
    change_cost: Decimal | float | str | None
    cost_per: str | None
    max_drift: int | None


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
    given: dict[str, Any] = dict(with_plant_settings(instance, line))
    plan = given.pop("previous_plan", None)
    if "previous" in given:
        given["previous"] = read_previous_cars(instance, given["previous"], plan)
    elif plan is not None:
        raise InputError("--previous-plan chooses a plan of --previous, but there is no --previous")
    on_cars = {name: given.pop(name) for name in _NAME_CARS if name in given}
    others = {name: CONDITIONS[name].from_keyword(it) for name, it in given.items()}
    names_cars = not _plant_settings(instance).keys().isdisjoint(_NAME_CARS)
    plant = instance.reading.plant if instance.reading and names_cars else None

    def conditions(shift: Instance) -> Conditions:
        with naming(f"with the plant file {plant}") if plant else nullcontext():
            return on_named_cars(shift, **on_cars).replace(**others)

    return conditions


def with_plant_settings(instance: Instance, line: LineOptions) -> LineOptions:
    """The keywords that are given, over those of the plant file that the instance was read with."""
    merged = _plant_settings(instance).copy()
    if line.get("previous") is not None:
        merged.pop("previous_plan", None)
    for name, given in line.items():
        given = list(given) if isinstance(given, Iterator) else given
        if given is not None and not (name in _NAME_CARS and given in ([], {}, ())):
            merged[name] = _merged(name, merged[name], given) if name in merged else given
    return cast(LineOptions, merged)


def _plant_settings(instance: Instance) -> dict[str, Any]:
    """A result's instance is under them already, or under the flags that replaced them."""
    return instance.reading.line if instance.reading and not instance.added else {}


def _merged(name: str, kept: Any, given: Any) -> Any:
    """One on a name, a cycle, or a name and its cycles replaces only that entry."""
    if name == "quotas":
        quotas = [*kept, *([given] if isinstance(given, str) else given)]
        return list({quota_flag(it).rpartition(":")[0]: it for it in quotas}.values())
    if name == "pins" and not isinstance(given, Mapping):
        taken = {pin.cycle for pin in given}
        return [*(Pin(*it) for it in kept.items() if it[0] not in taken), *given]
    return {**kept, **given} if name in _NAME_CARS and isinstance(given, Mapping) else given
