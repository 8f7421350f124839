"""Objectives on the whole multi-sequence: its windows, its cars, or its pairs of plans."""

from rcsp_sat.model.objectives.base import Objective

VIOLATIONS = Objective("violations", "overloaded windows")
COST = Objective("cost", "cost of the overloaded windows", "cost")
EXCESS = Objective("excess", "cars beyond the limit, added over all windows", "excess")
CHANGES = Objective("changes", "positions that differ, added over all pairs of plans", "changes")
COLOUR_CHANGES = Objective(
    "colour_changes", "colour changes, added over all plans", "colour_changes"
)
G4 = Objective(
    "g4",
    "share of all windows that are overloaded",
    denominator=lambda instance: len(instance.plans) * instance.windows,
)
MOVES = Objective("moves", "cars lifted out of the published plan and put back elsewhere", "moves")
DRIFT = Objective("drift", "most cars by which an option is off its even share", "drift")
