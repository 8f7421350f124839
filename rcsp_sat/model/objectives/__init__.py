"""The objectives by name. Every `Objective` defined in a module of this package is offered."""

import pkgutil
import re
from collections.abc import Sequence
from importlib import import_module

from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives.base import AXES, Caps, Objective, respects
from rcsp_sat.model.objectives.totals import DRIFT, MOVES
from rcsp_sat.model.validation import NO_COLOURS

__all__ = [
    "AXES",
    "DRIFT",
    "MOVES",
    "OBJECTIVES",
    "Caps",
    "Objective",
    "parse_objectives",
    "respects",
]

_NO_PLAN = "a published plan: give it as --start, and the cycles already built as --freeze"


def _discover() -> dict[str, Objective]:
    found = [
        value
        for module in pkgutil.iter_modules(__path__)
        for value in vars(import_module(f"{__name__}.{module.name}")).values()
        if isinstance(value, Objective)
    ]
    return {objective.name: objective for objective in sorted(found, key=lambda it: it.name)}


OBJECTIVES = _discover()


def parse_objectives(
    names: str | Sequence[str] | None, instance: Instance
) -> tuple[Objective, ...]:
    """Read a name, names with commas or a list of names. An `r` objective becomes its `g`.

    With no names, the objective is `cost` where the instance has costs, else `violations`.
    """
    if names is None:
        return (OBJECTIVES["cost" if instance.is_priced else "violations"],)
    chosen: list[Objective] = []
    for name in names.split(",") if isinstance(names, str) else names or [""]:
        word = re.sub(r"^colou?r[ _-]", "colour_", str(name).strip().lower())
        objective = OBJECTIVES.get(re.sub(r"^r(?=\d$)", "g", word))
        if objective is None:
            raise InputError(
                f"unknown objective {name!r}; choose from {', '.join(OBJECTIVES)}, "
                "or r1, r2, r3, r4, r5, r6, r7"
            )
        if not objective.applies_to(instance):
            lacking = _NO_PLAN if objective is MOVES else f"paint, but {NO_COLOURS}"
            raise InputError(f"the objective {objective.name} needs {lacking}")
        if objective in chosen:
            raise InputError(f"the objective {objective.name} is named twice")
        chosen.append(objective)
    return tuple(chosen)
