"""Testing what a solution file claims, against its sequences and its certificate."""

import re
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from typing import Any, Literal

from rcsp_sat.bounds.implied import implied_level
from rcsp_sat.formats.solutions.solution_json import change_entries, cost_level_entries
from rcsp_sat.model.certificate import Part, certificate_of
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.metrics import plain_number, score
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES, Objective, parse_objectives
from rcsp_sat.model.result import CERTIFICATE, TRIVIAL, Level, Result
from rcsp_sat.model.rounding import StatedCount
from rcsp_sat.search.construct.greedy import greedy
from rcsp_sat.verify.certificate.lines import CertificateError
from rcsp_sat.verify.certificate.parts import verify

Verdict = Literal["verified", "unverified", "false"]
_DETAILS = ("engine", "ties_broken_by", "encoding", "seed", "seconds", "stop_reason")
VALID, FRONT = "a valid multi-sequence", "a front"
_POINT = re.compile(r"(?:(point [0-9]+): )?(.*)", re.DOTALL)
_DENIALS = {
    VALID: "this is not a valid plan",
    FRONT: "this is not a front",
    "optimal": "it is not shown to be optimal",
    "the certificate": "the certificate does not hold",
    **{
        f"the {it}": f"the {it} are wrong"
        for it in ("metrics", "critical places", "levels", "cost levels", "orders", "changes")
    },
}
_SOLVERS = {
    "rc2": "RC2",
    "maxsat": "the model-improving MaxSAT search",
    "milp": "HiGHS",
    "external": "an external solver",
    "fill": "the exact filling",
}


@dataclass(frozen=True)
class Claim:
    """`unverified` is a claim that rests on a solver's word: nothing here shows it false."""

    claim: str
    verdict: Verdict
    reason: str

    @property
    def sentence(self) -> str:
        """For a false claim: what is wrong, in words."""
        point, claim = _POINT.fullmatch(self.claim).groups("")  # type: ignore[union-attr]
        denial = _DENIALS.get(claim, f"it is not true that {claim}")
        text = f"{point and f'in {point}, '}{denial}: {self.reason}"
        return f"{text[0].upper()}{text[1:]}."


