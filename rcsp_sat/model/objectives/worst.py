"""Objectives on the worst plan, option and cycle: equations 21 to 23 of the paper."""

from rcsp_sat.model.objectives.base import Objective

G5 = Objective(
    "g5",
    "share of windows overloaded in the worst plan",
    combine="worst",
    per=("plan",),
    denominator=lambda instance: instance.windows,
)
G6 = Objective(
    "g6",
    "share of cycles overloaded at the worst option",
    combine="worst",
    per=("option",),
    denominator=lambda instance: instance.line.cycles * len(instance.plans),
)
G7 = Objective(
    "g7",
    "share of options overloaded at the worst cycle",
    combine="worst",
    per=("cycle",),
    denominator=lambda instance: len(instance.options) * len(instance.plans),
)
