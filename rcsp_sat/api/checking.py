"""Checking a solution or a front: rescoring it, and testing whatever else it claims."""

import itertools
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from rcsp_sat.api.claims import Audit, Claim
from rcsp_sat.api.files import read_solution, read_stored
from rcsp_sat.formats.results.solution_json import (
    StoredFront,
    StoredSolution,
    front_document,
    parse_front,
    parse_solution,
    solution_document,
)
from rcsp_sat.model.errors import InputError, SequenceError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.metrics import Metrics
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import parse_objectives
from rcsp_sat.model.result import Front, Result

_VALID = "a valid multi-sequence"


@dataclass(frozen=True)
class CheckReport:
    """What a check found.

    `results` holds each valid solution (a front has several), rescored and with the bounds that
    were not refuted. Each of `claims` has a `claim`, a `verdict` and a `reason`.
    """

    results: tuple[Result, ...]
    claims: tuple[Claim, ...]

    @property
    def ok(self) -> bool:
        """No claim is false. Some may be `unverified`."""
        return all(claim.verdict != "false" for claim in self.claims)

    @property
    def metrics(self) -> Metrics | None:
        """The metrics of the one solution; None if it is invalid, or if there are several."""
        return self.results[0].metrics if len(self.results) == 1 else None


def check(
    instance: Instance,
    solution: Result | Front | Mapping[str, Sequence[str]] | str | os.PathLike[str],
) -> CheckReport:
    """Check a result, a front, sequences by plan, or a file that holds one of these."""
    stored: StoredSolution | StoredFront
    if isinstance(solution, Result):
        stored = parse_solution(solution_document(solution))
    elif isinstance(solution, Front):
        stored = parse_front(front_document(solution))
    elif isinstance(solution, Mapping):
        stored = StoredSolution({plan: list(names) for plan, names in solution.items()})
    else:
        try:
            stored = read_stored(solution, instance)
        except SequenceError as error:
            return _invalid(error)
    if isinstance(stored, StoredFront):
        return _check_front(instance, stored)
    return _check_solution(instance, stored, [])


def load_result(instance: Instance, path: str | os.PathLike[str]) -> Result:
    """Read a solution file and rescore it. Claims that do not hold are dropped, with a notice."""
    report = _check_solution(instance, read_solution(path, instance), [])
    if not report.results:
        raise InputError(f"{path}: not a solution of this instance: {report.claims[0].reason}")
    return report.results[0]


def _check_solution(instance: Instance, stored: StoredSolution, known: list[Any]) -> CheckReport:
    try:
        solution = MultiSequence.from_names(instance, stored.sequences)
    except SequenceError as error:
        return _invalid(error)
    audit = Audit(solution, stored.claims, known)
    reason = "every plan meets its demand, and the regular cars stand alike in all"
    return CheckReport((audit.result,), (Claim(_VALID, "verified", reason), *audit.claims))


def _invalid(error: SequenceError) -> CheckReport:
    return CheckReport((), (Claim(_VALID, "false", str(error)),))


def _check_front(instance: Instance, stored: StoredFront) -> CheckReport:
    known: list[Any] = []
    reports = [_check_solution(instance, point, known) for point in stored.points]
    claims = [
        replace(claim, claim=f"point {number}: {claim.claim}")
        for number, report in enumerate(reports, 1)
        for claim in report.claims
    ]
    results = tuple(result for report in reports for result in report.results)
    objectives = parse_objectives(stored.objectives, instance)
    points = [[objective.count(it.solution) for objective in objectives] for it in results]
    pairs = itertools.permutations(points, 2)
    if not points or any(all(a <= b for a, b in zip(*pair, strict=True)) for pair in pairs):
        claims.append(Claim("a front", "false", "it is empty, or one point is as good as another"))
    else:
        claims.append(Claim("a front", "verified", "no point dominates another"))
    if stored.complete:
        claims.append(Claim("the front is complete", "unverified", "it rests on the solver's word"))
    return CheckReport(results, tuple(claims))
