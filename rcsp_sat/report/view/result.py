"""A result, or a front, as the terminal, the page and a notebook show it."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from rcsp_sat.model.conditions.quotas import describe
from rcsp_sat.model.cost_levels import CostLevel
from rcsp_sat.model.objectives import MOVES, OBJECTIVES
from rcsp_sat.model.result import CERTIFICATE, TRIVIAL, Front, Level, Result
from rcsp_sat.report.view import wording
from rcsp_sat.report.view.changes import ChangesView
from rcsp_sat.report.view.line_list import PaintView, SequenceView
from rcsp_sat.report.view.loads import InstanceView, Verdict
from rcsp_sat.report.view.overloads import OverloadRun, overload_runs
from rcsp_sat.text import counted, name_cycles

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
    "feasibility": "the search for any sequence that keeps the conditions, not optimised",
    "fill": "the exact filling of the slots",
    "search": "local search",
    "beam": "beam search",
    "rc2": "the RC2 MaxSAT solver",
    "maxsat": "the model-improving MaxSAT search",
    "milp": "the HiGHS MILP solver",
    "external": "the external solver",
}
_STARTS = {"greedy": "the greedy construction", "start": "the start solution"}


@dataclass(frozen=True)
class Share:
    """One of the seven metrics. `count` is such as `2 of 6`."""

    name: str
    label: str
    count: str
    value: Fraction


@dataclass(frozen=True)
class CriticalPlace:
    """The plan, option or cycle with most overloads. `ties` is a clause on others with as many."""

    axis: str
    name: str
    overloads: int
    ties: str


class ResultView:
    """Each part is worked out when it is first asked for, so a drawing pays for what it shows."""

    def __init__(self, result: Result) -> None:
        self._result, self._solution, self._instance = result, result.solution, result.instance
        self.instance = InstanceView(result.instance)

    @cached_property
    def sequence(self) -> SequenceView:
        return SequenceView(self._solution)

    @cached_property
    def paint(self) -> PaintView | None:
        return PaintView(self._solution) if self._instance.paint else None

    @cached_property
    def changes(self) -> ChangesView | None:
        return ChangesView(self._result) if self._instance.published else None

    @cached_property
    def quotas(self) -> list[str]:
        return [describe(quota, self._instance) for quota in self._instance.quotas]

    @cached_property
    def overloads(self) -> list[OverloadRun]:
        return overload_runs(self._solution)

    @cached_property
    def overload_counts(self) -> list[list[int]]:
        """[plan][option]."""
        return np.count_nonzero(self._solution.overloads, axis=2).tolist()

    @cached_property
    def ranges(self) -> list[tuple[str, str, str]]:
        """Each type that has a range: its name, the cycles allowed, and those that build it."""
        instance, domains = self._instance, self._instance.domains
        rows = []
        for kind in np.flatnonzero(domains.has_range & instance.demand.any(axis=0)).tolist():
            allowed = f"{domains.first[kind] + 1} to {domains.last[kind] + 1}"
            built = np.flatnonzero(self._solution.assignment[0] == kind).tolist()
            rows.append((instance.types[kind].name, allowed, name_cycles(built)))
        return rows

    @cached_property
    def verdict(self) -> Verdict:
        """Whether the multi-sequence is strongly robust, in the paper's words."""
        metrics, plans = self._result.metrics, len(self._instance.plans)
        if metrics.strongly_robust:
            reason = "no station is overloaded" + " in any plan" * (plans > 1)
            return self.instance.good_news("Strongly robust", reason)
        reason = counted(int(metrics.exact["violations"]), "overloaded window")
        if plans > 1:
            hit = int(metrics.exact["g1"] * plans)
            reason += ", across all plans" if hit == plans else f", in {hit} of the {plans} plans"
        return Verdict("overloaded", "Not strongly robust", reason)

    @cached_property
    def outcome(self) -> Verdict:
        """The same in a planner's words. Its reason goes on from the headline, as one sentence."""
        metrics, several = self._result.metrics, len(self._instance.plans) > 1
        if metrics.strongly_robust:
            reason = ": every station keeps its limit" + " in every plan" * several
            return self.instance.good_news("No overloads", reason)
        plans, stations = (
            wording.in_counts(it, it.count(self._solution), self._instance)
            for it in (OBJECTIVES["g1"], OBJECTIVES["g2"])
        )
        headline = counted(int(metrics.exact["violations"]), "overload")
        return Verdict("overloaded", headline, f" at {stations}" + f", in {plans}" * several)

    @cached_property
    def critical(self) -> list[CriticalPlace]:
        if (critical := self._result.metrics.critical) is None:
            return []
        named = [("plan", critical.plan, "g5")] * (len(self._instance.plans) > 1)
        named += [("option", critical.option, "g6"), ("cycle", str(critical.cycle), "g7")]
        places = []
        for axis, name, metric in named:
            counts = OBJECTIVES[metric].group_totals(self._solution)
            others = int((counts == counts.max()).sum()) - 1
            ties = f", tied with {counted(others, 'other')}" if others else ""
            places.append(CriticalPlace(axis, name, int(counts.max()), ties))
        return places

    @cached_property
    def shares(self) -> list[Share]:
        """g1 to g7."""
        shares = []
        for name, label in _SHARES.items():
            total = OBJECTIVES[name].denominator(self._instance)
            value = self._result.metrics.exact[name]
            shares.append(Share(name, label, f"{int(value * total):,} of {total:,}", value))
        return shares

    @cached_property
    def totals(self) -> list[tuple[str, str, str]]:
        """The name, meaning and value of each other metric that says something here."""
        instance, values = self._instance, self._result.metrics.exact
        wanted = {
            "violations": True,
            "cost": instance.is_priced,
            "excess": True,
            "colour_changes": bool(instance.paint),
            "changes": len(instance.plans) > 1,
            "drift": True,
        }
        meanings = {name: OBJECTIVES[name].meaning.capitalize() for name in wanted if wanted[name]}
        if instance.conditions.change_cost:
            meanings["cost"] += " and the colour changes"
        return [(name, meaning, wording.exact(values[name])) for name, meaning in meanings.items()]

    @cached_property
    def cost_levels(self) -> list[tuple[str, str, str, str]]:
        """For each level, dearest first: what it counts, the price of one, its count and bound."""
        return [cost_row(level) for level in self._result.cost_levels]

    @cached_property
    def status(self) -> tuple[str, str]:
        """The status, and what it promises."""
        result, first = self._result, self._result.levels[0]
        if result.status == "optimal":
            order = result.objective.replace(",", ", then ")
            return "optimal", f"no sequence does better on {order}"
        if self._count(first) == first.bound:
            name = first.objective.name
            return "feasible", f"{name} is proved best, but a later objective may improve"
        return "feasible", "not proved best, so a better sequence may exist"

    @cached_property
    def best_possible(self) -> tuple[str, str]:
        """The same in a planner's words: an answer to `Is this the best possible?`, and why."""
        instance, levels = self._instance, self._result.levels
        names = [wording.what_it_counts(level.objective) for level in levels]
        if instance.conditions.change_cost:
            names = [it.replace("overload cost", "the cost of overloads and paint") for it in names]
        none = "No sequence" + " under these conditions" * bool(instance.conditions)
        if self._result.status == "optimal":
            return "Yes", f"{none} does better on {', then on '.join(names)}."
        moves, traded = self._result.moves or 0, self._result.trade_off
        is_moves_first = len(levels) > 1 and levels[0].objective == MOVES
        if is_moves_first and traded and traded[0]["moves"] < moves:  # the user chose more moves
            rivals = f"sequence with at most {counted(moves, 'move')}"
            if self._count(levels[1]) == levels[1].bound:
                return "For its moves, yes", f"No {rivals} does better on {names[1]}."
            return "Not proved", f"Another {rivals} may do better on {names[1]}."
        objective, count, bound = levels[0].objective, self._count(levels[0]), levels[0].bound
        if count == bound:
            later = " or ".join(names[1:])
            return "In part", f"{none} does better on {names[0]}, but one may on {later}."
        reason = f"Another sequence may do better on {names[0]}"
        if bound:
            value, least = (wording.plain_count(objective, it, instance) for it in (count, bound))
            reason += f": this one stands at {value}, and none can go below {least}"
        return "Not proved", f"{reason}."

    @cached_property
    def claims(self) -> list[tuple[str, str]]:
        """Labels and texts for each level's value and bound, and for what found the result."""
        result, rows = self._result, []
        for at, level in enumerate(result.levels):
            value = wording.amount(level.objective, self._count(level), self._instance)
            bound = wording.amount(level.objective, level.bound, self._instance)
            rows.append(("Then" if at else "Objective", f"{level.objective.name} = {value}"))
            rows.append(("Lower bound", f"{bound}, {self._proof(level)}"))
            if gap := result.gap_of(level):
                share = wording.percent(gap)
                rows.append(("Gap", f"{share} of the value, the most that could still be gained"))
        engine, seconds = result.details.get("engine"), result.details.get("seconds")
        if isinstance(engine, str):
            is_timed = isinstance(seconds, int | float) and 0 <= seconds < 1e9
            duration = f" ({seconds:.1f} s run)" if is_timed else ""
            finder = _ENGINES.get(engine, engine)
            refiner = self._result.details.get("ties_broken_by")
            if engine in _STARTS and refiner in ("search", "rc2", "maxsat"):
                finder = f"{_STARTS[engine]}, with ties broken by {_ENGINES[refiner]}"
            rows.append(("Found by", finder + duration))
        return rows

    @cached_property
    def crowded_ends(self) -> str | None:
        return wording.crowded_ends(self._solution)

    @cached_property
    def notices(self) -> list[str]:
        notices = [*self._instance.notices, *self._result.notices, self.crowded_ends]
        return [notice for notice in dict.fromkeys(notices) if notice]

    def _count(self, level: Level) -> int:
        return level.objective.count(self._solution)

    def _proof(self, level: Level) -> str:
        """What a level's bound rests on."""
        if level.proved_by == TRIVIAL:
            is_met = self._count(level) == level.bound
            return "nothing is below 0" if is_met else "no higher bound is proved"
        is_first = level is self._result.levels[0]
        condition = "" if is_first else ", if earlier objectives get no worse"
        if level.proved_by == CERTIFICATE:
            return f"proved by a checkable certificate{condition}"
        word = f"on the word of {_ENGINES.get(level.proved_by, level.proved_by)}{condition}"
        if not level.certified:
            return word
        certified = wording.amount(level.objective, level.certified, self._instance)
        return f"{word}; a checkable certificate proves {certified}"


