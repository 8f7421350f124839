"""Where a run starts: from nothing, from a solution, or from a plan that is partly built."""

from dataclasses import dataclass, replace
from typing import Any

from rcsp_sat.formats.solutions.solution_json import StoredSolution
from rcsp_sat.formats.solutions.stored import as_stored, in_order_of, naming_solution
from rcsp_sat.model.anonymised import Anonymised
from rcsp_sat.model.conditions import ON_CARS, Conditions, Flags
from rcsp_sat.model.errors import InputError, SequenceError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment, MultiSequence
from rcsp_sat.solving.options import ReplanOptions, RunOptions

_RECORDS = (*ON_CARS, "published")  # they tell what has happened, and are no rules to inherit


@dataclass(frozen=True)
class Start:
    """The instance, and a multi-sequence to start from. That of a re-plan need not be valid."""

    anonymised: Anonymised
    assignment: Assignment | None = None
    cells: Assignment | None = None  # the published types, from which a re-plan counts `moved`
    notices: tuple[str, ...] = ()
    certificate: Any = None  # the one in the start's file, unverified

    @classmethod
    def at(cls, solution: MultiSequence, notices: tuple[str, ...] = ()) -> "Start":
        anonymised = Anonymised(solution.instance)
        types = anonymised.types_of(solution.assignment, solution.orders)
        return cls(anonymised, types, None, notices)

    @property
    def instance(self) -> Instance:
        """As the methods take it."""
        return self.anonymised.instance

    @property
    def named(self) -> Instance:
        return self.anonymised.named


def starting_point(
    instance: Instance, flags: Flags, options: RunOptions, replan: ReplanOptions | None = None
) -> Start:
    """A start brings along the conditions that it records, and the flags go over them."""
    if options.start is None:
        if options.freeze is not None:
            raise InputError("--freeze keeps the first cycles of --start, but there is no --start")
        if options.point is not None:
            raise InputError("--point chooses a point of --start, but there is no --start")
        return Start(Anonymised(instance.with_conditions(flags(instance))))
    is_whole = options.freeze is None and replan is None
    stored = as_stored(options.start, instance, options.point, strict=is_whole)
    # The regular cars of a filled plan are free to move again, and so is any number of cars.
    recorded = stored.conditions.replace(filled=None, max_moves=None)
    inherited = recorded if options.inherit else recorded.only(*ON_CARS)
    stored = replace(stored, conditions=inherited)
    if is_whole:
        start = _from_solution(instance, flags, options, stored)
    else:
        start = _from_published(instance, flags, options, stored, replan)
    has_same_types = not start.anonymised.has_other_types  # a certificate lists the types
    return replace(start, certificate=stored.claims.get("certificate") if has_same_types else None)


def _from_solution(
    instance: Instance, flags: Flags, options: RunOptions, stored: StoredSolution
) -> Start:
    with naming_solution(options.start):
        shift = in_order_of(stored, instance)
        shift = shift.with_conditions(stored.conditions.only("demand", "frozen"))
    conditioned, notices = _with_both(shift, instance, stored.conditions, flags(shift), options)
    with naming_solution(options.start):
        try:
            valid = MultiSequence.from_names(conditioned, stored.sequences)
        except SequenceError as error:
            raise SequenceError(
                f"not a solution of this instance: {error}. "
                "To re-plan from it all the same, add --freeze with the cycles already built, or 0"
            ) from None
    return Start.at(valid, notices)


def _from_published(
    instance: Instance,
    flags: Flags,
    options: RunOptions,
    stored: StoredSolution,
    replan: ReplanOptions | None,
) -> Start:
    from rcsp_sat.solving.inheritance import still_in_force, without_replaced
    from rcsp_sat.solving.published import PublishedPlan

    with naming_solution(options.start):
        plan = PublishedPlan(instance, stored, options.freeze, replan)
    added = flags(plan.shift)
    inherited, lapsed = still_in_force(plan, stored, replan.release if replan else ())
    if replan:
        added = added.replace(max_moves=replan.max_moves, max_advance=replan.max_advance)
    inherited = without_replaced(inherited, added, plan.shift)
    conditioned, notices = _with_both(plan.shift, instance, inherited, added, options)
    anonymised = Anonymised(conditioned)
    target = anonymised.types_of(*plan.target())
    return Start(anonymised, target, plan.cells(), (*plan.notices, *lapsed, *notices))


def _with_both(
    shift: Instance,
    instance: Instance,
    inherited: Conditions,
    added: Conditions,
    options: RunOptions,
) -> tuple[Instance, tuple[str, ...]]:
    """The shift under both, and a notice if the start's conditions add to those of the instance."""
    rules, given = inherited.replace(**dict.fromkeys(_RECORDS)), instance.added.merged(added)
    notice = (
        f"the start was made with {rules.describe()}; that still holds, "
        "unless a flag replaces it or --no-inherit drops it"
    )
    inherits = rules.merged(given) != given
    with naming_solution(options.start if inherits else None):
        return shift.with_conditions(inherited.merged(added)), (notice,) * inherits
