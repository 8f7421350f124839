"""Checking solutions: ours, a planner's, and other solvers'."""

from typing import Unpack

from rcsp_sat.api.line import LineOptions, flags_of
from rcsp_sat.formats.solutions.stored import Solution
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.result import Result
from rcsp_sat.verify.solutions import CheckReport, check_claims, load_result

__all__ = ["CheckReport", "check", "rescore"]


def check(
    instance: Instance,
    solution: Solution,
    *,
    point: int | None = None,
    **line: Unpack[LineOptions],
) -> CheckReport:
    """Check a result, a front, sequences by plan, or a file that holds one of these.

    `point` chooses one of a front's points, from 1. A solution is judged under the line's
    conditions that it records. Where the keywords, as for `solve`, add others, its claims were
    not made for them, and only its sequences are scored.
    """
    return check_claims(instance, solution, point, flags_of(instance, **line))


def rescore(
    instance: Instance, solution: Solution, point: int | None, **line: Unpack[LineOptions]
) -> Result:
    """For `rcsp-sat report`. Claims that do not hold are dropped, with a notice."""
    return load_result(instance, solution, point, flags_of(instance, **line))