def cost_row(level: CostLevel) -> tuple[str, str, str, str]:
    first, *others = level.options or [""]
    where = ", ".join(level.options) if len(others) < 3 else f"{first} and {len(others)} more"
    what = _COUNTED[level.counts] + f" at {where}" * bool(where)
    return what, wording.exact(level.cost), f"{level.count:,}", f"{level.lower_bound:,}"


class FrontView:
    """`objectives` says what each one counts, by name; each of `points` has a text for each.

    The violations are shown too, whatever the front's objectives.
    """

    def __init__(self, front: Front) -> None:
        self.instance = InstanceView(front.points[0].instance) if front.points else None
        shown = [OBJECTIVES[name] for name in dict.fromkeys([*front.objectives, "violations"])]
        self.objectives = {it.name: wording.what_it_counts(it) for it in shown}
        self.points = [
            [wording.in_counts(it, it.count(point.solution), point.instance) for it in shown]
            for point in front.points
        ]
        count = counted(len(self.points), "point")
        if not front.complete:
            reason = f"{count} found; better or further ones may exist"
            self.verdict = Verdict("doubtful", "Not proved complete", reason)
        else:
            claim = "Proved complete", f"the front has exactly {count}"
            instance = self.instance
            self.verdict = instance.good_news(*claim) if instance else Verdict("doubtful", *claim)
