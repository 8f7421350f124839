"""The plain words that the terminal and the page share. Names in them are raw, not escaped."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np

from rcsp_sat.model.cost_levels import CostLevel
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.metrics import Metrics
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES, Objective
from rcsp_sat.model.result import CERTIFICATE, TRIVIAL, Level, Result
from rcsp_sat.text import counted

_SHARES = {
    "g1": "Plans with an overload",
    "g2": "Options with an overload",
    "g3": "Cycles with an overload",
    "g4": "Windows overloaded, all plans",
    "g5": "Windows overloaded in the worst plan",
    "g6": "Worst option: cycles overloaded, all plans",
    "g7": "Worst cycle: options overloaded, all plans",
}
_COUNTED = {
    "violations": "Overloads",
    "excess": "Cars too many",
    "colour_changes": "Colour changes",
}
_ENGINES = {
    "greedy": "the greedy construction alone, not optimised",
    "start": "the start solution, which was not improved",
    "repair": "the start solution, repaired to fit the instance",
    "batches": "the search for any sequence within the batch limit, not optimised",
    "fill": "the exact filling of the slots",
    "search": "local search",
    "beam": "beam search",
    "rc2": "the RC2 MaxSAT solver",
    "maxsat": "the model-improving MaxSAT search",
    "milp": "the HiGHS MILP solver",
    "external": "the external solver",
}


@dataclass(frozen=True)
class Share:
    """One of the seven metrics: `count` overloaded things out of `total`."""

    name: str
    label: str
    count: int
    total: int
    value: Fraction


def percent(share: Fraction) -> str:
    """A percentage that reads 0% or 100% only when it is exactly that."""
    if share in (0, 1):
        return f"{share * 100}%"
    if not 0.0001 <= share <= 0.9999:
        return "<0.01%" if share < 0.5 else ">99.99%"
    return f"{float(share):.{1 if 0.01 <= share <= 0.99 else 2}%}"


def exact(value: Fraction) -> str:
    """A whole number or a decimal cost, with all its digits."""
    with localcontext(prec=100):
        return f"{Decimal(value.numerator) / value.denominator:,f}"


def amount(objective: Objective, count: int, instance: Instance) -> str:
    """A count in the units of its metric. A share shows its fraction too, which is not rounded."""
    value = count * objective.unit(instance)
    total = objective.denominator(instance)
    if total <= 1 or count == 0:
        return exact(value)
    return f"{Decimal(f'{float(value):.4g}'):f} ({count}/{total})"


def dimensions(instance: Instance) -> str:
    """The size of an instance, such as `135 cars, 10 plans, 10 options, 25 types (5 fleet)`."""
    plans, options, _ = instance.shape
    sizes = {"car": instance.cars, "plan": plans, "option": options, "type": len(instance.types)}
    fleets = int(instance.is_fleet.sum())
    listed = ", ".join(counted(number, noun) for noun, number in sizes.items())
    colours = counted(int(instance.paint_shop.demand.any(axis=0).sum()), "colour")
    return listed + f" ({fleets} fleet)" * bool(fleets) + f", {colours}" * bool(instance.paint)


def line_conditions(instance: Instance) -> str:
    """A line to follow `dimensions`; empty for an isolated shift."""
    said = instance.conditions.replace(filled=instance.added.filled).describe()
    return said and f"With {said}"


def about(instance: Instance) -> str:
    """The size and the line's conditions together."""
    return ". ".join(filter(None, [dimensions(instance), line_conditions(instance)]))


def span(numbers: Collection[int]) -> str:
    """The least and the most, such as `3-4`, or one number where they are the same."""
    return "-".join(map(str, sorted({min(numbers), max(numbers)})))


def unless_doubted(good_news: str, instance: Instance) -> str:
    """A headline that is only as good as the input, about which there may be warnings."""
    return f"{good_news}, but check the input" if instance.warnings else good_news


def crowded_ends(solution: MultiSequence) -> str | None:
    """A warning where a shift that was taken alone has an overloaded first or last window."""
    instance = solution.instance
    if instance.previous is not None or instance.open_end:
        return None
    options = np.flatnonzero(instance.line.windows)
    first, last = (
        solution.overloads[:, options, instance.q[options] - 1],
        solution.overloads[..., -1],
    )
    if first.any() or last.any():
        return "An end of the shift is overloaded: on a line, use --previous and --open-end."
    return None


def moved_cars(result: Result) -> tuple[str, str] | None:
    """How many cars a re-plan has moved, and out of what."""
    moved, cells = result.details.get("moved"), result.solution.assignment.size
    if not isinstance(moved, int):
        return None
    several = ", counted in every plan" * (len(result.instance.plans) > 1)
    return f"{moved:,}", f"of {counted(cells, 'car')}{several}"


def verdict(metrics: Metrics, instance: Instance) -> tuple[str, str]:
    """Whether the multi-sequence is strongly robust, and a clause that says why."""
    plans = len(instance.plans)
    if metrics.strongly_robust:
        reason = f"no station is overloaded{' in any plan' if plans > 1 else ''}"
        return unless_doubted("Strongly robust", instance), reason
    reason = counted(int(metrics.exact["violations"]), "overloaded window")
    if plans > 1:
        hit = int(metrics.exact["g1"] * plans)
        reason += ", across all plans" if hit == plans else f", in {hit} of the {plans} plans"
    return "Not strongly robust", reason


