"""Editing a plan by hand, and following the day's conditions without a search."""

from collections.abc import Mapping, Sequence
from typing import Unpack

from rcsp_sat.api.line import LineOptions, flags_of
from rcsp_sat.formats.solutions.stored import Solution
from rcsp_sat.model.conditions import Conditions
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.result import Result
from rcsp_sat.solving.editing import restated, with_car_moved, with_higher_bound
from rcsp_sat.solving.options import ReplanOptions, RunOptions
from rcsp_sat.solving.start import starting_point

__all__ = ["as_planned", "move_car", "restated", "with_higher_bound", "with_order_book"]


def move_car(result: Result, from_cycle: int, to_cycle: int) -> Result:
    """Lift the car of one cycle, in every plan, put it in another, and rescore.

    The cars between close up, apart from those that are pinned. A move that breaks a hard condition
    raises `InputError`. The new result is for the usual objective, and keeps a bound on that.
    """
    if not isinstance(result, Result):
        raise TypeError(f"expected a Result, not {type(result).__name__}")
    return with_car_moved(result, from_cycle, to_cycle)


def with_order_book(instance: Instance, demand: Mapping[str, int] | None) -> Instance:
    """With the fleet orders that came, as `fill` takes them, in place of the plans."""
    return instance.with_conditions(Conditions(demand=demand))


def as_planned(
    instance: Instance,
    plan: Solution | None = None,
    *,
    built: int | None = None,
    pull: Sequence[str] = (),
    release: Sequence[str] = (),
    frozen_plan: str | None = None,
    inherit: bool = True,
    **line: Unpack[LineOptions],
) -> Instance:
    """The instance that `replan` would work on; with no published `plan`, that of `solve`."""
    options = RunOptions(start=plan, freeze=built, inherit=inherit)
    replan = ReplanOptions(pull=tuple(pull), release=tuple(release), frozen_plan=frozen_plan)
    return starting_point(instance, flags_of(instance, **line), options, replan).named
