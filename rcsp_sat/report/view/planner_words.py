"""A result in a planner's words: overloads, stations, plans and cycles, and no metric's name."""

from dataclasses import dataclass

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import OBJECTIVES, Objective
from rcsp_sat.model.result import Front, Result
from rcsp_sat.report.html.batches import describe_batches
from rcsp_sat.report.view import wording
from rcsp_sat.text import counted

_PLACES = {"plan": "plan", "option": "station", "cycle": "cycle"}
# By measure: what one of it is, and what its total is.
_SUMS = {
    "violations": ("overload", "overloads"),
    "excess": ("car", "cars beyond the limit"),
    "colour_changes": ("colour change", "colour changes"),
    "changes": ("difference", "differences between plans"),
    "moved": ("car", "cars moved"),
    "cost": ("", "overload cost"),
}


@dataclass(frozen=True)
class Outcome:
    """What a report opens with. `tone` is `robust`, `doubtful` or `overloaded`.

    `best` answers whether a better sequence exists, and each card is a title, a value and a remark.
    """

    tone: str
    headline: str
    reason: str
    best: tuple[str, str]
    cards: list[tuple[str, str, str]]


def outcome(result: Result) -> Outcome:
    instance, metrics = result.instance, result.metrics
    cards = [
        (f"Worst {_PLACES[axis]}", name, remark)
        for axis, name, remark in wording.critical_places(result.solution, metrics, "overload")
    ]
    if instance.paint:
        changes = f"{result.solution.colour_changes:,}"
        cards.append(("Colour changes", changes, describe_batches(result.solution)))
    if moved := wording.moved_cars(result):
        cards.append(("Moved from the start", *moved))
    if metrics.strongly_robust:
        tone = "doubtful" if instance.warnings else "robust"
        headline = wording.unless_doubted("No overloads", instance)
        reason = ": every station keeps its limit" + " in every plan" * (len(instance.plans) > 1)
    else:
        tone, headline = "overloaded", counted(int(metrics.exact["violations"]), "overload")
        plans, stations = (
            in_counts(it, it.count(result.solution), instance)
            for it in (OBJECTIVES["g1"], OBJECTIVES["g2"])
        )
        reason = f" at {stations}" + f", in {plans}" * (len(instance.plans) > 1)
    return Outcome(tone, headline, reason, _best_possible(result), cards)


def aim(objective: Objective) -> str:
    """What an objective counts, such as `plans with an overload`."""
    if objective.combine == "sum":
        return _SUMS[objective.measure][1]
    if len(objective.per) > 1:
        return objective.meaning
    place = _PLACES[objective.per[0]]
    if objective.combine == "any":
        return f"{place}s with an overload"
    return f"overloads {'in' if place == 'plan' else 'at'} the worst {place}"


def counts_places(objective: Objective) -> bool:
    """Whether its count is a number of plans, stations or cycles, out of all of them."""
    return objective.combine == "any" and len(objective.per) == 1


def in_counts(objective: Objective, count: int, instance: Instance) -> str:
    """Such as `2 of 3 plans` or `4 overloads`, and never a share."""
    if counts_places(objective):
        total = counted(objective.denominator(instance), _PLACES[objective.per[0]])
        return f"{count:,} of {total}"
    if objective.measure == "cost" or objective.combine == "any":
        return _number(objective, count, instance)
    return counted(count, _SUMS[objective.measure][0])


def front_rows(front: Front) -> tuple[list[Objective], list[list[str]]]:
    """The front's objectives and the violations, and each point's counts of them."""
    objectives = [OBJECTIVES[name] for name in dict.fromkeys([*front.objectives, "violations"])]
    return objectives, [
        [in_counts(it, it.count(point.solution), point.instance) for it in objectives]
        for point in front.points
    ]


def front_verdict(front: Front) -> tuple[str, str]:
    """Whether the front is proved complete, and a clause that says what that means."""
    points = counted(len(front.points), "point")
    if not front.complete:
        return "Not proved complete", f"{points} found; better or further ones may exist"
    headline = "Proved complete"
    if front.points:
        headline = wording.unless_doubted(headline, front.points[0].instance)
    return headline, f"the front has exactly {points}"


def _number(objective: Objective, count: int, instance: Instance) -> str:
    """The count, except that a cost is in the user's own units."""
    is_cost = objective.measure == "cost"
    return wording.amount(objective, count, instance) if is_cost else f"{count:,}"


def _best_possible(result: Result) -> tuple[str, str]:
    instance, aims = result.instance, [aim(level.objective) for level in result.levels]
    if instance.conditions.change_cost:
        aims = [it.replace("overload cost", "the cost of overloads and paint") for it in aims]
    rival = "No sequence" + " under these conditions" * bool(instance.conditions)
    if result.status == "optimal":
        return "Yes", f"{rival} does better on {', then on '.join(aims)}."
    objective, bound = result.levels[0].objective, result.levels[0].bound
    count = objective.count(result.solution)
    if count == bound:
        later = " or ".join(aims[1:])
        return "In part", f"{rival} does better on {aims[0]}, but one may on {later}."
    reason = f"Another sequence may do better on {aims[0]}"
    if bound:
        value, least = (_number(objective, it, instance) for it in (count, bound))
        reason += f": this one stands at {value}, and none can go below {least}"
    return "Not proved", f"{reason}."
