"""Classic car sequencing, as researchers' formats hold it: one plan, and numbers for names."""

from collections.abc import Sequence
from dataclasses import dataclass

from rcsp_sat.model.entities import Option, VehicleType
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance

PLAN = "plan"


@dataclass(frozen=True)
class CarClass:
    """A row of the table of classes; `place` says where the file has it."""

    place: str
    name: str
    demand: int
    flags: Sequence[int]


def option_names(count: int) -> list[str]:
    return [f"option{number}" for number in range(1, count + 1)]


def classic_instance(
    name: str, ratios: Sequence[tuple[int, int]], classes: Sequence[CarClass]
) -> Instance:
    names = option_names(len(ratios))
    types = []
    for row in classes:
        if wrong := set(row.flags) - {0, 1}:
            raise InputError(f"{row.place}: an option flag must be 0 or 1, not {min(wrong)}")
        if row.demand < 0:
            raise InputError(f"{row.place}: the demand must not be negative, but is {row.demand}")
        needs = tuple(option for option, flag in zip(names, row.flags, strict=True) if flag)
        types.append(VehicleType(row.name, needs, row.demand))
    options = tuple(Option(option, p, q) for option, (p, q) in zip(names, ratios, strict=True))
    return Instance(options, (PLAN,), tuple(types), name=name)
