"""Checking a solution or a front: rescoring it, and testing whatever else it claims."""

import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from rcsp_sat.formats.solutions.solution_json import StoredFront, StoredSolution
from rcsp_sat.formats.solutions.stored import (
    Solution,
    as_claimed,
    as_stored,
    in_order_of,
    naming_solution,
)
from rcsp_sat.model.anonymised import Anonymised
from rcsp_sat.model.conditions import ON_CARS, Conditions, Flags
from rcsp_sat.model.errors import InputError, SequenceError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.metrics import Metrics
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import parse_objectives
from rcsp_sat.model.result import Result
from rcsp_sat.model.validation import NO_COLOURS
from rcsp_sat.verify.claims import FRONT, VALID, Audit, Claim


@dataclass(frozen=True)
class CheckReport:
    """What a check found.

    `results` holds each valid solution (a front has several), rescored and with the bounds that
    were not refuted. Each of `claims` has a `claim`, a `verdict` and a `reason`. `notices`
    says how an edited plan was read.
    """

    results: tuple[Result, ...]
    claims: tuple[Claim, ...]
    notices: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        """No claim is false. Some may be `unverified`."""
        return all(claim.verdict != "false" for claim in self.claims)

    @property
    def metrics(self) -> Metrics | None:
        """The metrics of the one solution; None if it is invalid, or if there are several."""
        return self.results[0].metrics if len(self.results) == 1 else None


def _no_flags(_: object) -> Conditions:
    return Conditions()


def check_claims(
    instance: Instance, solution: Solution, point: int | None, flags: Flags = _no_flags
) -> CheckReport:
    """Under conditions that the solution was not made for, only its sequences are scored."""
    try:
        stored = as_claimed(solution, instance, point)
    except SequenceError as error:
        return _invalid(SequenceError(str(error).removeprefix(f"{solution}: ")))
    some = stored.points if isinstance(stored, StoredFront) else [stored]
    added = _added_by(flags, instance, some[0], solution) if some else flags(instance)
    with naming_solution(solution):
        if isinstance(stored, StoredFront):
            return _check_front(instance, stored, added)
        report = _check_solution(instance, stored, added, [])
    return replace(report, notices=stored.notices) if report.results else report


def load_result(instance: Instance, solution: Solution, point: int | None, flags: Flags) -> Result:
    """Read a solution and rescore it. Claims that do not hold are dropped, with a notice."""
    stored = as_stored(solution, instance, point)
    added = _added_by(flags, instance, stored, solution)
    with _refusing_invalid(solution):
        return _audit(_judged_under(instance, stored, added), stored, added, []).result


def load_sequences(
    instance: Instance, solution: Solution, point: int | None, flags: Flags = _no_flags
) -> MultiSequence:
    """Read a solution and see that it is valid, without testing what it claims."""
    stored = as_stored(solution, instance, point)
    added = _added_by(flags, instance, stored, solution)
    with _refusing_invalid(solution):
        return _judged_under(instance, stored, added)


def _added_by(
    flags: Flags, instance: Instance, stored: StoredSolution, solution: Solution
) -> Conditions:
    with naming_solution(solution):
        shift = instance.with_conditions(stored.conditions.only(*ON_CARS, "demand", "frozen"))
    return flags(shift)


@contextmanager
def _refusing_invalid(solution: Solution) -> Iterator[None]:
    with naming_solution(solution):
        try:
            yield
        except SequenceError as error:
            raise InputError(f"not a solution of this instance: {error}") from None


def _judged_under(instance: Instance, stored: StoredSolution, added: Conditions) -> MultiSequence:
    metrics = stored.claims.get("metrics")
    if not instance.paint and isinstance(metrics, dict) and "colour_changes" in metrics:
        raise InputError(f"it was made with paint, but here {NO_COLOURS}")
    instance, conditions = in_order_of(stored, instance), stored.conditions.merged(added)
    solution = MultiSequence.from_names(
        instance.with_conditions(conditions.replace(filled=None)), stored.sequences
    )
    if conditions.published and not any(stored.orders or ()):
        anonymised = Anonymised(solution.instance)  # the orders stand where the fewest have moved
        solution = anonymised.solution(anonymised.types_of(solution.assignment, solution.orders))
    if not conditions.filled:
        return solution
    # Which regular cars were kept is known only from the sequence, now that it has proved valid.
    (sequence, *_) = stored.sequences.values()
    return MultiSequence(
        instance.with_conditions(conditions.replace(filled=sequence)), solution.assignment
    )


def _audit(
    solution: MultiSequence, stored: StoredSolution, added: Conditions, known: list[Any]
) -> Audit:
    stated = stored.claims
    if added and stated.get("fingerprint") != solution.instance.fingerprint:
        stated = {key: stated[key] for key in stated.keys() & {"objective"}}
    return Audit(solution, stated, known)


def _check_solution(
    instance: Instance, stored: StoredSolution, added: Conditions, known: list[Any]
) -> CheckReport:
    try:
        solution = _judged_under(instance, stored, added)
    except SequenceError as error:
        return _invalid(error)
    audit = _audit(solution, stored, added, known)
    reason = "every plan meets its demand, and the regular cars stand alike in all"
    if not solution.instance.domains.is_open:
        reason += "; the fixed cars and the ranges are kept"
    if solution.instance.conditions.batch_limit:
        reason += "; no batch is too long"
    if limits := solution.instance.conditions.only(
        "quotas", "max_drift", "max_moves", "max_advance"
    ):
        reason += f"; it keeps {limits.describe()}"
    return CheckReport((audit.result,), (Claim(VALID, "verified", reason), *audit.claims))


def _invalid(error: SequenceError) -> CheckReport:
    return CheckReport((), (Claim(VALID, "false", str(error)),))


def _check_front(instance: Instance, stored: StoredFront, added: Conditions) -> CheckReport:
    known: list[Any] = []
    reports = [_check_solution(instance, point, added, known) for point in stored.points]
    claims = [
        replace(claim, claim=f"point {number}: {claim.claim}")
        for number, report in enumerate(reports, 1)
        for claim in report.claims
    ]
    results = tuple(result for report in reports for result in report.results)
    objectives = parse_objectives(stored.objectives, results[0].instance) if results else ()
    points = [[objective.count(it.solution) for objective in objectives] for it in results]
    if any(it.conditions.merged(added) != it.conditions for it in stored.points):
        return CheckReport(results, tuple(claims))  # it was a front under other conditions
    pairs = itertools.permutations(points, 2)
    if not points or any(all(a <= b for a, b in zip(*pair, strict=True)) for pair in pairs):
        claims.append(Claim(FRONT, "false", "it is empty, or one point is as good as another"))
    else:
        claims.append(Claim(FRONT, "verified", "no point dominates another"))
    if stored.complete:
        claims.append(Claim("the front is complete", "unverified", "it rests on the solver's word"))
    return CheckReport(results, tuple(claims))