class Audit:
    """Tests every claim. `result` then holds the rescored solution and the bounds that stand.

    `known` remembers certificates already verified, since the points of a front share one.
    """

    def __init__(self, solution: MultiSequence, stated: dict[str, Any], known: list[Any]) -> None:
        self.claims: list[Claim] = []
        self._solution, self._instance, self._stated = solution, solution.instance, stated
        self._metrics = score(solution)
        self._is_made_elsewhere = not stated.keys() & {"proved_by", "levels", "certificate"}
        self._is_for_another = stated.get("fingerprint") not in (None, self._instance.fingerprint)
        self._test_metrics()
        self._test_orders()
        self._parts = self._test_certificate(known)
        levels = self._test_levels(self._objectives())
        self._test_status(levels)
        levels = self._standing(levels)
        certified = any(
            level.proved_by == CERTIFICATE or (self._parts and level.certified) for level in levels
        )
        details = {
            key: stated[key] for key in _DETAILS if type(stated.get(key)) in (str, int, float)
        }
        if isinstance(details.get("seconds"), str):
            del details["seconds"]
        notices = tuple(
            f"ignored: {it.claim} ({it.reason})" for it in self.claims if it.verdict == "false"
        )
        certificate = certificate_of(self._parts) if certified else None
        self.result = Result(solution, levels, certificate, details, notices)
        self._test_cost_levels()
        self._test_replan()
        gap = stated.get("gap", 1)
        if type(gap) not in (int, float) or gap < self.result.gap - 1e-9:
            self._add(f"the gap is {gap!r:.40}", "unverified", "the bound leaves a wider one")

    def _add(self, claim: str, verdict: Verdict, reason: str) -> None:
        self.claims.append(Claim(claim, verdict, reason))

    def _test_equal(self, name: str, stated: Any) -> bool:
        exact = self._metrics.exact[name]
        objective = OBJECTIVES.get(name)  # the other metrics, such as r1, are small fractions
        unit = objective.unit(self._instance) if objective else Fraction(1, exact.denominator)
        said = StatedCount.of(stated, unit)
        if said and said.may_be(int(exact / unit)):
            return True
        self._add(f"{name} is {stated!r:.40}", "false", f"the sequences give {plain_number(exact)}")
        return False

    def _test_metrics(self) -> None:
        stated, exact = self._stated.get("metrics"), self._metrics.exact
        if isinstance(stated, dict):
            names = [name for name in stated if name in exact]
            agreeing = [self._test_equal(name, stated[name]) for name in names]
            if names and all(agreeing):
                self._add(f"{len(names)} metrics", "verified", "recomputed from the sequences")
            for name in stated.keys() - exact.keys():
                self._add(f"the metric {name!r:.40}", "unverified", "this version does not know it")
        elif stated is not None:
            self._add("the metrics", "false", "they are not an object")
        critical = self._metrics.critical
        if self._stated.get("critical", ...) not in (..., critical and asdict(critical)):
            self._add("the critical places", "false", "the sequences give others")
        if self._is_for_another:
            self._add("made for this instance", "unverified", "its fingerprint is another's")

    def _test_cost_levels(self) -> None:
        if (stated := self._stated.get("cost_levels")) is None:
            return
        own = cost_level_entries(self.result)

        def follows(said: Any, true: dict[str, Any]) -> bool:
            bound = said.get("lower_bound") if isinstance(said, dict) else None
            is_proved = type(bound) is int and bound <= true["lower_bound"]
            return is_proved and said | {"lower_bound": true["lower_bound"]} == true

        if isinstance(stated, list) and len(stated) == len(own) and all(map(follows, stated, own)):
            self._add("the cost levels", "verified", "each count recomputed, and each bound proved")
        else:
            self._add("the cost levels", "false", "the sequences and the certificate give others")

    def _test_replan(self) -> None:
        stated = self._stated
        if not self._instance.published:
            return
        if "moves" in stated:
            self._test_equal("moves", stated["moves"])
        if stated.get("change_list") == change_entries(self.result):
            self._add("the changes", "verified", "they lead from the published plan to this one")
        elif "change_list" in stated:
            self._add("the changes", "false", "the published plan and the sequences give others")
        if _is_trade_off(points := stated.get("trade_off")) and not self._is_for_another:
            self.result.details["trade_off"] = points
            self._add("the trade-off", "unverified", "the file holds only one of its sequences")

    def _test_orders(self) -> None:
        stated, orders = self._stated.get("orders"), self._solution.orders
        if stated is None or not self._instance.order_types:
            return
        if not isinstance(stated, list) or len(stated) != len(orders):
            self._add("the orders", "false", f"they must be a list of {len(orders)}, one a cycle")
            return
        for cycle, (said, order) in enumerate(zip(stated, orders, strict=True), 1):
            if said not in (order, None) and str(said) != order:
                reason = (
                    f"{said!r:.60}, at cycle {cycle}, is repeated or no order of the type there"
                )
                self._add("the orders", "false", reason)
                return
        self._add("the orders", "verified", "each stands once, where its type does")

    def _test_certificate(self, known: list[Any]) -> list[Part]:
        certificate = self._stated.get("certificate")
        if certificate is None:
            return []
        try:
            is_known = (self._instance.fingerprint, certificate) in known
            parts = certificate["parts"] if is_known else verify(self._instance, certificate)
        except CertificateError as error:
            self._add("the certificate", "false", str(error))
            return []
        known.append((self._instance.fingerprint, certificate))
        if parts:
            self._add("the certificate", "verified", "every part recomputed in exact integers")
        return parts

    def _objectives(self) -> tuple[Objective, ...]:
        stated = self._stated.get("objective")
        try:
            return parse_objectives(
                stated if isinstance(stated, str | list | None) else "", self._instance
            )
        except InputError as error:
            self._add(f"the objective is {stated!r:.40}", "false", str(error))
            return parse_objectives(None, self._instance)

    def _test_levels(self, objectives: tuple[Objective, ...]) -> tuple[Level, ...]:
        listed = self._stated.get("levels")
        names = (
            [it.get("objective") if isinstance(it, dict) else None for it in listed]
            if isinstance(listed, list)
            else None
        )
        if names != [objective.name for objective in objectives]:
            if listed is not None:
                self._add("the levels", "false", "they are not those of the objective")
            listed = [{} for _ in objectives]
        assert listed is not None
        levels = []
        for at, (objective, stated) in enumerate(zip(objectives, listed, strict=True)):
            # The top of the file repeats the first level. Where the two differ, both are tested.
            keys = ("value", "lower_bound", "proved_by")
            own, top = (
                {key: it[key] for key in keys if key in it} for it in (stated, self._stated)
            )
            if "certified_bound" in stated:
                part = {"lower_bound": stated["certified_bound"], "proved_by": CERTIFICATE}
                self._test_level(objective, part, at == 0)
            versions = [own] if at or own == top else [own, top]
            levels.append(
                [self._test_level(objective, version, at == 0) for version in versions][-1]
            )
        return tuple(levels)

    def _test_level(self, objective: Objective, stated: dict[str, Any], is_first: bool) -> Level:
        name, unit = objective.name, objective.unit(self._instance)
        count = objective.count(self._solution)
        if "value" in stated and self._test_equal(name, stated["value"]):
            self._add(f"{name} is {stated['value']}", "verified", "recomputed from the sequences")
        level = implied_level(self._instance, objective, self._parts)
        bound, source = stated.get("lower_bound"), stated.get("proved_by")
        if bound is None:
            return level
        claim, said = f"{name} is at least {bound!r:.40}", StatedCount.of(bound, unit)
        if said is None or said.least > count:
            self._add(claim, "false", f"these very sequences reach {plain_number(count * unit)}")
        elif said.least <= level.bound:
            reason = "by the certificate" if self._parts else "by counting"
            self._add(claim, "verified", reason if bound > 0 else "no metric is negative")
        elif is_first and said.least > (reached := self._greedy_count(objective)):
            self._add(claim, "false", f"a greedy sequence reaches {plain_number(reached * unit)}")
        elif isinstance(source, str) and source not in (CERTIFICATE, TRIVIAL):
            word = _SOLVERS.get(source, f"{source:.40}")
            self._add(claim, "unverified", f"it rests on the word of {word} alone")
            # Where the number fits several counts, only the status tells that this one was meant.
            is_met = said.may_be(count) and self._stated.get("status") == "optimal"
            stands = count if is_met else max(level.bound, said.surely)
            return replace(level, bound=stands, proved_by=source)
        elif self._is_made_elsewhere:
            self._add(claim, "unverified", "the file gives no proof")
        else:
            proved = plain_number(level.bound * unit)
            self._add(claim, "false", f"the certificate proves only {proved}")
        return level

    def _greedy_count(self, objective: Objective) -> int:
        """A quick solution's count: it refutes a bound that comes with no proof and is far off."""
        quick = greedy(self._instance)
        is_valid = not self._instance.fault(quick)
        return objective.count(MultiSequence(self._instance, quick) if is_valid else self._solution)

    def _test_status(self, levels: tuple[Level, ...]) -> None:
        status = self._stated.get("status")
        if status in (None, "feasible"):
            return
        gaps = [it for it in levels if it.bound < it.objective.count(self._solution)]
        words = sorted({it.proved_by for it in levels} - {CERTIFICATE, TRIVIAL})
        if status != "optimal":
            self._add(f"the status is {status!r:.40}", "false", "a status is optimal or feasible")
        elif gaps and self._is_made_elsewhere and self._may_be_optimal(levels[0].objective):
            self._add("optimal", "unverified", "the file gives no proof")
        elif gaps:
            self._add("optimal", "false", f"no bound meets the value of {gaps[0].objective.name}")
        elif words:
            solvers = " and ".join(_SOLVERS.get(word, f"{word:.40}") for word in words)
            self._add("optimal", "unverified", f"it rests on the word of {solvers} alone")
        else:
            self._add("optimal", "verified", "every level meets a verified bound")

    def _may_be_optimal(self, objective: Objective) -> bool:
        """Neither the file's own bound nor a quick solution says otherwise."""
        count = objective.count(self._solution)
        if "lower_bound" in self._stated:
            said = StatedCount.of(self._stated["lower_bound"], objective.unit(self._instance))
            if said is None or said.most < count:
                return False
        return self._greedy_count(objective) >= count

    def _standing(self, levels: tuple[Level, ...]) -> tuple[Level, ...]:
        """A solver's word holds for its own instance only, and never upgrades the file's status."""
        is_met = Result(self._solution, levels).status == "optimal"
        if self._is_for_another or (is_met and self._stated.get("status") != "optimal"):
            return tuple(implied_level(self._instance, it.objective, self._parts) for it in levels)
        return levels


def _is_trade_off(points: Any) -> bool:
    def is_point(it: Any) -> bool:
        is_whole = isinstance(it, dict) and type(it.get("moves")) is int
        return is_whole and type(it.get("value")) in (int, float) and 0 <= it["value"] < 1e300

    return isinstance(points, list) and all(map(is_point, points))
