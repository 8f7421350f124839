"""Objectives on how widely violations spread: equations 16 to 18 of the paper."""

from rcsp_sat.model.objectives.base import Objective

G1 = Objective(
    "g1",
    "share of plans with an overload",
    combine="any",
    per=("plan",),
    denominator=lambda instance: len(instance.plans),
)
G2 = Objective(
    "g2",
    "share of options with an overload",
    combine="any",
    per=("option",),
    denominator=lambda instance: len(instance.options),
)
G3 = Objective(
    "g3",
    "share of cycles with an overload",
    combine="any",
    per=("cycle",),
    denominator=lambda instance: instance.line.cycles,
)