def shares(metrics: Metrics, instance: Instance) -> list[Share]:
    """g1 to g7."""
    rows = []
    for name, label in _SHARES.items():
        total, value = OBJECTIVES[name].denominator(instance), metrics.exact[name]
        rows.append(Share(name, label, int(value * total), total, value))
    return rows


def totals(metrics: Metrics, instance: Instance) -> list[tuple[str, str, str]]:
    """The name, meaning and value of each summed metric that says something here."""
    wanted = {
        "violations": True,
        "cost": instance.is_priced,
        "excess": True,
        "colour_changes": bool(instance.paint),
        "changes": len(instance.plans) > 1,
    }
    meanings = {name: OBJECTIVES[name].meaning.capitalize() for name in wanted if wanted[name]}
    if instance.conditions.change_cost:
        meanings["cost"] += " and the colour changes"
    return [(name, meaning, exact(metrics.exact[name])) for name, meaning in meanings.items()]


def cost_rows(levels: Sequence[CostLevel]) -> list[list[str]]:
    """For each level: what it counts, the price of one, the count, and its bound."""
    rows = []
    for level in levels:
        first, *others = level.options or [""]
        where = ", ".join(level.options) if len(others) < 3 else f"{first} and {len(others)} more"
        what = _COUNTED[level.counts] + f" at {where}" * bool(where)
        bound = f"{level.lower_bound:,}"
        rows.append([what, exact(level.cost), f"{level.count:,}", bound])
    return rows


def critical_places(
    solution: MultiSequence, metrics: Metrics, noun: str
) -> list[tuple[str, str, str]]:
    """The axis, name and violations (called `noun`) of the critical plan, option and cycle."""
    critical = metrics.critical
    if critical is None:
        return []
    places = (
        ("plan", critical.plan, "g5"),
        ("option", critical.option, "g6"),
        ("cycle", str(critical.cycle), "g7"),
    )
    rows = []
    for kind, name, metric in places if len(solution.instance.plans) > 1 else places[1:]:
        counts = OBJECTIVES[metric].group_totals(solution)
        ties = int((counts == counts.max()).sum()) - 1
        tied = f", tied with {counted(ties, 'other')}" if ties else ""
        rows.append((kind, name, counted(int(counts.max()), noun) + tied))
    return rows


def status_meaning(result: Result) -> str:
    """What the status promises."""
    first = result.levels[0]
    if result.status == "optimal":
        return f"no sequence does better on {result.objective.replace(',', ', then ')}"
    if first.objective.count(result.solution) == first.bound:
        return f"{first.objective.name} is proved best, but a later objective may improve"
    return "not proved best, so a better sequence may exist"


def proof(level: Level, result: Result) -> str:
    """What a level's bound rests on."""
    if level.proved_by == TRIVIAL:
        met = level.objective.count(result.solution) == level.bound
        return "nothing is below 0" if met else "no higher bound is proved"
    condition = "" if level is result.levels[0] else ", if earlier objectives get no worse"
    if level.proved_by == CERTIFICATE:
        return f"proved by a checkable certificate{condition}"
    return f"on the word of {_ENGINES.get(level.proved_by, level.proved_by)}{condition}"


def origin(result: Result) -> str | None:
    """What found the result and how long the run took, where the result says so."""
    engine, seconds = result.details.get("engine"), result.details.get("seconds")
    if not isinstance(engine, str):
        return None
    timed = isinstance(seconds, int | float) and 0 <= seconds < 1e9
    return _ENGINES.get(engine, engine) + (f" ({seconds:.1f} s run)" if timed else "")


def claims(result: Result) -> list[tuple[str, str]]:
    """Labels and texts for each level's value and bound, and for what found the result."""
    rows = []
    for at, level in enumerate(result.levels):
        objective = level.objective
        value = amount(objective, objective.count(result.solution), result.instance)
        bound = amount(objective, level.bound, result.instance)
        rows.append(("Then" if at else "Objective", f"{objective.name} = {value}"))
        rows.append(("Lower bound", f"{bound}, {proof(level, result)}"))
        if gap := result.gap_of(level):
            rows.append(
                ("Gap", f"{percent(gap)} of the value, the most that could still be gained")
            )
    if moved := moved_cars(result):
        rows.append(("Moved", " ".join(moved)))
    if found_by := origin(result):
        rows.append(("Found by", found_by))
    return rows


def fleet_codes(instance: Instance) -> dict[int, str]:
    """A short code by fleet type index: its own name if all are short, else letters."""
    names = {at: vehicle.name for at, vehicle in enumerate(instance.types) if vehicle.is_fleet}
    if all(len(name) <= 2 and name.isascii() and name.isalnum() for name in names.values()):
        return names
    initials = {at: name[0].upper() for at, name in names.items()}
    if len({code for code in initials.values() if code.isascii() and code.isalpha()}) == len(names):
        return initials
    return {at: _letters(number) for number, at in enumerate(names)}


def _letters(number: int) -> str:
    """A, B, ... Z, AA, AB, as a spreadsheet names its columns."""
    return (_letters(number // 26 - 1) if number >= 26 else "") + chr(ord("A") + number % 26)
